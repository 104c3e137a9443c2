//! Measures a pair of spectra: where each bin's sound is panned, and each band's covariance.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{BandValues, Bands, Buffer, Setup, Spectrum, filled, neighbourhoods, per_hop};

pub(crate) const TINY_POWER: f32 = 1e-20;
/// Where a matrix encoder puts the left surround. Pan angles run from here over 180°: left is 0° and right is 90°.
pub(crate) const LEFT_SURROUND_DEG: f32 = -29.4;

const TOP_HZ: f32 = 16_000.0;
/// How long the products of a bin are averaged, and how long those of a band.
const BIN_SECONDS: f32 = 0.01;
const BAND_SECONDS: f32 = 0.02;
/// A bin whose channels are this coherent begins to count as one source. At 1 it surely is one.
const LEAST_COHERENCE: f32 = 0.9;

/// What a vector of bins says about the sources that are playing.
pub(crate) struct BinPan<V> {
    pub(crate) angle_deg: V,
    /// From 0 to 1: how surely the bin holds a single source.
    pub(crate) sureness: V,
    /// How much the bin's vote counts.
    pub(crate) weight: V,
}

/// Each array of three holds |a|², |b|² and Re(a·b*) of the pair (a, b).
pub(crate) struct PairAnalysis {
    /// Bin 0 is at index 1, between zeros.
    products: [Buffer<f32>; 3],
    bin_averages: [Buffer<f32>; 3],
    band_averages: [BandValues; 3],
    /// 1 for each bin that votes.
    voters: Buffer<f32>,
}

impl PairAnalysis {
    pub(crate) fn new(setup: Setup) -> Self {
        let count = setup.bins_up_to(TOP_HZ);
        let mut voters = filled(0.0, count.next_multiple_of(WIDTH));
        voters[..count].fill(1.0);
        Self {
            products: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count() + 2)),
            bin_averages: std::array::from_fn(|_| filled(0.0, voters.len())),
            band_averages: [[0.0; _]; _],
            voters,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.bin_averages.iter_mut().for_each(|average| average.fill(0.0));
        self.band_averages = [[0.0; _]; _];
    }

    /// Takes the pair's next hop.
    #[inline(always)]
    pub(crate) fn update<I: Isa>(&mut self, isa: I, pair: [&Spectrum; 2], bands: &Bands) {
        for bin in (0..pair[0].len()).step_by(I::LANES) {
            let (first, second) = (pair[0].load(isa, bin), pair[1].load(isa, bin));
            for (product, (x, y)) in self.products.iter_mut().zip([(first, first), (second, second), (first, second)]) {
                x.0.madd(y.0, x.1 * y.1).store(&mut product[bin + 1..]);
            }
        }
        let step = isa.splat(per_hop(BIN_SECONDS));
        for (averages, product) in self.bin_averages.iter_mut().zip(&self.products) {
            for (average, [below, own, above]) in
                averages.chunks_exact_mut(I::LANES).zip(neighbourhoods(product, I::LANES))
            {
                let new = (isa.load(below) + isa.load(above)) * 0.25 + isa.load(own) * 0.5;
                (new - isa.load(average)).madd(step, isa.load(average)).store(average);
            }
        }
        let step = per_hop(BAND_SECONDS);
        let sums = bands.sum_each(isa, self.products.each_ref().map(|product| &product[1..]));
        for (averages, sums) in self.band_averages.iter_mut().zip(sums) {
            averages.iter_mut().zip(sums).for_each(|(average, sum)| *average += step * (sum - *average));
        }
    }

    /// How many bins vote, in whole vectors.
    pub(crate) fn voter_count(&self) -> usize {
        self.voters.len()
    }

    /// For the vector from `bin` on.
    #[inline(always)]
    pub(crate) fn pan<I: Isa>(&self, isa: I, bin: usize) -> BinPan<I::F32> {
        let [first, second, cross] = &self.bin_averages;
        let means = [isa.load(&first[bin..]), isa.load(&second[bin..]), isa.load(&cross[bin..])];
        let power = means[0] + means[1] + TINY_POWER;
        let (x, y) = ((means[0] - means[1]) / power, (means[2] + means[2]) / power);
        let sureness = ((x.madd(x, y * y).root() - LEAST_COHERENCE) * (1.0 / (1.0 - LEAST_COHERENCE)))
            .at_least(isa.splat(0.0))
            .at_most(isa.splat(1.0));
        let angle_deg = angle(isa, x, y) * (90.0 / PI);
        BinPan {
            angle_deg: angle_deg.if_below(isa.splat(LEFT_SURROUND_DEG), angle_deg + 180.0, angle_deg),
            sureness: sureness * sureness,
            weight: power.root().root() * isa.load(&self.voters[bin..]),
        }
    }

    /// The three averaged products of the vector from `band` on.
    #[inline(always)]
    pub(crate) fn band_products<I: Isa>(&self, isa: I, band: usize) -> [I::F64; 3] {
        let [first, second, cross] = &self.band_averages;
        [isa.load_widened(&first[band..]), isa.load_widened(&second[band..]), isa.load_widened(&cross[band..])]
    }

    /// The averaged power of both channels.
    pub(crate) fn power(&self, bands: &Bands) -> f32 {
        self.band_averages[..2].iter().flat_map(|powers| &powers[..bands.count()]).sum()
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
