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

/// One channel's input from the start of the next window on. It goes on filling while that window awaits its turn.
pub(crate) struct History {
    samples: Buffer<f32>,
    length: usize,
}

/// One channel's output: what is played in the present hop, then the half window that awaits the next one.
///
/// The slack delays the finished half window. So a hop starts with the end of the one before, while its own is due.
pub(crate) struct Overlap {
    samples: Buffer<f32>,
    slack_frames: usize,
}

impl History {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { samples: filled(0.0, setup.window_frames() + setup.slack_frames() + WIDTH), length: setup.hop_frames() }
    }

    /// Starts after `silent_frames` of the first window.
    pub(crate) fn reset(&mut self, silent_frames: usize) {
        self.samples[..silent_frames].fill(0.0);
        self.length = silent_frames;
    }

    pub(crate) fn write(&mut self, block: &[f32]) {
        self.samples[self.length..][..block.len()].copy_from_slice(block);
        self.length += block.len();
    }
}

impl Overlap {
    pub(crate) fn new(setup: Setup) -> Self {
        let slack_frames = setup.slack_frames();
        Self { samples: filled(0.0, slack_frames + 2 * setup.hop_frames().next_multiple_of(WIDTH)), slack_frames }
    }

    pub(crate) fn reset(&mut self) {
        self.samples.fill(0.0);
    }

    /// `position` is how many frames of the present hop have passed.
    pub(crate) fn read(&self, position: usize, frames: usize) -> &[f32] {
        &self.samples[position..][..frames]
    }

    /// Moves what has not been played to the start of the next hop.
    pub(crate) fn end_hop(&mut self, hop_frames: usize) {
        self.samples.copy_within(hop_frames..hop_frames + self.slack_frames, 0);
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

    /// Transforms a history's full window, times `gain`, and moves on by a hop.
    pub(crate) fn analyse(&mut self, history: &mut History, gain: f32, spectrum: &mut Spectrum) {
        let window_frames = 2 * self.hop_frames;
        vectorised!(self.cpu, isa => {
            let samples = self.fft.samples();
            weigh(isa, &history.samples, &self.window, gain, samples, window_frames);
            samples[window_frames..].fill(0.0);
            self.fft.forward(isa, spectrum);
        });
        history.samples.copy_within(self.hop_frames..history.length, 0);
        history.length -= self.hop_frames;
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
        let (finished, waiting) = overlap.samples[overlap.slack_frames..].split_at_mut(hop.next_multiple_of(WIDTH));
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
    fn an_untouched_spectrum_gives_the_input_one_latency_later() {
        for (cpu, rate_hz) in
            [(Cpu::Scalar, 8_000.0), (Cpu::detect(), 44_100.0), (Cpu::detect(), 51_200.0), (Cpu::detect(), 176_400.0)]
        {
            let setup = Setup::new(cpu, rate_hz);
            let (mut transform, mut spectrum) = (Transform::new(setup), Spectrum::new(setup));
            let (mut history, mut overlap, hop) = (History::new(setup), Overlap::new(setup), setup.hop_frames());
            let input: Vec<f32> = std::iter::repeat_with(noise(2)).take(6 * hop).collect();
            let mut output = Vec::new();
            for (index, block) in input.chunks(hop).enumerate() {
                let (in_slack, rest) = block.split_at(setup.slack_frames());
                history.write(in_slack);
                output.extend_from_slice(overlap.read(0, in_slack.len()));
                if index > 0 {
                    transform.analyse(&mut history, 1.0, &mut spectrum);
                    transform.synthesise(&spectrum, &mut overlap);
                }
                history.write(rest);
                output.extend_from_slice(overlap.read(in_slack.len(), rest.len()));
                overlap.end_hop(hop);
            }
            let late = &output[setup.latency_frames()..];
            assert!(late.iter().zip(&input).all(|(late, sample)| (late - sample).abs() < 1e-5));
        }
    }
}
