//! The proximity exciter: a presence band, and the gains that shape it.
//!
//! Shaping is expressed as two gains, for the band's previous and present sample. That lets a scene's channels share
//! them, and lets the clipper average over the line between two samples, which lowers its aliasing.

use std::f32::consts::SQRT_2;

use super::coefficients::Coefficients;
use crate::kit::Lanes;
use crate::kit::block::BLOCK_FRAMES;
use crate::kit::simd::{Isa, Real, WIDTH};

/// The states of the two filters, and the band's latest frame.
pub(super) type BandPassState = ([[f32; WIDTH]; 4], [f32; WIDTH]);

#[derive(Clone)]
pub(super) struct BandPass {
    states: [[f32; WIDTH]; 4],
    /// The last frame of the previous block, then this block.
    band: [[f32; WIDTH]; BLOCK_FRAMES + 1],
    last_frames: usize,
}

impl BandPass {
    pub(super) const SILENT: Self = Self { states: [[0.0; _]; _], band: [[0.0; _]; _], last_frames: 0 };

    pub(super) fn reset(&mut self) {
        (self.states, self.band[0], self.last_frames) = (Default::default(), Default::default(), 0);
    }

    pub(super) fn swap_state(&mut self, (states, latest): &mut BandPassState) {
        std::mem::swap(&mut self.states, states);
        std::mem::swap(&mut self.band[self.last_frames], latest);
    }

    #[inline(always)]
    pub(super) fn process<I: Isa>(&mut self, isa: I, coefficients: &[Coefficients], input: &Lanes) {
        self.band[0] = self.band[std::mem::replace(&mut self.last_frames, coefficients.len())];
        for lane in (0..WIDTH).step_by(I::LANES) {
            let [first, second, third, fourth] = isa.load_each(&self.states, lane);
            let (mut lower, mut upper) = ([first, second], [third, fourth]);
            for ((coefficients, samples), band) in coefficients.iter().zip(input.iter()).zip(&mut self.band[1..]) {
                let sample = isa.load(&samples[lane..]);
                let (middle, low) = state_variable(isa, sample, coefficients.edges[0], &mut lower);
                let high = sample - middle * SQRT_2 - low;
                state_variable(isa, high, coefficients.edges[1], &mut upper).1.store(&mut band[lane..]);
            }
            I::store_each([lower[0], lower[1], upper[0], upper[1]], &mut self.states, lane);
        }
    }

    /// The band's sample before `frame`, and at it.
    #[inline(always)]
    pub(super) fn pair<I: Isa>(&self, isa: I, frame: usize, lane: usize) -> [I::F32; 2] {
        [isa.load(&self.band[frame][lane..]), isa.load(&self.band[frame + 1][lane..])]
    }

    /// What the shaper listens to when each channel is shaped by itself.
    #[inline(always)]
    pub(super) fn own_level(&self, levels: &mut [Lanes; 2], frames: usize) {
        for (offset, level) in levels.iter_mut().enumerate() {
            level[..frames].copy_from_slice(&self.band[offset..][..frames]);
        }
    }
}

/// One step of a filter that stays quiet while it is swept. Returns its band-pass and low-pass output.
#[inline(always)]
fn state_variable<I: Isa>(isa: I, input: I::F32, [a1, a2, a3]: [f32; 3], states: &mut [I::F32; 2]) -> (I::F32, I::F32) {
    let drive = input - states[1];
    let band = drive.madd(isa.splat(a2), states[0] * a1);
    let low = drive.madd(isa.splat(a3), states[0].madd(isa.splat(a2), states[1]));
    *states = [band + band - states[0], low + low - states[1]];
    (band, low)
}

/// What the shaper listens to in a scene: its magnitude, negated for the previous frame where the two point apart.
/// For a plane wave that is W, up to its sign.
#[inline(always)]
pub(super) fn scene_level<'a, I: Isa>(
    isa: I,
    banks: impl Iterator<Item = (&'a BandPass, &'a [f32; WIDTH])> + Clone,
    [earlier, later]: &mut [Lanes; 2],
    frames: usize,
) {
    for (frame, (earlier, later)) in earlier[..frames].iter_mut().zip(later.iter_mut()).enumerate() {
        let [mut power_before, mut power, mut agreement] = [isa.splat(0.0); 3];
        for (band_pass, weights) in banks.clone() {
            for lane in (0..WIDTH).step_by(I::LANES) {
                let ([before, now], weight) = (band_pass.pair(isa, frame, lane), isa.load(&weights[lane..]));
                power_before = (before * weight).madd(before, power_before);
                power = (now * weight).madd(now, power);
                agreement = (now * weight).madd(before, agreement);
            }
        }
        *earlier = [power_before.lane_sum().sqrt().copysign(agreement.lane_sum()); WIDTH];
        *later = [power.lane_sum().sqrt(); WIDTH];
    }
}

#[derive(Clone, Copy)]
pub(super) struct Shaper {
    /// The steps of the envelope when rising and falling, and of the soft gain.
    steps: [f32; 3],
    /// The envelope and the smoothed soft gain.
    states: [[f32; WIDTH]; 2],
}

impl Shaper {
    const STEPS_AT_48_KHZ: [f32; 3] = [0.0023, 0.0011, 0.2];

    pub(super) fn new(rate_hz: f32) -> Self {
        let steps = Self::STEPS_AT_48_KHZ.map(|step| 1.0 - (1.0 - step).powf(48_000.0 / rate_hz));
        Self { steps, states: Default::default() }
    }

    pub(super) fn reset(&mut self) {
        self.states = Default::default();
    }

    /// Replaces the previous and present level of each frame by the gains for them.
    #[inline(always)]
    pub(super) fn process<I: Isa>(&mut self, isa: I, coefficients: &[Coefficients], [earlier, later]: &mut [Lanes; 2]) {
        let [rise, fall, smoothing] = [isa.splat(self.steps[0]), isa.splat(self.steps[1]), isa.splat(self.steps[2])];
        for lane in (0..WIDTH).step_by(I::LANES) {
            let [mut envelope, mut soft_gain] = isa.load_each(&self.states, lane);
            for ((coefficients, earlier), later) in coefficients.iter().zip(earlier.iter_mut()).zip(later.iter_mut()) {
                let (before, now) = (isa.load(&earlier[lane..]), isa.load(&later[lane..]));
                let level = now.magnitude();
                envelope = (level - envelope).madd(envelope.if_below(level, rise, fall), envelope);
                soft_gain = (limiting_gain(isa, level * coefficients.softness, envelope) - soft_gain)
                    .madd(smoothing, soft_gain);
                let clip_gains = mean_clip(isa, before, now, isa.splat(coefficients.clip_level));
                (clip_gains[0] * coefficients.clip_amount).store(&mut earlier[lane..]);
                (clip_gains[1] * coefficients.clip_amount + soft_gain * coefficients.soft_amount)
                    .store(&mut later[lane..]);
            }
            I::store_each([envelope, soft_gain], &mut self.states, lane);
        }
    }
}

/// The gain that brings `level` down to `limit`, or 1 if it is within it.
#[inline(always)]
fn limiting_gain<I: Isa>(isa: I, level: I::F32, limit: I::F32) -> I::F32 {
    limit.if_below(level, limit / level, isa.splat(1.0))
}

/// Gains for two samples that sum them to the mean of the clipped line between them.
#[inline(always)]
fn mean_clip<I: Isa>(isa: I, before: I::F32, now: I::F32, limit: I::F32) -> [I::F32; 2] {
    let (clipped_before, clipped) = (before.at_most(limit).at_least(-limit), now.at_most(limit).at_least(-limit));
    let (zero, half) = (isa.splat(0.0), isa.splat(0.5));
    // The longer the line stays clipped at one end, the more the mean leans towards that end.
    let lean = ((before - clipped_before) + (now - clipped)) / (now - before) * half;
    // Against zero, the compiler would compare the samples themselves, which can differ by less than is flushed.
    let step = (clipped - clipped_before).magnitude();
    let lean = isa.splat(f32::MIN_POSITIVE).if_below(step, lean, zero).at_most(half).at_least(-half);
    [
        (half - lean) * limiting_gain(isa, before.magnitude(), limit),
        (half + lean) * limiting_gain(isa, now.magnitude(), limit),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::{Cpu, FlushDenormals, Scalar, vectorised};

    #[test]
    fn the_clip_gains_give_the_mean_of_the_clipped_line() {
        for (before, now) in [(-3.0, 0.5), (0.2, 0.7), (2.0, 5.0), (4.0, -1.5), (0.0, 0.0), (3.0, 3.0)] {
            let [earlier, later] = mean_clip(Scalar, before, now, 1.0);
            let point = |step: u16| (before + (now - before) * (f32::from(step) + 0.5) / 1000.0).clamp(-1.0, 1.0);
            let mean = (0..1000).map(point).sum::<f32>() / 1000.0;
            assert!((earlier * before + later * now - mean).abs() < 1e-4, "{before} to {now}");
        }
    }

    #[test]
    fn samples_whose_difference_is_flushed_count_alike() {
        let _flush = FlushDenormals::new();
        let [before, now] = std::hint::black_box([[1.2e-38; WIDTH], [1.3e-38; WIDTH]]);
        for cpu in [Cpu::Scalar, Cpu::baseline(), Cpu::detect()] {
            let gains = vectorised!(cpu, isa => {
                mean_clip(isa, isa.load(&before), isa.load(&now), isa.splat(1.0)).map(Real::lane_max)
            });
            assert_eq!(gains, [0.5, 0.5], "{cpu:?}");
        }
    }
}
