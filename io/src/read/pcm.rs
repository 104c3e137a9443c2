//! The uncompressed samples of WAV, AIFF and CAF files.

use std::io::{self, ErrorKind, Read, SeekFrom};
use std::ops::Range;

use super::chunks::{Chunk, Chunks};
use super::{Bytes, Decoder, Opened, check_shape, read_up_to};
use crate::interleave::{Encoding, SampleKind, deinterleave, padded_bytes};
use crate::{AdmChunks, AudioBuffer, Declared, Error, Header, Metadata};

/// More than any disk holds.
const ABSURD_BYTES: u64 = 1 << 50;
/// Up to a disk sector of stray bytes after the samples is padding. More is audio that the header does not count.
const MAX_PADDING_BYTES: u64 = 4096;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) encoding: Encoding,
    pub(super) channels: usize,
    pub(super) sample_rate: u32,
}

impl Shape {
    fn frame_bytes(self) -> usize {
        self.channels * self.encoding.bytes
    }
}

/// Whether a writer put this down because it did not know the size yet. Most take the largest number, less their
/// header and rounded to whole frames. sox takes 0x7F000000 for AIFF, and arecord 2 GiB.
pub(super) fn is_open_size(bytes: u64) -> bool {
    const SLACK_BYTES: u64 = 0x1_0400;
    [0x7F00_0000, 1 << 31, 1 << 32, 1 << 63, u64::MAX].iter().any(|&open| bytes.abs_diff(open) <= SLACK_BYTES)
}

/// Where the samples of the chunk `data` really lie, whatever a pipe, a crash or a broken copy made of its size.
/// The chunk has `own_bytes` before them. The walk goes on after them.
pub(super) fn locate(
    chunks: &mut Chunks,
    data: Chunk,
    own_bytes: u64,
    warnings: &mut Vec<String>,
) -> Result<Range<u64>, Error> {
    if let Some(samples) = chunks.between_repeated_headers(data.start + own_bytes)? {
        return Ok(samples);
    }
    let file_bytes = chunks.file_bytes;
    let end = if data.end() > file_bytes {
        if !is_open_size(data.size) {
            if data.size > ABSURD_BYTES {
                return Err(data.error(format!("the header is damaged: it claims {} bytes of audio", data.size)));
            }
            let (held, claimed) = (file_bytes - data.start, data.size);
            warnings
                .push(format!("the file is cut off: it holds {held} of the {claimed} bytes of audio that it claims"));
        }
        file_bytes
    } else if audio_follows(chunks, data)? {
        if !is_open_size(data.size) {
            warnings.push("its header was never finished, so the audio is taken to run to the end of the file".into());
        }
        file_bytes
    } else {
        data.end()
    };
    chunks.correct_end(end);
    Ok(data.start + own_bytes..end)
}

fn audio_follows(chunks: &mut Chunks, data: Chunk) -> Result<bool, Error> {
    // AIFF and CAF count a few bytes of their own even when there are no samples.
    let claims_nothing = data.size <= 8;
    if chunks.file_bytes - data.end() <= if claims_nothing { 1 } else { MAX_PADDING_BYTES } {
        return Ok(false);
    }
    // Samples can spell a chunk's name by chance, but hardly a size that fits as well.
    let is_chunk = |chunk: Chunk, file_bytes| {
        chunk.end() <= file_bytes || chunk.id.iter().all(u8::is_ascii_alphabetic) && !claims_nothing
    };
    if chunks.chunk_after(data)?.is_some_and(|chunk| is_chunk(chunk, chunks.file_bytes)) {
        return Ok(false);
    }
    let next = read_up_to(&mut chunks.source, data.end(), 8)?;
    Ok(!next.starts_with(b"ID3") && !next.starts_with(b"APETAGEX"))
}

pub(super) struct PcmFile {
    pub(super) source: Box<dyn Bytes>,
    pub(super) container: &'static str,
    pub(super) shape: Shape,
    /// The stretches of the file that hold samples.
    pub(super) samples: Vec<Range<u64>>,
    pub(super) declared: Declared,
    pub(super) metadata: Metadata,
    pub(super) adm: Option<AdmChunks>,
    pub(super) warnings: Vec<String>,
}

impl PcmFile {
    pub(super) fn open(self) -> Result<Opened, Error> {
        let Self { source, container, shape, mut samples, declared, metadata, adm, warnings } = self;
        let Shape { encoding, channels, sample_rate } = shape;
        check_shape(channels, sample_rate)?;
        let kind = if encoding.kind == SampleKind::Float { "float" } else { "integer" };
        let depth = format!("{}-bit {kind}", 8 * encoding.value_bytes());
        if !encoding.is_supported() {
            return Err(Error::unsupported(format!(
                "its samples are {depth}, not 8- to 32-bit integer or 32- or 64-bit float"
            )));
        }
        let total_bytes: u64 = samples.iter().map(|range| range.end.saturating_sub(range.start)).sum();
        let frames = Some(total_bytes / shape.frame_bytes() as u64);
        let encoding = format!("{container}, {depth}");
        let header = Header { encoding, channels, sample_rate, frames, declared, metadata, adm, warnings };
        samples.reverse();
        let stretches = Stretches { source: source.take(0), later: samples };
        Ok((header, Box::new(PcmDecoder { stretches, unpacker: Unpacker::new(shape) })))
    }
}

struct Stretches {
    source: io::Take<Box<dyn Bytes>>,
    /// The last one first.
    later: Vec<Range<u64>>,
}

impl Read for Stretches {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        while self.source.limit() == 0 {
            let Some(next) = self.later.pop() else { return Ok(0) };
            self.source.get_mut().seek(SeekFrom::Start(next.start.min(next.end)))?;
            self.source.set_limit(next.end.saturating_sub(next.start));
        }
        match self.source.read(bytes)? {
            0 => Err(ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

struct PcmDecoder {
    stretches: Stretches,
    unpacker: Unpacker,
}

impl Decoder for PcmDecoder {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: Range<usize>) -> Result<usize, Error> {
        self.unpacker.read(&mut self.stretches, buffer, frames)
    }
}

/// From a stream of samples to buffer. A part of a frame at the end is dropped.
pub(super) struct Unpacker {
    shape: Shape,
    bytes: Vec<u8>,
}

impl Unpacker {
    pub(super) fn new(shape: Shape) -> Self {
        Self { shape, bytes: Vec::new() }
    }

    pub(super) fn read(
        &mut self,
        from: &mut dyn Read,
        buffer: &mut AudioBuffer,
        frames: Range<usize>,
    ) -> Result<usize, Error> {
        let (frame_bytes, start, frames) = (self.shape.frame_bytes(), frames.start, frames.len());
        self.bytes.resize(self.bytes.len().max(padded_bytes(frames, frame_bytes)), 0);
        let mut filled = 0;
        while filled < frames * frame_bytes {
            match from.read(&mut self.bytes[filled..frames * frame_bytes]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        deinterleave(
            self.shape.encoding,
            &self.bytes,
            self.shape.channels,
            start..start + filled / frame_bytes,
            buffer,
        );
        Ok(filled / frame_bytes)
    }
}
