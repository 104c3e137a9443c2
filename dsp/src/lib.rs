//! Periphon's engine takes any spatial audio format to any other in real time: speaker layouts, Ambisonics and
//! binaural. It knows nothing of hosts, windows or file formats.
//!
//! Choose the [`Settings`], build an [`Engine`], and give it blocks of any length:
//!
//! ```
//! use periphon_dsp::{Engine, HeightMode, Layout, Rules, Settings};
//!
//! let settings = Settings::default()
//!     .with_output(Layout::SURROUND_5_1)
//!     .with_rules(Rules::LoRo)
//!     .with_height_mode(HeightMode::Virtual)
//!     .with_centre_trim_db(3.0)?;
//! let mut engine = Engine::builder(48_000).input(Layout::SURROUND_7_1_4).settings(settings).build()?;
//!
//! let (input, mut output) = ([[0.1; 512]; 12], [[0.0; 512]; 6]);
//! engine.process_into(&input, &mut output);
//!
//! // Any setting may change between two blocks. The engine glides or crossfades to it.
//! engine.set_settings(&settings.with_output_gain_db(-6.0)?);
//! engine.process_into(&input, &mut output);
//! assert_eq!(engine.latency_frames(), 960);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Only building allocates. After that the engine never allocates, frees, locks or waits, so it is safe in an audio
//! callback.
//!
//! - [`Resources`] hold what comes from users' files: custom layouts, an HRTF, equalizers and a matrix. The
//!   `periphon-files` crate reads them, and `periphon-io` reads and writes audio files.
//! - A [`Routing`] tells what some settings do: the gains, the controls that have no effect, and what to warn of.
//! - [`LoudnessMeter`] and [`Limiter`] also work on their own.
//! - [`objects`] renders moving objects, such as those of an ADM master.
#![warn(missing_docs)]

#[doc(hidden)]
pub mod bench;
mod conversion;
mod custom_matrix;
mod deprecated;
mod engine;
mod equalizer;
mod format;
mod geometry;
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
pub use custom_matrix::{CustomMatrix, MatrixError};
#[allow(deprecated)]
pub use deprecated::{Files, Head, HeadError, PreparedFiles, Room, RoomError, RoomSpeaker};
pub use engine::{
    Audition, BuildError, Burst, Engine, EngineBuilder, PreparedResources, Snapshot, SuspendedLoudness, TrackedSource,
};
pub use equalizer::{EqError, EqFilter, EqGroup, EqShape, Equalizer, HeadphoneEq};
pub use format::{
    ChannelOrder, Convention, CustomLayout, CustomLayoutError, CustomSpeaker, Format, Label, Layer, Layout,
    SpeakerTrim, Speakers,
};
pub use geometry::Direction;
pub use geometry::harmonics::MAX_ORDER;
pub use hrtf::{Hrtf, HrtfError, Measurement};
pub use kit::block::MAX_CHANNELS;
pub use loudness::{ChannelLevel, Loudness, LoudnessHistory, LoudnessMeter, LoudnessPoint, Specification};
pub use output::Limiter;
pub use param::*;
pub use plan::{Bus, Origin, Resources, Route};
pub use render::rules::active_downmix::DownmixBands;
pub use routing::{FillLevel, Notice, NoticeKind, PlacedSource, Port, Routing};
