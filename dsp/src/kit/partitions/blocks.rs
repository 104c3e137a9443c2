//! Convolution by overlap-add in blocks three times as long as the filters, for where there is latency to spare.
//!
//! It needs no direct taps and one product for each bin, which is less than half the work of convolving without latency.
//! One block is transformed, a pair of channels at a time, while the next is collected. So the load is even, and the
//! result is two blocks late.

use num_complex::Complex32;
use periphon_fft::FftDirection;

use super::{Bins, PairTransform};
use crate::kit::block::Channel;
use crate::kit::fir::Tap;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Buffer, filled};

/// A transform holds a block and the tail that the filters add to it.
const BLOCK_FILTER_LENGTHS: usize = 3;

const fn transform_frames(taps: usize) -> usize {
    (BLOCK_FILTER_LENGTHS + 1) * taps
}

/// The spectra of a filter from each channel to each ear.
pub(crate) struct BlockFilters {
    /// By pair of channels, then group of bins, then ear.
    spectra: Buffer<[Bins; 2]>,
}

impl BlockFilters {
    /// Each response has `taps`, which is a multiple of the vector's width.
    pub(crate) fn new(cpu: Cpu, taps: usize, responses: &[Vec<Tap>]) -> Self {
        let (mut forward, group_count) =
            (PairTransform::new(transform_frames(taps) / 2, FftDirection::Forward), transform_frames(taps) / WIDTH);
        let mut spectra: Buffer<[Bins; 2]> = filled(Default::default(), responses.len().div_ceil(2) * group_count);
        for (pair, spectrum) in responses.chunks(2).zip(spectra.chunks_exact_mut(group_count)) {
            for ear in 0..2 {
                let tap = |channel: usize, frame: usize| {
                    Some(pair.get(channel)?.get(frame)?[ear] / transform_frames(taps) as f32)
                };
                for (frame, value) in forward.values.iter_mut().enumerate() {
                    *value = Complex32::new(tap(0, frame).unwrap_or(0.0), -tap(1, frame).unwrap_or(0.0));
                }
                for (bins, values) in spectrum.iter_mut().zip(forward.run()) {
                    vectorised!(cpu, isa => bins[ear].set(isa, values));
                }
            }
        }
        Self { spectra }
    }
}

/// Convolves many channels into two ears.
pub(crate) struct BlockConvolver {
    cpu: Cpu,
    block_frames: usize,
    channels: usize,
    /// How many frames of the present block have passed.
    position: usize,
    /// The block that is being collected, and the one before it. Each goes by pair of channels.
    inputs: [Buffer<Complex32>; 2],
    forward: PairTransform,
    /// By group of bins, then ear: the products of the pairs that have been transformed so far.
    sums: Buffer<[Bins; 2]>,
    /// For each ear. The real part of what follows the block overlaps the next one.
    inverses: [PairTransform; 2],
    playing: [Buffer<f32>; 2],
}

impl BlockConvolver {
    pub(crate) fn new(cpu: Cpu, taps: usize, most_channels: usize) -> Self {
        let block_frames = BLOCK_FILTER_LENGTHS * taps;
        Self {
            cpu,
            block_frames,
            channels: 0,
            position: 0,
            inputs: [(); 2].map(|()| filled(Complex32::ZERO, most_channels.div_ceil(2) * block_frames)),
            forward: PairTransform::new(transform_frames(taps) / 2, FftDirection::Forward),
            sums: filled(Default::default(), transform_frames(taps) / WIDTH),
            inverses: [(); 2].map(|()| PairTransform::new(transform_frames(taps) / 2, FftDirection::Inverse)),
            playing: [(); 2].map(|()| filled(0.0, block_frames)),
        }
    }

    pub(crate) fn latency_frames(&self) -> usize {
        2 * self.block_frames
    }

    pub(crate) fn most_channels(&self) -> usize {
        2 * self.inputs[0].len() / self.block_frames
    }

    /// Starts from silence.
    pub(crate) fn start(&mut self, channels: usize) {
        (self.channels, self.position) = (channels, 0);
        self.inputs[1][..channels.div_ceil(2) * self.block_frames].fill(Complex32::ZERO);
        self.sums.fill(Default::default());
        self.inverses.iter_mut().for_each(|inverse| inverse.values.fill(Complex32::ZERO));
        self.playing.iter_mut().for_each(|ear| ear.fill(0.0));
    }

    /// Overwrites `ears`.
    pub(crate) fn process(
        &mut self,
        filters: &BlockFilters,
        input: &[Channel],
        ears: &mut [Channel; 2],
        frames: usize,
    ) {
        let (pair_count, mut start) = (self.channels.div_ceil(2), 0);
        while start < frames {
            let count = (frames - start).min(self.block_frames - self.position);
            for (ear, playing) in ears.iter_mut().zip(&self.playing) {
                ear[start..][..count].copy_from_slice(&playing[self.position..][..count]);
            }
            let [first_pair, end_pair] =
                [self.position, self.position + count].map(|at| at * pair_count / self.block_frames);
            vectorised!(self.cpu, isa => {
                self.collect(&input[..self.channels], start, count);
                for pair in first_pair..end_pair {
                    self.add_products(isa, filters, pair);
                }
                self.position += count;
                if self.position == self.block_frames {
                    self.finish_block(isa);
                }
            });
            start += count;
        }
    }

    #[inline(always)]
    fn collect(&mut self, input: &[Channel], start: usize, count: usize) {
        for (block, pair) in self.inputs[0].chunks_exact_mut(self.block_frames).zip(input.chunks(2)) {
            // A last channel without a partner is paired with itself. The partner's filter is zero.
            let samples = pair[0][start..][..count].iter().zip(&pair[pair.len() - 1][start..][..count]);
            for (value, (&re, &im)) in block[self.position..][..count].iter_mut().zip(samples) {
                *value = Complex32::new(re, im);
            }
        }
    }

    #[inline(always)]
    fn add_products<I: Isa>(&mut self, isa: I, filters: &BlockFilters, pair: usize) {
        let (values, padding) = self.forward.values.split_at_mut(self.block_frames);
        values.copy_from_slice(&self.inputs[1][pair * self.block_frames..][..self.block_frames]);
        padding.fill(Complex32::ZERO);
        let spectrum = &filters.spectra[pair * self.sums.len()..];
        for ((sums, filters), values) in self.sums.iter_mut().zip(spectrum).zip(self.forward.run()) {
            for lane in (0..WIDTH).step_by(I::LANES) {
                let (re, im) = isa.load_pairs(bytemuck::cast_slice(&values[lane..]));
                for (sum, filter) in sums.iter_mut().zip(filters) {
                    let (filter_re, filter_im) = (isa.load(&filter.re[lane..]), isa.load(&filter.im[lane..]));
                    (-im).madd(filter_im, re.madd(filter_re, isa.load(&sum.re[lane..]))).store(&mut sum.re[lane..]);
                    im.madd(filter_re, re.madd(filter_im, isa.load(&sum.im[lane..]))).store(&mut sum.im[lane..]);
                }
            }
        }
    }

    #[inline(always)]
    fn finish_block<I: Isa>(&mut self, isa: I) {
        for (ear, (inverse, playing)) in self.inverses.iter_mut().zip(&mut self.playing).enumerate() {
            playing.fill(0.0);
            playing.iter_mut().zip(&inverse.values[self.block_frames..]).for_each(|(sample, tail)| *sample = tail.re);
            for (values, sums) in inverse.values.chunks_exact_mut(WIDTH).zip(self.sums.iter()) {
                for lane in (0..WIDTH).step_by(I::LANES) {
                    let (re, im) = (isa.load(&sums[ear].re[lane..]), isa.load(&sums[ear].im[lane..]));
                    isa.store_pairs(re, im, bytemuck::cast_slice_mut(&mut values[lane..]));
                }
            }
            drop(inverse.run());
            playing.iter_mut().zip(inverse.values.iter()).for_each(|(sample, value)| *sample += value.re);
        }
        self.sums.fill(Default::default());
        self.inputs.swap(0, 1);
        self.position = 0;
    }
}
