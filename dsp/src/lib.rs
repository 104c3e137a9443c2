//! Periphon's engine.

mod block;
mod geometry;
mod simd;

pub use block::MAX_CHANNELS;
pub use geometry::Direction;
