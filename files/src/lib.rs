//! The files that Periphon's plugin and command both read.

mod error;
mod headphone_eq;
mod preset;
mod room;
mod sofa;
mod text;

pub use error::FileError;
pub use headphone_eq::{headphone_eq_to_text, parse_headphone_eq, read_headphone_eq};
pub use preset::{BuiltInPreset, Preset, value_from_text, value_to_text};
pub use room::{parse_room, read_room, room_to_json};
pub use sofa::{parse_head, read_head, read_head_with_warning};
pub use text::{decode_text, read_limited};
