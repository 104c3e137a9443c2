//! A delay that is the same for all channels. Each sample changes places with the one that it follows, so the whole
//! delay is a single pass over the least memory that can hold it.

use super::block::Channel;
use super::simd::{Cpu, vectorised};
use super::{Buffer, Setup, filled};

pub(crate) struct FixedDelay {
    cpu: Cpu,
    /// A ring of `delay_frames` for each channel.
    rings: Buffer<f32>,
    delay_frames: usize,
    position: usize,
    /// The rings still hold what came before the start. Clearing them then would make that block a long one.
    is_first_lap: bool,
}

impl FixedDelay {
    pub(crate) fn new(setup: Setup, most_channels: usize, longest_frames: usize) -> Self {
        Self {
            cpu: setup.cpu,
            rings: filled(0.0, most_channels * longest_frames),
            delay_frames: 0,
            position: 0,
            is_first_lap: true,
        }
    }

    /// Starts from silence. Every block must then have the same number of channels.
    pub(crate) fn start(&mut self, delay_frames: usize) {
        (self.delay_frames, self.position, self.is_first_lap) = (delay_frames, 0, true);
    }

    pub(crate) fn delay_frames(&self) -> usize {
        self.delay_frames
    }

    pub(crate) fn process(&mut self, channels: &mut [Channel], frames: usize) {
        let mut start = 0;
        while start < frames && self.delay_frames > 0 {
            let count = (frames - start).min(self.delay_frames - self.position);
            vectorised!(self.cpu, _isa => {
                for (ring, channel) in self.rings.chunks_exact_mut(self.delay_frames).zip(&mut *channels) {
                    let (kept, samples) = (&mut ring[self.position..][..count], &mut channel[start..][..count]);
                    if self.is_first_lap {
                        kept.fill(0.0);
                    }
                    exchange(kept, samples);
                }
            });
            (start, self.position) = (start + count, (self.position + count) % self.delay_frames);
            self.is_first_lap &= self.position > 0;
        }
    }
}

/// Unlike `swap_with_slice`, this is compiled for the kernel's instruction set.
#[inline(always)]
fn exchange(first: &mut [f32], second: &mut [f32]) {
    first.iter_mut().zip(second).for_each(|(first, second)| (*first, *second) = (*second, *first));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::setup;

    #[test]
    fn every_bit_comes_out_exactly_so_late_on_every_instruction_set() {
        // These bit patterns include denormals, infinities and NaNs.
        let sample =
            |frame: usize| f32::from_bits([1, 0x7f80_0000, 0xffc0_0001, 0x3f80_0000][frame % 4] + frame as u32 / 8);
        for (cpu, delay_frames) in [(Cpu::Scalar, 100), (Cpu::baseline(), 0), (Cpu::detect(), 1), (Cpu::detect(), 960)]
        {
            let (mut delay, mut channels, mut now) =
                (FixedDelay::new(Setup { cpu, ..setup() }, 2, 960), Channel::many(2), 0);
            delay.rings.fill(1.0);
            delay.start(delay_frames);
            for frames in [256, 1, 37, 255, 200].into_iter().cycle().take(20) {
                channels.iter_mut().for_each(|channel| **channel = std::array::from_fn(|frame| sample(now + frame)));
                delay.process(&mut channels, frames);
                for (frame, delayed) in (now..).zip(&channels[1][..frames]) {
                    assert_eq!(delayed.to_bits(), frame.checked_sub(delay_frames).map_or(0.0, sample).to_bits());
                }
                now += frames;
            }
        }
    }
}
