//! Conversion between loudspeaker layouts: routes from the rules, and the processor that plays them.

mod converter;
mod equalizer;
mod routes;
mod rules;
mod trims;

pub(crate) use converter::Converter;
pub use equalizer::equalizer_gain_db;
pub(crate) use equalizer::{EQUALIZER_COUNT, equalizer_biquads};
pub(crate) use routes::{Basis, Feed, feeds};
pub(crate) use trims::Trims;
