//! Finds a linear predictor for a block. Samples are whole numbers in `f64`, where every sum here is exact.

pub(super) const MAX_ORDER: usize = 8;
pub(super) const PRECISION_BITS: u32 = 15;
const MAX_SHIFT: i32 = 15;
/// Sums run in so many lanes on every processor, so that all of them give the same bytes.
const LANES: usize = 16;
/// Adding this leaves a whole number in the low bits. Unlike a saturating cast, it vectorises.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline(always)]
pub(super) fn as_integer(whole: f64) -> i64 {
    (whole + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

pub(super) struct Predictor {
    pub(super) order: usize,
    /// For the newest sample first.
    pub(super) coefficients: [f64; MAX_ORDER],
    pub(super) shift: i32,
}

#[derive(Default)]
pub(super) struct Analyser {
    window: Vec<f64>,
    /// With zeros before it, and after it up to whole lanes.
    windowed: Vec<f64>,
}

impl Analyser {
    /// `samples` are more than [`MAX_ORDER`], and not all alike.
    #[inline(always)]
    pub(super) fn predictor(&mut self, samples: &[f64], bits: u32) -> Predictor {
        if self.window.len() != samples.len() {
            self.window = window(samples.len());
            self.windowed = vec![0.0; MAX_ORDER + samples.len().next_multiple_of(LANES)];
        }
        for ((windowed, sample), weight) in self.windowed[MAX_ORDER..].iter_mut().zip(samples).zip(&self.window) {
            *windowed = sample * weight;
        }
        let mut correlation = [0.0; MAX_ORDER + 1];
        for (lag, correlation) in correlation.iter_mut().enumerate() {
            let [now, earlier] = [0, lag].map(|age| self.windowed[MAX_ORDER - age..].as_chunks::<LANES>().0);
            let mut sums = [0.0; LANES];
            for (now, earlier) in now.iter().zip(earlier) {
                for lane in 0..LANES {
                    sums[lane] += now[lane] * earlier[lane];
                }
            }
            *correlation = sums.iter().sum();
        }
        let (order, coefficients) = cheapest(correlation, samples.len(), bits);
        quantized(order, coefficients)
    }
}

/// Flat, with a quarter at each end that fades along an S.
fn window(length: usize) -> Vec<f64> {
    let weight = |index: usize| {
        let fade = ((index.min(length - 1 - index) as f64 + 0.5) * 4.0 / length as f64).min(1.0);
        fade * fade * (3.0 - 2.0 * fade)
    };
    (0..length).map(weight).collect()
}

/// The Levinson-Durbin recursion, and the order at which its error and its coefficients take the fewest bits.
fn cheapest(correlation: [f64; MAX_ORDER + 1], length: usize, bits: u32) -> (usize, [f64; MAX_ORDER]) {
    let (mut coefficients, mut error) = ([0.0; MAX_ORDER], correlation[0]);
    let (mut best, mut error_to_beat) = ((1, coefficients), f64::INFINITY);
    // Each order costs so many bits a sample, and a bit is a factor of 4 in the error: to first order, this factor.
    let cost = 1.0 + 2.0 * std::f64::consts::LN_2 * f64::from(bits + PRECISION_BITS) / length as f64;
    for order in 1..=MAX_ORDER {
        let predicted: f64 = (1..order).map(|lag| coefficients[lag - 1] * correlation[order - lag]).sum();
        let reflection = (correlation[order] - predicted) / error;
        if !(-1.0..=1.0).contains(&reflection) {
            break;
        }
        let earlier = coefficients;
        (1..order).for_each(|lag| coefficients[lag - 1] -= reflection * earlier[order - lag - 1]);
        coefficients[order - 1] = reflection;
        error *= 1.0 - reflection * reflection;
        error_to_beat /= cost;
        if error < error_to_beat {
            (best, error_to_beat) = ((order, coefficients), error);
        }
    }
    best
}

fn quantized(order: usize, mut coefficients: [f64; MAX_ORDER]) -> Predictor {
    let limit = f64::from(1 << (PRECISION_BITS - 1));
    let largest = coefficients.iter().fold(0.0, |largest, each| each.abs().max(largest));
    let shift = (0..=MAX_SHIFT).rfind(|shift| largest * f64::from(1 << shift) < limit).unwrap_or(0);
    let mut carried = 0.0;
    for coefficient in &mut coefficients[..order] {
        let wanted = *coefficient * f64::from(1 << shift) + carried;
        *coefficient = wanted.round().clamp(-limit, limit - 1.0);
        carried = wanted - *coefficient;
    }
    Predictor { order, coefficients, shift }
}

impl Predictor {
    /// What is left of each sample, folded to be positive, and 0 for the first `order`. `padded` has [`MAX_ORDER`] zeros
    /// before the samples. False if one is too large for FLAC.
    #[inline(always)]
    pub(super) fn residuals(&self, padded: &[f64], folded: &mut [u32]) -> bool {
        let (taps, length) = (self.coefficients.map(|each| each / f64::from(1 << self.shift)), folded.len());
        let earlier: [&[f64]; MAX_ORDER] = std::array::from_fn(|age| &padded[MAX_ORDER - 1 - age..][..length]);
        let (samples, mut all_bits) = (&padded[MAX_ORDER..][..length], 0);
        folded[..self.order].fill(0);
        for index in self.order..length {
            let mut predicted = 0.0;
            for (tap, earlier) in taps.iter().zip(earlier) {
                predicted += tap * earlier[index];
            }
            let residual = as_integer(samples[index] - predicted.floor());
            let value = (residual << 1 ^ -((residual as u64 >> 63) as i64)) as u64;
            // The most negative 32-bit residual is not allowed.
            all_bits |= value + 1;
            folded[index] = value as u32;
        }
        all_bits <= u32::MAX.into()
    }
}
