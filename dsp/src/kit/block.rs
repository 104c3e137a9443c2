//! The buffers that stages hand to each other.

use std::ops::{Deref, DerefMut};
use std::slice::{ChunksExact, ChunksExactMut};

use crate::kit::simd::Isa;

/// The most channels that a format or a bus may have.
pub const MAX_CHANNELS: usize = 64;

/// The most frames that a stage sees at once. The engine cuts longer blocks.
pub(crate) const BLOCK_FRAMES: usize = 256;

pub(crate) type Block = [f32; BLOCK_FRAMES];

/// One channel of one block.
///
/// Kernels work in whole vectors, so the samples past the block's length hold leftovers that nothing may use.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Channel {
    samples: Block,
    /// With a power-of-two stride, the same frame of all channels would fight over a few cache sets.
    _stagger: [f32; 16],
}

impl Channel {
    pub(crate) const SILENT: Self = Self { samples: [0.0; BLOCK_FRAMES], _stagger: [0.0; 16] };
    pub(crate) const SILENT_BLOCK: &Block = &[0.0; BLOCK_FRAMES];

    pub(crate) fn many(count: usize) -> Box<[Self]> {
        vec![Self::SILENT; count].into()
    }
}

impl Deref for Channel {
    type Target = Block;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.samples
    }
}

impl DerefMut for Channel {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.samples
    }
}

/// The vectors that cover the first `count` values.
#[inline(always)]
pub(crate) fn vectors<I: Isa>(values: &[f32], count: usize) -> ChunksExact<'_, f32> {
    values[..count.next_multiple_of(I::LANES)].chunks_exact(I::LANES)
}

#[inline(always)]
pub(crate) fn vectors_mut<I: Isa>(values: &mut [f32], count: usize) -> ChunksExactMut<'_, f32> {
    values[..count.next_multiple_of(I::LANES)].chunks_exact_mut(I::LANES)
}
