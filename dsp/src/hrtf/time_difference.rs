//! Finds how much later a sound reaches the right ear than the left.

use std::f32::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;

/// The band in which listeners compare phase.
const LOWEST_HZ: f32 = 200.0;
const HIGHEST_HZ: f32 = 1500.0;
const STEP_S: f32 = 5e-6;
/// No head's time difference is longer.
pub(super) const WIDE_S: f32 = 1.2e-3;
/// Around a good guess, this is too little to slip by a cycle.
pub(super) const NARROW_S: f32 = 0.35e-3;

const STEPS_EACH_WAY: usize = (WIDE_S / STEP_S + 0.5) as usize;
const LAGS: usize = 2 * STEPS_EACH_WAY + 1;

/// Tries lags against the phase differences of two spectra.
pub(super) struct LagSearch {
    bin_hz: f32,
    bins: Range<usize>,
    /// For each bin, the cosine and the sine of the phase that each lag makes there.
    steering: Vec<[[f32; LAGS]; 2]>,
}

impl LagSearch {
    pub(super) fn new(bin_hz: f32) -> Self {
        let bins = (LOWEST_HZ / bin_hz).ceil() as usize..(HIGHEST_HZ / bin_hz) as usize + 1;
        let steer = |bin: usize| {
            [f32::cos, f32::sin].map(|part| std::array::from_fn(|lag| part(TAU * bin as f32 * bin_hz * lag_s(lag))))
        };
        Self { bin_hz, steering: bins.clone().map(steer).collect(), bins }
    }

    /// The left ear's phase less the right's, as unit phasors, with the right ear `later_s` later than its spectrum.
    pub(super) fn phase_differences(&self, [left, right]: [&[Complex32]; 2], later_s: f32) -> Vec<Complex32> {
        let difference = |bin: usize| {
            let cross = left[bin] * right[bin].conj() * Complex32::cis(TAU * bin as f32 * self.bin_hz * later_s);
            cross / cross.norm().max(f32::MIN_POSITIVE)
        };
        self.bins.clone().map(difference).collect()
    }

    /// The lag within `reach_s` of `guess_s` that explains the phase differences best.
    pub(super) fn best_lag_s(&self, phase_differences: &[Complex32], guess_s: f32, reach_s: f32) -> f32 {
        let step = |lag_s: f32| (((lag_s + WIDE_S) / STEP_S).round() as usize).min(LAGS - 1);
        let lags = step(guess_s - reach_s)..step(guess_s + reach_s) + 1;
        let mut fits = [0.0; LAGS];
        for (phasor, [cosines, sines]) in phase_differences.iter().zip(&self.steering) {
            let steering = cosines[lags.clone()].iter().zip(&sines[lags.clone()]);
            for (fit, (cosine, sine)) in fits[lags.clone()].iter_mut().zip(steering) {
                *fit += phasor.re * cosine + phasor.im * sine;
            }
        }
        // Starting from the guess makes it the answer where the ears say nothing.
        lag_s(lags.fold(step(guess_s), |best, lag| if fits[lag] > fits[best] { lag } else { best }))
    }
}

fn lag_s(lag: usize) -> f32 {
    (lag as f32 - STEPS_EACH_WAY as f32) * STEP_S
}
