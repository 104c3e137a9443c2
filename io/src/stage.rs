//! Stages that a [`Reader`](crate::Reader) can be put through. Each gives a new reader with a corrected header.

mod mapped;
mod processed;
mod rendered;
mod resampled;
mod tracks;
mod trimmed;
mod untrimmed_speakers;

pub use processed::Processor;
