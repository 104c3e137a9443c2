//! Writes WAV and FLAC files.

mod flac;
mod quantizer;
mod wav;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;

use periphon_files::FileError;

use super::flac::workers::thread_count;
use super::interleave::interleave;
use super::planes::LANES;
use super::{Bits, Container, Planes, Target};
use flac::FlacEncoder;
pub(crate) use quantizer::Levels;
use wav::WavEncoder;

/// So many stay in the nearest cache on their way from the planes to the encoder.
const PIECE_SAMPLES: usize = 4096;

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
            (Container::Flac, Bits::Integer(bits)) => {
                Box::new(FlacEncoder::new(file, target, bits, thread_count(target.channels))?)
            }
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
        let piece_frames = (PIECE_SAMPLES / channels.len()).next_multiple_of(LANES);
        let result = (0..frames).step_by(piece_frames).try_for_each(|start| {
            let piece = start..frames.min(start + piece_frames);
            let samples = interleave(planes, channels.clone(), piece, &mut self.interleaved);
            self.levels.measure(samples);
            self.encoder.as_mut().map_or(Ok(()), |encoder| encoder.write(samples))
        });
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
