//! Which speakers play one height channel, with what gains, delays and colour.

use arrayvec::ArrayVec;

use super::timbre::{OVERHEAD_COLOUR_DB, PeakGains, Timbre, colour_db};
use crate::conversion::feeds;
use crate::format::{Layer, Speaker, SpeakerLayout};
use crate::geometry::Direction;
use crate::kit::block::MAX_CHANNELS;
use crate::param::{HeightMode, Rules};

/// A wavefront's time from the edge of a ring of 2 m radius to its centre.
pub(super) const MAX_DELAY_SECONDS: f64 = 2.0 / 343.0;
const STANDARD_ELEVATION_DEG: f32 = 35.0;
const BEAM_SHARPNESS: f64 = 10.0;
/// A weak mirror image shrinks the level difference between the ears, as real height does.
const MIRROR_GAIN: f64 = 0.25;
const ROUNDING: f64 = 1e-6;

/// What all height channels are aimed by.
pub(crate) struct Target<'a> {
    pub(crate) mode: HeightMode,
    pub(crate) rules: Rules,
    pub(crate) elevation_deg: f32,
    /// From 0 to 1. The rest of each channel is folded.
    pub(crate) amount: f32,
    pub(crate) inputs: &'a SpeakerLayout<'a>,
    pub(crate) outputs: &'a SpeakerLayout<'a>,
}

/// One speaker's part in a height channel.
pub(crate) struct Share {
    pub(crate) output: usize,
    pub(crate) bass: f32,
    /// Over all speakers these have unit power.
    pub(crate) treble: f32,
    /// The bass's gain under `fold`.
    pub(crate) folded_bass: f32,
    /// Whether this speaker plays the channel under `fold`.
    pub(crate) is_folded: bool,
    /// On the other side from the source.
    pub(crate) is_far: bool,
    pub(crate) delay_seconds: f64,
}

pub(crate) struct Aim {
    pub(crate) direction: Direction,
    pub(crate) shares: ArrayVec<Share, MAX_CHANNELS>,
    /// The level of the treble. At the full amount it is that of the folded channel.
    pub(crate) treble_level: f32,
    /// The gain that gives that level after the timbre.
    pub(super) treble_makeup: f32,
    pub(super) peak_gains: PeakGains,
}

impl Aim {
    pub(crate) fn new(source: &Speaker, target: &Target<'_>, timbre: &Timbre) -> Self {
        let is_overhead = source.layer == Layer::Top;
        let elevation_deg = target.elevation_deg + source.direction.elevation_deg - STANDARD_ELEVATION_DEG;
        let direction = Direction::new(
            if is_overhead || target.outputs.is_mono() { 0.0 } else { source.direction.azimuth_deg },
            if is_overhead { 90.0 } else { elevation_deg.clamp(15.0, 60.0) },
        );
        let folded = feeds(source, target.inputs, target.outputs, target.rules);
        let folded_power =
            |frequency_hz: f32| folded.iter().map(|feed| feed.magnitude(frequency_hz).powi(2)).sum::<f32>();

        let is_wave = target.mode == HeightMode::Wide && !is_overhead;
        let mut shares = if is_wave { wavefront(direction, target.outputs) } else { beam(direction, target.outputs) };
        let level = shares.iter().map(|share| share.treble.powi(2)).sum::<f32>().sqrt();
        let bass_level = folded_power(0.0).sqrt();
        // The speakers lend their own direction's colour, so the filter takes that away again.
        let mut peak_gains =
            if is_overhead { OVERHEAD_COLOUR_DB } else { colour_db(direction.azimuth_deg, direction.elevation_deg) };
        // The products of the folded and the raised gains, summed over the speakers.
        let (mut bass_overlap, mut treble_overlap) = (0.0, 0.0);
        for (share, speaker) in shares.iter_mut().zip(target.outputs.mains()) {
            let own = folded.iter().filter(|feed| feed.output == speaker.channel);
            let folded_gain = |frequency_hz: f32| own.clone().map(|feed| feed.magnitude(frequency_hz)).sum::<f32>();
            (share.folded_bass, share.is_folded) = (folded_gain(0.0), own.clone().next().is_some());
            share.treble /= level;
            share.bass = if is_wave { share.treble * bass_level } else { share.folded_bass };
            if share.is_folded && target.amount < 1.0 {
                bass_overlap += share.folded_bass * share.bass;
                treble_overlap += timbre.treble_mean(folded_gain) * share.treble;
            }
            for (gain_db, own_db) in peak_gains.iter_mut().zip(colour_db(speaker.direction.azimuth_deg, 0.0)) {
                *gain_db -= share.treble.powi(2) * own_db;
            }
        }
        let mut treble_level = timbre.treble_mean(folded_power).sqrt();
        if target.amount < 1.0 {
            let bass_gain = blended_gain(target.amount, bass_overlap / bass_level.powi(2));
            shares.iter_mut().for_each(|share| share.bass *= bass_gain);
            let correlation = treble_overlap / treble_level * timbre.treble_correlation(&peak_gains);
            treble_level *= blended_gain(target.amount, correlation);
        }
        let treble_makeup = treble_level / timbre.treble_power(&peak_gains).sqrt();
        Self { direction, shares, treble_level, treble_makeup, peak_gains }
    }
}

/// The gain that keeps the power when a signal is added to 1 − `amount` of an equally loud one with this correlation.
fn blended_gain(amount: f32, correlation: f32) -> f32 {
    let shared = (1.0 - amount) * correlation.max(0.0);
    (shared * shared + amount * (2.0 - amount)).sqrt() - shared
}

impl Share {
    /// A speaker that also plays the folded part does not wait for the wavefront, since the two would make a comb filter.
    pub(crate) fn is_delayed(&self, amount: f32) -> bool {
        self.delay_seconds > 0.0 && !(self.is_folded && amount < 1.0)
    }

    fn new(speaker: &Speaker, source: Direction, treble: f64, delay_seconds: f64) -> Self {
        Self {
            output: speaker.channel,
            bass: 0.0,
            treble: treble as f32,
            folded_bass: 0.0,
            is_folded: false,
            is_far: is_far(speaker, source),
            delay_seconds,
        }
    }
}

fn radians(angle_deg: f32) -> f64 {
    f64::from(angle_deg).to_radians()
}

fn is_far(speaker: &Speaker, source: Direction) -> bool {
    radians(speaker.direction.azimuth_deg).sin() * radians(source.azimuth_deg).sin() < -ROUNDING
}

/// The cosine of the azimuth between a speaker and a direction.
fn closeness(speaker: &Speaker, azimuth_deg: f32) -> f64 {
    radians(speaker.direction.azimuth_deg - azimuth_deg).cos()
}

/// A beam that widens as the source rises.
fn beam(source: Direction, outputs: &SpeakerLayout<'_>) -> ArrayVec<Share, MAX_CHANNELS> {
    let (up, level) = radians(source.elevation_deg).sin_cos();
    let share = |speaker: &Speaker| {
        let lobe = |azimuth_deg: f32| (BEAM_SHARPNESS * level * closeness(speaker, azimuth_deg)).exp();
        Share::new(speaker, source, lobe(source.azimuth_deg) + MIRROR_GAIN * up * lobe(-source.azimuth_deg), 0.0)
    };
    outputs.mains().map(share).collect()
}

/// The speakers that a plane wave from the source passes on its way in, each at its time.
fn wavefront(source: Direction, outputs: &SpeakerLayout<'_>) -> ArrayVec<Share, MAX_CHANNELS> {
    let closeness = |speaker: &Speaker| closeness(speaker, source.azimuth_deg);
    let is_passed = |speaker: &Speaker| !is_far(speaker, source) && closeness(speaker) > ROUNDING;
    let is_any_passed = outputs.mains().any(is_passed);
    let candidates = outputs.mains().filter(|speaker| is_passed(speaker) || !is_any_passed);
    let first = candidates.map(closeness).fold(-1.0, f64::max);
    let share = |speaker: &Speaker| {
        let (treble, lag) = match closeness(speaker) {
            closeness if is_passed(speaker) => (closeness.sqrt(), first - closeness),
            closeness => (f64::from(!is_any_passed && closeness > first - ROUNDING), 0.0),
        };
        Share::new(speaker, source, treble, lag * MAX_DELAY_SECONDS)
    };
    outputs.mains().map(share).collect()
}
