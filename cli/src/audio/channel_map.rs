//! Makes a format's channels out of a file's, where they are not the same.

/// For each channel of the result, the file's channels that it is the sum of, with their gains.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ChannelMap(pub(super) Vec<Vec<(usize, f32)>>);

impl ChannelMap {
    /// `None` is a silent channel.
    pub(crate) fn picking(channels: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self(channels.into_iter().map(|channel| channel.map(|channel| (channel, 1.0)).into_iter().collect()).collect())
    }

    pub(crate) fn followed_by(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }

    /// Those of a file's first `channels` that go nowhere.
    pub(super) fn left_out(&self, channels: usize) -> Vec<usize> {
        (0..channels).filter(|channel| self.0.iter().flatten().all(|(used, _)| used != channel)).collect()
    }

    /// The channels of the result that nothing goes to.
    pub(super) fn silent(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&channel| self.0[channel].is_empty()).collect()
    }

    /// Whether it needs none but a file's first `channels`.
    pub(crate) fn reads_only(&self, channels: usize) -> bool {
        self.0.iter().flatten().all(|&(channel, _)| channel < channels)
    }

    pub(crate) fn first(mut self, channels: usize) -> Self {
        self.0.truncate(channels);
        self
    }

    pub(crate) fn changes_nothing(&self, channels: usize) -> bool {
        *self == Self::picking((0..channels).map(Some))
    }
}

/// Such as `channel 10 is` or `channels 7 and 8 are`, from indices in rising order.
pub(crate) fn channel_numbers(channels: &[usize]) -> String {
    let numbers: Vec<String> = channels.iter().map(|channel| (channel + 1).to_string()).collect();
    match &numbers[..] {
        [first, _, .., last] if channels.windows(2).all(|pair| pair[1] == pair[0] + 1) => {
            format!("channels {first} to {last} are")
        }
        [others @ .., last] if !others.is_empty() => format!("channels {} and {last} are", others.join(", ")),
        _ => format!("channel {} is", numbers.concat()),
    }
}
