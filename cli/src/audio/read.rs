//! Opens an audio file by what it holds, whatever its name.

mod adm;
mod aiff;
mod caf;
mod chunks;
mod core_audio;
mod flac;
mod guard;
mod pcm;
mod vorbis;
mod wav;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use periphon_dsp::MAX_CHANNELS;
use periphon_files::FileError;

use super::{Declared, Metadata, Planes};
use chunks::Dialect;

/// What is known about a file before its samples are read.
#[derive(Debug)]
pub(crate) struct Header {
    /// Such as `WAV, 24-bit integer`.
    pub(crate) encoding: String,
    pub(crate) channels: usize,
    pub(crate) sample_rate: u32,
    /// Of a compressed file, this is only what it claims.
    pub(crate) frames: Option<u64>,
    pub(crate) declared: Declared,
    pub(crate) metadata: Metadata,
    /// Damage that does not stop the file from being read.
    pub(crate) warnings: Vec<String>,
}

pub(crate) trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

trait Decoder {
    /// Decodes into the start of `planes`, and returns how many frames. 0 is the end.
    fn read(&mut self, planes: &mut Planes) -> Result<usize, FileError>;

    /// Whether the stream stopped before its proper end. Known once it has been read.
    fn was_cut_off(&self) -> bool {
        false
    }
}

type Opened = (Header, Box<dyn Decoder>);

pub(crate) struct Reader {
    pub(crate) header: Header,
    path: PathBuf,
    decoder: Box<dyn Decoder>,
    frames_read: u64,
}

impl Reader {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let open = || {
            // Asked before opening, because opening a named pipe waits for its writer.
            let kind = path.metadata()?.file_type();
            if !kind.is_file() && !kind.is_dir() {
                return Err(FileError::new("this is a pipe or a device; save the audio to a file first"));
            }
            Ok(File::open(path)?)
        };
        Self::new(Box::new(open().map_err(|error| error.in_file(path))?), path)
    }

    /// `path` is only for messages.
    pub(crate) fn new(source: Box<dyn Source>, path: &Path) -> Result<Self, FileError> {
        let (header, decoder) = open_by_content(source).map_err(|error| error.in_file(path))?;
        Ok(Self { header, path: path.to_owned(), decoder, frames_read: 0 })
    }

    /// Decodes the next frames into the first channels of `planes`, and returns how many. 0 is the end.
    pub(crate) fn read(&mut self, planes: &mut Planes) -> Result<usize, FileError> {
        let frames = self.decoder.read(planes).map_err(|error| error.at(self.position()).in_file(&self.path))?;
        self.frames_read += frames as u64;
        Ok(frames)
    }

    /// Damage that only showed once the whole file was read.
    pub(crate) fn late_warning(&self) -> Option<String> {
        self.decoder.was_cut_off().then(|| format!("the file is cut off after {}", self.position()))
    }

    fn position(&self) -> String {
        format!("frame {} ({:.3} s)", self.frames_read, self.frames_read as f64 / f64::from(self.header.sample_rate))
    }
}

fn open_by_content(mut source: Box<dyn Source>) -> Result<Opened, FileError> {
    let mut start = read_up_to(&mut source, 0, SIGNATURE_BYTES)?;
    // Taggers put ID3 in front of FLAC as they do in front of MP3.
    let offset = id3_bytes(&start);
    if offset > 0 {
        start = read_up_to(&mut source, offset, SIGNATURE_BYTES)?;
    }
    source.seek(SeekFrom::Start(offset))?;
    let holds = |at: usize, signature: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(signature));
    match start.first_chunk().unwrap_or(&[0; 4]) {
        b"fLaC" => flac::open(source),
        _ if offset > 0 => Err(unsupported("MP3")),
        b"RIFF" if holds(8, b"WAVE") => wav::open(source, Dialect::Riff, "WAV"),
        b"RF64" => wav::open(source, Dialect::Riff, "RF64"),
        b"BW64" => wav::open(source, Dialect::Riff, "BW64"),
        b"riff" if holds(24, b"wave") => wav::open(source, Dialect::Wave64, "Wave64"),
        b"FORM" if holds(8, b"AIFF") || holds(8, b"AIFC") => aiff::open(source, holds(8, b"AIFC")),
        b"caff" => caf::open(source),
        b"OggS" if holds(28, b"OpusHead") => Err(unsupported("Opus")),
        b"OggS" if holds(28, b"\x7FFLAC") => Err(unsupported("FLAC inside Ogg")),
        b"OggS" => vorbis::open(source),
        b"RIFX" => Err(unsupported("big-endian WAV")),
        b"wvpk" => Err(unsupported("WavPack")),
        [0x1A, 0x45, 0xDF, 0xA3] => Err(unsupported("Matroska")),
        [0xFF, 0xE0..=0xFD, ..] => Err(unsupported("MPEG audio")),
        _ if holds(4, b"ftyp") => Err(unsupported("MP4")),
        _ if start.is_empty() => Err(FileError::new("the file is empty")),
        _ => {
            Err(FileError::new("not audio that Periphon reads: WAV, RF64, BW64, Wave64, FLAC, AIFF, CAF or Ogg Vorbis"))
        }
    }
}

const SIGNATURE_BYTES: u64 = 40;

/// The length of the ID3v2 tag that a file starts with, or 0.
fn id3_bytes(start: &[u8]) -> u64 {
    match start.first_chunk::<10>() {
        Some([b'I', b'D', b'3', _, _, _, size @ ..]) => {
            10 + size.iter().fold(0, |total, &byte| total << 7 | u64::from(byte & 0x7F))
        }
        _ => 0,
    }
}

fn read_up_to(source: &mut dyn Source, offset: u64, count: u64) -> std::io::Result<Vec<u8>> {
    source.seek(SeekFrom::Start(offset))?;
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unsupported(what: &str) -> FileError {
    FileError::new(format!("this is {what}, which Periphon does not decode; convert it to PCM WAV or FLAC first"))
}

/// Every format checks this before it allocates anything by these numbers.
fn check_shape(channels: usize, sample_rate: u32) -> Result<(), FileError> {
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(FileError::new(format!("it has {channels} channels, and Periphon takes 1 to {MAX_CHANNELS}")));
    }
    if sample_rate == 0 {
        return Err(FileError::new("its header is damaged: the sample rate is 0"));
    }
    Ok(())
}
