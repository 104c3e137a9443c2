//! The files that Periphon's plugin and command both read.

mod error;
mod room;
mod sofa;
mod text;

pub use error::FileError;
pub use room::{parse_room, read_room, room_to_json};
pub use sofa::{parse_head, read_head};
pub use text::{decode_text, read_limited};
