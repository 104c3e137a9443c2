//! Direct convolution of many channels into two ears.

use std::ops::Range;

use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Buffer, filled};

/// One tap of the left ear's filter and of the right's. The ears share each load of the input.
pub(crate) type Tap = [f32; 2];

/// Vectors of output that are summed at once. For two ears that makes the eight sums that keep a CPU busy.
const TILE_VECTORS: usize = 4;

/// The latest block of every channel, with what came before it. Unlike a ring, it is all in one piece.
pub(crate) struct FirHistory {
    samples: Buffer<f32>,
    stride: usize,
    past_frames: usize,
    /// Where the latest block lies in each channel.
    block: Range<usize>,
}

impl FirHistory {
    pub(crate) fn new(channels: usize, past_frames: usize) -> Self {
        // The last tile of a block may read past its end.
        let stride = past_frames + BLOCK_FRAMES + TILE_VECTORS * WIDTH;
        Self { samples: filled(0.0, channels * stride), stride, past_frames, block: past_frames..past_frames }
    }

    pub(crate) fn clear(&mut self, channels: usize) {
        self.samples[..channels * self.stride].fill(0.0);
    }

    /// Makes `frames` of `input` the latest block.
    pub(crate) fn push(&mut self, input: &[Channel], frames: Range<usize>) {
        let end = self.block.end;
        let full = end + frames.len() > self.past_frames + BLOCK_FRAMES;
        let start = if full { self.past_frames } else { end };
        self.block = start..start + frames.len();
        for (samples, input) in self.samples.chunks_exact_mut(self.stride).zip(input) {
            if full {
                samples.copy_within(end - self.past_frames..end, 0);
            }
            samples[self.block.clone()].copy_from_slice(&input[frames.clone()]);
        }
    }

    /// A channel from `before_frames` ahead of the latest block onward.
    #[inline(always)]
    pub(crate) fn since(&self, channel: usize, before_frames: usize) -> &[f32] {
        &self.samples[channel * self.stride..][self.block.start - before_frames..self.stride]
    }

    /// Adds one channel of the latest block to the ears, delayed and filtered.
    /// `reversed` starts with the last tap, and its length is a multiple of [`WIDTH`].
    #[inline(always)]
    pub(crate) fn add_filtered<I: Isa>(
        &self,
        isa: I,
        channel: usize,
        delay_frames: usize,
        reversed: &[Tap],
        [left, right]: &mut [Channel; 2],
    ) {
        let tile = TILE_VECTORS * I::LANES;
        let samples = self.since(channel, delay_frames + reversed.len() - 1);
        for start in (0..self.block.len()).step_by(tile) {
            let (left, right) = (&mut left[start..start + tile], &mut right[start..start + tile]);
            let mut sums = [[isa.splat(0.0); 2]; TILE_VECTORS];
            // Taps that lie one vector apart meet the same vectors of input, so each tap costs only one new load.
            for phase in 0..I::LANES {
                let (first, rest) = samples[start + phase..].split_at(tile - I::LANES);
                let mut inputs = [isa.splat(0.0); TILE_VECTORS];
                for (input, samples) in inputs[1..].iter_mut().zip(first.chunks_exact(I::LANES)) {
                    *input = isa.load(samples);
                }
                for (taps, next) in reversed.chunks_exact(I::LANES).zip(rest.chunks_exact(I::LANES)) {
                    inputs = [inputs[1], inputs[2], inputs[3], isa.load(next)];
                    let (left_tap, right_tap) = (isa.splat(taps[phase][0]), isa.splat(taps[phase][1]));
                    for (input, [left_sum, right_sum]) in inputs.iter().zip(&mut sums) {
                        (*left_sum, *right_sum) = (input.madd(left_tap, *left_sum), input.madd(right_tap, *right_sum));
                    }
                }
            }
            for (vector, [left_sum, right_sum]) in sums.into_iter().enumerate() {
                let at = vector * I::LANES;
                (isa.load(&left[at..]) + left_sum).store(&mut left[at..]);
                (isa.load(&right[at..]) + right_sum).store(&mut right[at..]);
            }
        }
    }
}
