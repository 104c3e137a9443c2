//! One view of any set of loudspeakers, named or from a room, that the audio thread can build.

use arrayvec::ArrayVec;

use super::{ChannelOrder, Label, Layer, Layout, Room, Speakers, label_surface};
use crate::geometry::{Direction, Surface};
use crate::kit::block::MAX_CHANNELS;

/// Without labels, a speaker above this is a height speaker, and one as far below the ears a lower one.
const EAR_LEVEL_DEG: f32 = 20.0;
/// Without labels, a speaker from here up is overhead.
const OVERHEAD_DEG: f32 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Speaker {
    pub(crate) channel: usize,
    /// Only where the whole rig has labels, or for an LFE.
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
pub(crate) struct Rig<'a> {
    /// A named layout's come in WAV order, wherever their channels are.
    pub(crate) speakers: ArrayVec<Speaker, MAX_CHANNELS>,
    pub(crate) layout: Option<Layout>,
    room: Option<&'a Room>,
}

impl<'a> Rig<'a> {
    pub(crate) fn of_speakers(list: &Speakers) -> Self {
        let labels = list.labels();
        let sequence = list.layout().map_or(labels, |layout| layout.labels(ChannelOrder::Wav));
        let place = |&label: &Label| Some(Speaker::standard(labels.iter().position(|&each| each == label)?, label));
        Self { speakers: sequence.iter().filter_map(place).collect(), layout: list.layout(), room: None }
    }

    pub(crate) fn of_layout(layout: Layout) -> Self {
        Self::of_speakers(&Speakers::new(layout.labels(ChannelOrder::Wav), Some(layout)))
    }

    pub(crate) fn of_room(room: &'a Room) -> Self {
        let is_labelled = room.real_speakers().all(|(_, speaker)| speaker.label.is_some());
        let speakers = room.real_speakers().map(|(channel, speaker)| match speaker.label {
            Some(label) if speaker.is_lfe() => Speaker::standard(channel, label),
            Some(label) if is_labelled => Speaker { direction: speaker.direction, ..Speaker::standard(channel, label) },
            _ => Speaker { channel, label: None, direction: speaker.direction, layer: layer_at(speaker.direction) },
        });
        let mut speakers: ArrayVec<Speaker, MAX_CHANNELS> = speakers.collect();
        speakers.sort_unstable_by_key(|speaker| speaker.channel);
        Self { speakers, layout: None, room: Some(room) }
    }

    pub(crate) fn channel_count(&self) -> usize {
        self.speakers.iter().map(|speaker| speaker.channel + 1).max().unwrap_or(0)
    }

    /// All but the LFEs.
    pub(crate) fn mains(&self) -> impl Iterator<Item = &Speaker> + Clone {
        self.speakers.iter().filter(|speaker| !speaker.is_lfe())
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
    pub(crate) fn surface(&self) -> Option<&'a Surface> {
        let nameless = || {
            let labels: ArrayVec<Label, MAX_CHANNELS> =
                self.speakers.iter().filter_map(|speaker| speaker.label).collect();
            self.mains().next().map(|_| label_surface::nameless(&labels))
        };
        self.room.map(Room::surface).or_else(|| self.layout.map(Layout::surface)).or_else(nameless)
    }

    /// The main speakers, each with its index among the surface's gains.
    pub(crate) fn on_surface(&self) -> impl Iterator<Item = (usize, &Speaker)> + Clone {
        let mains = self.speakers.iter().enumerate().filter(|(_, speaker)| !speaker.is_lfe());
        mains.map(|(position, speaker)| (if self.room.is_some() { speaker.channel } else { position }, speaker))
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
