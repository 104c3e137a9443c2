//! A stretch of audio, one channel after another.

use std::ops::Range;

/// Samples that the vector code moves at once. It may touch this many frames beyond the ones asked for.
pub(super) const LANES: usize = 4;

const CACHE_LINE_FRAMES: usize = 16;

pub(crate) struct Planes {
    samples: Vec<f32>,
    /// Where the first channel starts, so that every channel starts on a cache line.
    start: usize,
    stride: usize,
    channels: usize,
    capacity_frames: usize,
}

impl Planes {
    pub(crate) fn new(channels: usize, capacity_frames: usize) -> Self {
        // An odd number of cache lines keeps the channels from competing for the same cache sets.
        let stride = ((capacity_frames + LANES).div_ceil(CACHE_LINE_FRAMES) | 1) * CACHE_LINE_FRAMES;
        let samples = vec![0.0; channels * stride + CACHE_LINE_FRAMES];
        let start = samples.as_ptr().align_offset(CACHE_LINE_FRAMES * size_of::<f32>()).min(CACHE_LINE_FRAMES);
        Self { samples, start, stride, channels, capacity_frames }
    }

    /// Makes room for so many frames. The samples may be lost.
    pub(crate) fn reserve(&mut self, frames: usize) {
        if frames > self.capacity_frames {
            *self = Self::new(self.channels, frames);
        }
    }

    pub(crate) fn silence(&mut self, frames: Range<usize>) {
        self.slices(frames).for_each(|plane| plane.fill(0.0));
    }

    pub(crate) fn capacity_frames(&self) -> usize {
        self.capacity_frames
    }

    pub(crate) fn channel(&self, index: usize) -> &[f32] {
        &self.samples[self.start + index * self.stride..][..self.stride]
    }

    /// The same frames of every channel.
    pub(crate) fn slices(&mut self, frames: Range<usize>) -> impl Iterator<Item = &mut [f32]> {
        let channels = self.samples[self.start..].chunks_exact_mut(self.stride).take(self.channels);
        channels.map(move |channel| &mut channel[frames.clone()])
    }
}

pub(crate) fn add_samples(sums: &mut [f32], samples: &[f32]) {
    sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
}
