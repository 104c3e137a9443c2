//! The uncompressed samples of WAV, AIFF and CAF files.

use std::io::SeekFrom;
use std::ops::Range;

use periphon_files::FileError;

use super::chunks::{Chunk, Chunks};
use super::{Decoder, Header, Opened, Source, check_shape, read_up_to};
use crate::audio::interleave::{Encoding, SampleKind, deinterleave, padded_bytes};
use crate::audio::{Declared, Metadata, Planes};

/// More than any disk holds.
const ABSURD_BYTES: u64 = 1 << 50;
/// What writers put down while they do not know the size yet.
const UNSET_SIZES: [u64; 6] =
    [0x7FFF_FFFF, 0xFFFF_FFFF, i64::MAX as u64, i64::MAX as u64 - 24, u64::MAX, u64::MAX - 24];
/// Up to a disk sector of stray bytes after the samples is padding. More is audio that the header does not count.
const MAX_PADDING_BYTES: u64 = 4096;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) encoding: Encoding,
    pub(super) channels: usize,
    pub(super) sample_rate: u32,
}

/// Where the samples of the chunk `data` really lie, whatever a pipe, a crash or a broken copy made of its size.
/// The walk goes on after them.
pub(super) fn locate(chunks: &mut Chunks, data: Chunk, warnings: &mut Vec<String>) -> Result<Range<u64>, FileError> {
    let file_bytes = chunks.file_bytes;
    let end = if data.end() > file_bytes {
        if !UNSET_SIZES.contains(&data.size) {
            if data.size > ABSURD_BYTES {
                return Err(data.error(format!("the header is damaged: it claims {} bytes of audio", data.size)));
            }
            let (held, claimed) = (file_bytes - data.start, data.size);
            warnings
                .push(format!("the file is cut off: it holds {held} of the {claimed} bytes of audio that it claims"));
        }
        file_bytes
    } else if audio_follows(chunks, data)? {
        warnings.push("its header was never finished, so the audio is taken to run to the end of the file".into());
        file_bytes
    } else {
        data.end()
    };
    chunks.correct_end(end);
    Ok(data.start..end)
}

fn audio_follows(chunks: &mut Chunks, data: Chunk) -> Result<bool, FileError> {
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
    pub(super) container: &'static str,
    pub(super) shape: Shape,
    pub(super) samples: Range<u64>,
    pub(super) declared: Declared,
    pub(super) metadata: Metadata,
    pub(super) warnings: Vec<String>,
}

impl PcmFile {
    pub(super) fn open(self, mut source: Box<dyn Source>) -> Result<Opened, FileError> {
        let Self { container, shape, samples, declared, metadata, warnings } = self;
        let Shape { encoding, channels, sample_rate } = shape;
        check_shape(channels, sample_rate)?;
        let kind = if encoding.kind == SampleKind::Float { "float" } else { "integer" };
        let depth = format!("{}-bit {kind}", 8 * encoding.bytes);
        if !encoding.is_supported() {
            return Err(FileError::new(format!(
                "its samples are {depth}, not 8- to 32-bit integer or 32- or 64-bit float"
            )));
        }
        let frames = samples.end.saturating_sub(samples.start) / (channels * encoding.bytes) as u64;
        source.seek(SeekFrom::Start(samples.start.min(samples.end)))?;
        let encoding = format!("{container}, {depth}");
        let header = Header { encoding, channels, sample_rate, frames: Some(frames), declared, metadata, warnings };
        Ok((header, Box::new(PcmDecoder { source, shape, frames_left: frames, bytes: Vec::new() })))
    }
}

struct PcmDecoder {
    source: Box<dyn Source>,
    shape: Shape,
    frames_left: u64,
    bytes: Vec<u8>,
}

impl Decoder for PcmDecoder {
    fn read(&mut self, planes: &mut Planes) -> Result<usize, FileError> {
        let Shape { encoding, channels, .. } = self.shape;
        let frames = self.frames_left.min(planes.capacity_frames() as u64) as usize;
        self.bytes.resize(padded_bytes(frames, channels * encoding.bytes), 0);
        self.source.read_exact(&mut self.bytes[..frames * channels * encoding.bytes])?;
        deinterleave(encoding, &self.bytes, channels, frames, planes);
        self.frames_left -= frames as u64;
        Ok(frames)
    }
}
