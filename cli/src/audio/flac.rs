//! FLAC's frames (RFC 9639), both ways. Each frame stands alone, so several threads work on them at once.
//!
//! Of the crates, `flac-codec` and `flacenc` encode at a quarter of ffmpeg's speed, and the fast decoders lack 32 bits.

mod bits;
mod crc;
pub(super) mod decode;
pub(super) mod encode;
pub(super) mod frame;
mod predictor;
pub(super) mod workers;

pub(super) use crc::crc16;

pub(super) const SIGNATURE: &[u8; 4] = b"fLaC";
pub(super) const MAX_CHANNELS: usize = 8;

/// The kinds of metadata block.
pub(super) const STREAM_INFO: u8 = 0;
pub(super) const PADDING: u8 = 1;
pub(super) const SEEK_TABLE: u8 = 3;
pub(super) const COMMENTS: u8 = 4;
pub(super) const CUE_SHEET: u8 = 5;
pub(super) const PICTURE: u8 = 6;
pub(super) const LAST_BLOCK_FLAG: u8 = 0x80;
pub(super) const STREAM_INFO_BYTES: usize = 34;

/// What all frames of a stream have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) channels: usize,
    pub(super) bits: u32,
    pub(super) sample_rate: u32,
}

#[cfg(test)]
mod tests;
