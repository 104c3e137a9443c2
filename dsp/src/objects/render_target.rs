//! Chooses the format that a programme is mixed into, so that the engine can do the rest.
//!
//! For labelled speakers that is the output's own speakers and those of the beds. Objects then pass through the engine
//! as they are, and beds follow its rules. An unlabelled layout is its own target. Ambisonics and headphones get a scene.

use std::sync::Arc;

use super::{NoOutputFormat, Parts, RenderOptions};
use crate::format::Label::{self, *};
use crate::format::{ChannelOrder, Convention, CustomLayout, CustomSpeaker, Format, Layer, Layout, SpeakerLayout};
use crate::geometry::Direction;
use crate::geometry::harmonics::{MAX_ORDER, channel_count};
use crate::kit::block::MAX_CHANNELS;
use crate::param::{OutputFormat, Param, Rules};
use crate::plan::{Bus, Formats};

pub(super) struct RenderTarget {
    /// The speakers that objects play from, on the first channels and all equally far. A scene has those of 9.1.6.
    pub(super) layout: Arc<CustomLayout>,
    /// Whether they stand where a custom layout puts them.
    pub(super) has_custom_positions: bool,
    /// Of each speaker channel, those of the beds included. Empty for an unlabelled layout.
    pub(super) labels: Vec<Label>,
    pub(super) speaker_count: usize,
    /// If the output is a scene.
    pub(super) scene_order: Option<usize>,
    pub(super) is_binaural: bool,
    /// False for beds alone or scenes alone, which reach the engine in their own format.
    pub(super) is_mixed: bool,
}

impl RenderTarget {
    pub(super) fn new(parts: &Parts, options: RenderOptions<'_>) -> Result<Self, NoOutputFormat> {
        let RenderOptions { settings, resources, automated, .. } = options;
        let is_output_fixed = !automated.contains(&Param::To);
        let is_binaural = is_output_fixed && settings.output() == OutputFormat::Binaural;
        let mut beds = parts.labels.clone();
        if parts.has_binaural && !is_binaural {
            beds.extend([M_L030, M_R030].into_iter().filter(|label| !parts.labels.contains(label)));
        }
        match (parts.is_panned || parts.has_binaural && is_binaural, parts.scene_order, &beds[..]) {
            (false, None, [_, ..]) => return Ok(Self { is_mixed: false, ..Self::labelled(Vec::new(), &beds) }),
            (false, Some(order), []) => return Ok(Self { is_mixed: false, ..Self::scene(order) }),
            _ if !is_output_fixed => return Ok(Self::labelled(standing(widest()), &beds)),
            _ => {}
        }
        let mut speakers = match settings.output() {
            OutputFormat::Same => return Err(NoOutputFormat),
            OutputFormat::Layout(layout) => standing(layout.labels(settings.output_channel_order())),
            OutputFormat::Custom => {
                let custom_layout = resources.output_layout.as_deref().ok_or(NoOutputFormat)?;
                let outputs = SpeakerLayout::of_custom(custom_layout);
                if outputs.mains().any(|speaker| speaker.label.is_none()) {
                    return Ok(Self::unlabelled(custom_layout, &beds));
                }
                outputs.mains().filter_map(|speaker| Some((speaker.label?, speaker.direction))).collect()
            }
            OutputFormat::Ambisonic(_) => {
                let own_order = parts.scene_order.unwrap_or(1);
                let bus = Bus::file(channel_count(own_order), Some(Format::Ambisonic(Convention::Ambix, own_order)));
                return Ok(Self::scene(Formats::new(settings, bus, resources).order));
            }
            OutputFormat::Binaural => {
                return Ok(Self { is_binaural, ..Self::scene(settings.order().unwrap_or(MAX_ORDER)) });
            }
        };
        let has_custom_positions = speakers.iter().any(|&(label, direction)| label.direction() != Some(direction));
        speakers.extend(standing(&missing_channels(&speakers, options)));
        Ok(Self { has_custom_positions, ..Self::labelled(speakers, &beds) })
    }

    fn labelled(speakers: Vec<(Label, Direction)>, beds: &[Label]) -> Self {
        let mut labels: Vec<Label> = speakers.iter().map(|&(label, _)| label).collect();
        labels.extend(beds.iter().filter(|&&bed| speakers.iter().all(|&(label, _)| label != bed)));
        Self {
            layout: Arc::new(labelled_layout(speakers)),
            has_custom_positions: false,
            speaker_count: labels.len(),
            labels,
            scene_order: None,
            is_binaural: false,
            is_mixed: true,
        }
    }

    fn scene(order: usize) -> Self {
        Self { scene_order: Some(order), ..Self::labelled(standing(widest()), &[]) }
    }

    /// Its speakers without gaps between their channels, and then the beds' LFEs for the engine to fold or to pass on.
    fn unlabelled(custom_layout: &CustomLayout, beds: &[Label]) -> Self {
        let mut channels = 0..MAX_CHANNELS;
        let mains = custom_layout.speakers().iter().filter(|each| !each.is_lfe() || each.channel.is_none());
        let placed = |each: &CustomSpeaker| CustomSpeaker {
            gain: if each.channel.is_some() { 1.0 } else { each.gain },
            ..speaker(each.direction, each.channel.and_then(|_| channels.next()), None)
        };
        let mut speakers: Vec<_> = mains.map(placed).collect();
        let lfes = beds.iter().filter(|label| label.layer() == Layer::Lfe).zip(channels);
        speakers.extend(lfes.map(|(&label, channel)| speaker(Direction::default(), Some(channel), Some(label))));
        let layout = Arc::new(CustomLayout::triangulated(custom_layout.name().to_owned(), speakers));
        Self {
            speaker_count: layout.channel_count(),
            layout,
            has_custom_positions: true,
            ..Self::labelled(Vec::new(), &[])
        }
    }

    /// Of the format that the engine gets.
    pub(super) fn channel_count(&self) -> usize {
        self.scene_order.map_or(self.speaker_count, channel_count)
    }

    pub(super) fn format(&self) -> (Format, Option<&Arc<CustomLayout>>) {
        match (self.scene_order, Format::from_labels(&self.labels)) {
            (Some(order), _) => (Format::Ambisonic(Convention::Ambix, order), None),
            (None, Some(speakers)) => (speakers, None),
            (None, None) => (Format::Custom, Some(&self.layout)),
        }
    }
}

/// The main speakers of 9.1.6, which stand in where the output has no labelled ones.
pub(super) fn widest() -> impl Iterator<Item = &'static Label> + Clone {
    Layout::SURROUND_9_1_6.labels(ChannelOrder::Wav).iter().filter(|label| label.layer() != Layer::Lfe)
}

/// Whether the rules are downmixes of 5.1.
pub(super) fn is_downmix_of_5_1(rules: Rules) -> bool {
    matches!(rules, Rules::LoRo | Rules::LtRt | Rules::LtRt90)
}

/// The channels that the settings work on and `speakers` lack. Objects play from those too, and the engine folds them.
fn missing_channels(speakers: &[(Label, Direction)], options: RenderOptions<'_>) -> Vec<Label> {
    let has = |wanted: &dyn Fn(Label) -> bool| speakers.iter().any(|&(label, _)| wanted(label));
    let azimuth_deg = |label: Label| label.direction().unwrap_or_default().azimuth_deg.abs();
    let has_surrounds = has(&|label| label.layer() == Layer::Middle && azimuth_deg(label) >= 80.0);
    let mut labels = Vec::new();
    if !has_surrounds && (is_downmix_of_5_1(options.settings.rules()) || options.is_moved(Param::Downmix)) {
        let surround = [M_L030, M_R030, M_000, M_L110, M_R110];
        labels.extend(surround.into_iter().filter(|&wanted| !has(&|label| label == wanted)));
    }
    if options.is_moved(Param::HeightMode) && !has(&|label| matches!(label.layer(), Layer::Upper | Layer::Top)) {
        let has_rears = has(&|label| label == M_L135);
        labels.extend(if has_rears { [U_L045, U_R045, U_L135, U_R135] } else { [U_L030, U_R030, U_L110, U_R110] });
    }
    labels
}

/// Each at its label's place. An LFE has none, and is left out.
fn standing<'a>(labels: impl IntoIterator<Item = &'a Label>) -> Vec<(Label, Direction)> {
    labels.into_iter().filter_map(|&label| Some((label, label.direction()?))).collect()
}

/// The speakers are on channels in their order.
pub(super) fn labelled_layout(speakers: impl IntoIterator<Item = (Label, Direction)>) -> CustomLayout {
    let placed = speakers.into_iter().enumerate().map(|(channel, (label, at))| speaker(at, Some(channel), Some(label)));
    CustomLayout::triangulated(String::new(), placed.collect())
}

fn speaker(direction: Direction, channel: Option<usize>, label: Option<Label>) -> CustomSpeaker {
    CustomSpeaker { direction, radius_m: 1.0, gain: 1.0, channel, label }
}
