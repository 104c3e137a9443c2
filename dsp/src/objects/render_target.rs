//! Chooses the format that the stage mixes into, so that the engine can do the rest.
//!
//! For labelled speakers that is the output's own with the beds' beside them: objects then pass through the engine as
//! they are, and beds follow the rules. An unlabelled room gets itself, and a scene or headphones get a scene.

use std::sync::Arc;

use super::Destination;
use crate::engine::Engine;
use crate::format::Label::{self, *};
use crate::format::{ChannelOrder, Convention, CustomLayout, CustomSpeaker, Format, Layer, Layout, SpeakerLayout};
use crate::geometry::Direction;
use crate::geometry::harmonics::{MAX_ORDER, channel_count};
use crate::kit::block::MAX_CHANNELS;
use crate::param::{Param, Settings};
use crate::plan::{Bus, Resources};
use crate::routing::Routing;

/// What acts on speakers on their way into a scene.
const ENCODER_PARAMS: [Param; 6] =
    [Param::CentreTrim, Param::SurroundTrim, Param::HeightTrim, Param::LfeGain, Param::LfeFold, Param::Rules];

/// What a programme is made of.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// The beds' speakers, each once.
    pub labels: Vec<Label>,
    /// The highest among its scenes.
    pub scene_order: Option<usize>,
    /// Some of it has a position.
    pub is_panned: bool,
}

pub(super) struct RenderTarget {
    /// The speakers that objects are panned onto, at their channels and all equally far.
    pub(super) custom_layout: Arc<CustomLayout>,
    /// Of each speaker channel, a bed's included. Empty for an unlabelled room.
    pub(super) labels: Vec<Label>,
    pub(super) speaker_count: usize,
    /// Where the output is a scene.
    pub(super) scene_order: Option<usize>,
}

impl RenderTarget {
    pub(super) fn new(parts: &Parts, destination: Destination<'_>) -> Option<Self> {
        let Destination { settings, resources, automated, .. } = destination;
        // Beds alone, or scenes alone, are a format that the engine takes anywhere.
        match (parts.is_panned, parts.scene_order, &parts.labels[..]) {
            (false, None, [_, ..]) => return Some(Self::labelled(Vec::new(), parts, None)),
            (false, Some(order), []) => return Some(Self::labelled(standing(&[M_000]), parts, Some(order))),
            _ if automated.contains(&Param::To) => return Some(Self::labelled(standing(widest()), parts, None)),
            _ if settings.is_default(Param::To) => return None,
            _ => {}
        }
        let scene = Format::Ambisonic(Convention::Ambix, parts.scene_order.unwrap_or(1));
        let mut speakers = match Routing::of(settings, Bus::file(scene.channel_count()?, Some(scene)), resources).to() {
            Format::Speakers(speakers) => standing(speakers.labels()),
            Format::Custom => {
                let custom_layout = resources.output_layout.as_deref()?;
                let speaker_layout = SpeakerLayout::of_custom(custom_layout);
                if speaker_layout.mains().any(|speaker| speaker.label.is_none()) {
                    return Some(Self::unlabelled(custom_layout, parts));
                }
                speaker_layout.mains().filter_map(|speaker| Some((speaker.label?, speaker.direction))).collect()
            }
            Format::Ambisonic(_, order) => return Some(Self::labelled(standing(widest()), parts, Some(order))),
            Format::Binaural => {
                let order = settings.order().unwrap_or(MAX_ORDER);
                return Some(Self::labelled(standing(widest()), parts, Some(order)));
            }
        };
        speakers.extend(standing(&missed(&speakers, destination)));
        Some(Self::labelled(speakers, parts, None))
    }

    fn labelled(speakers: Vec<(Label, Direction)>, parts: &Parts, scene_order: Option<usize>) -> Self {
        let mut labels: Vec<Label> = speakers.iter().map(|&(label, _)| label).collect();
        labels.extend(parts.labels.iter().filter(|&&bed| speakers.iter().all(|&(label, _)| label != bed)));
        let placed =
            speakers.into_iter().enumerate().map(|(channel, (label, at))| speaker(at, Some(channel), Some(label)));
        let custom_layout = Arc::new(CustomLayout::triangulated(String::new(), placed.collect()));
        Self { custom_layout, speaker_count: labels.len(), labels, scene_order }
    }

    /// Its speakers without gaps between their channels, and then the beds' LFEs for the engine to fold or to pass on.
    fn unlabelled(custom_layout: &CustomLayout, parts: &Parts) -> Self {
        let mut channels = 0..MAX_CHANNELS;
        let mains = custom_layout.speakers().iter().filter(|each| !each.is_lfe() || each.channel.is_none());
        let placed = |each: &CustomSpeaker| CustomSpeaker {
            gain: if each.channel.is_some() { 1.0 } else { each.gain },
            ..speaker(each.direction, each.channel.and_then(|_| channels.next()), None)
        };
        let mut speakers: Vec<_> = mains.map(placed).collect();
        let lfes = parts.labels.iter().filter(|label| label.layer() == Layer::Lfe).zip(channels);
        speakers.extend(lfes.map(|(&label, channel)| speaker(Direction::default(), Some(channel), Some(label))));
        let custom_layout = Arc::new(CustomLayout::triangulated(custom_layout.name().to_owned(), speakers));
        Self { speaker_count: custom_layout.channel_count(), custom_layout, labels: Vec::new(), scene_order: None }
    }

    pub(super) fn scene_count(&self) -> usize {
        self.scene_order.map_or(0, channel_count)
    }

    pub(super) fn format(&self) -> (Format, Option<&Arc<CustomLayout>>) {
        match (self.scene_order, Format::from_labels(&self.labels)) {
            (Some(order), _) => (Format::Ambisonic(Convention::Ambix, order), None),
            (None, Some(speakers)) => (speakers, None),
            (None, None) => (Format::Custom, Some(&self.custom_layout)),
        }
    }

    /// For a scene: an engine that encodes the speakers as it would any mix, and the parameters that act in it.
    pub(super) fn encoder(&self, rate_hz: f32, wanted: &Settings) -> Option<(Engine, Vec<Param>)> {
        let mut settings = plain_settings(Convention::Ambix.name(), self.scene_order?);
        ENCODER_PARAMS.into_iter().for_each(|param| settings.set(param, wanted.get(param)));
        let (bus, resources) = (Bus::file(self.speaker_count, Format::from_labels(&self.labels)), Resources::default());
        let routing = Routing::of(&settings, bus, &resources);
        let used = ENCODER_PARAMS.into_iter().filter(|&param| routing.idle(param).is_none());
        Some((Engine::on_demand(rate_hz, bus, &resources, &settings), used.collect()))
    }
}

/// A conversion that is only a matrix.
pub(super) fn plain_settings(to: &str, order: usize) -> Settings {
    let pairs = [("to", to), ("order", &order.to_string()), ("latency", "live")];
    let settings = pairs.into_iter().try_fold(Settings::default(), |settings, (id, value)| settings.with(id, value));
    settings.expect("these are values of their parameters")
}

/// What stands in for speakers where the output has no labelled ones.
pub(super) fn widest() -> &'static [Label] {
    Layout::from_name("9.1.6").expect("it is a named layout").labels(ChannelOrder::Wav)
}

/// The channels that the settings work on and `speakers` lack. Objects are panned onto those too, and then folded.
fn missed(speakers: &[(Label, Direction)], destination: Destination<'_>) -> Vec<Label> {
    let Destination { settings, automated, .. } = destination;
    let is_moved = |param: Param| !settings.is_default(param) || automated.contains(&param);
    // Lo/Ro and Lt/Rt are downmixes of 5.1.
    let is_downmix = Param::Rules.display(settings.get(Param::Rules)).starts_with('l') || is_moved(Param::Downmix);
    let azimuth_deg = |label: Label| label.direction().unwrap_or_default().azimuth_deg.abs();
    let has = |wanted: &dyn Fn(Label) -> bool| speakers.iter().any(|&(label, _)| wanted(label));
    let has_surrounds = has(&|label| label.layer() == Layer::Middle && azimuth_deg(label) >= 80.0);
    let wants_heights = is_moved(Param::HeightMode) || is_moved(Param::HeightTrim);
    let wants_surrounds = is_downmix || is_moved(Param::SurroundTrim);

    let mut labels = Vec::new();
    if (wants_surrounds || is_moved(Param::CentreTrim)) && speakers.len() == 1 && speakers[0].0 == M_000 {
        labels.extend([M_L030, M_R030]);
    }
    if (is_downmix && !has_surrounds || is_moved(Param::CentreTrim)) && !has(&|label| label == M_000) {
        labels.push(M_000);
    }
    if wants_surrounds && !has_surrounds {
        labels.extend([M_L110, M_R110]);
    }
    if wants_heights && !has(&|label| matches!(label.layer(), Layer::Upper | Layer::Top)) {
        let has_rears = has(&|label| label == M_L135);
        labels.extend(if has_rears { [U_L045, U_R045, U_L135, U_R135] } else { [U_L030, U_R030, U_L110, U_R110] });
    }
    labels
}

/// Each at its standard place. An LFE has none, and only a bed brings one.
fn standing(labels: &[Label]) -> Vec<(Label, Direction)> {
    labels.iter().filter_map(|&label| Some((label, label.direction()?))).collect()
}

fn speaker(direction: Direction, channel: Option<usize>, label: Option<Label>) -> CustomSpeaker {
    CustomSpeaker { direction, radius_m: 1.0, gain: 1.0, channel, label }
}
