//! Binaural output, and the heads that it plays through.

mod cues;
mod heads;
mod listening;
mod model;
mod real_time;
