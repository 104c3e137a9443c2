//! Reads, renders and writes spatial audio files.
//!
//! It reads WAV, RF64, BW64 with ADM, Wave64, FLAC, AIFF, CAF and Ogg Vorbis, and writes WAV, FLAC and `.amb`. Audio is
//! streamed, so memory does not grow with its length.
//!
//! # Rendering a file
//!
//! A [`Reader`] knows what its file declares. Each stage takes a reader and gives another, and [`Reader::save`] ends the
//! chain.
//!
//! ```
//! use periphon_dsp::{Layout, Resources, Rules, Settings};
//! use periphon_io::Reader;
//! # use periphon_io::{AudioBuffer, Container, Target, Writer};
//! # let folder = tempfile::tempdir()?;
//! # let (film, stereo) = (folder.path().join("film.wav"), folder.path().join("stereo.flac"));
//! # let mut writer = Writer::to_file(std::fs::File::create(&film)?, &Target::new(Container::Wav, 6, 48_000))?;
//! # writer.write(&AudioBuffer::new(6, 4800), 0..6, 4800)?;
//! # writer.finish()?;
//!
//! let settings = Settings::default().with_output(Layout::STEREO).with_rules(Rules::LoRo);
//! let saved = Reader::open(film)?.rendered(&settings, &Resources::default())?.resampled(44_100)?.save(stereo)?;
//! for warning in &saved.warnings {
//!     eprintln!("warning: {warning}");
//! }
//! # assert_eq!(saved.frames, 4410);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | see what a file holds | [`Reader::header`], [`Declared`], [`adm::describe`] |
//! | get its samples | [`Source::read`] with an [`AudioBuffer`] |
//! | take some tracks, or a part | [`Reader::with_tracks`], [`Reader::trimmed`] |
//! | run a processor of your own | [`Reader::processed`] |
//! | read a set of mono files | [`split::open`] |
//! | write samples of your own | [`Writer`] with a [`Target`] |
//!
//! # Errors
//!
//! An [`Error`] prints as a sentence for the user, and has a kind for the program. Where the remedy is a setting, the
//! sentence names it as the `periphon` command does: `--from` is [`Settings::with_input`](periphon_dsp::Settings::with_input).
//!
//! ```
//! use periphon_io::{ErrorKind, Reader};
//!
//! let Err(error) = Reader::open("missing.wav") else { panic!() };
//! assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
//! assert_eq!(error.to_string(), "missing.wav: there is no such file or folder");
//! ```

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
mod metadata;
pub mod phrases;
mod read;
mod riff_lists;
mod roles;
mod save;
mod source;
pub mod split;
mod stage;
pub mod stdio;
mod tags;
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
pub use save::Saved;
use source::AdmChunks;
pub use source::{Header, Reader, Source};
pub use stage::Processor;
pub use target::{Bits, Container, Target};
pub use write::{Levels, Writer};

/// The sample rates that Periphon renders and writes, in hertz.
pub const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// The last twelve bytes of a WAV subformat GUID. The first four are the format tag.
const PLAIN_SUBFORMAT: [u8; 12] = [0x00, 0x00, 0x10, 0x00, 0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71];
const AMB_SUBFORMAT: [u8; 12] = [0x21, 0x07, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0x00, 0x00, 0x00];
const INTEGER_TAG: u16 = 1;
const FLOAT_TAG: u16 = 3;
const EXTENSIBLE_TAG: u16 = 0xFFFE;

/// Of the iXML element and the Vorbis comment that hold Periphon's tag.
const OWN_TAG_NAME: &str = "PERIPHON";
