//! Audio from a pipe. WAV is streamed. Anything that must be searched is first copied to a temporary file.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::ops::Range;

use super::chunks::Dialect;
use super::pcm::{self, Shape, Unpacker};
use super::{Decoder, OpenError, Opened, SIGNATURE_BYTES, recognise, wav};
use crate::fields::Fields;
use crate::{AudioBuffer, Error};

/// No header is longer, unless it holds an ADM programme.
const MAX_HEAD_BYTES: u64 = 16 << 20;
const RIFF_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;

pub(super) enum Piped {
    Streamed(Box<Opened>),
    Copied(File),
}

pub(super) fn open(mut pipe: Box<dyn Read>) -> Result<Piped, OpenError> {
    let mut head = take(&mut pipe, RIFF_HEADER_BYTES)?;
    if head.is_empty() {
        return Err(Error::damaged("no audio came through the pipe").into());
    }
    if head.starts_with(b"RIFF")
        && let Some(claimed_bytes) = read_to_samples(&mut pipe, &mut head)?
    {
        // With its size left open, the header describes a file without samples.
        let size_at = head.len() - 4;
        head[size_at..].fill(0xFF);
        let file = wav::describe(Box::new(Cursor::new(head)), Dialect::Riff, "WAV")?;
        let shape = file.shape;
        let (mut header, _) = file.open()?;
        let bytes_left = Some(claimed_bytes).filter(|&bytes| bytes > 0 && !pcm::is_open_size(bytes));
        header.frames = None;
        let decoder = PipeDecoder::new(pipe, shape, bytes_left);
        return Ok(Piped::Streamed(Box::new((header, Box::new(decoder)))));
    }
    // What Periphon cannot decode is refused before all of it has come.
    head.extend(take(&mut pipe, SIGNATURE_BYTES)?);
    if !head.starts_with(b"ID3") {
        recognise(&head).map_err(|error| error.with_flags_from(&mut Cursor::new(&head)))?;
    }
    let mut copy = || -> Result<File, Error> {
        let mut file = tempfile::tempfile()?;
        file.write_all(&head)?;
        io::copy(&mut pipe, &mut file)?;
        file.rewind()?;
        Ok(file)
    };
    let cannot_copy = |error: Error| Error::new(error.kind(), format!("cannot copy it to a temporary file: {error}"));
    Ok(Piped::Copied(copy().map_err(cannot_copy)?))
}

fn take(pipe: impl Read, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pipe.take(count).read_to_end(&mut bytes).map(|_| bytes)
}

/// Appends all that comes before the samples, and returns their size. `None` if this file cannot be streamed.
fn read_to_samples(pipe: &mut dyn Read, head: &mut Vec<u8>) -> io::Result<Option<u64>> {
    let mut has_format = false;
    loop {
        let header = take(&mut *pipe, CHUNK_HEADER_BYTES)?;
        head.extend(&header);
        let size = Fields(&header).little(4, 4);
        match header.first_chunk().filter(|_| header.len() as u64 == CHUNK_HEADER_BYTES) {
            Some(b"data") => return Ok(has_format.then_some(size)),
            None | Some(b"chna" | b"axml") => return Ok(None),
            _ if head.len() as u64 + size > MAX_HEAD_BYTES => return Ok(None),
            Some(id) => has_format |= id == b"fmt ",
        }
        head.extend(take(&mut *pipe, size.next_multiple_of(2))?);
    }
}

struct PipeDecoder {
    samples: Samples,
    unpacker: Unpacker,
}

impl PipeDecoder {
    fn new(pipe: Box<dyn Read>, shape: Shape, bytes_left: Option<u64>) -> Self {
        let is_odd = bytes_left.is_some_and(|bytes| bytes % 2 == 1);
        let samples = Samples { pipe, bytes_left, is_odd, warning: None };
        Self { samples, unpacker: Unpacker::new(shape) }
    }
}

impl Decoder for PipeDecoder {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: Range<usize>) -> Result<usize, Error> {
        self.unpacker.read(&mut self.samples, buffer, frames)
    }

    fn late_warning(&self) -> Option<String> {
        self.samples.warning.clone()
    }
}

/// The bytes of every `data` chunk.
struct Samples {
    pipe: Box<dyn Read>,
    /// Of the present chunk. `None` runs to the end.
    bytes_left: Option<u64>,
    is_odd: bool,
    warning: Option<String>,
}

impl Samples {
    /// Passes over other chunks, to more samples or to the end of the pipe.
    fn find_more(&mut self) -> io::Result<()> {
        let mut skipped = take(&mut self.pipe, self.is_odd.into())?;
        loop {
            let header = take(&mut self.pipe, CHUNK_HEADER_BYTES)?;
            let size = Fields(&header).little(4, 4);
            let skip_bytes = match header.first_chunk().filter(|_| header.len() as u64 == CHUNK_HEADER_BYTES) {
                Some(b"data") if size > 0 => {
                    (self.bytes_left, self.is_odd) = (Some(size), size % 2 == 1);
                    return Ok(());
                }
                None => {
                    self.bytes_left = None;
                    return Ok(());
                }
                Some([b'I', b'D', b'3', ..5] | [b'T', b'A', b'G', _] | b"APET") => u64::MAX,
                Some(id @ (b"iXML" | b"bext" | b"chna" | b"axml" | b"cue ")) => {
                    self.warning = Some(format!(
                        "its '{}' chunk came after the audio, too late to count; give the file itself, not a pipe",
                        id.escape_ascii()
                    ));
                    size.next_multiple_of(2)
                }
                Some(id) if size <= MAX_HEAD_BYTES && id.iter().all(|byte| (b' '..=b'~').contains(byte)) => {
                    size.next_multiple_of(2)
                }
                Some(_) => {
                    self.warning = Some("more audio came than its header counts, and all of it was taken".into());
                    skipped.extend(header);
                    let rest = std::mem::replace(&mut self.pipe, Box::new(io::empty()));
                    (self.pipe, self.bytes_left) = (Box::new(Cursor::new(skipped).chain(rest)), None);
                    return Ok(());
                }
            };
            skipped.clear();
            io::copy(&mut (&mut self.pipe).take(skip_bytes), &mut io::sink())?;
        }
    }
}

impl Read for Samples {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.bytes_left == Some(0) {
            self.find_more()?;
        }
        let Some(left) = self.bytes_left else { return self.pipe.read(bytes) };
        let count = (&mut self.pipe).take(left).read(bytes)?;
        if count == 0 {
            self.warning = Some(format!("it is cut off: the last {left} bytes of audio that it claims never came"));
        }
        self.bytes_left = Some(left - count as u64);
        Ok(count)
    }
}
