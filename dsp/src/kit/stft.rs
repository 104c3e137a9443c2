//! The short-time Fourier transform: a hop of 10 ms, and a sine window of two hops on the way in and out.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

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

    /// Each vector of the finished hop, with that of the waiting half.
    #[inline(always)]
    fn halves<I: Isa>(&mut self, hop_frames: usize) -> impl Iterator<Item = (&mut [f32], &mut [f32])> {
        let (finished, waiting) = self.0.split_at_mut(hop_frames.next_multiple_of(WIDTH));
        finished.chunks_exact_mut(I::LANES).zip(waiting.chunks_exact_mut(I::LANES))
    }
}

/// The window sits at the start of the FFT's buffer. Every stage weighs bin by bin, which a shift does not affect.
pub(crate) struct Transform {
    cpu: Cpu,
    hop_frames: usize,
    bin_count: usize,
    window: Buffer<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// Takes two channels back at once, as the real and the imaginary part of one signal.
    pair_inverse: Arc<dyn Fft<f32>>,
    pair_bins: Buffer<Complex32>,
    pair_samples: Buffer<Complex32>,
    samples: Buffer<f32>,
    bins: Buffer<Complex32>,
    scratch: Buffer<Complex32>,
}

impl Transform {
    pub(crate) fn new(setup: Setup) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(setup.fft_length()), planner.plan_fft_inverse(setup.fft_length()));
        let pair_inverse = FftPlanner::new().plan_fft_inverse(setup.fft_length());
        let scratch_length =
            forward.get_scratch_len().max(inverse.get_scratch_len()).max(pair_inverse.get_outofplace_scratch_len());
        let mut window = filled(0.0, setup.window_frames() + WIDTH);
        for (frame, weight) in window[..setup.window_frames()].iter_mut().enumerate() {
            *weight = (PI * (frame as f64 + 0.5) / setup.window_frames() as f64).sin() as f32;
        }
        Self {
            cpu: setup.cpu,
            hop_frames: setup.hop_frames(),
            bin_count: setup.bin_count(),
            window,
            samples: filled(0.0, setup.fft_length() + WIDTH),
            bins: filled(Complex32::ZERO, setup.padded_bin_count()),
            scratch: filled(Complex32::ZERO, scratch_length),
            pair_bins: filled(Complex32::ZERO, setup.fft_length()),
            pair_samples: filled(Complex32::ZERO, setup.fft_length() + WIDTH),
            pair_inverse,
            forward,
            inverse,
        }
    }

    /// Transforms a full history, times `gain`, and makes room in it for the next hop.
    pub(crate) fn analyse(&mut self, history: &mut History, gain: f32, spectrum: &mut Spectrum) {
        let window_frames = 2 * self.hop_frames;
        vectorised!(self.cpu, isa => weigh(isa, &history.0, &self.window, gain, &mut self.samples, window_frames));
        history.0.copy_within(self.hop_frames..window_frames, 0);
        self.samples[window_frames..].fill(0.0);
        let (samples, bins) = (&mut self.samples[..self.forward.len()], &mut self.bins[..self.bin_count]);
        // Only wrong lengths are errors, and `new` has set them.
        let _ = self.forward.process_with_scratch(samples, bins, &mut self.scratch);
        self.bins[self.bin_count..].fill(Complex32::ZERO);
        vectorised!(self.cpu, isa => split(isa, bytemuck::cast_slice(&self.bins), spectrum));
    }

    /// Adds one window to the overlap, which finishes a hop.
    pub(crate) fn synthesise(&mut self, spectrum: &Spectrum, overlap: &mut Overlap) {
        vectorised!(self.cpu, isa => join(isa, spectrum, bytemuck::cast_slice_mut(&mut self.bins)));
        let (samples, bins) = (&mut self.samples[..self.inverse.len()], &mut self.bins[..self.bin_count]);
        (bins[0].im, bins[self.bin_count - 1].im) = (0.0, 0.0);
        // With the two ends real, only wrong lengths are errors.
        let _ = self.inverse.process_with_scratch(bins, samples, &mut self.scratch);
        vectorised!(self.cpu, isa => self.overlap_add(isa, overlap));
    }

    /// As [`Self::synthesise`] for each of two channels, in far less than twice the time.
    pub(crate) fn synthesise_pair(&mut self, spectra: [&Spectrum; 2], overlaps: &mut [Overlap; 2]) {
        vectorised!(self.cpu, isa => join_pair(isa, spectra, &mut self.pair_bins));
        let samples = &mut self.pair_samples[..self.pair_bins.len()];
        self.pair_inverse.process_outofplace_with_scratch(&mut self.pair_bins, samples, &mut self.scratch);
        vectorised!(self.cpu, isa => self.overlap_add_pair(isa, overlaps));
    }

    #[inline(always)]
    fn overlap_add_pair<I: Isa>(&self, isa: I, overlaps: &mut [Overlap; 2]) {
        let (hop, scale) = (self.hop_frames, 1.0 / self.pair_bins.len() as f32);
        let [first, second] = overlaps.each_mut().map(|overlap| overlap.halves::<I>(hop));
        let half = |start: usize| {
            let pairs = bytemuck::cast_slice(&self.pair_samples[start..]).chunks_exact(2 * I::LANES);
            pairs.zip(self.window[start..].chunks_exact(I::LANES))
        };
        for ((first, second), (rising, falling)) in first.zip(second).zip(half(0).zip(half(hop))) {
            let (early, early_weight) = (isa.load_pairs(rising.0), isa.load(rising.1) * scale);
            let (late, late_weight) = (isa.load_pairs(falling.0), isa.load(falling.1) * scale);
            for ((finished, waiting), early, late) in [(first, early.0, late.0), (second, early.1, late.1)] {
                early.madd(early_weight, isa.load(waiting)).store(finished);
                (late * late_weight).store(waiting);
            }
        }
    }

    #[inline(always)]
    fn overlap_add<I: Isa>(&self, isa: I, overlap: &mut Overlap) {
        let (hop, scale) = (self.hop_frames, 1.0 / self.inverse.len() as f32);
        let (finished, waiting) = overlap.0.split_at_mut(hop.next_multiple_of(WIDTH));
        weigh(isa, &self.samples, &self.window, scale, finished, hop);
        for (sum, half) in vectors_mut::<I>(finished, hop).zip(vectors::<I>(waiting, hop)) {
            (isa.load(sum) + isa.load(half)).store(sum);
        }
        weigh(isa, &self.samples[hop..], &self.window[hop..], scale, waiting, hop);
    }
}

#[inline(always)]
fn weigh<I: Isa>(isa: I, samples: &[f32], window: &[f32], gain: f32, weighed: &mut [f32], frames: usize) {
    let factors = vectors::<I>(samples, frames).zip(vectors::<I>(window, frames));
    for (product, (sample, weight)) in vectors_mut::<I>(weighed, frames).zip(factors) {
        (isa.load(sample) * isa.load(weight) * gain).store(product);
    }
}

#[inline(always)]
fn split<I: Isa>(isa: I, pairs: &[f32], spectrum: &mut Spectrum) {
    let parts = spectrum.re.chunks_exact_mut(I::LANES).zip(spectrum.im.chunks_exact_mut(I::LANES));
    for ((re, im), pairs) in parts.zip(pairs.chunks_exact(2 * I::LANES)) {
        let values = isa.load_pairs(pairs);
        values.0.store(re);
        values.1.store(im);
    }
}

#[inline(always)]
fn join<I: Isa>(isa: I, spectrum: &Spectrum, pairs: &mut [f32]) {
    let parts = spectrum.re.chunks_exact(I::LANES).zip(spectrum.im.chunks_exact(I::LANES));
    for ((re, im), pairs) in parts.zip(pairs.chunks_exact_mut(2 * I::LANES)) {
        isa.store_pairs(isa.load(re), isa.load(im), pairs);
    }
}

/// The whole spectrum of the signal whose real part has the first spectrum, and whose imaginary part the second.
#[inline(always)]
fn join_pair<I: Isa>(isa: I, [first, second]: [&Spectrum; 2], bins: &mut [Complex32]) {
    let half = bins.len() / 2;
    let (positive, negative) = bytemuck::cast_slice_mut(bins).split_at_mut(2 * half);
    for (rising, (a, b)) in
        positive.chunks_exact_mut(2 * I::LANES).zip(first.vectors::<I>(0).zip(second.vectors::<I>(0)))
    {
        let (a, b) = ((isa.load(a.0), isa.load(a.1)), (isa.load(b.0), isa.load(b.1)));
        isa.store_pairs(a.0 - b.1, a.1 + b.0, rising);
    }
    for (falling, (a, b)) in
        negative.rchunks_exact_mut(2 * I::LANES).zip(first.vectors::<I>(1).zip(second.vectors::<I>(1)))
    {
        let (a, b) = ((isa.load(a.0), isa.load(a.1)), (isa.load(b.0), isa.load(b.1)));
        isa.store_pairs((a.0 + b.1).lanes_reversed(), (b.0 - a.1).lanes_reversed(), falling);
    }
    for end in [0, half] {
        bins[end] = Complex32::new(first.re[end], second.re[end]);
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

    #[test]
    fn a_pair_comes_back_as_each_of_them_would_alone() {
        for (cpu, rate_hz) in [(Cpu::Scalar, 8_000.0), (Cpu::detect(), 44_100.0), (Cpu::detect(), 51_200.0)] {
            let (setup, mut next) = (Setup::new(cpu, rate_hz), noise(3));
            let (mut transform, mut spectra) = (Transform::new(setup), [Spectrum::new(setup), Spectrum::new(setup)]);
            let [mut paired, mut alone] = [(); 2].map(|()| [Overlap::new(setup), Overlap::new(setup)]);
            for _ in 0..2 {
                for (spectrum, overlap) in spectra.iter_mut().zip(&mut alone) {
                    [&mut spectrum.re, &mut spectrum.im].into_iter().for_each(|part| part.fill_with(&mut next));
                    transform.synthesise(spectrum, overlap);
                }
                transform.synthesise_pair(spectra.each_ref(), &mut paired);
            }
            for (paired, alone) in paired.iter().zip(&alone) {
                let mut both = paired.read(0, setup.hop_frames()).iter().zip(alone.read(0, setup.hop_frames()));
                assert!(both.all(|(paired, alone)| (paired - alone).abs() < 1e-6));
            }
        }
    }
}
