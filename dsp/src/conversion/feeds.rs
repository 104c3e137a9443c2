//! Works out which outputs one input channel feeds, and how strongly.

use std::f32::consts::FRAC_1_SQRT_2;

use arrayvec::ArrayVec;

use super::mpeg_h::{Destination, RULES, Rule};
use super::standard::{self, Conditions};
use super::{lt_rt, partly_equalized};
use crate::format::{ChannelOrder, Label, Layer, Layout, Speaker, SpeakerLayout};
use crate::geometry::{nearest, wrap_deg};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::ramp;
use crate::param::Rules;

/// An ear-level speaker raised this far counts as an upper one.
const UPPER_ELEVATION_DEG: f32 = 35.0;
/// What the rules charge for playing an upper channel at ear level.
const LOWERING_GAIN: f32 = 0.85;
/// Makes an ear-level channel sound right from a raised speaker.
const RAISING_EQUALIZER: u8 = 5;

/// The screen speakers `M±SC` of 4+9+0 stand at the edges of the screen, which is 58° wide unless a file says otherwise.
const SCREEN_AZIMUTH_DEG: f32 = 29.0;

/// What a feed rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Basis {
    #[default]
    SameChannel,
    Rule {
        is_published: bool,
    },
    Panned,
    MonoSum,
    MatrixEncoded,
}

/// One input's way to one output. Its response is `gain · (1 − filtered_share + filtered_share · equalizer)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Feed {
    pub(crate) input: usize,
    pub(crate) output: usize,
    pub(crate) gain: f32,
    /// 0 is none. All feeds of one input that have an equalizer have the same.
    pub(crate) equalizer: u8,
    pub(crate) filtered_share: f32,
    pub(crate) basis: Basis,
    /// An LFE that plays from main speakers.
    pub(crate) is_folded_lfe: bool,
    /// It plays 90° from the other feeds.
    pub(crate) is_quadrature: bool,
}

impl Feed {
    pub(crate) fn magnitude(&self, frequency_hz: f32) -> f32 {
        self.gain * partly_equalized(self.equalizer, self.filtered_share, frequency_hz)
    }

    fn new(source: &Speaker, speaker: &Speaker, gain: f32, equalizer: u8, basis: Basis) -> Self {
        Self {
            input: source.channel,
            output: speaker.channel,
            gain,
            equalizer,
            filtered_share: f32::from(equalizer != 0),
            basis,
            is_folded_lfe: source.is_lfe() && !speaker.is_lfe(),
            is_quadrature: false,
        }
    }

    /// Only MPEG-H's rules have this.
    fn allowing_for_height(mut self, source: &Speaker, speaker: &Speaker) -> Self {
        if speaker.layer != Layer::Middle {
            return self;
        }
        let source_elevation_deg = if source.layer == Layer::Middle { source.direction.elevation_deg } else { 0.0 };
        let height = ramp(speaker.direction.elevation_deg - source_elevation_deg.max(0.0), 0.0, UPPER_ELEVATION_DEG);
        match source.layer {
            Layer::Upper => {
                self.gain *= height / LOWERING_GAIN + (1.0 - height);
                self.filtered_share *= 1.0 - height;
            }
            Layer::Middle => (self.equalizer, self.filtered_share) = (RAISING_EQUALIZER, height),
            _ => {}
        }
        if self.filtered_share == 0.0 {
            self.equalizer = 0;
        }
        self
    }
}

pub(crate) type Feeds = ArrayVec<Feed, MAX_CHANNELS>;

/// The feeds of `source`, one of `inputs`. There is always at least one: an LFE that is not wanted is lowered instead.
pub(crate) fn feeds(source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>, rules: Rules) -> Feeds {
    if outputs.is_mono() && !inputs.is_mono() {
        let rules = if matches!(rules, Rules::LtRt | Rules::LtRt90) { Rules::LoRo } else { rules };
        let stereo = feeds(source, inputs, &SpeakerLayout::of_layout(Layout::STEREO), rules);
        let gain = FRAC_1_SQRT_2 * stereo.iter().map(|feed| feed.gain).sum::<f32>();
        return stereo.iter().take(1).map(|&feed| Feed { output: 0, gain, basis: Basis::MonoSum, ..feed }).collect();
    }
    match rules {
        _ if source.is_lfe() => of_lfe(source, inputs, outputs, rules),
        Rules::MpegH => by_mpeg_h(source, inputs, outputs),
        _ if lt_rt::is_matrix_encoded(rules, outputs) => matrix_encoded(source, inputs, outputs, rules),
        _ => by_standard(source, inputs, outputs, rules),
    }
}

/// All rules route an LFE alike, but the standard ones keep the power where two go into one.
fn of_lfe(source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>, rules: Rules) -> Feeds {
    let count = |speaker_layout: &SpeakerLayout<'_>| {
        [Label::LFE1, Label::LFE2].iter().filter(|&&label| speaker_layout.find(label).is_some()).count()
    };
    let mut feeds = by_mpeg_h(source, inputs, outputs);
    if rules != Rules::MpegH && (count(inputs), count(outputs)) == (2, 1) {
        let basis = Basis::Rule { is_published: true };
        feeds.iter_mut().for_each(|feed| (feed.gain, feed.basis) = (FRAC_1_SQRT_2 * feed.gain, basis));
    }
    feeds.iter().flat_map(|&feed| among_subwoofers(feed, source, inputs, outputs)).collect()
}

/// A custom layout's subwoofers of one label share what goes to the first. Their bass adds in amplitude. Where the input has as
/// many, each has its own.
fn among_subwoofers(feed: Feed, source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>) -> Feeds {
    let labelled = |speaker_layout: &SpeakerLayout<'_>, label: Option<Label>| -> ArrayVec<usize, MAX_CHANNELS> {
        speaker_layout
            .speakers
            .iter()
            .filter(|each| each.is_lfe() && each.label == label)
            .map(|each| each.channel)
            .collect()
    };
    let first = outputs.speakers.iter().find(|speaker| speaker.channel == feed.output);
    let (own, subwoofers) = (labelled(inputs, source.label), labelled(outputs, first.and_then(|first| first.label)));
    match own.iter().position(|&channel| channel == source.channel) {
        _ if subwoofers.is_empty() => Feeds::from_iter([feed]),
        Some(rank) if own.len() == subwoofers.len() => Feeds::from_iter([Feed { output: subwoofers[rank], ..feed }]),
        _ => subwoofers
            .iter()
            .map(|&output| Feed { output, gain: feed.gain / subwoofers.len() as f32, ..feed })
            .collect(),
    }
}

fn same_speaker<'a>(source: &Speaker, outputs: &'a SpeakerLayout<'_>) -> Option<&'a Speaker> {
    source.label.map_or_else(|| outputs.speakers.iter().find(|speaker| *speaker == source), |label| outputs.find(label))
}

fn by_standard(source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>, rules: Rules) -> Feeds {
    if let Some(speaker) = same_speaker(source, outputs) {
        return Feeds::from_iter([Feed::new(source, speaker, 1.0, 0, Basis::SameChannel)]);
    }
    // Also beside other channels, as an ADM master's bed is.
    let is_from = |layout: Layout| layout.labels(ChannelOrder::Wav).iter().all(|&label| inputs.find(label).is_some());
    if rules == Rules::Itu
        && matches!(source.label, Some(Label::M_L015 | Label::M_R015))
        && is_from(Layout::SYSTEM_4_9_0)
        && let Some(feeds) = of_screen_speaker(source, outputs)
    {
        return feeds;
    }
    let conditions = Conditions { is_lo_ro: rules != Rules::Itu, is_from_22_2: is_from(Layout::SURROUND_22_2) };
    let has = |label: Label| outputs.find(label).is_some();
    let Some(fold) = source.label.and_then(|label| standard::fold(label, conditions, &has)) else {
        return panned(source, outputs);
    };
    let basis = Basis::Rule { is_published: fold.is_published };
    let feed = |&(label, gain): &(Label, f32)| Some(Feed::new(source, outputs.find(label)?, gain, 0, basis));
    fold.destinations.iter().filter_map(feed).collect()
}

/// BS.2127 has no rule for a screen speaker, and pans it between its neighbours.
fn of_screen_speaker(source: &Speaker, outputs: &SpeakerLayout<'_>) -> Option<Feeds> {
    let outer = outputs.find(if source.label?.is_right() { Label::M_R030 } else { Label::M_L030 })?;
    let inner = outputs.find(Label::M_000).or_else(|| outputs.find(outer.label?.mirrored()))?;
    let pair_deg = [inner, outer].map(|speaker| speaker.nearest_label().direction().unwrap_or_default().azimuth_deg);
    let gains = tangent_law(SCREEN_AZIMUTH_DEG.copysign(pair_deg[1]), pair_deg);
    let feed = |(speaker, gain)| Feed::new(source, speaker, gain, 0, Basis::Rule { is_published: true });
    Some([inner, outer].into_iter().zip(gains).map(feed).collect())
}

/// By way of 5.1, so one source may have two feeds to an output: through a front, and through a surround.
fn matrix_encoded(source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>, rules: Rules) -> Feeds {
    let (bed, mut feeds) = (SpeakerLayout::of_layout(Layout::SURROUND_5_1), Feeds::new());
    for part in by_standard(source, inputs, &bed, rules) {
        let label = bed.speakers[part.output].nearest_label();
        let is_quadrature = rules == Rules::LtRt90 && matches!(label, Label::M_L110 | Label::M_R110);
        let totals = [Label::M_L030, Label::M_R030].into_iter().filter_map(|total| outputs.find(total));
        for (total, gain) in totals.zip(lt_rt::gains(label)).filter(|&(_, gain)| gain != 0.0) {
            feeds.push(Feed { is_quadrature, ..Feed::new(source, total, part.gain * gain, 0, Basis::MatrixEncoded) });
        }
    }
    feeds
}

fn by_mpeg_h(source: &Speaker, inputs: &SpeakerLayout<'_>, outputs: &SpeakerLayout<'_>) -> Feeds {
    if let Some(speaker) = same_speaker(source, outputs) {
        let feed = Feed::new(source, speaker, 1.0, 0, Basis::SameChannel);
        return Feeds::from_iter([feed.allowing_for_height(source, speaker)]);
    }
    // Between two reference formats the published table is followed to the letter.
    let only_published =
        [inputs, outputs].iter().all(|speaker_layout| speaker_layout.layout.is_some_and(Layout::is_reference));
    RULES
        .iter()
        .filter(|rule| Some(rule.source) == source.label && (rule.is_published || !only_published))
        .find_map(|rule| by_rule(rule, source, outputs))
        .unwrap_or_else(|| panned(source, outputs))
}

fn by_rule(rule: &Rule, source: &Speaker, outputs: &SpeakerLayout<'_>) -> Option<Feeds> {
    let mut shares = ArrayVec::<(&Speaker, f32), MAX_CHANNELS>::new();
    match rule.destination {
        Destination::One(label) => shares.push((outputs.find(label)?, 1.0)),
        Destination::Pair(first, second) => {
            let pair = [outputs.find(first)?, outputs.find(second)?];
            let gains = tangent_law(source.direction.azimuth_deg, pair.map(|speaker| speaker.direction.azimuth_deg));
            shares.extend(pair.into_iter().zip(gains).filter(|(_, gain)| *gain > 0.0));
        }
        Destination::All(layer) => {
            let members = outputs.speakers.iter().filter(|speaker| speaker.label.is_some() && speaker.layer == layer);
            let share = (members.clone().count() as f32).powf(-0.5);
            shares.extend(members.map(|speaker| (speaker, share)));
        }
    }
    let basis = Basis::Rule { is_published: rule.is_published };
    let feed = |(speaker, share): (&Speaker, f32)| {
        Feed::new(source, speaker, rule.gain * share, rule.equalizer, basis).allowing_for_height(source, speaker)
    };
    (!shares.is_empty()).then(|| shares.into_iter().map(feed).collect())
}

/// Constant-power gains for a source between two azimuths, or opposite that arc. Outside, the nearer plays alone.
fn tangent_law(source_deg: f32, pair_deg: [f32; 2]) -> [f32; 2] {
    let sine = |angle_deg: f32| f64::from(angle_deg).to_radians().sin();
    let gains = [sine(pair_deg[1] - source_deg), sine(source_deg - pair_deg[0])];
    if gains[0] * gains[1] > 1e-12 {
        return gains.map(|gain| (gain.abs() / gains[0].hypot(gains[1])) as f32);
    }
    let [first_deg, second_deg] = pair_deg.map(|azimuth_deg| wrap_deg(azimuth_deg - source_deg).abs());
    if first_deg <= second_deg { [1.0, 0.0] } else { [0.0, 1.0] }
}

fn panned(source: &Speaker, outputs: &SpeakerLayout<'_>) -> Feeds {
    let feed = |speaker: &Speaker, gain: f64| Feed::new(source, speaker, gain as f32, 0, Basis::Panned);
    let Some(triangulation) = outputs.triangulation() else {
        let places = outputs.mains().map(|speaker| (speaker.channel, speaker.direction.vector()));
        let (gains, _) = nearest(source.direction.vector(), places);
        let playing = outputs.mains().filter(|speaker| gains[speaker.channel] > 0.0);
        let only_lfe = outputs.speakers.first().filter(|_| outputs.mains().next().is_none());
        let feeds = playing.map(|speaker| feed(speaker, gains[speaker.channel]));
        return feeds.chain(only_lfe.map(|lfe| feed(lfe, 1.0))).collect();
    };
    let gains = triangulation.vbap.place(source.direction.vector());
    let playing = outputs.triangulated_mains().filter(|&(index, _)| gains[index] > 1e-6);
    playing.map(|(index, speaker)| feed(speaker, gains[index])).collect()
}
