//! Works out which outputs one input channel feeds, and how strongly.

use std::f32::consts::FRAC_1_SQRT_2;

use arrayvec::ArrayVec;

use super::mpeg_h::{Destination, RULES, Rule};
use super::partly_equalized;
use crate::format::{Layer, Layout, Rig, Speaker};
use crate::geometry::{nearest, wrap_deg};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::ramp;

/// An ear-level speaker raised this far counts as an upper one.
const UPPER_ELEVATION_DEG: f32 = 35.0;
/// What the rules charge for playing an upper channel at ear level.
const LOWERING_GAIN: f32 = 0.85;
/// Makes an ear-level channel sound right from a raised speaker.
const RAISING_EQUALIZER: u8 = 5;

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
}

impl Feed {
    pub(crate) fn magnitude(&self, frequency_hz: f32) -> f32 {
        self.gain * partly_equalized(self.equalizer, self.filtered_share, frequency_hz)
    }

    fn new(source: &Speaker, speaker: &Speaker, gain: f32, equalizer: u8, basis: Basis) -> Self {
        let mut feed = Self {
            input: source.channel,
            output: speaker.channel,
            gain,
            equalizer,
            filtered_share: f32::from(equalizer != 0),
            basis,
            is_folded_lfe: source.is_lfe() && !speaker.is_lfe(),
        };
        if basis != Basis::Panned && speaker.layer == Layer::Middle {
            feed.allow_for_raised_speaker(source, speaker.direction.elevation_deg);
        }
        feed
    }

    fn allow_for_raised_speaker(&mut self, source: &Speaker, elevation_deg: f32) {
        let source_elevation_deg = if source.layer == Layer::Middle { source.direction.elevation_deg } else { 0.0 };
        let height = ramp(elevation_deg - source_elevation_deg.max(0.0), 0.0, UPPER_ELEVATION_DEG);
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
    }
}

pub(crate) type Feeds = ArrayVec<Feed, MAX_CHANNELS>;

/// The feeds of `source`, one of `inputs`. There is always at least one.
pub(crate) fn feeds(source: &Speaker, inputs: &Rig<'_>, outputs: &Rig<'_>) -> Feeds {
    if outputs.is_mono() && !inputs.is_mono() {
        let stereo = feeds(source, inputs, &Rig::of_layout(Layout::STEREO));
        let gain = FRAC_1_SQRT_2 * stereo.iter().map(|feed| feed.gain).sum::<f32>();
        return stereo.iter().take(1).map(|&feed| Feed { output: 0, gain, basis: Basis::MonoSum, ..feed }).collect();
    }
    let is_same =
        |speaker: &&Speaker| if source.label.is_some() { speaker.label == source.label } else { *speaker == source };
    if let Some(speaker) = outputs.speakers.iter().find(is_same) {
        return Feeds::from_iter([Feed::new(source, speaker, 1.0, 0, Basis::SameChannel)]);
    }
    // Between two reference formats the published table is followed to the letter.
    let only_published = [inputs, outputs].iter().all(|rig| rig.layout.is_some_and(Layout::is_reference));
    RULES
        .iter()
        .filter(|rule| Some(rule.source) == source.label && (rule.is_published || !only_published))
        .find_map(|rule| by_rule(rule, source, outputs))
        .unwrap_or_else(|| panned(source, outputs))
}

fn by_rule(rule: &Rule, source: &Speaker, outputs: &Rig<'_>) -> Option<Feeds> {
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
    let feed = |(speaker, share): (&Speaker, f32)| Feed::new(source, speaker, rule.gain * share, rule.equalizer, basis);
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

fn panned(source: &Speaker, outputs: &Rig<'_>) -> Feeds {
    let feed = |speaker: &Speaker, gain: f64| Feed::new(source, speaker, gain as f32, 0, Basis::Panned);
    let Some(surface) = outputs.surface() else {
        let places = outputs.mains().map(|speaker| (speaker.channel, speaker.direction.vector()));
        let (gains, _) = nearest(source.direction.vector(), places);
        let playing = outputs.mains().filter(|speaker| gains[speaker.channel] > 0.0);
        let only_lfe = outputs.speakers.first().filter(|_| outputs.mains().next().is_none());
        let feeds = playing.map(|speaker| feed(speaker, gains[speaker.channel]));
        return feeds.chain(only_lfe.map(|lfe| feed(lfe, 1.0))).collect();
    };
    let gains = surface.panner.place(source.direction.vector());
    let playing = outputs.on_surface().filter(|&(index, _)| gains[index] > 1e-6);
    playing.map(|(index, speaker)| feed(speaker, gains[index])).collect()
}
