//! The files that Periphon's plugin and command both read.

mod deprecated;
mod error;
mod headphone_eq;
mod layout;
mod preset;
mod sofa;
mod text;

#[allow(deprecated)]
pub use deprecated::*;
pub use error::FileError;
pub use headphone_eq::{headphone_eq_to_text, parse_headphone_eq, read_headphone_eq};
pub use layout::{layout_to_json, parse_layout, read_layout};
pub use preset::{BuiltInPreset, Comparison, Preset, value_from_text, value_to_text};
pub use sofa::{parse_hrtf, read_hrtf, read_hrtf_with_warning};
pub use text::{decode_text, read_limited};
