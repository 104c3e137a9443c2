//! Writes WAV and FLAC files.

mod flac;
mod quantizer;
mod wav;

use std::fs::File;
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
    fn write(&mut self, interleaved: &[f32]) -> Result<(), FileError>;
    fn finish(self: Box<Self>) -> Result<(), FileError>;
}

pub(crate) struct Writer {
    encoder: Box<dyn Encoder>,
    channels: usize,
    interleaved: Vec<f32>,
    levels: Levels,
}

impl Writer {
    pub(crate) fn new(file: File, target: &Target) -> Result<Self, FileError> {
        let encoder: Box<dyn Encoder> = match (target.container, target.bits) {
            (Container::Flac, Bits::Integer(bits)) => Box::new(FlacEncoder::new(file, target, bits)?),
            _ => Box::new(WavEncoder::new(file, target)?),
        };
        Ok(Self { encoder, channels: target.channels, interleaved: Vec::new(), levels: Levels::default() })
    }

    /// Appends those frames of the first channels of `planes`.
    pub(crate) fn write(&mut self, planes: &Planes, frames: Range<usize>) -> Result<(), FileError> {
        let samples = interleave(planes, self.channels, frames, &mut self.interleaved);
        self.levels.measure(samples);
        self.encoder.write(samples)
    }

    pub(crate) fn finish(self) -> Result<Levels, FileError> {
        self.encoder.finish().map(|()| self.levels)
    }
}
