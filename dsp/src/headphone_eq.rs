//! The correction for one model of headphones: a gain, then peaks and shelves.

use std::fmt;
use std::ops::RangeInclusive;

use arrayvec::ArrayString;

/// The shape of an [`EqFilter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EqShape {
    Peak,
    LowShelf,
    HighShelf,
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
    pub fn new(shape: EqShape, frequency_hz: f32, gain_db: f32, q: f32) -> Result<Self, EqError> {
        Ok(Self {
            shape,
            frequency_hz: within("the frequency", frequency_hz, 1.0..=96_000.0, " Hz")?,
            gain_db: within("the gain", gain_db, GAINS_DB, " dB")?,
            q: within("Q", q, 0.01..=100.0, "")?,
        })
    }

    pub fn shape(&self) -> EqShape {
        self.shape
    }

    pub fn frequency_hz(&self) -> f32 {
        self.frequency_hz
    }

    pub fn gain_db(&self) -> f32 {
        self.gain_db
    }

    pub fn q(&self) -> f32 {
        self.q
    }
}

/// An equalizer for both ears of binaural output. It is a plain value, so the audio thread may copy and drop it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadphoneEq {
    name: ArrayString<128>,
    preamp_db: f32,
    filters: [Option<EqFilter>; Self::MAX_FILTERS],
}

impl HeadphoneEq {
    pub const MAX_FILTERS: usize = 20;

    /// One that changes nothing yet. A name is cut after 128 bytes.
    pub fn named(name: &str) -> Self {
        let mut kept = ArrayString::new();
        kept.push_str(&name[..name.floor_char_boundary(kept.capacity())]);
        Self { name: kept, preamp_db: 0.0, filters: [None; _] }
    }

    /// Adds to the gain that all frequencies get.
    pub fn add_preamp(&mut self, gain_db: f32) -> Result<(), EqError> {
        self.preamp_db = within("the preamp's gain", self.preamp_db + gain_db, GAINS_DB, " dB")?;
        Ok(())
    }

    pub fn add_filter(&mut self, filter: EqFilter) -> Result<(), EqError> {
        let is_full = || EqError(format!("an equalizer may have at most {} filters", Self::MAX_FILTERS));
        *self.filters.iter_mut().find(|place| place.is_none()).ok_or_else(is_full)? = Some(filter);
        Ok(())
    }

    /// What to call the equalizer in front of a user.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn preamp_db(&self) -> f32 {
        self.preamp_db
    }

    pub fn filters(&self) -> impl Iterator<Item = &EqFilter> {
        self.filters.iter().flatten()
    }
}

/// Names the limit that a value is past.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EqError(String);

impl fmt::Display for EqError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for EqError {}

const GAINS_DB: RangeInclusive<f32> = -40.0..=40.0;

fn within(what: &str, value: f32, range: RangeInclusive<f32>, unit: &str) -> Result<f32, EqError> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(EqError(format!("{what} is {value}{unit}, and must be from {} to {}{unit}", range.start(), range.end())))
}
