//! Finds the points of a waveform between its samples, for true peaks.

use std::f64::consts::PI;

use super::simd::{Isa, Real, WIDTH};

/// BS.1770 asks for four points a sample, which can miss a peak by 0.7 dB. Eight miss it by 0.17 dB at most.
const POINTS: usize = 8;

/// A windowed sinc over `REACH` samples on each side. Two points that mirror each other share their taps: one is the
/// sum of an even part and an odd part, and the other is their difference.
pub(crate) struct Interpolator<const REACH: usize> {
    /// For each pair of samples from the middle outwards: the middle point's tap, then even and odd taps in turn.
    taps: [[f32; POINTS - 1]; REACH],
}

impl<const REACH: usize> Interpolator<REACH> {
    /// The window is close to a Kaiser window of this `beta`.
    pub(crate) fn new(beta: f64) -> Self {
        let kernel = |frames: f64| {
            let window = (beta * ((1.0 - (frames / REACH as f64).powi(2)).sqrt() - 1.0)).exp();
            (window * (PI * frames).sin() / (PI * frames)) as f32
        };
        let tap = |pair: usize, index: usize| {
            let (distance, offset) = (pair as f64 + 0.5, index.div_ceil(2) as f64 / POINTS as f64);
            let (near, far) = (kernel(distance - offset), kernel(distance + offset));
            if is_odd(index) { (near - far) / 2.0 } else { (near + far) / 2.0 }
        };
        Self { taps: std::array::from_fn(|pair| std::array::from_fn(|index| tap(pair, index))) }
    }

    /// No point exceeds the highest sample by more than this factor. The middle point has the largest sum of taps.
    pub(crate) fn largest_gain(&self) -> f32 {
        2.0 * self.taps.iter().map(|taps| taps[0].abs()).sum::<f32>()
    }

    /// For each pair of samples from the middle outwards, the most that any point takes of either of them.
    pub(crate) fn largest_taps(&self) -> [f32; REACH] {
        let larger = |parts: &[f32]| parts[0].abs() + parts[1].abs();
        self.taps.map(|taps| taps[1..].chunks_exact(2).map(larger).fold(taps[0].abs(), f32::max))
    }

    /// The seven points between `window[REACH - 1]` and `window[REACH]`, in order. Each further lane is a frame later.
    #[inline(always)]
    pub(crate) fn points<I: Isa>(&self, isa: I, window: &[f32]) -> [I::F32; POINTS - 1] {
        let window = &window[..2 * REACH + WIDTH - 1];
        let mut sums = [isa.splat(0.0); POINTS - 1];
        for (pair, taps) in self.taps.iter().enumerate() {
            let (before, after) = (isa.load(&window[REACH - 1 - pair..]), isa.load(&window[REACH + pair..]));
            let (even, odd) = (after + before, after - before);
            for (index, (sum, &tap)) in sums.iter_mut().zip(taps).enumerate() {
                *sum = if is_odd(index) { odd } else { even }.madd(isa.splat(tap), *sum);
            }
        }
        let [middle, even_1, odd_1, even_2, odd_2, even_3, odd_3] = sums;
        [even_3 - odd_3, even_2 - odd_2, even_1 - odd_1, middle, even_1 + odd_1, even_2 + odd_2, even_3 + odd_3]
    }
}

#[inline(always)]
fn is_odd(index: usize) -> bool {
    index > 0 && index.is_multiple_of(2)
}
