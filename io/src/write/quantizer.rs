//! From floats to integers, and how far the signal went beyond what integers hold.

use fearless_simd::{Level, dispatch};

/// The levels of the samples that a [`Writer`](crate::Writer) was given, before any clipping.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Levels {
    /// The largest magnitude, where 1 is full scale.
    pub peak: f32,
    /// How many samples were beyond full scale.
    pub overs: u64,
}

impl Levels {
    /// Adds the levels of another file.
    pub fn merge(&mut self, other: Self) {
        *self = Self { peak: self.peak.max(other.peak), overs: self.overs + other.overs };
    }

    pub(super) fn measure(&mut self, samples: &[f32]) {
        // Magnitudes order as their bits do, and a maximum of integers vectorises.
        let magnitude = |sample: &f32| sample.abs().to_bits() as i32;
        let peak = f32::from_bits(dispatch!(Level::new(), _ => samples.iter().map(magnitude).fold(0, i32::max)) as u32);
        self.peak = self.peak.max(peak);
        if peak > 1.0 {
            self.overs += samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        }
    }
}

/// At more bits than this, the rounding error is far below any converter's noise.
const DITHERED_BITS: u32 = 16;

pub(super) struct Quantizer {
    bits: u32,
    /// Samples so far. The dither depends on nothing else, so a render is repeatable at any block size.
    count: u32,
    integers: Vec<i32>,
}

impl Quantizer {
    pub(super) fn new(bits: u32) -> Self {
        Self { bits, count: 0, integers: Vec::new() }
    }

    /// One that goes on as another would after so many samples.
    pub(super) fn after(bits: u32, samples: u64) -> Self {
        Self { count: samples as u32, ..Self::new(bits) }
    }

    /// Rounds to the nearest step and clips at full scale.
    pub(super) fn quantize(&mut self, samples: &[f32]) -> &[i32] {
        self.integers.resize(samples.len(), 0);
        let (bits, count, integers) = (self.bits, self.count, &mut self.integers);
        dispatch!(Level::new(), _ => round(samples, bits, count, integers));
        self.count = count.wrapping_add(samples.len() as u32);
        &self.integers
    }
}

#[inline(always)]
fn round(samples: &[f32], bits: u32, count: u32, integers: &mut [i32]) {
    let full_scale = f64::from(1u32 << (bits - 1));
    // Adding this leaves the rounded value in the low bits. Unlike a saturating cast, it vectorises.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    for (index, (integer, &sample)) in integers.iter_mut().zip(samples).enumerate() {
        let steps = f64::from(sample) * full_scale;
        // A sample that needs no rounding needs no dither: silence stays silent, and a copy stays exact.
        let needs_dither = bits <= DITHERED_BITS && (steps + ROUNDER) - ROUNDER != steps;
        let dither = if needs_dither { triangular_noise(count.wrapping_add(index as u32)) } else { 0.0 };
        *integer = ((steps + dither).clamp(-full_scale, full_scale - 1.0) + ROUNDER).to_bits() as i32;
    }
}

/// White noise between −1 and 1: the difference of the two halves of a hash (MurmurHash3's finaliser).
#[inline(always)]
fn triangular_noise(index: u32) -> f64 {
    let hash = (index ^ index >> 16).wrapping_mul(0x85EB_CA6B);
    let hash = (hash ^ hash >> 13).wrapping_mul(0xC2B2_AE35);
    let hash = hash ^ hash >> 16;
    f64::from((hash >> 16) as i32 - (hash & 0xFFFF) as i32) / 65536.0
}

/// The low 16, 24 or 32 bits of each, in little-endian order. `packed` holds the result.
pub(super) fn pack<'a>(integers: &[i32], bits: u32, packed: &'a mut Vec<u8>) -> &'a [u8] {
    fn low_bytes<const BYTES: usize>(integers: &[i32], packed: &mut [u8]) {
        for (bytes, integer) in packed.as_chunks_mut::<BYTES>().0.iter_mut().zip(integers) {
            bytes.copy_from_slice(&integer.to_le_bytes()[..BYTES]);
        }
    }
    packed.resize(integers.len() * bits as usize / 8, 0);
    match bits {
        16 => low_bytes::<2>(integers, packed),
        24 => low_bytes::<3>(integers, packed),
        _ => low_bytes::<4>(integers, packed),
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overs_clip_and_exact_samples_stay_exact() {
        for bits in [16, 24, 32] {
            let full_scale = 1i64 << (bits - 1);
            let expected =
                [0, full_scale / 2, -full_scale, full_scale - 1, full_scale - 1, -full_scale].map(|n| n as i32);
            assert_eq!(Quantizer::new(bits).quantize(&[0.0, 0.5, -1.0, 1.0, 7.3, -1e30]), expected);
        }
    }

    #[test]
    fn dither_is_unbiased_white_and_as_loud_at_every_level() {
        for level in [0.1, 0.5, -0.75] {
            let mut quantizer = Quantizer::new(16);
            let errors: Vec<f32> =
                quantizer.quantize(&[level / 32768.0; 50_000]).iter().map(|&n| n as f32 - level).collect();
            let mean = |lag: usize| errors.iter().zip(&errors[lag..]).map(|(a, b)| a * b).sum::<f32>() / 50_000.0;
            assert!((errors.iter().sum::<f32>() / 50_000.0).abs() < 0.01);
            assert!((mean(0) - 0.25).abs() < 0.01, "power {}", mean(0));
            assert!((1..8).all(|lag| mean(lag).abs() < 0.005));
        }
    }
}
