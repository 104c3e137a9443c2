//! Makes a format's channels out of a file's, where they are not the same.

/// For each channel of the result, the file's channels that it is the sum of, with their gains.
#[derive(Clone, Debug, PartialEq)]
pub struct ChannelMap(pub(crate) Vec<Vec<(usize, f32)>>);

impl ChannelMap {
    /// Takes these channels of the file, in this order. `None` gives a silent channel.
    pub fn picking(channels: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self(channels.into_iter().map(|channel| channel.map(|channel| (channel, 1.0)).into_iter().collect()).collect())
    }

    /// This map's channels, and then the other's.
    pub fn followed_by(self, other: Self) -> Self {
        Self([self.0, other.0].concat())
    }

    /// Those of a file's first `channels` that go nowhere.
    pub(crate) fn left_out(&self, channels: usize) -> Vec<usize> {
        (0..channels).filter(|channel| self.0.iter().flatten().all(|(used, _)| used != channel)).collect()
    }

    /// The channels of the result that nothing goes to.
    pub(crate) fn silent(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&channel| self.0[channel].is_empty()).collect()
    }

    /// Whether it needs none but a file's first `channels`.
    pub fn reads_only(&self, channels: usize) -> bool {
        self.0.iter().flatten().all(|&(channel, _)| channel < channels)
    }

    /// Keeps only the first `channels` of the result.
    pub fn first(mut self, channels: usize) -> Self {
        self.0.truncate(channels);
        self
    }

    /// Whether it passes a file of so many channels on as it is.
    pub fn changes_nothing(&self, channels: usize) -> bool {
        *self == Self::picking((0..channels).map(Some))
    }
}
