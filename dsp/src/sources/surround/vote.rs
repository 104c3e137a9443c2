//! Which of the five encoded sources are playing, by a vote of all bins.

use super::analysis::{BinPan, LEFT_SURROUND_DEG, PairAnalysis};
use crate::kit::per_hop;
use crate::kit::simd::{Isa, Real};

pub(super) const SOURCE_COUNT: usize = 5;

/// The shares of L, C, R, Rs and Ls, then of the ambience.
pub(super) type Shares = [f32; SOURCE_COUNT + 1];

/// Where the sources lie in the pair, with Ls at both ends.
const ANGLES_DEG: [f32; SOURCE_COUNT + 1] = [LEFT_SURROUND_DEG, 0.0, 45.0, 90.0, 119.4, 150.6];
/// How long the votes are averaged.
const VOTE_SECONDS: f32 = 0.3;
/// What a bin that holds no single source gives to the ambience, where a sure one gives 1 to its source.
const AMBIENCE_VOTE: f32 = 0.03;
/// What every bin gives to the ambience, so that silence counts as that.
const LEAST_AMBIENCE_VOTE: f32 = 1e-4;
/// The share of the ambience's vote that every source keeps, so that it can be found as soon as it starts.
const RESTING_SHARE: f32 = 0.05;

/// Adds this hop's votes to the averages in `shares`.
#[inline(always)]
pub(super) fn count<I: Isa>(isa: I, analysis: &PairAnalysis, shares: &mut Shares) {
    let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
    let mut totals = [zero; SOURCE_COUNT + 1];
    for bin in (0..analysis.voter_count()).step_by(I::LANES) {
        let BinPan { angle_deg, sureness, weight } = analysis.pan(isa, bin);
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
    for (part, (share, total)) in shares.iter_mut().zip(totals).enumerate() {
        let votes = total.lane_sum() + if part < SOURCE_COUNT { RESTING_SHARE * ambience } else { 0.0 };
        *share += per_hop(VOTE_SECONDS) * (votes - *share);
    }
}
