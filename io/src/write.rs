//! Writes WAV and FLAC files.

mod flac;
mod quantizer;
mod wav;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;

use periphon_dsp::Loudness;

use crate::buffer::LANES;
use crate::flac::workers::thread_count;
use crate::interleave::interleave;
use crate::{AudioBuffer, Bits, Container, Error, Target};
use flac::FlacEncoder;
pub use quantizer::Levels;
use quantizer::Quantizer;
use wav::WavEncoder;

/// So many stay in the nearest cache on their way from the buffer to the encoder.
const PIECE_SAMPLES: usize = 4096;

trait Encoder {
    fn write(&mut self, interleaved: &[f32]) -> io::Result<()>;
    fn finish(&mut self) -> io::Result<()>;
    fn set_loudness(&mut self, _: &Loudness) {}
}

/// Writes audio block by block. The file is complete once [`Self::finish`] has returned.
pub struct Writer {
    /// None once whoever read the pipe has gone.
    encoder: Option<Box<dyn Encoder>>,
    interleaved: Vec<f32>,
    levels: Levels,
    bits: Bits,
    samples_written: u64,
}

impl Writer {
    /// Writes to a file that can seek.
    pub fn to_file(file: File, target: &Target) -> Result<Self, Error> {
        target.check()?;
        Ok(Self::new(
            target,
            match (target.container, target.bits) {
                (Container::Flac, Bits::Integer(bits)) => {
                    Box::new(FlacEncoder::new(file, target, bits, thread_count(target.channels))?)
                }
                _ => Box::new(WavEncoder::new(file, target, false)?),
            },
        ))
    }

    /// Writes WAV of open length, for a pipe.
    pub fn to_stream(file: File, target: &Target) -> Result<Self, Error> {
        target.check()?;
        Ok(Self::new(target, Box::new(WavEncoder::new(file, target, true)?)))
    }

    fn new(target: &Target, encoder: Box<dyn Encoder>) -> Self {
        Self {
            encoder: Some(encoder),
            interleaved: Vec::new(),
            levels: Levels::default(),
            bits: target.bits,
            samples_written: 0,
        }
    }

    /// Appends the first `frames` of those channels.
    pub fn write(&mut self, buffer: &AudioBuffer, channels: Range<usize>, frames: usize) -> Result<(), Error> {
        let piece_frames = (PIECE_SAMPLES / channels.len()).next_multiple_of(LANES);
        let result = (0..frames).step_by(piece_frames).try_for_each(|start| {
            let piece = start..frames.min(start + piece_frames);
            let samples = interleave(buffer, channels.clone(), piece, &mut self.interleaved);
            self.levels.measure(samples);
            self.encoder.as_mut().map_or(Ok(()), |encoder| encoder.write(samples))
        });
        self.samples_written += (frames * channels.len()) as u64;
        self.allow_closing(result)
    }

    /// Like [`Self::write`], and leaves those samples as the file holds them: dithered, rounded and clipped.
    pub fn write_rounding(
        &mut self,
        buffer: &mut AudioBuffer,
        channels: Range<usize>,
        frames: usize,
    ) -> Result<(), Error> {
        let samples_before = self.samples_written;
        self.write(buffer, channels.clone(), frames)?;
        let Bits::Integer(bits) = self.bits else { return Ok(()) };
        let mut quantizer = Quantizer::after(bits, samples_before);
        let integers = quantizer.quantize(interleave(buffer, channels.clone(), 0..frames, &mut self.interleaved));
        let step = 0.5f32.powi(bits as i32 - 1);
        for (channel, samples) in buffer.slices(0..frames).skip(channels.start).take(channels.len()).enumerate() {
            for (sample, frame) in samples.iter_mut().zip(integers.chunks_exact(channels.len())) {
                *sample = frame[channel] as f32 * step;
            }
        }
        Ok(())
    }

    /// Fills in the loudness fields of `bext` version 2 (EBU Tech 3285). Call it before [`Self::finish`]. It has an
    /// effect only on a WAV file whose target [has room for them](Target::has_loudness).
    pub fn set_loudness(&mut self, loudness: &Loudness) {
        self.encoder.iter_mut().for_each(|encoder| encoder.set_loudness(loudness));
    }

    /// Completes the header, and returns the levels of all that was written.
    pub fn finish(&mut self) -> Result<Levels, Error> {
        let result = self.encoder.as_mut().map_or(Ok(()), |encoder| encoder.finish());
        self.allow_closing(result).map(|()| self.levels)
    }

    /// Whether the reader of the pipe has gone. Later writes are then discarded.
    pub fn is_closed(&self) -> bool {
        self.encoder.is_none()
    }

    fn allow_closing(&mut self, result: io::Result<()>) -> Result<(), Error> {
        match result {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.encoder = None,
            other => other?,
        }
        Ok(())
    }
}
