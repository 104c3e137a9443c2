//! A custom layout: loudspeakers where they really stand.

use super::custom_limits::{self, CustomLayoutError};
use super::{ChannelOrder, Label, Layer, Layout};
use crate::geometry::{Direction, Loudspeaker, Triangulation, wrap_deg};

/// One loudspeaker of a [`CustomLayout`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CustomSpeaker {
    /// Where it stands, as the listener sees it.
    pub direction: Direction,
    /// Its distance from the listener.
    pub radius_m: f32,
    /// Linear, and negative to invert the polarity. Of an imaginary speaker, it scales the share that its neighbours play for it.
    pub gain: f32,
    /// Counted from 0. An imaginary speaker, which only helps the triangulation, has none.
    pub channel: Option<usize>,
    /// The standard channel that it plays. The conversion rules apply if every speaker has one.
    pub label: Option<Label>,
}

impl CustomSpeaker {
    pub(crate) fn is_lfe(&self) -> bool {
        self.label.is_some_and(|label| label.layer() == Layer::Lfe)
    }
}

/// A valid list of loudspeakers, ready to be panned onto.
pub struct CustomLayout {
    name: String,
    speakers: Vec<CustomSpeaker>,
    delays_ms: Vec<f32>,
    triangulation: Triangulation,
}

impl CustomLayout {
    /// The distance of the speakers in [`CustomLayout::from_layout`].
    const STANDARD_RADIUS_M: f32 = 2.0;

    /// Checks the speakers against the limits, and triangulates them. Not for the audio thread.
    pub fn new(name: impl Into<String>, mut speakers: Vec<CustomSpeaker>) -> Result<Self, CustomLayoutError> {
        for speaker in &mut speakers {
            speaker.direction.azimuth_deg = wrap_deg(speaker.direction.azimuth_deg);
        }
        custom_limits::check(&speakers)?;
        Ok(Self::triangulated(name.into(), speakers))
    }

    /// A named layout as a custom layout to start editing from.
    pub fn from_layout(layout: Layout, order: ChannelOrder) -> Self {
        let speakers = layout.labels(order).iter().enumerate().map(|(channel, &label)| CustomSpeaker {
            direction: label.direction().unwrap_or_default(),
            radius_m: Self::STANDARD_RADIUS_M,
            gain: 1.0,
            channel: Some(channel),
            label: Some(label),
        });
        Self::triangulated(layout.name().to_owned(), speakers.collect())
    }

    /// This layout with a delay of its own for each of [`Self::speakers`]. It adds to the delay for the distance.
    ///
    /// # Errors
    /// A delay is outside [`Self::DELAYS_MS`], or there is not one for each speaker.
    pub fn with_delays_ms(self, delays_ms: Vec<f32>) -> Result<Self, CustomLayoutError> {
        custom_limits::check_delays(&self.speakers, &delays_ms)?;
        Ok(Self { delays_ms, ..self })
    }

    /// The own delay of each of [`Self::speakers`].
    pub fn delays_ms(&self) -> &[f32] {
        &self.delays_ms
    }

    /// What to call the layout in front of a user.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In the order that they were given.
    pub fn speakers(&self) -> &[CustomSpeaker] {
        &self.speakers
    }

    /// Up to the highest channel in use, skipped ones included.
    pub fn channel_count(&self) -> usize {
        self.real_speakers().map(|(channel, _)| channel + 1).max().unwrap_or(0)
    }

    pub(crate) fn real_speakers(&self) -> impl Iterator<Item = (usize, &CustomSpeaker)> + Clone {
        self.speakers.iter().filter_map(|speaker| Some((speaker.channel?, speaker)))
    }

    pub(crate) fn triangulation(&self) -> &Triangulation {
        &self.triangulation
    }

    /// Without the check against the limits.
    pub(crate) fn triangulated(name: String, speakers: Vec<CustomSpeaker>) -> Self {
        let placed = speakers.iter().filter(|speaker| speaker.channel.is_none() || !speaker.is_lfe());
        // No limit is checked on an imaginary speaker's gain, so that every saved layout still opens.
        let usable = |gain: f32| if gain.is_nan() { 1.0 } else { gain.clamp(0.0, custom_limits::MAX_GAIN) };
        let labels = placed.clone().filter(|speaker| speaker.channel.is_some()).map(|speaker| speaker.label);
        let is_labelled = labels.clone().all(|label| label.is_some());
        let nominal = |label: Label| label.nominal_direction(labels.clone().flatten());
        let loudspeaker = |speaker: &CustomSpeaker| Loudspeaker {
            direction: speaker.direction,
            nominal: speaker.label.filter(|_| is_labelled).and_then(nominal),
            channel: speaker.channel,
            gain: usable(speaker.gain).into(),
        };
        let triangulation = Triangulation::new(placed.map(loudspeaker).collect());
        Self { name, delays_ms: vec![0.0; speakers.len()], speakers, triangulation }
    }
}

impl PartialEq for CustomLayout {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.speakers == other.speakers && self.delays_ms == other.delays_ms
    }
}

impl std::fmt::Debug for CustomLayout {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("CustomLayout");
        fields.field("name", &self.name).field("speakers", &self.speakers).field("delays_ms", &self.delays_ms).finish()
    }
}
