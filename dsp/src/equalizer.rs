//! Equalizers that correct headphones or speakers. These types compute filter coefficients; `output` plays them.

mod filter;
mod fit;
mod graphic;
mod headphone;
mod limits;
mod prepared;

use std::fmt;
use std::ops::RangeInclusive;

pub use self::filter::{EqFilter, EqShape};
use self::graphic::GraphicCurve;
pub use self::headphone::HeadphoneEq;
use self::limits::{Load, Loads};
pub(crate) use self::prepared::{MAX_BIQUADS, PreparedEqualizer};
use crate::format::{ChannelName, NamedChannels};
use crate::kit::Biquad;

/// The sample rate at which responses are shown and limits are checked.
const SHOWN_RATE_HZ: f32 = 48_000.0;

/// A gain, filters and a graphic curve for each channel of an output. It adds no latency.
///
/// It is built as an Equalizer APO file is read: what is added applies to the channels that were selected last.
///
/// ```
/// use periphon_dsp::{EqFilter, EqShape, Equalizer, Resources};
///
/// let mut equalizer = Equalizer::named("Control room");
/// equalizer.add_preamp(-3.0)?;
/// equalizer.select_channels(&["L", "C"])?;
/// equalizer.add_filter(EqFilter::new(EqShape::Peak, 60.0, -8.0, 4.0)?)?;
/// let resources = Resources::default().with_speaker_eq(equalizer);
/// # Ok::<(), periphon_dsp::EqError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equalizer {
    name: String,
    groups: Vec<EqGroup>,
    selected: Vec<ChannelName>,
    loads: Loads,
}

/// The part of an [`Equalizer`] that applies to one selection of channels.
#[derive(Clone, Debug, PartialEq)]
pub struct EqGroup {
    channels: Vec<ChannelName>,
    preamp_db: f32,
    filters: Vec<EqFilter>,
    curve: Option<GraphicCurve>,
}

impl Equalizer {
    /// The most filters that one channel may have.
    pub const MAX_FILTERS: usize = 64;
    const MAX_GROUPS: usize = 256;

    /// An equalizer that changes nothing yet, with all channels selected.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), groups: Vec::new(), selected: Vec::new(), loads: Loads::new() }
    }

    /// Selects channels by their numbers, counted from 1, or by speakers' names. An empty list selects all of them.
    ///
    /// # Errors
    /// No format has a channel of one of these names.
    pub fn select_channels(&mut self, names: &[&str]) -> Result<(), EqError> {
        let mut selected: Vec<ChannelName> = Vec::new();
        for text in names {
            let name = ChannelName::parse(text).ok_or_else(|| EqError(ChannelName::refusal(text)))?;
            if !selected.iter().any(|each| each.is_same(&name)) {
                selected.push(name);
            }
        }
        self.selected = selected;
        Ok(())
    }

    /// Adds to the gain that the selected channels get at all frequencies.
    ///
    /// # Errors
    /// A channel's gain would pass 100 dB.
    pub fn add_preamp(&mut self, gain_db: f32) -> Result<(), EqError> {
        let total_db = self.selected_group().map_or(0.0, |group| group.preamp_db) + gain_db;
        within("the preamp's gain", total_db, -200.0..=limits::MAX_GAIN_DB, " dB")?;
        self.admit(&Load::new(0, 0, |_| gain_db))?.preamp_db = total_db;
        Ok(())
    }

    /// Adds a filter to the selected channels.
    ///
    /// # Errors
    /// A channel would have more than [`Self::MAX_FILTERS`], or its gain would pass 100 dB.
    pub fn add_filter(&mut self, filter: EqFilter) -> Result<(), EqError> {
        let biquad = filter.biquad(SHOWN_RATE_HZ);
        self.admit(&Load::new(1, 0, |hz| gain_db(&biquad, hz)))?.filters.push(filter);
        Ok(())
    }

    /// Adds a graphic equalizer to the selected channels. Each point is a frequency in Hz and a gain in dB. Between the
    /// points the curve is straight on a logarithmic axis, and beyond them it is flat.
    ///
    /// # Errors
    /// A point is out of range, or a channel's gain would pass 100 dB.
    pub fn add_graphic(&mut self, points: &[(f32, f32)]) -> Result<(), EqError> {
        let (curve, present) =
            (GraphicCurve::new(points)?, self.selected_group().and_then(|group| group.curve.as_ref()));
        let load = Load::new(0, usize::from(present.is_none()), |hz| curve.gain_db(hz));
        let sum = present.map_or_else(|| Ok(curve.clone()), |present| present.plus(&curve))?;
        self.admit(&load)?.curve = Some(sum);
        Ok(())
    }

    /// What to call the equalizer in front of a user.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What has been added, by the channels that it applies to.
    pub fn groups(&self) -> &[EqGroup] {
        &self.groups
    }

    /// The gain in dB that one of a format's channels gets at a frequency.
    pub(crate) fn gain_db(&self, format: &NamedChannels, channel: usize, hz: f32) -> f32 {
        let of_group = |group: &EqGroup| {
            let filters_db: f32 = group.filters.iter().map(|filter| gain_db(&filter.biquad(SHOWN_RATE_HZ), hz)).sum();
            group.preamp_db + filters_db + group.curve.as_ref().map_or(0.0, |curve| curve.gain_db(hz))
        };
        self.groups.iter().filter(|group| group.applies_to(format, channel)).map(of_group).sum()
    }

    /// The names that none of a format's channels has.
    pub(crate) fn missing_channels(&self, format: &NamedChannels) -> Vec<&str> {
        let mut missing = Vec::new();
        for name in self.groups.iter().flat_map(|group| &group.channels) {
            if name.find(format) == 0 && !missing.contains(&name.text()) {
                missing.push(name.text());
            }
        }
        missing
    }

    /// How far the filters that are played may be from a graphic curve. It fits them, if nothing has yet.
    pub(crate) fn fit_error_db(&self) -> f32 {
        let curves = self.groups.iter().filter_map(|group| group.curve.as_ref());
        curves.map(|curve| curve.fit(SHOWN_RATE_HZ).error_db).fold(0.0, f32::max)
    }

    fn selected_group(&self) -> Option<&EqGroup> {
        self.groups.iter().find(|group| group.channels == self.selected)
    }

    /// Checks that the selected channels can take `load`, and returns their group.
    fn admit(&mut self, load: &Load) -> Result<&mut EqGroup, EqError> {
        let index = self.groups.iter().position(|group| group.channels == self.selected).unwrap_or(self.groups.len());
        if index == Self::MAX_GROUPS {
            return Err(EqError(format!("an equalizer may have at most {} selections of channels", Self::MAX_GROUPS)));
        }
        self.loads.add(&self.selected, load)?;
        if index == self.groups.len() {
            let channels = self.selected.clone();
            self.groups.push(EqGroup { channels, preamp_db: 0.0, filters: Vec::new(), curve: None });
        }
        Ok(&mut self.groups[index])
    }
}

impl PartialEq for Equalizer {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.groups == other.groups
    }
}

impl EqGroup {
    /// The names of its channels. There are none if it applies to all channels.
    pub fn channels(&self) -> impl Iterator<Item = &str> {
        self.channels.iter().map(ChannelName::text)
    }

    /// The gain at all frequencies.
    pub fn preamp_db(&self) -> f32 {
        self.preamp_db
    }

    /// Its filters.
    pub fn filters(&self) -> &[EqFilter] {
        &self.filters
    }

    /// The points of its graphic equalizer, in Hz and dB. There are none if it has no such equalizer.
    pub fn graphic_points(&self) -> &[(f32, f32)] {
        self.curve.as_ref().map_or(&[], GraphicCurve::points)
    }

    fn applies_to(&self, format: &NamedChannels, channel: usize) -> bool {
        self.channels.is_empty() || self.channels.iter().any(|name| name.find(format) >> channel & 1 == 1)
    }
}

/// Why something cannot be part of an equalizer. It names the limit that a value is past.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EqError(String);

impl fmt::Display for EqError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for EqError {}

fn within(what: &str, value: f32, range: RangeInclusive<f32>, unit: &str) -> Result<f32, EqError> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(EqError(format!("{what} is {value}{unit}, and must be from {} to {}{unit}", range.start(), range.end())))
}

fn gain_db(biquad: &Biquad, hz: f32) -> f32 {
    const SILENT_POWER: f64 = 1e-20;
    let response = biquad.response(Biquad::delay_at(f64::from(hz / SHOWN_RATE_HZ).min(0.5)));
    10.0 * response.norm_sqr().max(SILENT_POWER).log10() as f32
}
