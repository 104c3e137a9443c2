//! Works a derivation out on spectra: with fixed gains, or steered band by band.

use super::fit;
use super::vote::{Products, Vote};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{BandValues, Bands, Buffer, Setup, Spectrum, filled, per_hop};
use crate::plan::{Derivation, MAX_DERIVED, Phase};

/// How long a band's products are averaged.
const BAND_SECONDS: f32 = 0.02;

pub(crate) struct Separator {
    cpu: Cpu,
    /// A copy, as the decoder writes over its own input.
    pair: [Spectrum; 2],
    products: Products,
    band_products: [BandValues; 3],
    vote: Vote,
    /// One derived channel's gains on the pair, bin by bin.
    bin_gains: [Buffer<f32>; 2],
}

impl Separator {
    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            pair: [Spectrum::new(setup), Spectrum::new(setup)],
            products: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count() + 2)),
            band_products: [[0.0; _]; _],
            vote: Vote::new(setup),
            bin_gains: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count())),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.band_products = [[0.0; _]; _];
        self.vote.reset();
    }

    pub(crate) fn process(&mut self, derivation: &Derivation, bands: &Bands, spectra: &mut [Spectrum]) {
        for (copy, channel) in self.pair.iter_mut().zip(derivation.pair) {
            copy.copy_from(&spectra[channel]);
        }
        vectorised!(self.cpu, isa => {
            let steered = if derivation.is_active { Some(self.steer(isa, derivation, bands)) } else { None };
            for (row, (&channel, fixed)) in derivation.channels.iter().zip(derivation.passive_gains).enumerate() {
                for (side, bin_gains) in self.bin_gains.iter_mut().enumerate() {
                    match &steered {
                        Some(gains) => bands.spread(isa, &gains[row][side], bin_gains),
                        None => bin_gains.fill(fixed[side]),
                    }
                }
                self.mix(isa, derivation.phase, &mut spectra[channel]);
            }
        });
    }

    /// The gains for each derived channel, side of the pair and band.
    #[inline(always)]
    fn steer<I: Isa>(&mut self, isa: I, derivation: &Derivation, bands: &Bands) -> [[BandValues; 2]; MAX_DERIVED] {
        for bin in (0..self.pair[0].len()).step_by(I::LANES) {
            let (first, second) = (self.pair[0].load(isa, bin), self.pair[1].load(isa, bin));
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
            let steered = fit::steer(isa, derivation.purpose, &votes, products);
            for (values, &gain) in gains.as_flattened_mut().iter_mut().zip(steered.as_flattened()) {
                isa.store_narrowed(gain, &mut values[band..]);
            }
        }
        gains
    }

    #[inline(always)]
    fn mix<I: Isa>(&self, isa: I, phase: Phase, output: &mut Spectrum) {
        for bin in (0..output.len()).step_by(I::LANES) {
            let (first, second) = (self.pair[0].load(isa, bin), self.pair[1].load(isa, bin));
            let gains = (isa.load(&self.bin_gains[0][bin..]), isa.load(&self.bin_gains[1][bin..]));
            let (re, im) = (first.0.madd(gains.0, second.0 * gains.1), first.1.madd(gains.0, second.1 * gains.1));
            output.store(bin, if phase == Phase::Quadrature { (im, -re) } else { (re, im) });
        }
    }
}
