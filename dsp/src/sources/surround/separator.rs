//! Takes a pair of spectra apart: with fixed gains, or steered band by band.

use super::analysis::PairAnalysis;
use super::fit::{Fit, Parts, UPDATES};
use super::vote::{self, Shares};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};
use crate::kit::{BandValues, Bands, Setup, Spectrum};
use crate::plan::{Derivation, MAX_DERIVED, Phase, Purpose};

/// So many vectors of bands are fitted step by step together, so that one's divisions run while another's are awaited.
const BATCH: usize = 4;

pub(crate) struct Separator {
    cpu: Cpu,
    analysis: PairAnalysis,
    votes: Shares,
}

impl Separator {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { cpu: setup.cpu, analysis: PairAnalysis::new(setup), votes: [0.0; _] }
    }

    pub(crate) fn reset(&mut self) {
        self.analysis.reset();
        self.votes = [0.0; _];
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
            self.steer(isa, [&spectra[first], &spectra[second]], parts, bands, &mut gains);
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
        self.analysis.update(isa, pair, bands);
        vote::count(isa, &self.analysis, &mut self.votes);
        let mut batch = [Fit::blank(isa); BATCH];
        for first_band in (0..bands.count()).step_by(BATCH * I::F64::LANES) {
            let starts = (first_band..bands.count()).step_by(I::F64::LANES);
            let batch = &mut batch[..starts.len().min(BATCH)];
            for (fit, band) in batch.iter_mut().zip(starts.clone()) {
                *fit = Fit::new(isa, &self.votes, self.analysis.band_products(isa, band));
            }
            for _ in 0..UPDATES {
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
pub(crate) fn mix<I: Isa, const COUNT: usize>(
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
