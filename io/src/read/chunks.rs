//! Walks the chunks of WAV, Wave64, AIFF and CAF files, which differ only in how a chunk's header is spelled.

use std::io::SeekFrom;
use std::ops::Range;

use super::{Bytes, read_up_to};
use crate::Error;
use crate::fields::Fields;

/// No description of audio is larger. Only the samples may be.
const MAX_BODY_BYTES: u64 = 4 << 20;
const MAX_CHUNKS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Riff,
    Wave64,
    Aiff,
    Caf,
}

impl Dialect {
    fn first_chunk(self) -> u64 {
        match self {
            Self::Riff | Self::Aiff => 12,
            Self::Wave64 => 40,
            Self::Caf => 8,
        }
    }

    fn header_bytes(self) -> u64 {
        match self {
            Self::Riff | Self::Aiff => 8,
            Self::Wave64 => 24,
            Self::Caf => 12,
        }
    }

    fn alignment(self) -> u64 {
        match self {
            Self::Riff | Self::Aiff => 2,
            Self::Wave64 => 8,
            Self::Caf => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub(super) id: [u8; 4],
    /// Where the body starts in the file.
    pub(super) start: u64,
    /// What the header claims for the body.
    pub(super) size: u64,
}

impl Chunk {
    pub(super) fn end(self) -> u64 {
        self.start.saturating_add(self.size)
    }

    pub(super) fn error(self, cause: impl std::fmt::Display) -> Error {
        Error::damaged(cause).at(format!("chunk '{}' at byte {}", self.id.escape_ascii(), self.start))
    }
}

pub(super) struct Chunks {
    pub(super) source: Box<dyn Bytes>,
    pub(super) file_bytes: u64,
    dialect: Dialect,
    /// Where the container starts, after any tags in front of it.
    origin: u64,
    last: Option<Chunk>,
    count: usize,
}

impl Chunks {
    /// `source` stands at the start of the container.
    pub(super) fn new(mut source: Box<dyn Bytes>, dialect: Dialect) -> Result<Self, Error> {
        let (origin, file_bytes) = (source.stream_position()?, source.seek(SeekFrom::End(0))?);
        Ok(Self { source, file_bytes, dialect, origin, last: None, count: 0 })
    }

    /// The next chunk, until the file ends or what follows is no chunk.
    pub(super) fn next(&mut self) -> Result<Option<Chunk>, Error> {
        let next = match self.last {
            Some(last) => self.chunk_after(last)?,
            None => self.chunk_at(self.origin + self.dialect.first_chunk())?,
        };
        let Some(chunk) = next else { return Ok(None) };
        self.count += 1;
        if self.count > MAX_CHUNKS {
            return Err(chunk.error(format!("the file is damaged: it has more than {MAX_CHUNKS} chunks")));
        }
        self.last = next;
        Ok(next)
    }

    /// Goes on as if the last chunk ended at `end`, for one whose header has the wrong size.
    pub(super) fn correct_end(&mut self, end: u64) {
        self.last = self.last.map(|chunk| Chunk { size: end - chunk.start, ..chunk });
    }

    /// The samples of a file that libsndfile wrote to a pipe, as it does for sox. Unable to seek, it has written its
    /// header again before the samples and after them. The first header ends at `header_end`.
    pub(super) fn between_repeated_headers(&mut self, header_end: u64) -> Result<Option<Range<u64>>, Error> {
        const SIGNATURE_BYTES: u64 = 4;
        let header_bytes = header_end - self.origin;
        let signature = read_up_to(&mut self.source, self.origin, SIGNATURE_BYTES)?;
        let mut is_header =
            |position| read_up_to(&mut self.source, position, SIGNATURE_BYTES).map(|found| found == signature);
        let (start, last) = (header_end + header_bytes, self.file_bytes.saturating_sub(header_bytes));
        if start > self.file_bytes || !is_header(header_end)? {
            return Ok(None);
        }
        let end = if last >= start && is_header(last)? { last } else { self.file_bytes };
        self.correct_end(self.file_bytes);
        Ok(Some(start..end))
    }

    pub(super) fn chunk_after(&mut self, chunk: Chunk) -> Result<Option<Chunk>, Error> {
        if chunk.end() >= self.file_bytes {
            return Ok(None);
        }
        // Some writers leave the padding out. Then a letter stands where a zero should.
        match self.chunk_at(chunk.end())? {
            Some(next) if next.id[0].is_ascii_alphabetic() && next.end() <= self.file_bytes => Ok(Some(next)),
            _ => self.chunk_at(chunk.start + chunk.size.next_multiple_of(self.dialect.alignment())),
        }
    }

    fn chunk_at(&mut self, position: u64) -> Result<Option<Chunk>, Error> {
        let header_bytes = self.dialect.header_bytes();
        let header = read_up_to(&mut self.source, position, header_bytes)?;
        let Some(&id) = header.first_chunk::<4>().filter(|_| header.len() as u64 == header_bytes) else {
            return Ok(None);
        };
        let fields = Fields(&header);
        let size = match self.dialect {
            Dialect::Riff => fields.little(4, 4),
            Dialect::Aiff => fields.big(4, 4),
            Dialect::Caf => fields.big(4, 8),
            Dialect::Wave64 => fields.little(16, 8).saturating_sub(header_bytes),
        };
        // Wave64 names its chunks by GUIDs, and only the common ones start with letters.
        let named = id.iter().all(|byte| (b' '..=b'~').contains(byte));
        let fits = size > 0 && size <= self.file_bytes - position;
        Ok((named || self.dialect == Dialect::Wave64 && fits).then_some(Chunk {
            id,
            start: position + header_bytes,
            size,
        }))
    }

    /// The body of a chunk that the file cannot do without, at least `least_bytes` long.
    pub(super) fn body(&mut self, chunk: Chunk, least_bytes: usize) -> Result<Vec<u8>, Error> {
        if chunk.end() > self.file_bytes {
            return Err(self.overrun(chunk));
        }
        if !(least_bytes as u64..=MAX_BODY_BYTES).contains(&chunk.size) {
            return Err(chunk.error(format!("the header is damaged: this chunk cannot be {} bytes long", chunk.size)));
        }
        Ok(read_up_to(&mut self.source, chunk.start, chunk.size)?)
    }

    /// The body of a chunk that only describes the audio. A damaged one earns a warning.
    pub(super) fn optional_body(
        &mut self,
        chunk: Chunk,
        least_bytes: usize,
        warnings: &mut Vec<String>,
    ) -> Option<Vec<u8>> {
        self.body(chunk, least_bytes).map_err(|error| warnings.push(format!("ignored {error}"))).ok()
    }

    /// Why the walk ended without finding the chunk `id`.
    pub(super) fn missing(&self, id: &str) -> Error {
        match self.last {
            Some(chunk) if chunk.end() > self.file_bytes => self.overrun(chunk),
            _ => Error::damaged(format!("the file is cut off or damaged: it has no '{id}' chunk"))
                .at(format!("byte {}", self.last.map_or(0, Chunk::end))),
        }
    }

    fn overrun(&self, chunk: Chunk) -> Error {
        let left = self.file_bytes - chunk.start;
        chunk.error(format!("it claims {} bytes and only {left} follow, so the file is cut off or damaged", chunk.size))
    }
}
