//! The correction for one model of headphones: a gain, then peaks and shelves.

use std::fmt;
use std::ops::RangeInclusive;

use arrayvec::ArrayString;

use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{Biquad, Setup, Span, db_to_gain};
use crate::output::EqualizerBank;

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

    pub(crate) fn biquad(&self, rate_hz: f32) -> Biquad {
        // A filter past half the sample rate is moved here, where it does what it would do to the band below.
        const HIGHEST_FREQUENCY: f64 = 0.495;
        let (root, q) = (10f64.powf(f64::from(self.gain_db) / 80.0), f64::from(self.q));
        let amplitude = root * root;
        let (numerator, denominator) = match self.shape {
            EqShape::Peak => ([1.0, amplitude / q, 1.0], [1.0, 1.0 / (amplitude * q), 1.0]),
            EqShape::LowShelf => ([amplitude, root / q, 1.0], [1.0 / amplitude, 1.0 / (root * q), 1.0]),
            EqShape::HighShelf => ([1.0, root / q, amplitude], [1.0, 1.0 / (root * q), 1.0 / amplitude]),
        };
        Biquad::from_analogue(f64::from(self.frequency_hz / rate_hz).min(HIGHEST_FREQUENCY), numerator, denominator)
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

    /// Equalizes a left and a right channel in place, call after call.
    pub fn player(&self, rate_hz: f32) -> impl FnMut([&mut [f32]; 2]) + Send + use<> {
        let setup = Setup { output_channels: 2, ..Setup::new(Cpu::detect(), rate_hz) };
        let mut bank = Box::new(EqualizerBank::new(setup));
        for ear in 0..2 {
            bank.tune(ear, db_to_gain(self.preamp_db), self.filters().map(|filter| filter.biquad(setup.rate_hz)));
        }
        move |mut pair| {
            let (_flush, total_frames) = (FlushDenormals::new(), pair[0].len().min(pair[1].len()));
            for start in (0..total_frames).step_by(BLOCK_FRAMES) {
                let mut span = Span::new(setup.cpu, &mut pair, 2, start, BLOCK_FRAMES.min(total_frames - start));
                let mut ears = [Channel::SILENT; 2];
                span.read(0, &mut ears);
                bank.process(&mut ears, span.frames);
                ears.iter().enumerate().for_each(|(ear, block)| span.write(ear, block));
            }
        }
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
