//! Finds a channel's true peaks, where they may be above the ceiling.

use std::sync::LazyLock;

use crate::kit::Interpolator;
use crate::kit::block::{Channel, vectors};
use crate::kit::simd::{Isa, Real, WIDTH};

/// Samples on each side of a point. A shorter filter misses peaks of full-band noise.
pub(super) const REACH: usize = 32;
/// The pairs of samples that the quick estimate weighs one by one.
const NEAR_PAIRS: usize = 8;
/// Covers what [`Detector::highest_point`] adds for a peak between two of its points.
const CURVATURE_ALLOWANCE: f32 = 1.05;

/// Oversampling is costly, so two upper bounds first rule out the frames that cannot reach the threshold.
pub(super) struct Detector {
    interpolator: Interpolator<REACH>,
    /// No peak exceeds the highest sample by more than this factor.
    largest_gain: f32,
    near_weights: [f32; NEAR_PAIRS],
    /// The most that all farther samples can add, as a factor of the highest sample.
    far_weight: f32,
}

impl Detector {
    pub(super) fn shared() -> &'static Self {
        static DETECTOR: LazyLock<Detector> = LazyLock::new(|| {
            let interpolator = Interpolator::new(6.0);
            let weights = interpolator.largest_taps().map(|tap| tap * CURVATURE_ALLOWANCE);
            Detector {
                largest_gain: interpolator.largest_gain() * CURVATURE_ALLOWANCE,
                near_weights: std::array::from_fn(|pair| weights[pair]),
                far_weight: 2.0 * weights[NEAR_PAIRS..].iter().sum::<f32>(),
                interpolator,
            }
        });
        &DETECTOR
    }

    /// Raises each frame of `peaks` to the peak between `window[frame + REACH - 1]` and the next sample, unless that is
    /// certainly below `threshold`. Returns whether it has raised any.
    #[inline(always)]
    pub(super) fn raise_peaks<I: Isa>(
        &self,
        isa: I,
        window: &[f32],
        threshold: f32,
        peaks: &mut Channel,
        frames: usize,
    ) -> bool {
        let mut highest = isa.splat(0.0);
        for samples in vectors::<I>(window, 2 * REACH - 1 + frames) {
            highest = highest.at_least(isa.load(samples).magnitude());
        }
        let highest = highest.lane_max();
        if highest * self.largest_gain < threshold {
            return false;
        }
        let mut has_raised = false;
        for start in (0..frames).step_by(I::LANES) {
            let window = &window[start..][..2 * REACH + WIDTH - 1];
            let mut bound = isa.splat(highest * self.far_weight);
            for (pair, &weight) in self.near_weights.iter().enumerate() {
                let (before, after) = (isa.load(&window[REACH - 1 - pair..]), isa.load(&window[REACH + pair..]));
                bound = (before.magnitude() + after.magnitude()).madd(isa.splat(weight), bound);
            }
            if bound.lane_max() >= threshold {
                self.highest_point(isa, window).at_least(isa.load(&peaks[start..])).store(&mut peaks[start..]);
                has_raised = true;
            }
        }
        has_raised
    }

    /// A parabola through three neighbouring points rises above the middle one by at most an eighth of their curvature.
    #[inline(always)]
    fn highest_point<I: Isa>(&self, isa: I, window: &[f32]) -> I::F32 {
        let (first, last) = (isa.load(&window[REACH - 1..]), isa.load(&window[REACH..]));
        let mut points = [first; 9];
        points[1..8].copy_from_slice(&self.interpolator.points(isa, window));
        points[8] = last;
        let (mut highest, mut curvature) = (first.magnitude().at_least(last.magnitude()), isa.splat(0.0));
        for three in points.windows(3) {
            highest = highest.at_least(three[1].magnitude());
            curvature = curvature.at_least((three[0] + three[2] - three[1] * 2.0).magnitude());
        }
        curvature.madd(isa.splat(0.125), highest)
    }
}
