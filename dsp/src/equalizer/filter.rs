//! One filter of an equalizer.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::{EqError, within};
use crate::kit::Biquad;

const GAINS_DB: RangeInclusive<f32> = -120.0..=60.0;
const FREQUENCIES_HZ: RangeInclusive<f32> = 1.0..=96_000.0;
/// A gentle shelf that is given by its corner has its middle far outside the audible band.
const SHELF_FREQUENCIES_HZ: RangeInclusive<f32> = 0.001..=1e9;
/// In cycles per frame. A filter past half the sample rate is moved here, where it does to the band below what it would.
const HIGHEST_FREQUENCY: f64 = 0.495;
/// A filter as wide as this reaches far into the band even from above it, so it keeps its place.
const WIDE_Q: f32 = 0.3;

/// The shape of an [`EqFilter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EqShape {
    /// A bell around the frequency.
    Peak,
    /// A gain below the frequency.
    LowShelf,
    /// A gain above the frequency.
    HighShelf,
    /// A second-order low-pass. This and the following shapes have no gain.
    LowPass,
    /// A second-order high-pass.
    HighPass,
    /// A band-pass with 0 dB at its peak.
    BandPass,
    /// A notch that removes the frequency completely.
    Notch,
    /// A second-order all-pass.
    AllPass,
}

/// A filter of Robert Bristow-Johnson's Audio EQ Cookbook.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EqFilter {
    shape: EqShape,
    frequency_hz: f32,
    gain_db: f32,
    q: f32,
}

impl EqFilter {
    /// At `frequency_hz` a peak has its whole gain, and a shelf half of it.
    ///
    /// # Errors
    /// A value is out of range, or a shape without a gain is given one. The message names the limit.
    pub fn new(shape: EqShape, frequency_hz: f32, gain_db: f32, q: f32) -> Result<Self, EqError> {
        let (frequencies_hz, gains_db) = match shape {
            EqShape::Peak => (FREQUENCIES_HZ, GAINS_DB),
            EqShape::LowShelf | EqShape::HighShelf => (SHELF_FREQUENCIES_HZ, GAINS_DB),
            _ => (FREQUENCIES_HZ, 0.0..=0.0),
        };
        Ok(Self {
            shape,
            frequency_hz: within("the frequency", frequency_hz, frequencies_hz, " Hz")?,
            gain_db: within("the gain", gain_db, gains_db, " dB")?,
            q: within("Q", q, 0.001..=1000.0, "")?,
        })
    }

    /// The filter's shape.
    pub fn shape(&self) -> EqShape {
        self.shape
    }

    /// The centre frequency, or a shelf's middle.
    pub fn frequency_hz(&self) -> f32 {
        self.frequency_hz
    }

    /// The gain of a peak or a shelf.
    pub fn gain_db(&self) -> f32 {
        self.gain_db
    }

    /// The quality factor.
    pub fn q(&self) -> f32 {
        self.q
    }

    pub(crate) fn biquad(&self, rate_hz: f32) -> Biquad {
        let mut frequency = f64::from(self.frequency_hz / rate_hz);
        if frequency > HIGHEST_FREQUENCY {
            frequency = if self.q < WIDE_Q { (PI * frequency).atan() / PI } else { HIGHEST_FREQUENCY };
        }
        let [numerator, denominator] = self.shape.polynomials(self.gain_db.into(), self.q.into());
        Biquad::from_analogue(frequency, numerator, denominator)
    }
}

impl EqShape {
    /// The analogue filter, as [`Biquad::from_analogue`] takes it.
    pub(super) fn polynomials(self, gain_db: f64, q: f64) -> [[f64; 3]; 2] {
        let root = 10f64.powf(gain_db / 80.0);
        let (amplitude, poles) = (root * root, [1.0, 1.0 / q, 1.0]);
        match self {
            Self::Peak => [[1.0, amplitude / q, 1.0], [1.0, 1.0 / (amplitude * q), 1.0]],
            Self::LowShelf => [[amplitude, root / q, 1.0], [1.0 / amplitude, 1.0 / (root * q), 1.0]],
            Self::HighShelf => [[1.0, root / q, amplitude], [1.0, 1.0 / (root * q), 1.0 / amplitude]],
            Self::LowPass => [[1.0, 0.0, 0.0], poles],
            Self::HighPass => [[0.0, 0.0, 1.0], poles],
            Self::BandPass => [[0.0, 1.0 / q, 0.0], poles],
            Self::Notch => [[1.0, 0.0, 1.0], poles],
            Self::AllPass => [[1.0, -1.0 / q, 1.0], poles],
        }
    }
}
