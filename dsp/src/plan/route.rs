//! How the stages tell what they do.

use std::sync::Arc;

use crate::conversion::{Feed, partly_equalized};

/// One channel's way to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// The channel that it comes from, counted from 0.
    pub input: usize,
    /// The channel that it goes to, counted from 0.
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
    /// The filter on a route to an ear, as its sample rate and an impulse response of unit energy.
    pub(crate) filter: Option<(f32, Arc<[f32]>)>,
}

impl Route {
    /// The gain at one frequency, with the equalizer's share or the HRTF included.
    pub fn gain_at(&self, frequency_hz: f32) -> f32 {
        let filtered = self.filter.as_ref().map_or(1.0, |(rate_hz, taps)| {
            let (sin, cos) = (std::f32::consts::TAU * frequency_hz / rate_hz).sin_cos();
            let horner = |(real, imaginary): (f32, f32), tap: &f32| {
                (real * cos - imaginary * sin + tap, real * sin + imaginary * cos)
            };
            let (real, imaginary) = taps.iter().fold((0.0, 0.0), horner);
            real.hypot(imaginary)
        });
        self.gain * filtered * partly_equalized(self.equalizer, self.equalizer_share, frequency_hz)
    }

    pub(crate) fn flat(input: usize, output: usize, gain: f32, reason: impl Into<String>) -> Self {
        Self {
            input,
            output,
            gain,
            equalizer: 0,
            equalizer_share: 0.0,
            reason: reason.into(),
            is_quadrature: false,
            filter: None,
        }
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
