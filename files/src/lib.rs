//! Reads and writes the files that hold Periphon's [`Resources`](periphon_dsp::Resources) and settings: custom layouts,
//! SOFA files, equalizers, matrices and presets. Audio files are in `periphon-io`.
//!
//! Each kind has a `read_` function for a path and a `parse_` function for its content. An error names the place in the
//! file and the cause.
//!
//! ```
//! use periphon_dsp::{Engine, Layout, Resources, Settings};
//! use periphon_files::{parse_equalizer, parse_matrix};
//!
//! let resources = Resources::default()
//!     .with_matrix(parse_matrix("House downmix", "gain,L,R,C\nL,1,,-3 dB\nR,,1,-3 dB")?)
//!     .with_speaker_eq(parse_equalizer("Desk", "Channel: L\nFilter: ON PK Fc 60 Hz Gain -8 dB Q 4")?);
//! let settings = Settings::default().with_output(Layout::STEREO);
//! let engine = Engine::builder(48_000).input(Layout::LCR).settings(settings).resources(resources).build()?;
//!
//! let error = parse_equalizer("Desk", "Filter: ON PK Fc low").unwrap_err();
//! assert_eq!(error.to_string(), "line 1: expected a number after Fc, and found 'low'");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod deprecated;
mod equalizer;
mod error;
mod layout;
mod matrix;
mod preset;
mod sofa;
mod text;

#[allow(deprecated)]
pub use deprecated::*;
pub use equalizer::{
    equalizer_to_text, headphone_eq_to_text, parse_equalizer, parse_headphone_eq, read_equalizer, read_headphone_eq,
};
pub use error::FileError;
pub use layout::{layout_to_json, parse_layout, read_layout};
pub use matrix::{matrix_to_csv, parse_matrix, parse_matrix_gain, read_matrix};
pub use preset::{BuiltInPreset, Comparison, Preset, value_from_text, value_to_text};
pub use sofa::{parse_hrtf, read_hrtf, read_hrtf_with_warning};
pub use text::{decode_text, read_limited};
