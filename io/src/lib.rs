//! Reads and writes the audio files that Periphon renders: WAV, RF64, BW64 with ADM, Wave64, FLAC, AIFF, CAF and Ogg
//! Vorbis.

#![warn(missing_docs)]

pub mod adm;
mod buffer;
mod channel_map;
mod comments;
mod content;
mod declared;
mod error;
mod fields;
mod flac;
#[cfg(fuzzing)]
pub mod fuzzing;
mod interleave;
mod ixml;
mod mapped;
mod metadata;
pub mod phrases;
mod read;
mod riff_lists;
mod roles;
mod source;
pub mod split;
pub mod stdio;
mod target;
mod write;

pub use buffer::AudioBuffer;
pub use channel_map::ChannelMap;
pub use content::Content;
pub use declared::{Declared, Mapping};
pub use error::{Error, ErrorKind};
pub use metadata::Metadata;
use phrases::channel_numbers;
use read::Bytes;
use roles::Role;
use source::AdmChunks;
pub use source::{Header, Reader, Source};
pub use target::{Bits, Container, Target};
pub use write::{Levels, Writer};

/// The last twelve bytes of a WAV subformat GUID. The first four are the format tag.
const PLAIN_SUBFORMAT: [u8; 12] = [0x00, 0x00, 0x10, 0x00, 0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71];
const AMB_SUBFORMAT: [u8; 12] = [0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0x00, 0x00, 0x00];
const INTEGER_TAG: u16 = 1;
const FLOAT_TAG: u16 = 3;
const EXTENSIBLE_TAG: u16 = 0xFFFE;

/// Of the iXML element and the Vorbis comment that hold Periphon's tag.
const OWN_TAG_NAME: &str = "PERIPHON";
