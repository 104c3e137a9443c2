//! Writes WAV and FLAC files.

mod flac;
mod quantizer;
mod wav;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

use periphon_dsp::{Convention, Format};
use periphon_files::FileError;

use super::interleave::interleave;
use super::{Content, Metadata, Planes};
use flac::FlacEncoder;
pub(crate) use quantizer::Levels;
use wav::WavEncoder;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bits {
    Integer(u32),
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Container {
    Wav,
    Amb,
    Flac,
}

/// Names that promise something other than what would be in the file.
const FOREIGN_EXTENSIONS: [&str; 18] = [
    "aac", "ac3", "aif", "aifc", "aiff", "caf", "ec3", "m4a", "mka", "mp3", "mp4", "oga", "ogg", "opus", "w64", "webm",
    "wma", "wv",
];

impl Container {
    pub(crate) fn for_path(path: &Path) -> Result<Self, FileError> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "flac" => Ok(Self::Flac),
            "amb" => Ok(Self::Amb),
            other if FOREIGN_EXTENSIONS.contains(&other) => {
                Err(FileError::new(format!("Periphon does not write .{other}; name the output .wav, .flac or .amb")))
            }
            _ => Ok(Self::Wav),
        }
    }

    pub(crate) fn default_bits(self) -> Bits {
        if self == Self::Flac { Bits::Integer(24) } else { Bits::Float }
    }
}

/// The file to be written.
#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) container: Container,
    pub(crate) bits: Bits,
    pub(crate) channels: usize,
    pub(crate) sample_rate: u32,
    /// None where no one format describes the whole file.
    pub(crate) content: Option<Content>,
    pub(crate) metadata: Metadata,
}

impl Target {
    /// Refuses what the container cannot hold.
    pub(crate) fn check(&self) -> Result<(), FileError> {
        let is_fuma = matches!(self.content, Some(Content { format: Format::Ambisonic(Convention::Fuma, _), .. }));
        match self.container {
            Container::Amb if !is_fuma => Err(FileError::new("an .amb file holds FuMa; use --to fuma, or write .wav")),
            Container::Flac if self.channels > flac::MAX_CHANNELS => Err(FileError::new(format!(
                "FLAC holds up to {} channels, and this output has {}; write .wav",
                flac::MAX_CHANNELS,
                self.channels
            ))),
            Container::Flac if self.bits == Bits::Float => {
                Err(FileError::new("FLAC cannot hold float samples; use --bits 24, or write .wav"))
            }
            _ => Ok(()),
        }
    }

    fn mask(&self) -> u32 {
        self.content.as_ref().map_or(0, |content| content.mask)
    }
}

trait Encoder {
    fn write(&mut self, interleaved: &[f32]) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) struct Writer {
    /// None once whoever read the pipe has gone.
    encoder: Option<Box<dyn Encoder>>,
    interleaved: Vec<f32>,
    levels: Levels,
}

impl Writer {
    pub(crate) fn to_file(file: File, target: &Target) -> Result<Self, FileError> {
        Ok(Self::new(match (target.container, target.bits) {
            (Container::Flac, Bits::Integer(bits)) => Box::new(FlacEncoder::new(file, target, bits)?),
            _ => Box::new(WavEncoder::new(file, target, false)?),
        }))
    }

    /// WAV of open length.
    pub(crate) fn to_stream(file: File, target: &Target) -> Result<Self, FileError> {
        Ok(Self::new(Box::new(WavEncoder::new(file, target, true)?)))
    }

    fn new(encoder: Box<dyn Encoder>) -> Self {
        Self { encoder: Some(encoder), interleaved: Vec::new(), levels: Levels::default() }
    }

    /// Appends the first `frames` of those channels.
    pub(crate) fn write(&mut self, planes: &Planes, channels: Range<usize>, frames: usize) -> Result<(), FileError> {
        let samples = interleave(planes, channels, frames, &mut self.interleaved);
        self.levels.measure(samples);
        let result = self.encoder.as_mut().map_or(Ok(()), |encoder| encoder.write(samples));
        self.allow_closing(result)
    }

    pub(crate) fn finish(&mut self) -> Result<Levels, FileError> {
        let result = self.encoder.as_mut().map_or(Ok(()), |encoder| encoder.finish());
        self.allow_closing(result).map(|()| self.levels)
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.encoder.is_none()
    }

    fn allow_closing(&mut self, result: io::Result<()>) -> Result<(), FileError> {
        match result {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.encoder = None,
            other => other?,
        }
        Ok(())
    }
}
