//! Triangular bands over the STFT's bins. The same triangles sum bins into bands and spread gains back.

use std::ops::Range;

use super::Setup;
use crate::kit::simd::{Isa, Real, WIDTH};

/// Enough for the longest FFT.
const MAX_BANDS: usize = 88;

/// A value for each band. Those past the last band mean nothing.
pub(crate) type BandValues = [f32; MAX_BANDS];

/// One band's weights, widened with zeros to whole vectors of bins.
struct Triangle {
    bins: Range<usize>,
    weights: Box<[f32]>,
}

pub(crate) struct Bands {
    centres: Vec<usize>,
    triangles: Vec<Triangle>,
    /// This many bands at the bottom are single bins.
    single_count: usize,
}

impl Bands {
    pub(crate) fn new(setup: Setup) -> Self {
        let last_bin = setup.bin_count() - 1;
        let step = |&centre: &usize| (centre < last_bin).then(|| (centre + (centre / 10).max(1)).min(last_bin));
        let centres: Vec<usize> = std::iter::successors(Some(0), step).collect();
        let triangle = |(band, &centre): (usize, &usize)| {
            let below = if band == 0 { -1.0 } else { centres[band - 1] as f32 };
            let above = centres.get(band + 1).map_or(centre + 1, |&above| above);
            let bins = (below + 1.0) as usize / WIDTH * WIDTH..above.next_multiple_of(WIDTH);
            let (centre, above) = (centre as f32, above as f32);
            let weight = |bin: f32| ((bin - below) / (centre - below)).min((above - bin) / (above - centre)).max(0.0);
            Triangle { weights: bins.clone().map(|bin| weight(bin as f32)).collect(), bins }
        };
        let single_count = centres.windows(2).take_while(|pair| pair[1] - pair[0] == 1).count();
        let triangles = centres.iter().enumerate().skip(single_count).map(triangle).collect();
        Self { centres, triangles, single_count }
    }

    pub(crate) fn count(&self) -> usize {
        self.centres.len()
    }

    /// The first band whose centre is at or above `bin`, or the last.
    pub(crate) fn at_bin(&self, bin: usize) -> usize {
        self.centres.partition_point(|&centre| centre < bin).min(self.count() - 1)
    }

    #[inline(always)]
    pub(crate) fn sum<I: Isa>(&self, isa: I, bins: &[f32]) -> BandValues {
        let mut sums = [0.0; _];
        sums[..self.single_count].copy_from_slice(&bins[..self.single_count]);
        for (band, triangle) in sums[self.single_count..].iter_mut().zip(&self.triangles) {
            let mut sum = isa.splat(0.0);
            let weights = triangle.weights.chunks_exact(I::LANES);
            for (values, weights) in bins[triangle.bins.clone()].chunks_exact(I::LANES).zip(weights) {
                sum = isa.load(values).madd(isa.load(weights), sum);
            }
            *band = sum.lane_sum();
        }
        sums
    }

    #[inline(always)]
    pub(crate) fn spread<I: Isa>(&self, isa: I, gains: &BandValues, bins: &mut [f32]) {
        bins[..self.single_count].copy_from_slice(&gains[..self.single_count]);
        bins[self.single_count..].fill(0.0);
        for (&gain, triangle) in gains[self.single_count..].iter().zip(&self.triangles) {
            let weights = triangle.weights.chunks_exact(I::LANES);
            for (values, weights) in bins[triangle.bins.clone()].chunks_exact_mut(I::LANES).zip(weights) {
                isa.load(weights).madd(isa.splat(gain), isa.load(values)).store(values);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::{Cpu, vectorised};

    #[test]
    fn the_triangles_cover_every_bin_exactly_once() {
        for rate_hz in [8_000.0, 48_000.0, 384_000.0] {
            let setup = Setup::new(Cpu::detect(), rate_hz);
            let (bands, mut bins) = (Bands::new(setup), vec![7.0; setup.padded_bin_count()]);
            assert!(bands.count() <= MAX_BANDS);
            vectorised!(setup.cpu, isa => bands.spread(isa, &[1.0; _], &mut bins));
            assert!(bins[..setup.bin_count()].iter().all(|bin| (bin - 1.0).abs() < 1e-6));
            let total: f32 = vectorised!(setup.cpu, isa => bands.sum(isa, &bins)).iter().sum();
            assert!((total - setup.bin_count() as f32).abs() < 1e-2);
        }
    }
}
