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

/// The weights of the bands that reach into one whole vector of bins.
struct Stack {
    first_band: usize,
    weights: Box<[[f32; WIDTH]]>,
}

pub(crate) struct Bands {
    centres: Vec<usize>,
    triangles: Vec<Triangle>,
    stacks: Vec<Stack>,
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
        let mut triangles: Vec<Triangle> = centres.iter().enumerate().map(triangle).collect();
        let stack = |bin: usize| {
            let first_band = triangles.partition_point(|triangle| triangle.bins.end <= bin);
            let reaching = triangles[first_band..].iter().take_while(|triangle| triangle.bins.start <= bin);
            let weights = |triangle: &Triangle| triangle.weights.as_chunks().0[(bin - triangle.bins.start) / WIDTH];
            Stack { first_band, weights: reaching.map(weights).collect() }
        };
        let stacks = (0..setup.padded_bin_count()).step_by(WIDTH).map(stack).collect();
        Self { centres, triangles: triangles.split_off(single_count), stacks, single_count }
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
        self.sum_each(isa, [bins])[0]
    }

    /// Several at once share the weights, and none waits for its own last addition.
    #[inline(always)]
    pub(crate) fn sum_each<I: Isa, const COUNT: usize>(&self, isa: I, rows: [&[f32]; COUNT]) -> [BandValues; COUNT] {
        let mut totals = [[0.0; _]; COUNT];
        for (total, bins) in totals.iter_mut().zip(rows) {
            total[..self.single_count].copy_from_slice(&bins[..self.single_count]);
        }
        for (band, triangle) in (self.single_count..MAX_BANDS).zip(&self.triangles) {
            let (mut sums, mut rows) = ([isa.splat(0.0); COUNT], rows);
            rows.iter_mut().for_each(|bins| *bins = &bins[triangle.bins.start..][..triangle.weights.len()]);
            for (index, weights) in triangle.weights.chunks_exact(I::LANES).enumerate() {
                for (sum, bins) in sums.iter_mut().zip(rows) {
                    *sum = isa.load(&bins[index * I::LANES..]).madd(isa.load(weights), *sum);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                total[band] = sum.lane_sum();
            }
        }
        totals
    }

    #[inline(always)]
    pub(crate) fn spread<I: Isa>(&self, isa: I, gains: &BandValues, bins: &mut [f32]) {
        for (index, values) in bins.chunks_exact_mut(I::LANES).enumerate() {
            let mut sum = [isa.splat(0.0)];
            self.add_spread(isa, std::slice::from_ref(gains), index * I::LANES, &mut sum);
            sum[0].store(values);
        }
    }

    /// Adds to `sums` what [`Self::spread`] makes of each row of gains in the vector from `bin` on.
    #[inline(always)]
    pub(crate) fn add_spread<I: Isa>(&self, isa: I, rows: &[BandValues], bin: usize, sums: &mut [I::F32]) {
        let stack = &self.stacks[bin / WIDTH];
        for (band, weights) in (stack.first_band..MAX_BANDS).zip(&stack.weights) {
            let weights = isa.load(&weights[bin % WIDTH / I::LANES * I::LANES..]);
            for (sum, gains) in sums.iter_mut().zip(rows) {
                *sum = weights.madd(isa.splat(gains[band]), *sum);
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
