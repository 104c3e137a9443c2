//! One view of any set of loudspeakers, named or custom, that the audio thread can build.

use arrayvec::ArrayVec;

use super::{ChannelOrder, CustomLayout, Format, Label, Layer, Layout, Speakers, label_triangulation};
use crate::geometry::{Direction, Triangulation};
use crate::kit::block::MAX_CHANNELS;

/// Without labels, a speaker above this is a height speaker, and one as far below the ears a lower one.
const EAR_LEVEL_DEG: f32 = 20.0;
/// Without labels, a speaker from here up is overhead.
const OVERHEAD_DEG: f32 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Speaker {
    pub(crate) channel: usize,
    /// Only where the whole layout has labels, or for an LFE.
    pub(crate) label: Option<Label>,
    /// Where it really stands. An LFE counts as in front.
    pub(crate) direction: Direction,
    pub(crate) layer: Layer,
}

impl Speaker {
    pub(crate) fn standard(channel: usize, label: Label) -> Self {
        Self { channel, label: Some(label), direction: label.direction().unwrap_or_default(), layer: label.layer() }
    }

    pub(crate) fn is_lfe(&self) -> bool {
        self.layer == Layer::Lfe
    }

    pub(crate) fn is_height(&self) -> bool {
        matches!(self.layer, Layer::Upper | Layer::Top)
    }
}

#[derive(Clone, Default)]
pub(crate) struct SpeakerLayout<'a> {
    /// A named layout's come in WAV order, wherever their channels are.
    pub(crate) speakers: ArrayVec<Speaker, MAX_CHANNELS>,
    pub(crate) layout: Option<Layout>,
    custom_layout: Option<&'a CustomLayout>,
}

impl<'a> SpeakerLayout<'a> {
    pub(crate) fn of_speakers(list: &Speakers) -> Self {
        let labels = list.labels();
        let sequence = list.layout().map_or(labels, |layout| layout.labels(ChannelOrder::Wav));
        let place = |&label: &Label| Some(Speaker::standard(labels.iter().position(|&each| each == label)?, label));
        Self { speakers: sequence.iter().filter_map(place).collect(), layout: list.layout(), custom_layout: None }
    }

    /// `None` unless the format is loudspeakers. `custom_layout` counts only if the format is a custom layout.
    pub(crate) fn of_format(format: &Format, custom_layout: Option<&'a CustomLayout>) -> Option<Self> {
        match *format {
            Format::Speakers(ref speakers) => Some(Self::of_speakers(speakers)),
            Format::Custom => custom_layout.map(Self::of_custom),
            Format::Ambisonic(..) | Format::Binaural => None,
        }
    }

    pub(crate) fn of_layout(layout: Layout) -> Self {
        Self::of_speakers(&Speakers::new(layout.labels(ChannelOrder::Wav), Some(layout)))
    }

    pub(crate) fn of_custom(custom_layout: &'a CustomLayout) -> Self {
        let is_labelled = custom_layout.real_speakers().all(|(_, speaker)| speaker.label.is_some());
        let speakers = custom_layout.real_speakers().map(|(channel, speaker)| match speaker.label {
            Some(label) if speaker.is_lfe() => Speaker::standard(channel, label),
            Some(label) if is_labelled => Speaker { direction: speaker.direction, ..Speaker::standard(channel, label) },
            _ => Speaker { channel, label: None, direction: speaker.direction, layer: layer_at(speaker.direction) },
        });
        let mut speakers: ArrayVec<Speaker, MAX_CHANNELS> = speakers.collect();
        speakers.sort_unstable_by_key(|speaker| speaker.channel);
        Self { speakers, layout: None, custom_layout: Some(custom_layout) }
    }

    pub(crate) fn channel_count(&self) -> usize {
        self.speakers.iter().map(|speaker| speaker.channel + 1).max().unwrap_or(0)
    }

    /// All but the LFEs.
    pub(crate) fn mains(&self) -> impl Iterator<Item = &Speaker> + Clone {
        self.speakers.iter().filter(|speaker| !speaker.is_lfe())
    }

    pub(crate) fn lfes(&self) -> impl Iterator<Item = &Speaker> + Clone {
        self.speakers.iter().filter(|speaker| speaker.is_lfe())
    }

    pub(crate) fn find(&self, label: Label) -> Option<&Speaker> {
        self.speakers.iter().find(|speaker| speaker.label == Some(label))
    }

    pub(crate) fn heights(&self) -> impl Iterator<Item = &Speaker> + Clone {
        self.speakers.iter().filter(|speaker| speaker.is_height())
    }

    pub(crate) fn has_heights(&self) -> bool {
        self.heights().next().is_some()
    }

    pub(crate) fn is_mono(&self) -> bool {
        self.layout == Some(Layout::MONO)
    }

    /// What to pan onto. LFEs alone have nothing.
    pub(crate) fn triangulation(&self) -> Option<&'a Triangulation> {
        let nameless = || {
            let labels: ArrayVec<Label, MAX_CHANNELS> =
                self.speakers.iter().filter_map(|speaker| speaker.label).collect();
            self.mains().next().map(|_| label_triangulation::nameless(&labels))
        };
        self.custom_layout
            .map(CustomLayout::triangulation)
            .or_else(|| self.layout.map(Layout::triangulation))
            .or_else(nameless)
    }

    /// The main speakers, each with its index among the triangulation's gains.
    pub(crate) fn triangulated_mains(&self) -> impl Iterator<Item = (usize, &Speaker)> + Clone {
        let mains = self.speakers.iter().enumerate().filter(|(_, speaker)| !speaker.is_lfe());
        mains
            .map(|(position, speaker)| (if self.custom_layout.is_some() { speaker.channel } else { position }, speaker))
    }
}

fn layer_at(direction: Direction) -> Layer {
    match direction.elevation_deg {
        OVERHEAD_DEG.. => Layer::Top,
        elevation_deg if elevation_deg > EAR_LEVEL_DEG => Layer::Upper,
        elevation_deg if elevation_deg < -EAR_LEVEL_DEG => Layer::Lower,
        _ => Layer::Middle,
    }
}
