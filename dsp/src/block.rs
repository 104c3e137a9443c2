//! The buffers that stages hand to each other.

use std::ops::{Deref, DerefMut};

/// The most channels that a format or a bus may have.
pub const MAX_CHANNELS: usize = 64;

/// The most frames that a stage sees at once. The engine cuts longer blocks.
pub(crate) const BLOCK_FRAMES: usize = 256;

/// One channel of one block.
///
/// Kernels work in whole vectors, so the samples past the block's length hold leftovers that nothing may use.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Channel {
    samples: [f32; BLOCK_FRAMES],
    /// With a power-of-two stride, the same frame of all channels would fight over a few cache sets.
    _stagger: [f32; 16],
}

impl Channel {
    pub(crate) const SILENT: Self = Self { samples: [0.0; BLOCK_FRAMES], _stagger: [0.0; 16] };

    pub(crate) fn many(count: usize) -> Box<[Self]> {
        vec![Self::SILENT; count].into()
    }
}

impl Deref for Channel {
    type Target = [f32; BLOCK_FRAMES];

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
