//! Another sequence for a bus's channels.

use super::block::MAX_CHANNELS;

/// The channel of each position. Every channel occurs once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChannelMap([u8; MAX_CHANNELS]);

impl ChannelMap {
    pub(crate) const STRAIGHT: Self = {
        let (mut channels, mut position) = ([0; _], 0);
        while position < MAX_CHANNELS {
            channels[position] = position as u8;
            position += 1;
        }
        Self(channels)
    };

    /// The positions without a channel take those that are left, in order.
    pub(crate) fn filling(channels: [Option<u8>; MAX_CHANNELS]) -> Self {
        let taken = channels.iter().flatten().fold(0u64, |taken, channel| taken | 1 << channel);
        let mut left = Self::STRAIGHT.0.into_iter().filter(|channel| taken >> channel & 1 == 0);
        Self(channels.map(|channel| channel.or_else(|| left.next()).unwrap_or(0)))
    }

    pub(crate) fn channel(&self, position: usize) -> usize {
        self.0.get(position).map_or(position, |&channel| channel.into())
    }
}

impl Default for ChannelMap {
    fn default() -> Self {
        Self::STRAIGHT
    }
}
