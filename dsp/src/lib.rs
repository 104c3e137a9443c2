//! Periphon's engine: it takes any spatial audio format to any other, in real time.
//!
//! [`Settings`] hold a value for each [`Param`]. An [`Engine`] plays them on a [`Bus`], with the rooms and the head of
//! [`Files`]. A [`Routing`] says what they come to. Nothing here knows of hosts, windows or file formats.

#[doc(hidden)]
pub mod bench;
mod conversion;
mod engine;
mod format;
mod geometry;
mod head;
mod headphone_eq;
mod kit;
mod loudness;
#[doc(hidden)]
pub mod objects;
mod output;
mod param;
mod plan;
mod render;
mod routing;
mod sources;

pub use conversion::equalizer_gain_db;
pub use engine::{Audition, Burst, Engine, PreparedFiles, Snapshot};
pub use format::{ChannelOrder, Convention, Format, Label, Layer, Layout, Room, RoomError, RoomSpeaker, Speakers};
pub use geometry::Direction;
pub use geometry::harmonics::MAX_ORDER;
pub use head::{Head, HeadError, Measurement};
pub use headphone_eq::{EqError, EqFilter, EqShape, HeadphoneEq};
pub use kit::block::MAX_CHANNELS;
pub use loudness::{ChannelLevel, Loudness, LoudnessMeter};
pub use param::{Param, ParamError, ParamKind, ParamSpec, Settings};
pub use plan::{Bus, Files, Origin, Route};
pub use render::rules::active_downmix::DownmixBands;
pub use routing::{Notice, NoticeKind, Port, Routing};
