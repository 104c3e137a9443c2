//! The order upmix: finds plane waves in the first-order spectra, and encodes them at the orders that are missing.

mod ambience;
mod axes;
mod channels;
mod classic;
mod multi_wave;
mod onsets;
mod waves;

use std::ops::Range;

pub(crate) use self::channels::Upmix;
use self::classic::Classic;
use self::multi_wave::MultiWave;
pub(crate) use self::onsets::OnsetGuard;
use self::waves::{RUN_BINS, Wave};
use crate::format::Scene;
use crate::kit::simd::{Cpu, vectorised};
use crate::kit::{Setup, Spectrum, Stft};
use crate::param::UpmixMethod;

pub(crate) struct WaveFinder {
    cpu: Cpu,
    bin_count: usize,
    method: UpmixMethod,
    multi_wave: MultiWave,
    classic: Classic,
}

impl WaveFinder {
    pub(crate) fn new(setup: Setup) -> Self {
        let bin_count = setup.audible_bin_count();
        let (multi_wave, classic) = (MultiWave::new(bin_count), Classic::new(bin_count));
        Self { cpu: setup.cpu, bin_count, method: UpmixMethod::MultiWave, multi_wave, classic }
    }

    /// Has W, Y, Z and X analysed into the first four spectra.
    pub(crate) fn start(&mut self, method: UpmixMethod, scene: Scene, stft: &mut Stft) {
        for (harmonic, read) in scene.convention.reading(1).enumerate() {
            stft.request_as(harmonic, read.channel, read.gain as f32);
        }
        self.method = method;
        self.multi_wave.reset();
        self.classic.reset();
    }

    /// Takes the next hop.
    pub(crate) fn find(&mut self, spectra: &[Spectrum]) {
        match self.method {
            UpmixMethod::MultiWave => vectorised!(self.cpu, isa => self.multi_wave.process(isa, spectra)),
            UpmixMethod::Classic => vectorised!(self.cpu, isa => self.classic.process(isa, spectra)),
        }
    }

    /// Each run of bins, and the waves that were found in it.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Range<usize>, &[Wave])> {
        (0..self.bin_count.div_ceil(RUN_BINS)).map(|run| {
            let waves = match self.method {
                UpmixMethod::MultiWave => &self.multi_wave.runs[run][..],
                UpmixMethod::Classic => &self.classic.runs[run][..],
            };
            (run * RUN_BINS..self.bin_count.min((run + 1) * RUN_BINS), waves)
        })
    }

    /// Writes the upmixed channels' spectra, but for their inaudible top.
    pub(crate) fn encode(&self, scene: Scene, spectra: &mut [Spectrum]) {
        match self.method {
            UpmixMethod::MultiWave => {
                vectorised!(self.cpu, isa => waves::encode(isa, &self.multi_wave.runs, self.bin_count, scene, spectra));
            }
            UpmixMethod::Classic => {
                vectorised!(self.cpu, isa => waves::encode(isa, &self.classic.runs, self.bin_count, scene, spectra));
            }
        }
    }
}
