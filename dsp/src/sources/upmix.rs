//! The order upmix: finds plane waves in the first-order spectra, and encodes them at the orders that are missing.

mod axes;
mod classic;
mod multi_wave;
mod waves;

use self::classic::Classic;
use self::multi_wave::MultiWave;
use crate::format::Scene;
use crate::kit::simd::{Cpu, vectorised};
use crate::kit::{Setup, Spectrum};
use crate::param::UpmixMethod;

/// Nothing is made above this.
const TOP_HZ: f32 = 24_000.0;

pub(crate) struct Upmix {
    cpu: Cpu,
    multi_wave: MultiWave,
    classic: Classic,
}

impl Upmix {
    pub(crate) fn new(setup: Setup) -> Self {
        let bin_count = setup.bins_up_to(TOP_HZ);
        Self { cpu: setup.cpu, multi_wave: MultiWave::new(bin_count), classic: Classic::new(bin_count) }
    }

    /// Also clears the spectra that `process` writes, as it leaves their top alone.
    pub(crate) fn start(&mut self, scene: Scene, spectra: &mut [Spectrum]) {
        self.multi_wave.reset();
        self.classic.reset();
        spectra[scene.upmixed_channels()].iter_mut().for_each(Spectrum::clear);
    }

    /// Reads W, Y, Z and X from the first four spectra, and writes the upmixed channels'.
    pub(crate) fn process(&mut self, method: UpmixMethod, scene: Scene, spectra: &mut [Spectrum]) {
        match method {
            UpmixMethod::MultiWave => vectorised!(self.cpu, isa => self.multi_wave.process(isa, scene, spectra)),
            UpmixMethod::Classic => vectorised!(self.cpu, isa => self.classic.process(isa, scene, spectra)),
        }
    }
}
