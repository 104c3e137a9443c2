//! Follows the sources from hop to hop, and says which of them a viewer should be shown.
//!
//! The map's peaks say which sources there are, but lag behind one that moves. So each source keeps a direction of its
//! own, which the votes near it draw along in every hop.

use nalgebra::Vector3;

use super::SOURCE_COUNT;
use super::map::{Peak, Votes};
use crate::geometry::Vector;
use crate::kit::per_hop;
use crate::kit::simd::{Isa, Real};

/// Votes draw a source from as far away as this, and the more the nearer they are.
const REACH_DEG: f32 = 18.0;
/// The share of a hop's votes that takes a source half the way to them. In a room the votes are fewer and scatter more,
/// and the source moves as much more slowly.
const INERTIA: f32 = 0.12;
/// The share of the votes with which its peak holds a source in place.
const PEAK_PULL: f32 = 0.006;
/// A peak this near to a source is that source's.
const SAME_SOURCE_DEG: f32 = 22.0;
/// A source that has been drawn this near to a stronger one goes back to its peak.
const LEAST_SPACING_DEG: f32 = 12.0;

const POWER_SECONDS: f32 = 0.1;
/// A source is shown if it has this share of the votes, and this power, −90 dB.
const LEAST_SHOWN_SHARE: f32 = 1e-3;
const LEAST_SHOWN_POWER: f32 = 1e-9;
/// Against the highest power and the highest share, it must also be loud, or else distinct and not too faint.
const LOUD_POWER_RATIO: f32 = 0.15;
const DISTINCT_SHARE_RATIO: f32 = 0.05;
const FAINT_POWER_RATIO: f32 = 0.003;
/// One that is this near to a far louder source is only that one's blur.
const BLUR_DEG: f32 = 35.0;
const BLUR_POWER_RATIO: f32 = 0.5;

/// A source as a viewer sees it: its unit vector in the input's scene, and its mean square.
pub(crate) type SeenSource = (Vector, f32);

#[derive(Clone, Copy, Default)]
struct Source {
    /// Its own direction, and its peak's share.
    place: Peak,
    power: f32,
    /// The sum of this hop's votes near it.
    nearby_votes: Vector3<f32>,
}

/// A source keeps its slot for as long as the map has a peak near it.
#[derive(Default)]
pub(super) struct Sources([Source; SOURCE_COUNT]);

impl Sources {
    pub(super) fn places(&self) -> [Peak; SOURCE_COUNT] {
        self.0.map(|source| source.place)
    }

    /// Takes the votes of one run of bins.
    #[inline(always)]
    pub(super) fn hear<I: Isa>(&mut self, isa: I, votes: &[Votes]) {
        let (least_cosine, zero) = (cosine(REACH_DEG), isa.splat(0.0));
        for Source { place, nearby_votes, .. } in &mut self.0 {
            let ([along_x, along_y, along_z], mut sums) = (place.direction.into(), [zero; 3]);
            for votes in votes {
                for offset in (0..votes.weights.len()).step_by(I::LANES) {
                    let [x, y, z] = votes.direction(isa, offset);
                    let cosine = x.madd(isa.splat(along_x), y.madd(isa.splat(along_y), z * along_z));
                    let weight = (cosine - least_cosine).at_least(zero) * isa.load(&votes.weights[offset..]);
                    sums = [x.madd(weight, sums[0]), y.madd(weight, sums[1]), z.madd(weight, sums[2])];
                }
            }
            *nearby_votes +=
                Vector3::new(sums[0].lane_sum(), sums[1].lane_sum(), sums[2].lane_sum()) / (1.0 - least_cosine);
        }
    }

    /// Ends a hop, given each source's power in it, the most votes that it could have cast, and the map's peaks.
    pub(super) fn follow(&mut self, powers: [f32; SOURCE_COUNT], full_vote: f32, peaks: [Peak; SOURCE_COUNT]) {
        let mut slots: [Option<Source>; SOURCE_COUNT] = [None; _];
        // The strongest peak comes first.
        let newcomers = peaks.map(|peak| {
            let Some(slot) = self.slot_near(peak, |slot| slots[slot].is_none()) else { return Some(peak) };
            let Source { place, power, nearby_votes } = self.0[slot];
            let vote_shares = nearby_votes / full_vote.max(f32::MIN_POSITIVE);
            let drawn = (place.direction * INERTIA + vote_shares + peak.direction * PEAK_PULL).normalize();
            let is_taken =
                slots.iter().flatten().any(|other| are_within(LEAST_SPACING_DEG, other.place.direction, drawn));
            slots[slot] = Some(Source {
                place: Peak { direction: if is_taken { peak.direction } else { drawn }, ..peak },
                power: power + per_hop(POWER_SECONDS) * (powers[slot] - power),
                nearby_votes: Vector3::zeros(),
            });
            None
        });
        let mut newcomers = newcomers.into_iter().flatten().map(|place| Source { place, ..Source::default() });
        self.0 = slots.map(|slot| slot.or_else(|| newcomers.next()).unwrap_or_default());
    }

    /// By slot. The map always has eight peaks, of which the faint ones are not worth showing.
    pub(super) fn seen(&self) -> [Option<SeenSource>; SOURCE_COUNT] {
        let highest = |measure: fn(&Source) -> f32| self.0.iter().map(measure).fold(0.0, f32::max);
        let (highest_share, highest_power) = (highest(|source| source.place.share), highest(|source| source.power));
        self.0.map(|Source { place: Peak { direction, share }, power, .. }| {
            let is_audible = share >= LEAST_SHOWN_SHARE && power >= LEAST_SHOWN_POWER;
            let is_distinct =
                share >= DISTINCT_SHARE_RATIO * highest_share && power >= FAINT_POWER_RATIO * highest_power;
            let is_blur = self.0.iter().filter(|other| other.power > power).any(|louder| {
                let angle_deg = if power < BLUR_POWER_RATIO * louder.power { BLUR_DEG } else { LEAST_SPACING_DEG };
                are_within(angle_deg, louder.place.direction, direction)
            });
            let is_shown = is_audible && !is_blur && (is_distinct || power >= LOUD_POWER_RATIO * highest_power);
            is_shown.then(|| (direction.cast(), power))
        })
    }

    /// That of the nearest source that the peak may be.
    fn slot_near(&self, peak: Peak, is_free: impl Fn(usize) -> bool) -> Option<usize> {
        let candidates = (0..SOURCE_COUNT).filter(|&slot| is_free(slot) && self.0[slot].place.share > 0.0);
        let cosines = candidates.map(|slot| (slot, self.0[slot].place.direction.dot(&peak.direction)));
        let (slot, nearest) = cosines.max_by(|one, other| one.1.total_cmp(&other.1))?;
        (nearest >= cosine(SAME_SOURCE_DEG)).then_some(slot)
    }
}

fn are_within(angle_deg: f32, one: Vector3<f32>, other: Vector3<f32>) -> bool {
    one.dot(&other) >= cosine(angle_deg)
}

fn cosine(angle_deg: f32) -> f32 {
    angle_deg.to_radians().cos()
}
