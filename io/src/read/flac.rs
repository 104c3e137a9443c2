//! A FLAC file: its metadata blocks, and its frames on their way through the threads that decode them.

mod frames;
mod integrity;

use std::io::{Read, SeekFrom};
use std::ops::Range;

use super::{Bytes, Decoder, Opened, check_shape};
use crate::comments::Comments;
use crate::declared::FIXED_ORDER;
use crate::fields::Fields;
use crate::flac::decode::FrameDecoder;
use crate::flac::frame::{FrameHeader, MAX_HEADER_BYTES};
use crate::flac::workers::{Batch, Workers, thread_count};
use crate::flac::{self, Shape, crc16};
use crate::{AudioBuffer, Content, Declared, Error, ErrorKind, Header, ixml};
use frames::{Cut, Frames};
use integrity::Integrity;

/// The speakers that FLAC prescribes for 1 to 8 channels (RFC 9639, section 9.1.3), as WAV masks.
const FIXED_MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];
const MAX_BLOCKS: usize = 10_000;
const MAX_PICTURE_BYTES: usize = 32 << 20;
/// Where the MD5 sum lies in the stream information.
const SUM_OFFSET: usize = 18;
const BATCH_FRAMES: usize = 16_384;

pub(super) fn open(mut source: Box<dyn Bytes>) -> Result<Opened, Error> {
    let in_header = |cause: Error| match cause.kind() {
        ErrorKind::Damaged => Error::damaged(format!("the file is cut off or damaged: {cause}")).at("FLAC header"),
        _ => cause,
    };
    let mut blocks = read_blocks(&mut source).map_err(in_header)?;
    let (info, sum) = match blocks.first() {
        Some((flac::STREAM_INFO, body)) if body.len() >= flac::STREAM_INFO_BYTES => {
            (Fields(body).big(10, 8), std::array::from_fn(|index| body[SUM_OFFSET + index]))
        }
        _ => return Err(in_header(Error::damaged("it does not start with its stream information"))),
    };
    let shape = Shape {
        sample_rate: (info >> 44) as u32,
        channels: (info >> 41 & 7) as usize + 1,
        bits: (info >> 36 & 31) as u32 + 1,
    };
    let Shape { channels, sample_rate, bits } = shape;
    check_shape(channels, sample_rate)?;
    let comments = blocks.iter().find(|(kind, _)| *kind == flac::COMMENTS);
    let Comments { is_own, mask, own_tag, mut metadata } =
        comments.map_or_else(Comments::default, |(_, body)| Comments::parse(body, channels, sample_rate));
    blocks.retain(|(kind, _)| [flac::CUE_SHEET, flac::PICTURE].contains(kind));
    metadata.flac_blocks = blocks;

    let mut warnings = Vec::new();
    let by_order = match mask {
        Some(mask) => Declared::mask(mask, channels, &mut warnings),
        None => Declared::mask(FIXED_MASKS[channels - 1], channels, &mut warnings).by(FIXED_ORDER),
    };
    metadata.is_binaural = is_own && channels == 2 && own_tag.as_deref().is_some_and(Content::is_binaural_tag);
    let declared = match own_tag {
        Some(tag) => Declared::tagged(&tag, is_own, mask.unwrap_or(0), channels, by_order, &mut warnings),
        None => ixml::declared(&metadata.tracks).or(|| by_order),
    };
    let frames = Some(info & ((1 << 36) - 1)).filter(|&frames| frames > 0);
    let encoding = format!("FLAC, {bits}-bit integer");
    let header = Header { encoding, channels, sample_rate, frames, declared, metadata, adm: None, warnings };
    let decoder = FlacDecoder {
        frames: Frames::new(source, shape)?,
        is_all_cut: false,
        workers: None,
        shape,
        playing: Decoding::new(shape),
        integrity: Integrity::new(sum, channels),
        claimed_frames: frames,
        place: Place::default(),
        frames_left: frames,
    };
    Ok((header, Box::new(decoder)))
}

/// Those that are of use, with their kinds.
fn read_blocks(source: &mut dyn Bytes) -> Result<Vec<(u8, Vec<u8>)>, Error> {
    source.seek(SeekFrom::Current(flac::SIGNATURE.len() as i64))?;
    let (mut blocks, mut kept_bytes) = (Vec::new(), 0);
    for _ in 0..MAX_BLOCKS {
        let mut header = [0; 4];
        source.read_exact(&mut header)?;
        let (kind, length) = (header[0] & !flac::LAST_BLOCK_FLAG, Fields(&header).big(1, 3));
        let mut body = Vec::new();
        if (&mut *source).take(length).read_to_end(&mut body)? < length as usize {
            return Err(Error::damaged("a block ends too early"));
        }
        if [flac::STREAM_INFO, flac::COMMENTS, flac::CUE_SHEET, flac::PICTURE].contains(&kind) {
            kept_bytes += body.len();
            blocks.push((kind, body));
        }
        if kept_bytes > MAX_PICTURE_BYTES {
            return Err(Error::limit(format!("its tags and pictures take more than {} MiB", MAX_PICTURE_BYTES >> 20)));
        }
        if header[0] & flac::LAST_BLOCK_FLAG != 0 {
            return Ok(blocks);
        }
    }
    Err(Error::limit(format!("it has more than {MAX_BLOCKS} blocks")))
}

/// What follows a batch's samples.
#[derive(Clone, Copy, PartialEq)]
enum Sequel {
    MoreFrames,
    /// The end of the file, or a tag that some program appended.
    End,
    CutOff,
    /// The frame that starts at this byte of the batch cannot be decoded.
    Damage(usize),
}

/// Some frames, and once a thread has worked on them, their samples.
struct Decoding {
    shape: Shape,
    decoder: FrameDecoder,
    bytes: Vec<u8>,
    /// Where they start in the file.
    position: u64,
    /// Where each frame ends in `bytes`.
    ends: Vec<usize>,
    /// Set if what follows the last of those is a [`Cut::Rest`]: whether it has a later header.
    rest: Option<bool>,
    /// Block after block, and in each one channel after another.
    samples: Vec<f32>,
    block_lengths: Vec<usize>,
    block_numbers: Vec<u64>,
    sequel: Sequel,
}

impl Decoding {
    fn new(shape: Shape) -> Self {
        let (bytes, ends, samples, block_lengths) = Default::default();
        Self {
            shape,
            decoder: FrameDecoder::default(),
            bytes,
            ends,
            rest: None,
            samples,
            block_lengths,
            block_numbers: Vec::new(),
            position: 0,
            sequel: Sequel::MoreFrames,
        }
    }

    /// Decodes the frame at the start of those bytes, and keeps it if `is_right` accepts its length.
    fn decode(&mut self, bytes: Range<usize>, is_right: impl Fn(&[u8], usize) -> bool) -> Result<usize, Option<usize>> {
        let (bytes, start) = (&self.bytes[bytes], self.samples.len());
        let packed_bytes = self.decoder.packed.as_ref().map_or(0, Vec::len);
        let decoded = self.decoder.decode(bytes, self.shape, &mut self.samples);
        let Some(length) = decoded.filter(|&length| is_right(bytes, length)) else {
            self.decoder.packed.iter_mut().for_each(|packed| packed.truncate(packed_bytes));
            return Err(decoded);
        };
        self.block_numbers.push(FrameHeader::number(bytes));
        self.block_lengths.push((self.samples.len() - start) / self.shape.channels);
        Ok(length)
    }

    fn decode_all(&mut self) -> Sequel {
        let mut start = 0;
        for end in self.ends.clone() {
            if self.decode(start..end, |bytes, length| length == bytes.len()).is_err() {
                return Sequel::Damage(start);
            }
            start = end;
        }
        let Some(has_later_header) = self.rest else { return Sequel::MoreFrames };
        let has_checksum = |bytes: &[u8], length| bytes.get(..length).is_some_and(|frame| crc16(0, frame) == 0);
        let decoded = self.decode(start..self.bytes.len(), has_checksum);
        let end = start + decoded.unwrap_or(0);
        match (decoded, &self.bytes[end..]) {
            (_, [] | [b'T', b'A', b'G', ..] | [b'I', b'D', b'3', ..] | [b'A', b'P', b'E', b'T', ..]) => Sequel::End,
            _ if has_later_header => Sequel::Damage(end),
            (Err(Some(length)), rest) if length > rest.len() => Sequel::CutOff,
            (Ok(_) | Err(None), rest) if rest.len() < MAX_HEADER_BYTES => Sequel::CutOff,
            _ => Sequel::Damage(end),
        }
    }
}

impl Batch for Decoding {
    fn work(&mut self) {
        self.samples.clear();
        self.block_lengths.clear();
        self.block_numbers.clear();
        self.decoder.packed.iter_mut().for_each(Vec::clear);
        self.sequel = self.decode_all();
    }
}

/// How far a batch has been played.
#[derive(Default)]
struct Place {
    block: usize,
    /// Where that block starts among the samples.
    start: usize,
    frame: usize,
}

struct FlacDecoder {
    frames: Frames<Box<dyn Bytes>>,
    is_all_cut: bool,
    /// Started by the first read.
    workers: Option<Workers<Decoding>>,
    shape: Shape,
    playing: Decoding,
    place: Place,
    integrity: Integrity,
    claimed_frames: Option<u64>,
    frames_left: Option<u64>,
}

impl FlacDecoder {
    /// Keeps the threads fed, and takes the next batch from them.
    fn advance(&mut self) -> Result<(), Error> {
        let workers = self.workers.get_or_insert_with(|| Workers::new(thread_count(self.shape.channels)));
        while !self.is_all_cut && !workers.are_busy() {
            let mut batch = std::mem::replace(&mut self.playing, Decoding::new(self.shape));
            batch.bytes.clear();
            batch.ends.clear();
            (batch.position, batch.rest) = (self.frames.position, None);
            if self.integrity.has_sum() {
                batch.decoder.packed.get_or_insert_default();
            }
            let mut total_frames = 0;
            while total_frames < BATCH_FRAMES && batch.rest.is_none() {
                match self.frames.next()? {
                    Cut::Frame(bytes, block_frames) => {
                        batch.bytes.extend(bytes);
                        batch.ends.push(batch.bytes.len());
                        total_frames += block_frames;
                    }
                    Cut::Rest { bytes, has_later_header } => {
                        batch.bytes.extend(bytes);
                        batch.rest = Some(has_later_header);
                    }
                }
            }
            self.is_all_cut = batch.rest.is_some();
            workers.give(batch);
        }
        (self.playing, self.place) = (workers.take().expect("the last batch is followed by no more"), Place::default());
        let Decoding { block_numbers, block_lengths, decoder, .. } = &mut self.playing;
        let blocks = block_numbers.iter().copied().zip(block_lengths.iter().copied());
        self.integrity.add(blocks, decoder.packed.as_mut());
        Ok(())
    }

    /// Makes sure that a block is ready to be played. False if there is none left.
    fn find_block(&mut self) -> Result<bool, Error> {
        while self.place.block == self.playing.block_lengths.len() {
            match self.playing.sequel {
                Sequel::MoreFrames => {}
                Sequel::End | Sequel::CutOff => return Ok(false),
                Sequel::Damage(start) if self.frames.retry_from(self.playing.position + start as u64)? => {
                    (self.workers, self.is_all_cut) = (None, false);
                }
                Sequel::Damage(_) => return Err(Error::damaged("the FLAC data is damaged")),
            }
            self.advance()?;
        }
        Ok(true)
    }
}

impl Decoder for FlacDecoder {
    fn read(&mut self, buffer: &mut AudioBuffer, room: Range<usize>) -> Result<usize, Error> {
        if self.frames_left == Some(0) {
            // This only shows whether more audio follows than the header counts. Anything else there is no audio.
            let _ = self.find_block();
        }
        if self.frames_left == Some(0) || !self.find_block()? {
            self.integrity.finish();
            return Ok(0);
        }
        let Place { block, start, frame } = self.place;
        let length = self.playing.block_lengths[block];
        let frames = self.frames_left.unwrap_or(u64::MAX).min(room.len().min(length - frame) as u64) as usize;
        let channels = self.playing.samples[start..].chunks_exact(length).take(self.shape.channels);
        for (plane, channel) in buffer.slices(room.start..room.start + frames).zip(channels) {
            plane.copy_from_slice(&channel[frame..frame + frames]);
        }
        self.place = match frame + frames {
            frame if frame < length => Place { block, start, frame },
            _ => Place { block: block + 1, start: start + length * self.shape.channels, frame: 0 },
        };
        self.frames_left = self.frames_left.map(|left| left - frames as u64);
        Ok(frames)
    }

    fn was_cut_off(&self) -> bool {
        self.frames_left.map_or(self.playing.sequel == Sequel::CutOff, |left| left > 0)
    }

    fn late_warning(&self) -> Option<String> {
        self.integrity.fault(self.claimed_frames, self.shape.sample_rate, !self.was_cut_off())
    }
}
