//! A stretch of audio, one channel after another.

use std::ops::Range;

/// Samples that the vector code moves at once. It may touch this many frames beyond the ones asked for.
pub(crate) const LANES: usize = 4;

const CACHE_LINE_FRAMES: usize = 16;

/// A block of planar audio: the samples of each channel lie together.
pub struct AudioBuffer {
    samples: Vec<f32>,
    /// Where the first channel starts, so that every channel starts on a cache line.
    start: usize,
    stride: usize,
    channels: usize,
    capacity_frames: usize,
}

impl AudioBuffer {
    /// A silent buffer with room for so many frames of so many channels.
    pub fn new(channels: usize, capacity_frames: usize) -> Self {
        // An odd number of cache lines keeps the channels from competing for the same cache sets.
        let stride = ((capacity_frames + LANES).div_ceil(CACHE_LINE_FRAMES) | 1) * CACHE_LINE_FRAMES;
        let samples = vec![0.0; channels * stride + CACHE_LINE_FRAMES];
        let start = samples.as_ptr().align_offset(CACHE_LINE_FRAMES * size_of::<f32>()).min(CACHE_LINE_FRAMES);
        Self { samples, start, stride, channels, capacity_frames }
    }

    /// Makes room for so many frames. The samples may be lost.
    pub fn reserve(&mut self, frames: usize) {
        if frames > self.capacity_frames {
            *self = Self::new(self.channels, frames);
        }
    }

    /// Sets those frames of every channel to zero.
    pub fn silence(&mut self, frames: Range<usize>) {
        self.slices(frames).for_each(|plane| plane.fill(0.0));
    }

    /// Copies those `frames` of the other's first `channels` to the frames from `start` on.
    pub fn copy_from(&mut self, other: &Self, channels: usize, frames: Range<usize>, start: usize) {
        for (channel, samples) in self.slices(start..start + frames.len()).take(channels).enumerate() {
            samples.copy_from_slice(&other.channel(channel)[frames.clone()]);
        }
    }

    /// How many channels it has.
    pub fn channel_count(&self) -> usize {
        self.channels
    }

    /// How many frames it has room for.
    pub fn capacity_frames(&self) -> usize {
        self.capacity_frames
    }

    /// One channel's samples. The slice is at least [`Self::capacity_frames`] long.
    pub fn channel(&self, index: usize) -> &[f32] {
        &self.samples[self.start + index * self.stride..][..self.stride]
    }

    /// The same frames of every channel.
    pub fn slices(&mut self, frames: Range<usize>) -> impl Iterator<Item = &mut [f32]> {
        let channels = self.samples[self.start..].chunks_exact_mut(self.stride).take(self.channels);
        channels.map(move |channel| &mut channel[frames.clone()])
    }
}
