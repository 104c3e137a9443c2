//! The short-time Fourier transform: a hop of 10 ms, and a sine window of two hops on the way in and out.

use std::f64::consts::PI;

use super::real_fft::RealFft;
use super::{Buffer, Setup, Spectrum, filled};
use crate::kit::block::{vectors, vectors_mut};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

const HOP_SECONDS: f32 = 0.01;

/// The step of a one-pole average that is updated once a hop.
pub(crate) fn per_hop(time_constant_seconds: f32) -> f32 {
    1.0 - (-HOP_SECONDS / time_constant_seconds).exp()
}

impl Setup {
    pub(crate) fn fft_length(self) -> usize {
        self.window_frames().next_power_of_two()
    }

    pub(crate) fn bin_count(self) -> usize {
        self.fft_length() / 2 + 1
    }

    /// The length of any array of bins: whole vectors, with zeros past the last bin.
    pub(crate) fn padded_bin_count(self) -> usize {
        self.bin_count().next_multiple_of(WIDTH)
    }

    /// How many bins lie at or below 24 kHz.
    pub(crate) fn audible_bin_count(self) -> usize {
        self.bins_up_to(24_000.0)
    }

    /// How many bins lie at or below a frequency.
    pub(crate) fn bins_up_to(self, frequency_hz: f32) -> usize {
        ((frequency_hz / self.rate_hz * self.fft_length() as f32) as usize + 1).min(self.bin_count())
    }
}

/// One channel's last two hops, of which the second is being filled.
pub(crate) struct History(Buffer<f32>);

/// One channel's output: the finished hop that is being played, then the half that awaits the next window.
pub(crate) struct Overlap(Buffer<f32>);

impl History {
    pub(crate) fn new(setup: Setup) -> Self {
        Self(filled(0.0, setup.window_frames() + WIDTH))
    }

    pub(crate) fn reset(&mut self) {
        self.0.fill(0.0);
    }

    /// `position` is how many frames of the present hop have passed.
    pub(crate) fn write(&mut self, position: usize, block: &[f32]) {
        let hop_frames = (self.0.len() - WIDTH) / 2;
        self.0[hop_frames + position..][..block.len()].copy_from_slice(block);
    }
}

impl Overlap {
    pub(crate) fn new(setup: Setup) -> Self {
        Self(filled(0.0, 2 * setup.hop_frames().next_multiple_of(WIDTH)))
    }

    pub(crate) fn reset(&mut self) {
        self.0.fill(0.0);
    }

    pub(crate) fn read(&self, position: usize, frames: usize) -> &[f32] {
        &self.0[position..][..frames]
    }
}

/// The window sits at the start of the FFT's buffer. Every stage weighs bin by bin, which a shift does not affect.
pub(crate) struct Transform {
    cpu: Cpu,
    hop_frames: usize,
    window: Buffer<f32>,
    fft: RealFft,
}

impl Transform {
    pub(crate) fn new(setup: Setup) -> Self {
        let mut window = filled(0.0, setup.window_frames() + WIDTH);
        for (frame, weight) in window[..setup.window_frames()].iter_mut().enumerate() {
            *weight = (PI * (frame as f64 + 0.5) / setup.window_frames() as f64).sin() as f32;
        }
        Self { cpu: setup.cpu, hop_frames: setup.hop_frames(), window, fft: RealFft::new(setup.fft_length()) }
    }

    /// Transforms a full history, times `gain`, and makes room in it for the next hop.
    pub(crate) fn analyse(&mut self, history: &mut History, gain: f32, spectrum: &mut Spectrum) {
        let window_frames = 2 * self.hop_frames;
        vectorised!(self.cpu, isa => {
            let samples = self.fft.samples();
            weigh(isa, &history.0, &self.window, gain, samples, window_frames);
            samples[window_frames..].fill(0.0);
            self.fft.forward(isa, spectrum);
        });
        history.0.copy_within(self.hop_frames..window_frames, 0);
    }

    /// Adds one window to the overlap, which finishes a hop.
    pub(crate) fn synthesise(&mut self, spectrum: &Spectrum, overlap: &mut Overlap) {
        vectorised!(self.cpu, isa => {
            self.fft.inverse(isa, spectrum);
            self.overlap_add(isa, overlap);
        });
    }

    #[inline(always)]
    fn overlap_add<I: Isa>(&mut self, isa: I, overlap: &mut Overlap) {
        let (hop, samples) = (self.hop_frames, &*self.fft.samples());
        let (finished, waiting) = overlap.0.split_at_mut(hop.next_multiple_of(WIDTH));
        let half = |start: usize| vectors::<I>(&samples[start..], hop).zip(vectors::<I>(&self.window[start..], hop));
        let outputs = vectors_mut::<I>(finished, hop).zip(vectors_mut::<I>(waiting, hop));
        for ((finished, waiting), (rising, falling)) in outputs.zip(half(0).zip(half(hop))) {
            isa.load(rising.0).madd(isa.load(rising.1), isa.load(waiting)).store(finished);
            (isa.load(falling.0) * isa.load(falling.1)).store(waiting);
        }
    }
}

#[inline(always)]
fn weigh<I: Isa>(isa: I, samples: &[f32], window: &[f32], gain: f32, weighed: &mut [f32], frames: usize) {
    let factors = vectors::<I>(samples, frames).zip(vectors::<I>(window, frames));
    for (product, (sample, weight)) in vectors_mut::<I>(weighed, frames).zip(factors) {
        (isa.load(sample) * isa.load(weight) * gain).store(product);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::noise;

    #[test]
    fn an_untouched_spectrum_gives_the_input_two_hops_later() {
        for (cpu, rate_hz) in [(Cpu::Scalar, 8_000.0), (Cpu::detect(), 44_100.0), (Cpu::detect(), 51_200.0)] {
            let setup = Setup::new(cpu, rate_hz);
            let (mut transform, mut spectrum) = (Transform::new(setup), Spectrum::new(setup));
            let (mut history, mut overlap, hop) = (History::new(setup), Overlap::new(setup), setup.hop_frames());
            let input: Vec<f32> = std::iter::repeat_with(noise(2)).take(6 * hop).collect();
            let mut output = Vec::new();
            for block in input.chunks(hop) {
                history.write(0, block);
                output.extend_from_slice(overlap.read(0, hop));
                transform.analyse(&mut history, 1.0, &mut spectrum);
                transform.synthesise(&spectrum, &mut overlap);
            }
            assert!(output[2 * hop..].iter().zip(&input).all(|(late, sample)| (late - sample).abs() < 1e-5));
        }
    }
}
