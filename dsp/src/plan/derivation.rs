//! Channels that a mix lacks, derived from a pair that it has: surround from stereo, and height from the surrounds.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use arrayvec::ArrayVec;

use crate::conversion::{MAJOR, MINOR};
use crate::format::{Label, Layer, Speaker, SpeakerLayout};
use crate::param::{HeightExtract, HeightSource};

/// Surround, then heights.
pub(crate) const MAX_DERIVATIONS: usize = 2;
/// The most channels that one of them writes.
pub(crate) const MAX_DERIVED: usize = 5;

/// Gains on the pair, for each derived channel.
pub(crate) type PairGains = &'static [[f32; 2]];

/// L, R, C, Ls, Rs. It keeps any signal's energy, and each surround has the polarity of the front on its side.
const DECODE: PairGains = &[
    [FRAC_1_SQRT_2, 0.0],
    [0.0, FRAC_1_SQRT_2],
    [0.5, 0.5],
    [FRAC_1_SQRT_2 / 2.0, -FRAC_1_SQRT_2 / 2.0],
    [-FRAC_1_SQRT_2 / 2.0, FRAC_1_SQRT_2 / 2.0],
];
const HEIGHTS: PairGains = &[[MAJOR, -MINOR], [MINOR, -MAJOR]];
/// As published. It puts ambience into the heights in anti-phase.
const CLASSIC_HEIGHTS: PairGains = &[[MAJOR, -MINOR], [-MINOR, MAJOR]];
const MONO_HEIGHTS: PairGains = &[[FRAC_1_SQRT_2, -FRAC_1_SQRT_2]; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Surround,
    Heights,
}

/// What is done to derived channels after their gains.
///
/// Heights that are in phase with each other have opposite signs against their two surrounds. Left so, a downmix
/// would add them on the left and cancel them on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Unchanged,
    /// Shifted by 90° in the spectra, so that they add to their surrounds by power at every frequency.
    Quadrature,
    /// A short delay does the same on average. It is used without look-ahead, and on headphones, where the HRTFs'
    /// own phases would turn a fixed shift into a sum on one side and a difference on the other.
    Delayed,
}

/// One step that makes other channels from a pair.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Derivation {
    pub(crate) purpose: Purpose,
    pub(crate) pair: [usize; 2],
    /// The channels that it writes. The decoder's first two are the pair itself.
    pub(crate) channels: ArrayVec<usize, MAX_DERIVED>,
    pub(crate) passive_gains: PairGains,
    /// Steered band by band, in place of the passive gains.
    pub(crate) is_active: bool,
    pub(crate) phase: Phase,
    /// Worked out in the STFT, as it needs spectra or follows a step that does.
    pub(crate) is_spectral: bool,
}

impl Derivation {
    pub(crate) fn stereo_pair(inputs: &SpeakerLayout<'_>) -> Option<[usize; 2]> {
        let pair = [inputs.find(Label::M_L030)?.channel, inputs.find(Label::M_R030)?.channel];
        (inputs.mains().count() == 2).then_some(pair)
    }

    /// The mirrored pairs beside and behind the listener, each with its angle from the front.
    pub(crate) fn surround_pairs<'a>(inputs: &'a SpeakerLayout<'_>) -> impl Iterator<Item = (f32, [usize; 2])> + 'a {
        const MIRROR_TOLERANCE_DEG: f32 = 5.0;
        let azimuth_deg =
            |speaker: &Speaker| speaker.label.and_then(Label::direction).unwrap_or(speaker.direction).azimuth_deg;
        let ear_level = || inputs.speakers.iter().filter(|speaker| speaker.layer == Layer::Middle);
        ear_level().filter(move |left| (80.0..=160.0).contains(&azimuth_deg(left))).filter_map(move |left| {
            let right =
                ear_level().find(|right| (azimuth_deg(left) + azimuth_deg(right)).abs() <= MIRROR_TOLERANCE_DEG)?;
            Some((azimuth_deg(left), [left.channel, right.channel]))
        })
    }

    pub(crate) fn surround_pair(inputs: &SpeakerLayout<'_>, source: HeightSource) -> Option<[usize; 2]> {
        let sign = if source == HeightSource::Side { 1.0 } else { -1.0 };
        let pairs = Self::surround_pairs(inputs);
        pairs.min_by(|first, second| (sign * first.0).total_cmp(&(sign * second.0))).map(|(_, pair)| pair)
    }

    pub(crate) fn surround(pair: [usize; 2], first_free: usize, is_active: bool) -> Self {
        let channels = pair.into_iter().chain(first_free..first_free + 3).collect();
        let (purpose, phase) = (Purpose::Surround, Phase::Unchanged);
        Self { purpose, pair, channels, passive_gains: DECODE, is_active, phase, is_spectral: is_active }
    }

    pub(crate) fn heights(
        pair: [usize; 2],
        first_free: usize,
        form: HeightExtract,
        looks_ahead: bool,
        follows_spectral: bool,
        is_binaural: bool,
    ) -> Self {
        let passive_gains = match form {
            HeightExtract::Classic => CLASSIC_HEIGHTS,
            HeightExtract::Mono => MONO_HEIGHTS,
            _ => HEIGHTS,
        };
        let phase = match form {
            HeightExtract::Classic => Phase::Unchanged,
            _ if looks_ahead && !is_binaural => Phase::Quadrature,
            _ => Phase::Delayed,
        };
        let is_active = form == HeightExtract::Active && looks_ahead;
        Self {
            purpose: Purpose::Heights,
            pair,
            channels: (first_free..first_free + 2).collect(),
            passive_gains,
            is_active,
            phase,
            is_spectral: is_active || phase == Phase::Quadrature || follows_spectral,
        }
    }

    /// The channels that it writes and that did not exist before.
    pub(crate) fn new_channels(&self) -> Range<usize> {
        let end = self.channels.last().map_or(0, |last| last + 1);
        end - self.new_labels().len()..end
    }

    /// Adds the new channels to the layout that they are derived from.
    pub(crate) fn extend(&self, inputs: &mut SpeakerLayout<'_>) {
        let labelled = self.new_channels().zip(self.new_labels());
        inputs.speakers.extend(labelled.map(|(channel, &label)| Speaker::standard(channel, label)));
    }

    fn new_labels(&self) -> &'static [Label] {
        match self.purpose {
            Purpose::Surround => &[Label::M_000, Label::M_L110, Label::M_R110],
            Purpose::Heights => &[Label::U_L030, Label::U_R030],
        }
    }
}
