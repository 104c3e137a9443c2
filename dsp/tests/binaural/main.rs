//! Binaural output, and the heads that it plays through.

mod heads;
mod model;
