//! Delay lines that can be read a whole block at a time, at any delay.

use super::{Buffer, filled};
use crate::kit::block::{BLOCK_FRAMES, Block, Channel};

/// Rings that advance together. Each is followed by a copy of its start, so that no read wraps.
pub(crate) struct DelayLines {
    samples: Buffer<f32>,
    ring_frames: usize,
    position: usize,
}

impl DelayLines {
    pub(crate) fn new(lines: usize, max_delay_frames: usize) -> Self {
        let ring_frames = (max_delay_frames + BLOCK_FRAMES).next_multiple_of(BLOCK_FRAMES);
        Self { samples: filled(0.0, lines * (ring_frames + BLOCK_FRAMES)), ring_frames, position: 0 }
    }

    /// Silences the first `lines`, after which only those may be used.
    pub(crate) fn reset(&mut self, lines: usize) {
        let stride = self.stride();
        self.samples[..lines * stride].fill(0.0);
        self.position = 0;
    }

    /// Takes the present block of one line.
    pub(crate) fn write(&mut self, line: usize, block: &[f32]) {
        let (stride, start, end) = (self.stride(), self.position, self.position + block.len());
        let samples = &mut self.samples[line * stride..][..stride];
        samples[start..end].copy_from_slice(block);
        if end > self.ring_frames {
            samples.copy_within(self.ring_frames..end, 0);
        } else if start < BLOCK_FRAMES {
            samples.copy_within(start..end.min(BLOCK_FRAMES), self.ring_frames + start);
        }
    }

    /// The present block of one line as it was `delay_frames` earlier. Write it first.
    #[inline(always)]
    pub(crate) fn read(&self, line: usize, delay_frames: usize) -> &Block {
        let wrap = if delay_frames > self.position { self.ring_frames } else { 0 };
        let start = line * self.stride() + self.position + wrap - delay_frames;
        self.samples[start..].first_chunk().unwrap_or(Channel::SILENT_BLOCK)
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.position = (self.position + frames) % self.ring_frames;
    }

    /// Delays each channel in place, on the line of its index, and advances.
    pub(crate) fn delay(&mut self, channels: &mut [Channel], frames: usize, delay_frames: impl Fn(usize) -> usize) {
        for (line, channel) in channels.iter_mut().enumerate() {
            self.write(line, &channel[..frames]);
            channel[..frames].copy_from_slice(&self.read(line, delay_frames(line))[..frames]);
        }
        self.advance(frames);
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.ring_frames + BLOCK_FRAMES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_delay_is_exact_across_wraps_and_block_sizes() {
        let delays = [0, 1, 255, 512];
        let mut lines = DelayLines::new(4, 512);
        let mut channels = Channel::many(4);
        let mut now = 0;
        for frames in [256, 1, 37, 255, 200].into_iter().cycle().take(60) {
            for channel in &mut channels {
                channel.iter_mut().enumerate().for_each(|(frame, sample)| *sample = (now + frame) as f32);
            }
            lines.delay(&mut channels, frames, |line| delays[line]);
            for (channel, delay) in channels.iter().zip(delays) {
                assert!((0..frames).all(|frame| channel[frame] == (now + frame).saturating_sub(delay) as f32));
            }
            now += frames;
        }
    }
}
