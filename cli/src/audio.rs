//! Audio files: samples in and out, and what a file says about its channels.

mod channel_map;
mod comments;
mod content;
mod declared;
mod fields;
mod flac;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod interleave;
mod ixml;
mod mapped;
mod metadata;
mod planes;
mod read;
mod riff_lists;
mod roles;
mod source;
pub(crate) mod split;
mod standard;
mod target;
mod write;

pub(crate) use channel_map::{ChannelMap, channel_numbers};
pub(crate) use content::Content;
pub(crate) use declared::{Declared, channel_counts};
pub(crate) use metadata::Metadata;
pub(crate) use planes::{Planes, add_samples};
pub(crate) use read::{Bytes, too_wide};
pub(crate) use roles::Role;
pub(crate) use source::{AdmChunks, Header, Reader, Source};
pub(crate) use standard::{is_standard, output as standard_output};
pub(crate) use target::{Bits, Container, Target};
pub(crate) use write::{Levels, Writer};

/// The last twelve bytes of a WAV subformat GUID. The first four are the format tag.
const PLAIN_SUBFORMAT: [u8; 12] = [0x00, 0x00, 0x10, 0x00, 0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71];
const AMB_SUBFORMAT: [u8; 12] = [0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0x00, 0x00, 0x00];
const INTEGER_TAG: u16 = 1;
const FLOAT_TAG: u16 = 3;
const EXTENSIBLE_TAG: u16 = 0xFFFE;

/// Of the iXML element and the Vorbis comment that hold Periphon's tag.
const OWN_TAG_NAME: &str = "PERIPHON";
