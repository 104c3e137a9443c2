//! Periphon's engine: it takes any spatial audio format to any other, in real time.
//!
//! [`Settings`] hold a value for each [`Param`]. An [`Engine`] plays them on a [`Bus`], with the rooms and the head of
//! [`Resources`]. A [`Routing`] says what they come to. Nothing here knows of hosts, windows or file formats.

#[doc(hidden)]
pub mod bench;
mod conversion;
mod deprecated;
mod engine;
mod format;
mod geometry;
mod headphone_eq;
mod hrtf;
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
#[allow(deprecated)]
pub use deprecated::{Files, Head, HeadError, PreparedFiles, Room, RoomError, RoomSpeaker};
pub use engine::{Audition, BuildError, Burst, Engine, EngineBuilder, PreparedResources, Snapshot, TrackedSource};
pub use format::{
    ChannelOrder, Convention, CustomLayout, CustomLayoutError, CustomSpeaker, Format, Label, Layer, Layout, Speakers,
};
pub use geometry::Direction;
pub use geometry::harmonics::MAX_ORDER;
pub use headphone_eq::{EqError, EqFilter, EqShape, HeadphoneEq};
pub use hrtf::{Hrtf, HrtfError, Measurement};
pub use kit::block::MAX_CHANNELS;
pub use loudness::{ChannelLevel, Loudness, LoudnessMeter, Specification};
pub use output::Limiter;
pub use param::*;
pub use plan::{Bus, Origin, Resources, Route};
pub use render::rules::active_downmix::DownmixBands;
pub use routing::{FillLevel, Notice, NoticeKind, PlacedSource, Port, Routing};
