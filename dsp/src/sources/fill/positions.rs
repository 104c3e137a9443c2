//! The 35 pan positions at which fill looks for direct sound, and the vote on which of them are playing.

use std::f64::consts::SQRT_2;

use crate::kit::simd::{Isa, Real};
use crate::kit::{Buffer, filled, per_hop};
use crate::sources::surround::{BinPan, LEFT_SURROUND_DEG, PairAnalysis};

/// Evenly from hard left to hard right.
const FRONT_COUNT: usize = 33;
/// The left surround of a matrix encoder, those in front, and the right surround.
pub(super) const POSITION_COUNT: usize = FRONT_COUNT + 2;
pub(super) const SURROUNDS: [usize; 2] = [0, POSITION_COUNT - 1];
const FRONT_STEP_DEG: f32 = 90.0 / (FRONT_COUNT - 1) as f32;

/// How long the votes are averaged.
const VOTE_SECONDS: f32 = 1.0;
/// A position's vote is also held to a multiple of a short average. Otherwise a voice would keep its position through
/// its pauses, and take the ambience there for itself.
const RECENT_SECONDS: f32 = 0.04;
const MOST_OVER_RECENT: f32 = 3.0;
/// What a bin that holds no single source gives to the ambience, where a sure one gives 1 to its source. With less,
/// a voice ducks the ambience of a dense mix. With more, several dry voices at once leak into the surrounds.
const AMBIENCE_VOTE: f32 = 0.04;
/// What every bin gives to the ambience, so that silence counts as that.
const LEAST_AMBIENCE_VOTE: f32 = 1e-4;
/// The share of the ambience's vote that every position keeps, so that a source can be found as soon as it starts.
/// With more, a part of all ambience is taken for sources and stays in front.
const RESTING_SHARE: f32 = 1.0 / 220.0;

/// What is fixed about each position.
pub(super) struct Positions {
    /// The gains on left and right.
    pub(super) axes: [[f64; 2]; POSITION_COUNT],
    /// The cosine and sine of twice the pan angle.
    pub(super) double_angles: [[f64; 2]; POSITION_COUNT],
    /// The axis, times how much of a source there counts as centred.
    pub(super) centred_axes: [[f64; 2]; POSITION_COUNT],
}

impl Positions {
    pub(super) fn new() -> Self {
        let axes = std::array::from_fn(|position| {
            let angle_deg = match position {
                0 => LEFT_SURROUND_DEG,
                1..=FRONT_COUNT => (position - 1) as f32 * FRONT_STEP_DEG,
                _ => 90.0 - LEFT_SURROUND_DEG,
            };
            let (right, left) = f64::from(angle_deg).to_radians().sin_cos();
            [left, right]
        });
        let centred = |axis: [f64; 2]| axis.map(|gain| gain * SQRT_2 * axis[0].min(axis[1]).max(0.0));
        let double_angles = axes.map(|[left, right]| [left * left - right * right, 2.0 * left * right]);
        Self { axes, double_angles, centred_axes: axes.map(centred) }
    }
}

/// How much each position and the ambience have been playing, in any unit.
#[derive(Clone, Copy)]
pub(super) struct Votes {
    pub(super) positions: [f32; POSITION_COUNT],
    pub(super) ambience: f32,
}

/// The averaged votes of one pair.
pub(super) struct VoteHistory {
    lasting: Votes,
    recent_positions: [f32; POSITION_COUNT],
}

impl VoteHistory {
    pub(super) const EMPTY: Self =
        Self { lasting: Votes { positions: [0.0; _], ambience: 0.0 }, recent_positions: [0.0; _] };

    /// Takes the votes of a hop, and returns those that the fit starts from.
    #[inline(always)]
    pub(super) fn update(&mut self, hop: &Votes) -> Votes {
        let (step, recent_step) = (per_hop(VOTE_SECONDS), per_hop(RECENT_SECONDS));
        self.lasting.ambience += step * (hop.ambience - self.lasting.ambience);
        let positions = std::array::from_fn(|position| {
            let (lasting, recent) = (&mut self.lasting.positions[position], &mut self.recent_positions[position]);
            *lasting += step * (hop.positions[position] - *lasting);
            *recent += recent_step * (hop.positions[position] - *recent);
            lasting.min(MOST_OVER_RECENT * *recent)
        });
        Votes { positions: sharpened(positions), ambience: self.lasting.ambience }
    }
}

/// Raises the votes to the power 1.25 and keeps their sum. A voice then takes its own position, and leaves those beside
/// it to the ambience.
#[inline(always)]
fn sharpened(votes: [f32; POSITION_COUNT]) -> [f32; POSITION_COUNT] {
    let raised = votes.map(|vote| vote * vote.sqrt().sqrt());
    let scale = votes.iter().sum::<f32>() / raised.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    raised.map(|vote| vote * scale)
}

/// Counts the votes of the bins.
pub(super) struct Ballot {
    /// By bin: its pan angle as a fractional position, and how much it gives to the two positions around that.
    places: Buffer<f32>,
    strengths: Buffer<f32>,
}

impl Ballot {
    pub(super) fn new(voter_count: usize) -> Self {
        Self { places: filled(0.0, voter_count), strengths: filled(0.0, voter_count) }
    }

    /// The votes of the hop that was analysed last.
    #[inline(always)]
    pub(super) fn count<I: Isa>(&mut self, isa: I, analysis: &PairAnalysis) -> Votes {
        let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
        let mut ambience = zero;
        for bin in (0..self.places.len()).step_by(I::LANES) {
            let BinPan { angle_deg, sureness, weight } = analysis.pan(isa, bin);
            place(isa, angle_deg).store(&mut self.places[bin..]);
            (sureness * weight).store(&mut self.strengths[bin..]);
            ambience = ((one - sureness) * AMBIENCE_VOTE + LEAST_AMBIENCE_VOTE).madd(weight, ambience);
        }
        // The angles close a circle, so the place after the last position is the first again.
        let mut totals = [0.0; POSITION_COUNT + 1];
        for (group, totals) in totals.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut sums = [zero; 4];
            for (places, strengths) in self.places.chunks_exact(I::LANES).zip(self.strengths.chunks_exact(I::LANES)) {
                let (offset, strength) = (isa.load(places) - (4 * group) as f32, isa.load(strengths));
                for (member, sum) in sums.iter_mut().enumerate() {
                    let nearness = (one - (offset - member as f32).magnitude()).at_least(zero);
                    *sum = (nearness * nearness).madd(strength, *sum);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total = sum.lane_sum();
            }
        }
        totals[0] += totals[POSITION_COUNT];

        let ambience = ambience.lane_sum();
        Votes { positions: std::array::from_fn(|position| totals[position] + RESTING_SHARE * ambience), ambience }
    }
}

const _: () = assert!((POSITION_COUNT + 1).is_multiple_of(4), "the votes are counted for four positions at a time");

/// A pan angle as a fractional position, from 0 to [`POSITION_COUNT`].
#[inline(always)]
fn place<I: Isa>(isa: I, angle_deg: I::F32) -> I::F32 {
    const STRETCHES: [(f32, f32, f32); 4] = [
        (LEFT_SURROUND_DEG, 0.0, 1.0),
        (0.0, 90.0, (FRONT_COUNT - 1) as f32),
        (90.0, 90.0 - LEFT_SURROUND_DEG, 1.0),
        (90.0 - LEFT_SURROUND_DEG, 180.0 + LEFT_SURROUND_DEG, 1.0),
    ];
    let mut place = isa.splat(0.0);
    for (start_deg, end_deg, steps) in STRETCHES {
        let progress = (angle_deg - start_deg) * (steps / (end_deg - start_deg));
        place = place + progress.at_least(isa.splat(0.0)).at_most(isa.splat(steps));
    }
    place
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Scalar;

    #[test]
    fn a_source_on_an_axis_has_that_position_as_its_place() {
        for (position, [left, right]) in Positions::new().axes.into_iter().enumerate() {
            assert!((place(Scalar, right.atan2(left).to_degrees() as f32) - position as f32).abs() < 1e-4);
        }
    }
}
