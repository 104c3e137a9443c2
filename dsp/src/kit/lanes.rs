//! Several channels side by side, frame by frame, so that a recursive filter runs on all of them at once.

use std::ops::{Deref, DerefMut};

use crate::kit::block::{BLOCK_FRAMES, Block, Channel};
use crate::kit::simd::{Cpu, Isa, WIDTH, vectorised};

#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Lanes([[f32; WIDTH]; BLOCK_FRAMES]);

impl Lanes {
    pub(crate) const SILENT: Self = Self([[0.0; WIDTH]; BLOCK_FRAMES]);
    /// The members for channels that lie in the order of the lanes.
    pub(crate) const FIRST: [usize; WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7];

    /// Puts the channels at the indices `members` into the first lanes, and silence into the rest.
    pub(crate) fn gather(&mut self, cpu: Cpu, channels: &[Channel], members: &[usize], frames: usize) {
        let rows: [&Block; WIDTH] =
            std::array::from_fn(|lane| members.get(lane).map_or(Channel::SILENT_BLOCK, |&index| &channels[index]));
        vectorised!(cpu, isa => {
            for (index, tile) in self.0.as_chunks_mut().0.iter_mut().take(frames.div_ceil(WIDTH)).enumerate() {
                let mut pieces = [[0.0; WIDTH]; WIDTH];
                for (piece, row) in pieces.iter_mut().zip(rows) {
                    *piece = row.as_chunks().0[index];
                }
                *tile = isa.transpose(pieces);
            }
        });
    }

    /// Writes the first lanes to the channels at the indices `members`.
    pub(crate) fn scatter(&self, cpu: Cpu, channels: &mut [Channel], members: &[usize], frames: usize) {
        vectorised!(cpu, isa => {
            for (index, tile) in self.0.as_chunks().0.iter().take(frames.div_ceil(WIDTH)).enumerate() {
                let pieces = isa.transpose(*tile);
                for (lane, piece) in pieces.into_iter().enumerate() {
                    if let Some(&member) = members.get(lane) {
                        channels[member].as_chunks_mut().0[index] = piece;
                    }
                }
            }
        });
    }

    pub(crate) fn copy_from(&mut self, other: &Self, frames: usize) {
        self[..frames].copy_from_slice(&other[..frames]);
    }
}

impl Deref for Lanes {
    type Target = [[f32; WIDTH]; BLOCK_FRAMES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
