//! Periphon's engine.

mod binaural;
mod block;
mod format;
mod geometry;
mod param;
mod simd;

pub use binaural::{Head, HeadError, Measurement};
pub use block::MAX_CHANNELS;
pub use format::{ChannelOrder, Convention, Format, Label, Layer, Layout, Room, RoomError, RoomSpeaker, Speakers};
pub use geometry::Direction;
pub use geometry::harmonics::MAX_ORDER;
pub use param::{Param, ParamError, ParamKind, ParamSpec, Settings};
