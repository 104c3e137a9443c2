//! Cuts a FLAC stream into frames without decoding them: one ends where its checksum fits and a header follows.

use std::io::{self, Read, Seek, SeekFrom};

use crate::flac::decode::FrameDecoder;
use crate::flac::frame::{FrameHeader, MAX_HEADER_BYTES};
use crate::flac::{Shape, crc16};

const READ_BYTES: usize = 256 << 10;

pub(super) struct Frames<R> {
    source: R,
    shape: Shape,
    bytes: Vec<u8>,
    /// Where the next frame starts in `bytes`.
    start: usize,
    /// And in the file.
    pub(super) position: u64,
    /// Set once audio has looked like the end of a frame. Each frame is then decoded to find its length.
    decoder: Option<FrameDecoder>,
}

pub(super) enum Cut<'a> {
    /// A frame that has its checksum, with the frames of audio in it.
    Frame(&'a [u8], usize),
    /// No header follows a right checksum. This is the last frame with whatever lies behind it, or else damage. More
    /// frames follow only in the latter case.
    Rest { bytes: &'a [u8], has_later_header: bool },
}

impl<R: Read + Seek> Frames<R> {
    pub(super) fn new(mut source: R, shape: Shape) -> io::Result<Self> {
        Ok(Self { position: source.stream_position()?, source, shape, bytes: Vec::new(), start: 0, decoder: None })
    }

    /// Goes back to a frame that could not be decoded, in case it was only cut in the wrong place. False if that
    /// cannot be the cause.
    pub(super) fn retry_from(&mut self, position: u64) -> io::Result<bool> {
        if self.decoder.replace(FrameDecoder::default()).is_some() {
            return Ok(false);
        }
        self.bytes.clear();
        (self.position, self.start) = (self.source.seek(SeekFrom::Start(position))?, 0);
        Ok(true)
    }

    /// After [`Cut::Rest`], only [`Self::retry_from`] leads to more.
    pub(super) fn next(&mut self) -> io::Result<Cut<'_>> {
        self.fill(MAX_HEADER_BYTES)?;
        let header = FrameHeader::parse(&self.bytes[self.start..], self.shape);
        let reach = header.map_or(0, |(header, _)| header.most_bytes(self.shape)) + MAX_HEADER_BYTES;
        self.fill(reach)?;
        let bytes = &self.bytes[self.start..self.bytes.len().min(self.start + reach)];
        let (mut crc, mut checked) = (0, 0);
        if let Some((header, header_bytes)) = header {
            let length = self.decoder.as_mut().map(|decoder| decoder.decode(bytes, self.shape, &mut Vec::new()));
            // The second byte tells whether the stream's blocks vary in length, which never changes.
            let syncs = memchr::memmem::find_iter(&bytes[header_bytes..], &bytes[..2]).map(|at| at + header_bytes);
            for end in syncs.filter(|&at| FrameHeader::parse(&bytes[at..], self.shape).is_some()) {
                (crc, checked) = (crc16(crc, &bytes[checked..end]), end);
                if crc == 0 && length.is_none_or(|length| length == Some(end)) {
                    self.start += end;
                    self.position += end as u64;
                    return Ok(Cut::Frame(&bytes[..end], header.block_frames));
                }
            }
        }
        Ok(Cut::Rest { bytes, has_later_header: checked > 0 })
    }

    /// Reads until so many bytes lie ahead, or the file ends.
    fn fill(&mut self, count: usize) -> io::Result<()> {
        if self.bytes.len() - self.start < count {
            self.bytes.drain(..std::mem::take(&mut self.start));
            (&mut self.source).take((count + READ_BYTES - self.bytes.len()) as u64).read_to_end(&mut self.bytes)?;
        }
        Ok(())
    }
}
