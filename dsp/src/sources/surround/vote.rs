//! Which of the five encoded sources are playing, by a vote of all bins.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Buffer, Setup, filled, neighbourhoods, per_hop};

pub(super) const SOURCE_COUNT: usize = 5;

/// The shares of L, C, R, Rs and Ls, then of the ambience.
pub(super) type Shares = [f32; SOURCE_COUNT + 1];

/// Where the sources lie in the pair, with Ls at both ends.
const ANGLES_DEG: [f32; SOURCE_COUNT + 1] = [-29.4, 0.0, 45.0, 90.0, 119.4, 150.6];
const TOP_HZ: f32 = 16_000.0;
pub(super) const TINY_POWER: f32 = 1e-20;
/// How long a bin's products are averaged, and how long the votes.
const BIN_SECONDS: f32 = 0.01;
const VOTE_SECONDS: f32 = 0.3;
/// A bin whose channels are this coherent begins to count as one source. At 1 it surely is one.
const LEAST_COHERENCE: f32 = 0.9;
/// What a bin that holds no single source gives to the ambience, where a sure one gives 1 to its source.
const AMBIENCE_VOTE: f32 = 0.03;
/// What every bin gives to the ambience, so that silence counts as that.
const LEAST_AMBIENCE_VOTE: f32 = 1e-4;
/// The share of the ambience's vote that every source keeps, so that it can be found as soon as it starts.
const RESTING_SHARE: f32 = 0.05;

/// Each bin's |a|², |b|² and Re(a·b*). Bin 0 is at index 1, between zeros.
pub(super) type Products = [Buffer<f32>; 3];

pub(super) struct Vote {
    averages: [Buffer<f32>; 3],
    /// 1 for each bin that votes.
    voters: Buffer<f32>,
    shares: Shares,
}

impl Vote {
    pub(super) fn new(setup: Setup) -> Self {
        let count = setup.bins_up_to(TOP_HZ);
        let mut voters = filled(0.0, count.next_multiple_of(WIDTH));
        voters[..count].fill(1.0);
        Self { averages: std::array::from_fn(|_| filled(0.0, voters.len())), voters, shares: [0.0; _] }
    }

    pub(super) fn reset(&mut self) {
        self.averages.iter_mut().for_each(|average| average.fill(0.0));
        self.shares = [0.0; _];
    }

    #[inline(always)]
    pub(super) fn update<I: Isa>(&mut self, isa: I, products: &Products) -> Shares {
        let (zero, one, step) = (isa.splat(0.0), isa.splat(1.0), isa.splat(per_hop(BIN_SECONDS)));
        for (averages, product) in self.averages.iter_mut().zip(products) {
            for (average, [below, own, above]) in
                averages.chunks_exact_mut(I::LANES).zip(neighbourhoods(product, I::LANES))
            {
                let new = (isa.load(below) + isa.load(above)) * 0.25 + isa.load(own) * 0.5;
                (new - isa.load(average)).madd(step, isa.load(average)).store(average);
            }
        }
        let mut totals = [zero; SOURCE_COUNT + 1];
        for bin in (0..self.voters.len()).step_by(I::LANES) {
            let [first, second, cross] = &self.averages;
            let means = [isa.load(&first[bin..]), isa.load(&second[bin..]), isa.load(&cross[bin..])];
            let power = means[0] + means[1] + TINY_POWER;
            let (x, y) = ((means[0] - means[1]) / power, (means[2] + means[2]) / power);
            let sureness = ((x.madd(x, y * y).root() - LEAST_COHERENCE) * (1.0 / (1.0 - LEAST_COHERENCE)))
                .at_least(zero)
                .at_most(one);
            let (sureness, weight) = (sureness * sureness, power.root().root() * isa.load(&self.voters[bin..]));

            let angle_deg = angle(isa, x, y) * (90.0 / PI);
            let angle_deg = angle_deg.if_below(isa.splat(ANGLES_DEG[0]), angle_deg + 180.0, angle_deg);
            // How far the angle has come from each source to the next.
            let mut progress = [zero; SOURCE_COUNT];
            for (progress, ends) in progress.iter_mut().zip(ANGLES_DEG.windows(2)) {
                *progress = ((angle_deg - ends[0]) * (1.0 / (ends[1] - ends[0]))).at_least(zero).at_most(one);
            }
            for source in 0..SOURCE_COUNT {
                let onward = if source + 1 < SOURCE_COUNT { progress[source + 1] } else { progress[0] - 1.0 };
                let nearness = progress[source] - onward;
                totals[source] = (nearness * nearness).madd(sureness * weight, totals[source]);
            }
            totals[SOURCE_COUNT] =
                ((one - sureness) * AMBIENCE_VOTE + LEAST_AMBIENCE_VOTE).madd(weight, totals[SOURCE_COUNT]);
        }
        let ambience = totals[SOURCE_COUNT].lane_sum();
        for (part, (share, total)) in self.shares.iter_mut().zip(totals).enumerate() {
            let votes = total.lane_sum() + if part < SOURCE_COUNT { RESTING_SHARE * ambience } else { 0.0 };
            *share += per_hop(VOTE_SECONDS) * (votes - *share);
        }
        self.shares
    }
}

/// atan2(y, x) within 10⁻⁴, and 0 at the origin.
#[inline(always)]
fn angle<I: Isa>(isa: I, x: I::F32, y: I::F32) -> I::F32 {
    let (across, up) = (x.magnitude(), y.magnitude());
    let slope = across.at_most(up) / across.at_least(up).at_least(isa.splat(f32::MIN_POSITIVE));
    let square = slope * slope;
    let angle = (((square * -0.038_986_5 + 0.146_264_5) * square - 0.321_175) * square + 0.999_213_8) * slope;
    let angle = across.if_below(up, -angle + FRAC_PI_2, angle);
    x.if_below(isa.splat(0.0), -angle + PI, angle).with_sign_of(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Scalar;

    #[test]
    fn the_fast_angle_agrees_with_atan2() {
        for radians in (-314..=314).map(|step| step as f32 / 100.0) {
            assert!((angle(Scalar, radians.cos(), radians.sin()) - radians).abs() < 1e-4);
        }
    }
}
