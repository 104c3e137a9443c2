//! Opens audio by what it holds, whatever its name.

mod aiff;
mod ambix;
mod atmos;
mod bitstream;
mod caf;
mod chunks;
mod core_audio;
mod flac;
mod foreign;
mod guard;
mod pcm;
mod pipe;
mod vorbis;
mod wav;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::phrases::too_many_channels;
use crate::stdio::{self, is_standard};
use crate::{AudioBuffer, Declared, Error, Header, Reader, Source};
use bitstream::Watch;
use chunks::Dialect;
use foreign::{OpenError, unsupported};
use pipe::Piped;

/// An ADM master has up to this many. Any other audio is held to the engine's limit when it is played.
pub(crate) const MAX_TRACKS: usize = 128;
const SIGNATURE_BYTES: u64 = 48;

pub(crate) trait Bytes: Read + Seek {}
impl<T: Read + Seek> Bytes for T {}

trait Decoder {
    /// Decodes into the start of those `frames`, and returns how many. 0 is the end.
    fn read(&mut self, buffer: &mut AudioBuffer, frames: Range<usize>) -> Result<usize, Error>;

    /// Whether the stream stopped before its proper end. Known once it has been read.
    fn was_cut_off(&self) -> bool {
        false
    }

    fn late_warning(&self) -> Option<String> {
        None
    }
}

type Opened = (Header, Box<dyn Decoder>);

impl Reader {
    /// Opens a file by what it holds, whatever its name. `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let named = Some(path).filter(|path| !is_standard(path));
        let name = named.unwrap_or(Path::new(stdio::INPUT_NAME));
        let open = || -> Result<_, OpenError> {
            let mut file = match named {
                Some(path) if path.is_dir() => {
                    return Err(std::io::Error::from(std::io::ErrorKind::IsADirectory).into());
                }
                Some(path) => File::open(path)?,
                None => stdio::input()?,
            };
            if !stdio::is_on_disk(&file) {
                match pipe::open(Box::new(file))? {
                    Piped::Streamed(opened) => return Ok((*opened, None)),
                    Piped::Copied(copy) => file = copy,
                }
            }
            Ok((open_by_content(Box::new(file.try_clone()?))?, Some(file)))
        };
        let (opened, file) = open().map_err(|error| {
            let part_of_a_master = atmos::description_refusal(path).filter(|_| path.is_file());
            part_of_a_master.map_or_else(|| error.explain(named), Error::unsupported).in_file(name)
        })?;
        let mut reader = Self::decoding(opened, name);
        if let Some(reason) = atmos::audio_refusal(path).filter(|_| !reader.header.has_adm()) {
            reader.header.declared = Declared::Unplayable(reason);
        }
        (reader.file, reader.files) = (file, vec![path.to_owned()]);
        Ok(reader)
    }

    /// The bytes as a file, and as a pipe if they can be streamed.
    #[cfg(fuzzing)]
    pub(crate) fn of_bytes(bytes: &[u8]) -> impl Iterator<Item = Self> {
        let source = || Box::new(std::io::Cursor::new(bytes.to_vec()));
        let piped = bytes.starts_with(b"RIFF").then(|| match pipe::open(source()) {
            Ok(Piped::Streamed(opened)) => Some(*opened),
            _ => None,
        });
        let opened = open_by_content(source()).ok().into_iter().chain(piped.flatten());
        opened.map(|opened| Self::decoding(opened, Path::new("input")))
    }

    fn decoding((header, decoder): Opened, path: &Path) -> Self {
        let source = Decoded {
            decoder,
            path: path.to_owned(),
            sample_rate: header.sample_rate,
            frames_read: 0,
            has_ended: false,
            watch: Watch::new(header.channels),
        };
        Self::from_source(header, path, Box::new(source))
    }
}

/// A decoder whose messages name the file and the place.
struct Decoded {
    decoder: Box<dyn Decoder>,
    path: PathBuf,
    sample_rate: u32,
    frames_read: u64,
    has_ended: bool,
    watch: Watch,
}

impl Decoded {
    fn position(&self) -> String {
        format!("frame {} ({:.3} s)", self.frames_read, self.frames_read as f64 / f64::from(self.sample_rate))
    }
}

impl Source for Decoded {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let mut filled = 0;
        while filled < frames && !self.has_ended {
            let decoded = self.decoder.read(buffer, filled..frames);
            let count = decoded.map_err(|error| error.at(self.position()).in_file(&self.path))?;
            self.frames_read += count as u64;
            self.has_ended = count == 0;
            filled += count;
        }
        match self.watch.objection(buffer, filled) {
            Some(cause) => Err(foreign::in_disguise(&cause, &self.path)),
            None => Ok(filled),
        }
    }

    fn late_warnings(&self) -> Vec<String> {
        let is_cut_off = self.has_ended && self.decoder.was_cut_off();
        let cut_off = is_cut_off.then(|| format!("the file is cut off after {}", self.position()));
        let texts = cut_off.into_iter().chain(self.decoder.late_warning());
        texts.map(|text| format!("{}: {text}", self.path.display())).collect()
    }
}

enum Container {
    Wav(Dialect, &'static str),
    Aiff { is_aifc: bool },
    Caf,
    Flac,
    Ogg,
}

fn open_by_content(mut bytes: Box<dyn Bytes>) -> Result<Opened, OpenError> {
    let offset = after_id3_tags(&mut bytes)?;
    let container = recognise(&read_up_to(&mut bytes, offset, SIGNATURE_BYTES)?)
        .map_err(|error| error.with_flags_from(&mut bytes))?;
    bytes.seek(SeekFrom::Start(offset))?;
    match container {
        Container::Wav(dialect, name) => Ok(wav::describe(bytes, dialect, name)?.open()?),
        Container::Aiff { is_aifc } => aiff::open(bytes, is_aifc),
        Container::Caf => caf::open(bytes),
        Container::Flac => Ok(flac::open(bytes)?),
        Container::Ogg => vorbis::open(bytes),
    }
}

fn recognise(start: &[u8]) -> Result<Container, OpenError> {
    let holds = |at: usize, signature: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(signature));
    let foreign = match start.first_chunk().unwrap_or(&[0; 4]) {
        b"fLaC" => return Ok(Container::Flac),
        b"RIFF" if holds(8, b"WAVE") => return Ok(Container::Wav(Dialect::Riff, "WAV")),
        b"RF64" => return Ok(Container::Wav(Dialect::Riff, "RF64")),
        b"BW64" => return Ok(Container::Wav(Dialect::Riff, "BW64")),
        b"riff" if holds(24, b"wave") => return Ok(Container::Wav(Dialect::Wave64, "Wave64")),
        b"FORM" if holds(8, b"AIF") => return Ok(Container::Aiff { is_aifc: holds(8, b"AIFC") }),
        b"caff" => return Ok(Container::Caf),
        b"OggS" if holds(28, b"OpusHead") => "Opus",
        b"OggS" if holds(28, b"\x7FFLAC") => "FLAC inside Ogg",
        b"OggS" => return Ok(Container::Ogg),
        b"RIFX" => "big-endian WAV",
        b"RIFF" if holds(8, b"AVI ") => "AVI",
        b"wvpk" => "WavPack",
        [0x1A, 0x45, 0xDF, 0xA3] => "Matroska",
        [0x06, 0x0E, 0x2B, 0x34] => "MXF",
        [0x0B, 0x77, ..] => "AC-3",
        [0x7F, 0xFE, 0x80, 0x01] => "DTS",
        [0xFF, 0xE0..=0xFD, ..] => "MP3 or AAC",
        _ if holds(4, b"ftyp") => "MP4",
        _ if start.is_empty() => return Err(Error::damaged("the file is empty").into()),
        _ => {
            let cause = "not audio that Periphon reads: WAV, RF64, BW64, Wave64, FLAC, AIFF, CAF or Ogg Vorbis";
            return Err(Error::unsupported(cause).into());
        }
    };
    Err(unsupported(foreign))
}

/// Taggers put ID3v2 in front of any file, as they do in front of MP3.
fn after_id3_tags(bytes: &mut dyn Bytes) -> std::io::Result<u64> {
    const HEADER_BYTES: u64 = 10;
    const FOOTER_FLAG: u8 = 0x10;
    const MAX_TAGS: usize = 8;
    const MAX_UNCOUNTED_PADDING_BYTES: u64 = 1 << 16;
    let mut offset = 0;
    for _ in 0..MAX_TAGS {
        let [b'I', b'D', b'3', _, _, flags, ref size @ ..] = read_up_to(bytes, offset, HEADER_BYTES)?[..] else {
            break;
        };
        offset += size.iter().fold(0, |total, &byte| total << 7 | u64::from(byte & 0x7F));
        offset += HEADER_BYTES * if flags & FOOTER_FLAG == 0 { 1 } else { 2 };
        let following = read_up_to(bytes, offset, MAX_UNCOUNTED_PADDING_BYTES)?;
        offset += following.iter().take_while(|&&byte| byte == 0).count() as u64;
    }
    Ok(offset)
}

fn read_up_to(source: &mut dyn Bytes, offset: u64, count: u64) -> std::io::Result<Vec<u8>> {
    source.seek(SeekFrom::Start(offset))?;
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Every format checks this before it allocates anything by these numbers.
fn check_shape(channels: usize, sample_rate: u32) -> Result<(), Error> {
    if !(1..=MAX_TRACKS).contains(&channels) {
        return Err(Error::limit(too_many_channels(channels)));
    }
    if sample_rate == 0 {
        return Err(Error::damaged("its header is damaged: the sample rate is 0"));
    }
    Ok(())
}
