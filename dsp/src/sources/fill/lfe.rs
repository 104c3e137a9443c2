//! Makes an LFE from the bass of the main channels.

use std::f32::consts::FRAC_1_SQRT_2;

use arrayvec::ArrayVec;

use crate::kit::block::MAX_CHANNELS;
use crate::kit::simd::{Isa, Real};
use crate::kit::{Buffer, Setup, Spectrum, Stft, filled};

/// The mains are summed at √½, and 10 dB down because an LFE plays 10 dB louder.
pub(super) const LFE_GAIN: f32 = FRAC_1_SQRT_2 * 0.316_227_77;
const CORNER_HZ: f32 = 120.0;

/// A fourth-order low-pass without a phase shift. A causal one is in anti-phase at its corner, where the subwoofer would
/// then cancel the mains' own bass.
pub(super) struct LfeFeed {
    weights: Buffer<f32>,
    mains: ArrayVec<usize, MAX_CHANNELS>,
}

impl LfeFeed {
    pub(super) fn new(setup: Setup) -> Self {
        let (mut weights, bin_hz) = (filled(0.0, setup.padded_bin_count()), setup.rate_hz / setup.fft_length() as f32);
        for (bin, weight) in weights[..setup.bin_count()].iter_mut().enumerate() {
            *weight = LFE_GAIN / (1.0 + (bin as f32 * bin_hz / CORNER_HZ).powi(4));
        }
        Self { weights, mains: ArrayVec::new() }
    }

    pub(super) fn start(&mut self, mains: impl Iterator<Item = usize>, stft: &mut Stft) {
        self.mains = mains.collect();
        self.mains.iter().for_each(|&channel| stft.request(channel));
    }

    /// Adds one hop to `lfe`.
    #[inline(always)]
    pub(super) fn add<I: Isa>(&self, isa: I, spectra: &[Spectrum], lfe: &mut Spectrum) {
        for &main in &self.mains {
            for bin in (0..lfe.len()).step_by(I::LANES) {
                let (weight, (re, im), sum) =
                    (isa.load(&self.weights[bin..]), spectra[main].load(isa, bin), lfe.load(isa, bin));
                lfe.store(bin, (re.madd(weight, sum.0), im.madd(weight, sum.1)));
            }
        }
    }
}
