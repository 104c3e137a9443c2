//! Plays an equalizer: a gain and a cascade of filters of its own for each output.

use crate::equalizer::MAX_BIQUADS;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, WIDTH};
use crate::kit::{Biquad, Buffer, Cascade, Lanes, Setup, filled};

pub(crate) struct EqualizerBank {
    cpu: Cpu,
    gains: [f32; MAX_CHANNELS],
    cascades: Buffer<Cascade<MAX_BIQUADS>>,
    lanes: Lanes,
}

impl EqualizerBank {
    pub(crate) fn new(setup: Setup) -> Self {
        let cascades = filled(Cascade::flat(), setup.output_channels.div_ceil(WIDTH));
        Self { cpu: setup.cpu, gains: [1.0; _], cascades, lanes: Lanes::SILENT }
    }

    /// Makes every channel flat and silent.
    pub(crate) fn clear(&mut self) {
        self.gains.fill(1.0);
        self.cascades.iter_mut().for_each(Cascade::clear);
    }

    pub(crate) fn tune(&mut self, channel: usize, gain: f32, biquads: impl IntoIterator<Item = Biquad>) {
        self.gains[channel] = gain;
        self.cascades[channel / WIDTH].tune(channel % WIDTH, biquads);
    }

    pub(crate) fn process(&mut self, outputs: &mut [Channel], frames: usize) {
        for (channel, gain) in outputs.iter_mut().zip(self.gains).filter(|&(_, gain)| gain != 1.0) {
            channel[..frames].iter_mut().for_each(|sample| *sample *= gain);
        }
        for (channels, cascade) in outputs.chunks_mut(WIDTH).zip(self.cascades.iter_mut()) {
            cascade.process_channels(self.cpu, &mut self.lanes, channels, frames);
        }
    }
}
