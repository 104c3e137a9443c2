//! Takes a pair of spectra apart: with fixed gains, or steered band by band.

use arrayvec::ArrayVec;

use super::fit::{Fit, Parts};
use super::vote::{Products, Vote};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{BandValues, Bands, Setup, Spectrum, filled, per_hop};
use crate::plan::{Derivation, MAX_DERIVED, Phase, Purpose};

/// How long a band's products are averaged.
const BAND_SECONDS: f32 = 0.02;

/// Each side's ambience, and the centred sound.
const AMBIENCE_PARTS: usize = 3;
/// So many vectors of bands are fitted step by step together, so that one's divisions run while another's are awaited.
const BATCH: usize = 4;

pub(crate) struct Separator {
    cpu: Cpu,
    steering: Steering,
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
            steering: Steering {
                products: std::array::from_fn(|_| filled(0.0, setup.padded_bin_count() + 2)),
                band_products: [[0.0; _]; _],
                vote: Vote::new(setup),
            },
        }
    }

    pub(crate) fn reset(&mut self) {
        self.steering.band_products = [[0.0; _]; _];
        self.steering.vote.reset();
    }

    pub(crate) fn process(&mut self, derivation: &Derivation, bands: &Bands, spectra: &mut [Spectrum]) {
        vectorised!(self.cpu, isa => self.derive(isa, derivation, bands, spectra));
    }

    #[inline(always)]
    fn derive<I: Isa>(&mut self, isa: I, derivation: &Derivation, bands: &Bands, spectra: &mut [Spectrum]) {
        let parts = if derivation.purpose == Purpose::Surround { Parts::Surround } else { Parts::Heights };
        let [first, second] = derivation.pair;
        let mut gains = [[[0.0; _]; 2]; MAX_DERIVED];
        if derivation.is_active {
            self.steering.steer(isa, [&spectra[first], &spectra[second]], parts, bands, &mut gains);
        } else {
            gains.iter_mut().zip(derivation.passive_gains).for_each(|(row, fixed)| *row = fixed.map(|gain| [gain; _]));
        }
        for bin in (0..spectra[first].len()).step_by(I::LANES) {
            // The decoder writes over its own input.
            let pair = [spectra[first].load(isa, bin), spectra[second].load(isa, bin)];
            for (&channel, &(re, im)) in derivation.channels.iter().zip(&mix(isa, pair, bands, &gains, bin)) {
                spectra[channel].store(bin, if derivation.phase == Phase::Quadrature { (im, -re) } else { (re, im) });
            }
        }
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
        let mut gains = [[[0.0; _]; 2]; AMBIENCE_PARTS];
        self.steering.steer(isa, pair, Parts::Ambience, bands, &mut gains);
        let mut parts: ArrayVec<_, AMBIENCE_PARTS> = parts.take(AMBIENCE_PARTS).collect();
        for bin in (0..pair[0].len()).step_by(I::LANES) {
            let mixed = mix(isa, [pair[0].load(isa, bin), pair[1].load(isa, bin)], bands, &gains, bin);
            for (part, &value) in parts.iter_mut().zip(&mixed) {
                part.store(bin, value);
            }
        }
        self.steering.band_products[..2].iter().flat_map(|powers| &powers[..bands.count()]).sum()
    }
}

impl Steering {
    /// Writes the gains for each part, side of the pair and band.
    #[inline(always)]
    fn steer<I: Isa>(
        &mut self,
        isa: I,
        pair: [&Spectrum; 2],
        parts: Parts,
        bands: &Bands,
        gains: &mut [[BandValues; 2]],
    ) {
        for bin in (0..pair[0].len()).step_by(I::LANES) {
            let (first, second) = (pair[0].load(isa, bin), pair[1].load(isa, bin));
            for (product, (x, y)) in self.products.iter_mut().zip([(first, first), (second, second), (first, second)]) {
                x.0.madd(y.0, x.1 * y.1).store(&mut product[bin + 1..]);
            }
        }
        let votes = self.vote.update(isa, &self.products);
        let step = per_hop(BAND_SECONDS);
        let sums = bands.sum_each(isa, self.products.each_ref().map(|product| &product[1..]));
        for (averages, sums) in self.band_products.iter_mut().zip(sums) {
            averages.iter_mut().zip(sums).for_each(|(average, sum)| *average += step * (sum - *average));
        }
        let mut batch = [Fit::blank(isa); BATCH];
        for first_band in (0..bands.count()).step_by(BATCH * I::F64::LANES) {
            let starts = (first_band..bands.count()).step_by(I::F64::LANES);
            let batch = &mut batch[..starts.len().min(BATCH)];
            for (fit, band) in batch.iter_mut().zip(starts.clone()) {
                let [first, second, cross] = &self.band_products;
                let products = [
                    isa.load_widened(&first[band..]),
                    isa.load_widened(&second[band..]),
                    isa.load_widened(&cross[band..]),
                ];
                *fit = Fit::new(isa, &votes, products);
            }
            for _ in 0..parts.updates() {
                for fit in batch.iter_mut() {
                    fit.update(isa);
                }
            }
            for (fit, band) in batch.iter().zip(starts) {
                for (values, &gain) in gains.as_flattened_mut().iter_mut().zip(fit.gains(isa, parts).as_flattened()) {
                    isa.store_narrowed(gain, &mut values[band..]);
                }
            }
        }
    }
}

/// Each part's vector of bins from `bin` on.
#[inline(always)]
fn mix<I: Isa, const COUNT: usize>(
    isa: I,
    [first, second]: [(I::F32, I::F32); 2],
    bands: &Bands,
    gains: &[[BandValues; 2]; COUNT],
    bin: usize,
) -> [(I::F32, I::F32); COUNT] {
    let (mut spread, mut parts) = ([[isa.splat(0.0); 2]; COUNT], [first; COUNT]);
    bands.add_spread(isa, gains.as_flattened(), bin, spread.as_flattened_mut());
    for (part, gains) in parts.iter_mut().zip(&spread) {
        *part = (first.0.madd(gains[0], second.0 * gains[1]), first.1.madd(gains[0], second.1 * gains[1]));
    }
    parts
}
