//! Why measurements or stored bytes are not a usable HRTF.

use std::fmt;

use super::analysis::{LEAST_DIRECTIONS, MOST_MEASUREMENTS, RATES_HZ};

/// Why an HRTF could not be made. Measurements count from 0 here, and from 1 in the messages.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum HrtfError {
    /// The sample rate, in Hz, lies outside 8 to 384 kHz.
    Rate(f32),
    /// There are this many measurements, which is more than 100 000.
    TooManyMeasurements(usize),
    /// This measurement holds an infinity or a NaN.
    NotFinite(usize),
    /// This measurement's source stands in the centre of the head.
    NoDirection(usize),
    /// One ear of this measurement hears nothing.
    Silent(usize),
    /// Only this many directions were measured, which is fewer than 16.
    TooFewDirections(usize),
    /// Nothing was measured well to the left, or nothing well to the right.
    OneSided,
    /// The bytes are not what [`Hrtf::to_bytes`](super::Hrtf::to_bytes) wrote.
    Damaged,
    /// The bytes are in this later version of the format.
    Newer(u8),
}

impl fmt::Display for HrtfError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Rate(rate_hz) => {
                let (lowest, highest) = RATES_HZ.into_inner();
                write!(formatter, "its sample rate is {rate_hz} Hz, and must be from {lowest} to {highest} Hz")
            }
            Self::TooManyMeasurements(count) => {
                write!(formatter, "it has {count} measurements, and the limit is {MOST_MEASUREMENTS}")
            }
            Self::NotFinite(index) => write!(formatter, "measurement {} holds a value that is not finite", index + 1),
            Self::NoDirection(index) => {
                write!(formatter, "measurement {} has its source in the centre of the head", index + 1)
            }
            Self::Silent(index) => write!(formatter, "measurement {} has a silent response", index + 1),
            Self::TooFewDirections(count) => {
                write!(formatter, "an HRTF needs {LEAST_DIRECTIONS} directions at one distance, and it has {count}")
            }
            Self::OneSided => write!(formatter, "it needs directions at least 18° to the left and to the right"),
            Self::Damaged => write!(formatter, "the stored HRTF is damaged"),
            Self::Newer(version) => {
                write!(formatter, "the stored HRTF has format version {version}, which needs a newer Periphon")
            }
        }
    }
}

impl std::error::Error for HrtfError {}
