//! Takes a pair of spectra apart: with fixed gains, or steered band by band.

use super::fit::{self, Parts};
use super::vote::{Products, Vote};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{BandValues, Bands, Buffer, Setup, Spectrum, filled, per_hop};
use crate::plan::{Derivation, MAX_DERIVED, Phase, Purpose};

/// How long a band's products are averaged.
const BAND_SECONDS: f32 = 0.02;

pub(crate) struct Separator {
    cpu: Cpu,
    /// A copy, as the decoder writes over its own input.
    pair: [Spectrum; 2],
    steering: Steering,
    /// One derived channel's gains on the pair, bin by bin.
    bin_gains: [Buffer<f32>; 2],
}

/// What is known of the pair's recent past.
struct Steering {
    products: Products,
    band_products: [BandValues; 3],
    vote: Vote,
}

impl Separator {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            pair: [Spectrum::new(setup), Spectrum::new(setup)],
            steering: Steering {
                products: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count() + 2)),
                band_products: [[0.0; _]; _],
                vote: Vote::new(setup),
            },
            bin_gains: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count())),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.steering.band_products = [[0.0; _]; _];
        self.steering.vote.reset();
    }

    pub(crate) fn process(&mut self, derivation: &Derivation, bands: &Bands, spectra: &mut [Spectrum]) {
        for (copy, channel) in self.pair.iter_mut().zip(derivation.pair) {
            copy.copy_from(&spectra[channel]);
        }
        let [first, second] = &self.pair;
        let parts = if derivation.purpose == Purpose::Surround { Parts::Surround } else { Parts::Heights };
        vectorised!(self.cpu, isa => {
            let steered = if derivation.is_active { Some(self.steering.steer(isa, [first, second], parts, bands)) } else { None };
            for (row, (&channel, fixed)) in derivation.channels.iter().zip(derivation.passive_gains).enumerate() {
                for (side, bin_gains) in self.bin_gains.iter_mut().enumerate() {
                    match &steered {
                        Some(gains) => bands.spread(isa, &gains[row][side], bin_gains),
                        None => bin_gains.fill(fixed[side]),
                    }
                }
                mix(isa, [first, second], &self.bin_gains, derivation.phase, &mut spectra[channel]);
            }
        });
    }

    /// Writes the ambience of each side, and then the centred sound, to as many `parts` as there are. Returns the
    /// pair's power.
    #[inline(always)]
    pub(crate) fn split<'a, I: Isa>(
        &mut self,
        isa: I,
        pair: [&Spectrum; 2],
        bands: &Bands,
        parts: impl Iterator<Item = &'a mut Spectrum>,
    ) -> f32 {
        let gains = self.steering.steer(isa, pair, Parts::Ambience, bands);
        for (part, row) in parts.zip(&gains) {
            for (band_gains, bin_gains) in row.iter().zip(&mut self.bin_gains) {
                bands.spread(isa, band_gains, bin_gains);
            }
            mix(isa, pair, &self.bin_gains, Phase::Unchanged, part);
        }
        self.steering.band_products[..2].iter().flat_map(|powers| &powers[..bands.count()]).sum()
    }
}

impl Steering {
    /// The gains for each part, side of the pair and band.
    #[inline(always)]
    fn steer<I: Isa>(
        &mut self,
        isa: I,
        pair: [&Spectrum; 2],
        parts: Parts,
        bands: &Bands,
    ) -> [[BandValues; 2]; MAX_DERIVED] {
        for bin in (0..pair[0].len()).step_by(I::LANES) {
            let (first, second) = (pair[0].load(isa, bin), pair[1].load(isa, bin));
            for (product, (x, y)) in self.products.iter_mut().zip([(first, first), (second, second), (first, second)]) {
                x.0.madd(y.0, x.1 * y.1).store(&mut product[bin + 1..]);
            }
        }
        let votes = self.vote.update(isa, &self.products);
        let step = per_hop(BAND_SECONDS);
        for (averages, product) in self.band_products.iter_mut().zip(&self.products) {
            let sums = bands.sum(isa, &product[1..]);
            averages.iter_mut().zip(sums).for_each(|(average, sum)| *average += step * (sum - *average));
        }
        let mut gains = [[[0.0; _]; 2]; MAX_DERIVED];
        for band in (0..bands.count()).step_by(I::F64::LANES) {
            let [first, second, cross] = &self.band_products;
            let products =
                [isa.load_widened(&first[band..]), isa.load_widened(&second[band..]), isa.load_widened(&cross[band..])];
            let steered = fit::steer(isa, parts, &votes, products);
            for (values, &gain) in gains.as_flattened_mut().iter_mut().zip(steered.as_flattened()) {
                isa.store_narrowed(gain, &mut values[band..]);
            }
        }
        gains
    }
}

#[inline(always)]
fn mix<I: Isa>(isa: I, pair: [&Spectrum; 2], gains: &[Buffer<f32>; 2], phase: Phase, output: &mut Spectrum) {
    for bin in (0..output.len()).step_by(I::LANES) {
        let (first, second) = (pair[0].load(isa, bin), pair[1].load(isa, bin));
        let gains = (isa.load(&gains[0][bin..]), isa.load(&gains[1][bin..]));
        let (re, im) = (first.0.madd(gains.0, second.0 * gains.1), first.1.madd(gains.0, second.1 * gains.1));
        output.store(bin, if phase == Phase::Quadrature { (im, -re) } else { (re, im) });
    }
}
