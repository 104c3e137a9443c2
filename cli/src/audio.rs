//! Audio files: samples in and out, and what a file says about its channels.

mod channel_map;
mod declared;
mod interleave;
mod ixml;
mod planes;
mod read;
mod source;
mod standard;
mod write;

pub(crate) use channel_map::{ChannelMap, channel_numbers};
pub(crate) use declared::{Content, Declared, channel_counts};
pub(crate) use planes::Planes;
pub(crate) use read::too_wide;
pub(crate) use source::{AdmChunks, Header, Reader, Source};
pub(crate) use standard::{is_standard, output as standard_output};
pub(crate) use write::{Bits, Container, Levels, Target, Writer};

/// What a recording carries besides its samples, and a render hands on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    /// Where the first frame lies on the timeline, in frames since midnight.
    pub(crate) time_reference: Option<u64>,
    /// The body of a broadcast WAV's `bext` chunk.
    pub(crate) bext: Option<Vec<u8>>,
    /// The iXML elements that describe the take and its timecode, as XML.
    pub(crate) take_notes: String,
}

/// Where the time reference lies in a `bext` chunk (EBU Tech 3285).
const BEXT_TIME_REFERENCE: std::ops::Range<usize> = 338..346;

/// The last twelve bytes of a WAV subformat GUID. The first four are the format tag.
const PLAIN_SUBFORMAT: [u8; 12] = [0x00, 0x00, 0x10, 0x00, 0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71];
const AMB_SUBFORMAT: [u8; 12] = [0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0x00, 0x00, 0x00];
const INTEGER_TAG: u16 = 1;
const FLOAT_TAG: u16 = 3;
const EXTENSIBLE_TAG: u16 = 0xFFFE;

/// The Vorbis comments that stand in for a WAV's chunks.
const MASK_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
const TIME_REFERENCE_COMMENT: &str = "TIME_REFERENCE";
const CONTENT_COMMENT: &str = "PERIPHON";
