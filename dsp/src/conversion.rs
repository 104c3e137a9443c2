//! Conversion between loudspeaker layouts: which speakers each channel feeds. These modules process no audio.

mod equalizer;
mod feeds;
mod lt_rt;
mod mpeg_h;
pub(crate) mod standard;

pub use equalizer::equalizer_gain_db;
pub(crate) use equalizer::{EQUALIZER_COUNT, MAX_PEAKS, equalizer_biquads, partly_equalized};
pub(crate) use feeds::{Basis, Feed, feeds};
pub(crate) use lt_rt::{MAJOR, MINOR, is_matrix_encoded};
