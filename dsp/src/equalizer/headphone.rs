//! An equalizer that is small enough to be a plain value.

use arrayvec::ArrayString;

use super::{EqError, EqFilter, Equalizer, within};
use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{Setup, Span, db_to_gain};
use crate::output::EqualizerBank;

/// An equalizer for both ears of binaural output. It is a plain value, so the audio thread may copy and drop it.
///
/// An [`Equalizer`] can hold more: a part for each channel, more filters, and graphic curves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadphoneEq {
    name: ArrayString<128>,
    preamp_db: f32,
    filters: [Option<EqFilter>; Self::MAX_FILTERS],
}

impl HeadphoneEq {
    /// The most filters that it may have.
    pub const MAX_FILTERS: usize = 20;

    /// One that changes nothing yet. A name is cut after 128 bytes.
    pub fn named(name: &str) -> Self {
        let mut kept = ArrayString::new();
        kept.push_str(&name[..name.floor_char_boundary(kept.capacity())]);
        Self { name: kept, preamp_db: 0.0, filters: [None; _] }
    }

    /// Adds to the gain that all frequencies get.
    pub fn add_preamp(&mut self, gain_db: f32) -> Result<(), EqError> {
        self.preamp_db = within("the preamp's gain", self.preamp_db + gain_db, -40.0..=40.0, " dB")?;
        Ok(())
    }

    /// Adds a filter, unless it has [`Self::MAX_FILTERS`] already.
    pub fn add_filter(&mut self, filter: EqFilter) -> Result<(), EqError> {
        let is_full = || EqError(format!("an equalizer may have at most {} filters", Self::MAX_FILTERS));
        *self.filters.iter_mut().find(|place| place.is_none()).ok_or_else(is_full)? = Some(filter);
        Ok(())
    }

    /// What to call the equalizer in front of a user.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The gain at all frequencies.
    pub fn preamp_db(&self) -> f32 {
        self.preamp_db
    }

    /// Its filters, in the order in which they were added.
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

impl TryFrom<&HeadphoneEq> for Equalizer {
    type Error = EqError;

    /// Fails if the gains add up to more than an [`Equalizer`] allows.
    fn try_from(small: &HeadphoneEq) -> Result<Self, EqError> {
        let mut equalizer = Self::named(small.name());
        equalizer.add_preamp(small.preamp_db)?;
        small.filters().try_for_each(|&filter| equalizer.add_filter(filter))?;
        Ok(equalizer)
    }
}

impl TryFrom<&Equalizer> for HeadphoneEq {
    type Error = EqError;

    /// Fails if the equalizer names channels, has a graphic curve, or is too large.
    fn try_from(equalizer: &Equalizer) -> Result<Self, EqError> {
        let mut small = Self::named(equalizer.name());
        for group in equalizer.groups() {
            if !group.channels.is_empty() || group.curve.is_some() {
                return Err(EqError("this kind of equalizer has neither channels nor a graphic curve".to_owned()));
            }
            small.add_preamp(group.preamp_db)?;
            group.filters.iter().try_for_each(|&filter| small.add_filter(filter))?;
        }
        Ok(small)
    }
}
