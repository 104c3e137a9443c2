//! Convolution by overlap-save with all but the first partition of each filter.
//!
//! Two channels share a transform, as the real and the imaginary part of one signal. With their filters paired
//! as h₀ − j·h₁, the real part of the result is the sum of both convolutions.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::Lengths;
use super::fir::{FirHistory, Tap};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Buffer, filled};

/// A group of neighbouring bins, as vectors like them.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bins {
    re: [f32; WIDTH],
    im: [f32; WIDTH],
}

impl Bins {
    #[inline(always)]
    fn split(values: &[Complex32; WIDTH]) -> Self {
        let mut bins = Self::default();
        for (lane, value) in values.iter().enumerate() {
            (bins.re[lane], bins.im[lane]) = (value.re, value.im);
        }
        bins
    }
}

/// The spectra of the late partitions.
pub(crate) struct PartitionedFilters {
    channels: usize,
    /// By partition, then group of bins, then pair of channels, then ear: the order in which they are read.
    spectra: Vec<[Bins; 2]>,
}

impl PartitionedFilters {
    pub(crate) fn new(responses: &[Vec<Tap>], lengths: Lengths) -> Self {
        let frames = Partitions::frames(lengths);
        let size = 2 * frames;
        let transform = FftPlanner::new().plan_fft_forward(size);
        let spectrum = |pair: &[Vec<Tap>], first_tap: usize, ear: usize| {
            let mut values = vec![Complex32::ZERO; size];
            for (value, tap) in values.iter_mut().zip(first_tap..first_tap + frames) {
                let second = pair.get(1).map_or(0.0, |response| response[tap][ear]);
                *value = Complex32::new(pair[0][tap][ear], -second) / size as f32;
            }
            transform.process(&mut values);
            values.as_chunks().0.iter().map(Bins::split).collect::<Vec<_>>()
        };
        let mut spectra = Vec::with_capacity((lengths.taps - frames) * 2 / WIDTH * responses.len().div_ceil(2));
        for first_tap in (frames..lengths.taps).step_by(frames) {
            let pairs: Vec<_> =
                responses.chunks(2).map(|pair| [0, 1].map(|ear| spectrum(pair, first_tap, ear))).collect();
            for group in 0..size / WIDTH {
                spectra.extend(pairs.iter().map(|[left, right]| [left[group], right[group]]));
            }
        }
        Self { channels: responses.len(), spectra }
    }
}

/// The state of a partitioned convolution.
pub(crate) struct Partitions {
    frames: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Buffer<Complex32>,
    /// The last two partitions of each pair of channels, and then their spectrum.
    inputs: Buffer<Complex32>,
    /// The same spectra by group of bins, then pair of channels.
    split_inputs: Buffer<Bins>,
    /// The spectra of the output to come, soonest first, by partition, then group of bins, then ear.
    pending: Buffer<[Bins; 2]>,
    /// Each ear's inverse transform. The real part of its second half is playing.
    outputs: [Buffer<Complex32>; 2],
    played_frames: usize,
}

impl Partitions {
    /// The length of a partition. It is short, so that the load is even from one host block to the next.
    pub(crate) fn frames(lengths: Lengths) -> usize {
        if lengths.taps > 256 { 64 } else { 32 }
    }

    pub(crate) fn new(lengths: Lengths) -> Self {
        let frames = Self::frames(lengths);
        let (size, pairs) = (2 * frames, MAX_CHANNELS / 2);
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let zeros = |count: usize| filled(Complex32::ZERO, count);
        Self {
            frames,
            scratch: zeros(forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())),
            forward,
            inverse,
            inputs: zeros(pairs * size),
            split_inputs: filled(Bins::default(), pairs * size / WIDTH),
            pending: filled(Default::default(), (lengths.taps / frames - 1) * size / WIDTH),
            outputs: [zeros(size), zeros(size)],
            played_frames: frames,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.pending.fill(Default::default());
        self.played_frames = self.frames;
    }

    /// Adds the late part of the response to the ears, for the latest `frames` of `history`.
    pub(crate) fn add_filtered(
        &mut self,
        cpu: Cpu,
        filters: &PartitionedFilters,
        history: &FirHistory,
        ears: &mut [Channel; 2],
        frames: usize,
    ) {
        let mut start = 0;
        while start < frames {
            if self.played_frames == self.frames {
                vectorised!(cpu, isa => self.take_input(isa, filters, history, start));
                self.release_output();
            }
            let count = (frames - start).min(self.frames - self.played_frames);
            for (ear, output) in ears.iter_mut().zip(&self.outputs) {
                for (sample, value) in
                    ear[start..start + count].iter_mut().zip(&output[self.frames + self.played_frames..])
                {
                    *sample += value.re;
                }
            }
            self.played_frames += count;
            start += count;
        }
    }

    /// Adds what the input before frame `end` of the latest block means for the output to come.
    #[inline(always)]
    fn take_input<I: Isa>(&mut self, isa: I, filters: &PartitionedFilters, history: &FirHistory, end: usize) {
        let (size, pairs) = (2 * self.frames, filters.channels.div_ceil(2));
        let inputs = &mut self.inputs[..pairs * size];
        for (pair, values) in inputs.chunks_exact_mut(size).enumerate() {
            // A last channel without a partner is paired with itself. The partner's filter is zero.
            let (first, second) = (2 * pair, (2 * pair + 1).min(filters.channels - 1));
            let samples = history.since(first, size)[end..].iter().zip(&history.since(second, size)[end..]);
            for (value, (&re, &im)) in values.iter_mut().zip(samples) {
                *value = Complex32::new(re, im);
            }
        }
        self.forward.process_with_scratch(inputs, &mut self.scratch);

        let split_inputs = &mut self.split_inputs[..pairs * size / WIDTH];
        for (pair, spectrum) in inputs.chunks_exact(size).enumerate() {
            for (group, values) in spectrum.as_chunks().0.iter().enumerate() {
                split_inputs[group * pairs + pair] = Bins::split(values);
            }
        }
        let factors = filters.spectra.chunks_exact(pairs).zip(split_inputs.chunks_exact(pairs).cycle());
        for (sums, (filters, inputs)) in self.pending.iter_mut().zip(factors) {
            add_products(isa, inputs, filters, sums);
        }
    }

    /// Turns the soonest spectra into the next partition of output.
    fn release_output(&mut self) {
        let groups = 2 * self.frames / WIDTH;
        for (ear, output) in self.outputs.iter_mut().enumerate() {
            for (values, sums) in output.chunks_exact_mut(WIDTH).zip(self.pending.iter()) {
                for (lane, value) in values.iter_mut().enumerate() {
                    *value = Complex32::new(sums[ear].re[lane], sums[ear].im[lane]);
                }
            }
            self.inverse.process_with_scratch(output, &mut self.scratch);
        }
        self.pending[..groups].fill(Default::default());
        self.pending.rotate_left(groups);
        self.played_frames = 0;
    }
}

/// Adds each input times its filter to the sum of each ear.
#[inline(always)]
fn add_products<I: Isa>(isa: I, inputs: &[Bins], filters: &[[Bins; 2]], sums: &mut [Bins; 2]) {
    for lane in (0..WIDTH).step_by(I::LANES) {
        // The four real products of a complex one are summed apart, so that none waits for another.
        let mut products = [[isa.splat(0.0); 4]; 2];
        for (input, filters) in inputs.iter().zip(filters) {
            let (re, im) = (isa.load(&input.re[lane..]), isa.load(&input.im[lane..]));
            for ([re_re, im_im, re_im, im_re], filter) in products.iter_mut().zip(filters) {
                let (filter_re, filter_im) = (isa.load(&filter.re[lane..]), isa.load(&filter.im[lane..]));
                (*re_re, *im_im) = (re.madd(filter_re, *re_re), im.madd(filter_im, *im_im));
                (*re_im, *im_re) = (re.madd(filter_im, *re_im), im.madd(filter_re, *im_re));
            }
        }
        for (sum, [re_re, im_im, re_im, im_re]) in sums.iter_mut().zip(products) {
            (isa.load(&sum.re[lane..]) + re_re - im_im).store(&mut sum.re[lane..]);
            (isa.load(&sum.im[lane..]) + re_im + im_re).store(&mut sum.im[lane..]);
        }
    }
}
