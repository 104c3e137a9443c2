//! Periphon's engine.

mod binaural;
mod block;
mod geometry;
mod simd;

pub use binaural::{Head, HeadError, Measurement};
pub use block::MAX_CHANNELS;
pub use geometry::Direction;
