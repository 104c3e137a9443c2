//! Convolution by overlap-save with all but the first partition of each filter.
//!
//! Two channels share a transform, as the real and the imaginary part of one signal. With their filters paired
//! as h₀ − j·h₁, the real part of the result is the sum of both convolutions. The input's spectra are kept, so
//! new filters play at once as if they had always been there.

mod blocks;

use std::sync::Arc;

use num_complex::Complex32;
use periphon_fft::{Fft, FftDirection};

pub(crate) use self::blocks::{BlockConvolver, BlockFilters};
use super::fir::{FirHistory, Tap};
use crate::kit::block::Channel;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Buffer, filled};

/// The early taps are applied directly. That leaves the time to collect and transform as many frames, so the late
/// taps are applied in partitions of that length.
#[derive(Clone, Copy)]
pub(crate) struct PartitionLengths {
    pub(crate) early_taps: usize,
    pub(crate) late_partitions: usize,
}

impl PartitionLengths {
    pub(crate) fn new(taps: usize, early_taps: usize) -> Self {
        Self { early_taps, late_partitions: taps.div_ceil(early_taps) - 1 }
    }

    pub(crate) fn taps(self) -> usize {
        (1 + self.late_partitions) * self.early_taps
    }
}

/// A group of neighbouring bins, as vectors like them.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Bins {
    pub(crate) re: [f32; WIDTH],
    pub(crate) im: [f32; WIDTH],
}

impl Bins {
    #[inline(always)]
    fn set<I: Isa>(&mut self, isa: I, values: &[Complex32]) {
        for lane in (0..WIDTH).step_by(I::LANES) {
            let (re, im) = isa.load_pairs(bytemuck::cast_slice(&values[lane..]));
            re.store(&mut self.re[lane..]);
            im.store(&mut self.im[lane..]);
        }
    }
}

/// A transform of two partitions, in place.
struct PairTransform {
    fft: Arc<dyn Fft<f32>>,
    values: Buffer<Complex32>,
    scratch: Buffer<Complex32>,
}

impl PairTransform {
    fn new(partition_frames: usize, direction: FftDirection) -> Self {
        let fft = periphon_fft::complex(2 * partition_frames, direction);
        let zeros = |count: usize| filled(Complex32::ZERO, count);
        Self { values: zeros(fft.len()), scratch: zeros(fft.get_inplace_scratch_len()), fft }
    }

    /// Returns the result by groups of bins.
    fn run(&mut self) -> impl Iterator<Item = &[Complex32]> {
        self.fft.process_with_scratch(&mut self.values, &mut self.scratch);
        self.values.chunks_exact(WIDTH)
    }
}

/// How many groups of bins all partitions of all pairs of channels have.
fn group_count(cut: PartitionLengths, channels: usize) -> usize {
    2 * cut.early_taps / WIDTH * cut.late_partitions * channels.div_ceil(2)
}

/// The spectra of the late partitions.
pub(crate) struct LateFilters {
    cut: PartitionLengths,
    forward: PairTransform,
    /// By group of bins, then partition, then pair of channels, then ear: the order in which they are read.
    spectra: Buffer<[Bins; 2]>,
    /// The partitions after these are all zeros, as few HRTFs delay an ear as far as there is room for.
    used_partitions: usize,
}

impl LateFilters {
    pub(crate) fn new(cut: PartitionLengths, most_channels: usize) -> Self {
        let spectra = filled(Default::default(), group_count(cut, most_channels));
        Self { cut, forward: PairTransform::new(cut.early_taps, FftDirection::Forward), spectra, used_partitions: 0 }
    }

    pub(crate) fn set(&mut self, cpu: Cpu, responses: &[Vec<Tap>]) {
        let last_tap = responses.iter().filter_map(|taps| taps.iter().rposition(|tap| *tap != [0.0; 2])).max();
        self.used_partitions = last_tap.unwrap_or(0) / self.cut.early_taps;
        vectorised!(cpu, isa => self.transform(isa, responses));
    }

    #[inline(always)]
    fn transform<I: Isa>(&mut self, isa: I, responses: &[Vec<Tap>]) {
        let (frames, pairs) = (self.cut.early_taps, responses.len().div_ceil(2));
        let (scale, stride) = (0.5 / frames as f32, self.cut.late_partitions * pairs);
        for (place, pair) in (0..self.used_partitions * pairs).zip(responses.chunks(2).cycle()) {
            let taps = (1 + place / pairs) * frames..;
            let second_scale = if pair.len() == 2 { -scale } else { 0.0 };
            for ear in 0..2 {
                let (values, padding) = self.forward.values.split_at_mut(frames);
                let both = pair[0][taps.clone()].iter().zip(&pair[pair.len() - 1][taps.clone()]);
                for (value, (first, second)) in values.iter_mut().zip(both) {
                    *value = Complex32::new(first[ear] * scale, second[ear] * second_scale);
                }
                padding.fill(Complex32::ZERO);
                for (group, values) in self.forward.run().enumerate() {
                    self.spectra[group * stride + place][ear].set(isa, values);
                }
            }
        }
    }
}

/// The state of a partitioned convolution with one set of filters, or with two while one fades out.
pub(crate) struct Partitions {
    cut: PartitionLengths,
    channels: usize,
    forward: PairTransform,
    /// By group of bins, then partition, then pair of channels. The partitions are a ring that goes back in time.
    inputs: Buffer<Bins>,
    newest: usize,
    /// For each set and ear. The real part of its second half is playing.
    outputs: [[PairTransform; 2]; 2],
    played_frames: usize,
}

impl Partitions {
    pub(crate) fn new(cut: PartitionLengths, most_channels: usize) -> Self {
        Self {
            cut,
            channels: 0,
            forward: PairTransform::new(cut.early_taps, FftDirection::Forward),
            inputs: filled(Bins::default(), group_count(cut, most_channels)),
            newest: 0,
            outputs: [[(); 2]; 2].map(|set| set.map(|()| PairTransform::new(cut.early_taps, FftDirection::Inverse))),
            played_frames: 0,
        }
    }

    pub(crate) fn start(&mut self, channels: usize) {
        self.inputs[..group_count(self.cut, channels)].fill(Bins::default());
        (self.channels, self.newest, self.played_frames) = (channels, 0, self.cut.early_taps);
    }

    /// Makes `filters` the first set, and the first the second.
    pub(crate) fn bring_in(&mut self, cpu: Cpu, filters: &LateFilters) {
        self.outputs.swap(0, 1);
        vectorised!(cpu, isa => self.convolve(isa, 0, filters));
    }

    /// Adds the late part of each set's response to its ears, for the latest `frames` of `history`.
    pub(crate) fn add_filtered<'a>(
        &mut self,
        cpu: Cpu,
        sets: impl Iterator<Item = &'a LateFilters> + Clone,
        history: &FirHistory,
        heard: &mut [[Channel; 2]],
        frames: usize,
    ) {
        let (length, mut start) = (self.cut.early_taps, 0);
        while start < frames {
            if self.played_frames == length {
                vectorised!(cpu, isa => self.take_input(isa, history, start));
                for (set, filters) in sets.clone().enumerate() {
                    vectorised!(cpu, isa => self.convolve(isa, set, filters));
                }
                self.played_frames = 0;
            }
            let count = (frames - start).min(length - self.played_frames);
            for (ear, output) in heard.as_flattened_mut().iter_mut().zip(self.outputs.as_flattened()) {
                let values = &output.values[length + self.played_frames..];
                ear[start..start + count].iter_mut().zip(values).for_each(|(sample, value)| *sample += value.re);
            }
            self.played_frames += count;
            start += count;
        }
    }

    /// Transforms the two partitions before frame `end` of the latest block.
    #[inline(always)]
    fn take_input<I: Isa>(&mut self, isa: I, history: &FirHistory, end: usize) {
        let (size, pairs, partitions) = (2 * self.cut.early_taps, self.channels.div_ceil(2), self.cut.late_partitions);
        self.newest = (self.newest + partitions - 1) % partitions;
        for pair in 0..pairs {
            // A last channel without a partner is paired with itself. The partner's filter is zero.
            let [first, second] = [2 * pair, (2 * pair + 1).min(self.channels - 1)];
            let samples = history.since(first, size)[end..].iter().zip(&history.since(second, size)[end..]);
            for (value, (&re, &im)) in self.forward.values.iter_mut().zip(samples) {
                *value = Complex32::new(re, im);
            }
            for (group, values) in self.forward.run().enumerate() {
                self.inputs[(group * partitions + self.newest) * pairs + pair].set(isa, values);
            }
        }
    }

    /// Works out the present partition of one set's output.
    #[inline(always)]
    fn convolve<I: Isa>(&mut self, isa: I, set: usize, filters: &LateFilters) {
        let (pairs, [left, right]) = (self.channels.div_ceil(2), &mut self.outputs[set]);
        let (stride, used) = (self.cut.late_partitions * pairs, filters.used_partitions * pairs);
        let factors = self.inputs.chunks_exact(stride).zip(filters.spectra.chunks_exact(stride));
        let sums = left.values.chunks_exact_mut(WIDTH).zip(right.values.chunks_exact_mut(WIDTH));
        for ((left, right), (inputs, filters)) in sums.zip(factors) {
            let (older, newer) = inputs.split_at(self.newest * pairs);
            let (of_newer, of_older) = filters[..used].split_at(newer.len().min(used));
            for lane in (0..WIDTH).step_by(I::LANES) {
                let mut products = [[isa.splat(0.0); 4]; 2];
                add_products(isa, newer, of_newer, lane, &mut products);
                add_products(isa, older, of_older, lane, &mut products);
                for (sum, [re_re, im_im, re_im, im_re]) in [&mut *left, &mut *right].into_iter().zip(products) {
                    isa.store_pairs(re_re - im_im, re_im + im_re, bytemuck::cast_slice_mut(&mut sum[lane..]));
                }
            }
        }
        self.outputs[set].iter_mut().for_each(|ear| drop(ear.run()));
    }
}

/// For each ear, the four real products of a complex one are summed apart, so that none waits for another.
#[inline(always)]
fn add_products<I: Isa>(isa: I, inputs: &[Bins], filters: &[[Bins; 2]], lane: usize, products: &mut [[I::F32; 4]; 2]) {
    for (input, filters) in inputs.iter().zip(filters) {
        let (re, im) = (isa.load(&input.re[lane..]), isa.load(&input.im[lane..]));
        for ([re_re, im_im, re_im, im_re], filter) in products.iter_mut().zip(filters) {
            let (filter_re, filter_im) = (isa.load(&filter.re[lane..]), isa.load(&filter.im[lane..]));
            (*re_re, *im_im) = (re.madd(filter_re, *re_re), im.madd(filter_im, *im_im));
            (*re_im, *im_re) = (re.madd(filter_im, *re_im), im.madd(filter_re, *im_re));
        }
    }
}
