//! FLAC's frames (RFC 9639), both ways. Each frame stands alone, so several threads work on them at once.
//!
//! Of the crates, `flac-codec` and `flacenc` encode at a quarter of ffmpeg's speed, and the fast decoders lack 32 bits.

mod bits;
mod crc;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod frame;
mod predictor;
pub(crate) mod workers;

pub(crate) use crc::crc16;

pub(crate) const SIGNATURE: &[u8; 4] = b"fLaC";
pub(crate) const MAX_CHANNELS: usize = 8;

/// The kinds of metadata block.
pub(crate) const STREAM_INFO: u8 = 0;
pub(crate) const PADDING: u8 = 1;
pub(crate) const SEEK_TABLE: u8 = 3;
pub(crate) const COMMENTS: u8 = 4;
pub(crate) const CUE_SHEET: u8 = 5;
pub(crate) const PICTURE: u8 = 6;
pub(crate) const LAST_BLOCK_FLAG: u8 = 0x80;
pub(crate) const STREAM_INFO_BYTES: usize = 34;

/// What all frames of a stream have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub(crate) channels: usize,
    pub(crate) bits: u32,
    pub(crate) sample_rate: u32,
}

#[cfg(test)]
mod tests;
