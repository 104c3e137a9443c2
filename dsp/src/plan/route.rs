//! How the stages tell what they do.

use crate::conversion::{Feed, partly_equalized};

/// One channel's way to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    pub input: usize,
    pub output: usize,
    /// Linear, with its sign.
    pub gain: f32,
    /// 1 to 5, or 0 for none. See [`equalizer_gain_db`](crate::equalizer_gain_db).
    pub equalizer: u8,
    /// How much of the signal passes the equalizer. Below 1 only for a raised speaker.
    pub equalizer_share: f32,
    /// What made it, in a sentence or two.
    pub reason: String,
    /// It adds by power to routes that are not, being 90° from them or delayed.
    pub(crate) is_quadrature: bool,
}

impl Route {
    /// The gain with the equalizer's share included.
    pub fn gain_at(&self, frequency_hz: f32) -> f32 {
        self.gain * partly_equalized(self.equalizer, self.equalizer_share, frequency_hz)
    }

    pub(crate) fn flat(input: usize, output: usize, gain: f32, reason: impl Into<String>) -> Self {
        Self { input, output, gain, equalizer: 0, equalizer_share: 0.0, reason: reason.into(), is_quadrature: false }
    }

    pub(crate) fn of_feed(feed: &Feed, reason: String) -> Self {
        let flat = Self::flat(feed.input, feed.output, feed.gain, reason);
        Self {
            equalizer: feed.equalizer,
            equalizer_share: feed.filtered_share,
            is_quadrature: feed.is_quadrature,
            ..flat
        }
    }
}
