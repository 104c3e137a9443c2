//! A FLAC file: its metadata blocks, and its frames as the threads that encode them hand them back.

use std::fs::File;
use std::io::{self, Seek, Write};

use md5::{Digest, Md5};

use super::quantizer::{Quantizer, pack};
use super::{Encoder, Target};
use crate::comments;
use crate::flac::encode::FrameEncoder;
use crate::flac::workers::{Batch, Workers};
use crate::flac::{self, Shape};

const BLOCK_FRAMES: usize = 4096;
const BATCH_BLOCKS: usize = 4;
const SEEK_POINTS: usize = 128;
/// For a tag editor to fill, without moving the audio.
const PADDING_BYTES: usize = 4096;

/// Some blocks, and once a thread has worked on them, their frames.
struct Encoding {
    shape: Shape,
    encoder: FrameEncoder,
    first_number: u32,
    interleaved: Vec<i32>,
    bytes: Vec<u8>,
    frame_lengths: Vec<usize>,
}

impl Encoding {
    fn new(shape: Shape) -> Self {
        let (encoder, interleaved, bytes, frame_lengths) = Default::default();
        Self { shape, encoder, first_number: 0, interleaved, bytes, frame_lengths }
    }
}

impl Batch for Encoding {
    fn work(&mut self) {
        for (block, number) in self.interleaved.chunks(BLOCK_FRAMES * self.shape.channels).zip(self.first_number..) {
            let start = self.bytes.len();
            self.encoder.encode(block, number, self.shape, &mut self.bytes);
            self.frame_lengths.push(self.bytes.len() - start);
        }
    }
}

pub(super) struct FlacEncoder {
    file: File,
    shape: Shape,
    quantizer: Quantizer,
    workers: Workers<Encoding>,
    filling: Encoding,
    packed: Vec<u8>,
    md5: Md5,
    frames: u64,
    written: Written,
}

/// What the header says of the frames.
struct Written {
    count: u64,
    bytes: u64,
    /// The least and the most.
    lengths: Option<(usize, usize)>,
    /// Where every `seek_step`th frame starts.
    seek_offsets: Vec<u64>,
    seek_step: u64,
}

impl Written {
    fn add(&mut self, length: usize) {
        if self.count.is_multiple_of(self.seek_step) {
            if self.seek_offsets.len() == SEEK_POINTS {
                self.seek_offsets = self.seek_offsets.iter().copied().step_by(2).collect();
                self.seek_step *= 2;
            }
            self.seek_offsets.push(self.bytes);
        }
        let (least, most) = self.lengths.unwrap_or((length, length));
        (self.count, self.bytes, self.lengths) =
            (self.count + 1, self.bytes + length as u64, Some((least.min(length), most.max(length))));
    }
}

impl FlacEncoder {
    pub(super) fn new(file: File, target: &Target, bits: u32, threads: usize) -> io::Result<Self> {
        let shape = Shape { channels: target.channels, bits, sample_rate: target.sample_rate };
        let mut encoder = Self {
            file,
            shape,
            quantizer: Quantizer::new(bits),
            workers: Workers::new(threads),
            filling: Encoding::new(shape),
            packed: Vec::new(),
            md5: Md5::new(),
            frames: 0,
            written: Written { count: 0, bytes: 0, lengths: None, seek_offsets: Vec::new(), seek_step: 1 },
        };
        encoder.write_start()?;
        encoder.write_block(flac::COMMENTS, &comments::compose(target))?;
        target.metadata.flac_blocks.iter().try_for_each(|(kind, body)| encoder.write_block(*kind, body))?;
        encoder.write_block(flac::PADDING | flac::LAST_BLOCK_FLAG, &[0; PADDING_BYTES])?;
        Ok(encoder)
    }

    fn write_block(&mut self, kind: u8, body: &[u8]) -> io::Result<()> {
        let [0, length @ ..] = (body.len() as u32).to_be_bytes() else {
            return Err(io::Error::other("its tags take more than the 16 MiB that FLAC holds; write .wav"));
        };
        self.file.write_all(&[&[kind], &length[..], body].concat())
    }

    /// All that depends on the audio. It is as long for any amount of that, so it can be written again at the end.
    fn write_start(&mut self) -> io::Result<()> {
        let Shape { channels, bits, sample_rate } = self.shape;
        let (least, most) = self.written.lengths.unwrap_or_default();
        // 0 stands for a length that is not known.
        let frames = if self.frames >> 36 == 0 { self.frames } else { 0 };
        let packed = u64::from(sample_rate) << 44 | (channels as u64 - 1) << 41 | u64::from(bits - 1) << 36 | frames;
        let block = (BLOCK_FRAMES as u16).to_be_bytes();
        let [least, most] = [least, most].map(|length| (length as u32).to_be_bytes());
        let info = [&block[..], &block, &least[1..], &most[1..], &packed.to_be_bytes(), &self.md5.clone().finalize()];
        let point = |index: usize| match self.written.seek_offsets.get(index) {
            Some(offset) => {
                let frame = index as u64 * self.written.seek_step * BLOCK_FRAMES as u64;
                let length = (self.frames - frame).min(BLOCK_FRAMES as u64) as u16;
                [&frame.to_be_bytes()[..], &offset.to_be_bytes(), &length.to_be_bytes()].concat()
            }
            None => [&[0xFF; 8][..], &[0; 10]].concat(),
        };
        let points: Vec<u8> = (0..SEEK_POINTS).flat_map(point).collect();
        self.file.rewind()?;
        self.file.write_all(flac::SIGNATURE)?;
        self.write_block(flac::STREAM_INFO, &info.concat())?;
        self.write_block(flac::SEEK_TABLE, &points)
    }

    /// Hands the batch that was being filled to a thread.
    fn submit(&mut self) -> io::Result<()> {
        let spent = if self.workers.are_busy() { self.collect()? } else { None };
        let mut batch = std::mem::replace(&mut self.filling, spent.unwrap_or_else(|| Encoding::new(self.shape)));
        batch.first_number = (self.frames / BLOCK_FRAMES as u64) as u32;
        self.frames += (batch.interleaved.len() / self.shape.channels) as u64;
        self.workers.give(batch);
        Ok(())
    }

    /// Writes the oldest batch, and returns it empty.
    fn collect(&mut self) -> io::Result<Option<Encoding>> {
        let Some(mut batch) = self.workers.take() else { return Ok(None) };
        self.file.write_all(&batch.bytes)?;
        batch.frame_lengths.drain(..).for_each(|length| self.written.add(length));
        batch.bytes.clear();
        batch.interleaved.clear();
        Ok(Some(batch))
    }
}

impl Encoder for FlacEncoder {
    fn write(&mut self, mut samples: &[f32]) -> io::Result<()> {
        let batch_samples = BATCH_BLOCKS * BLOCK_FRAMES * self.shape.channels;
        while !samples.is_empty() {
            let run;
            (run, samples) = samples.split_at(samples.len().min(batch_samples - self.filling.interleaved.len()));
            let integers = self.quantizer.quantize(run);
            self.md5.update(pack(integers, self.shape.bits, &mut self.packed));
            self.filling.interleaved.extend(integers);
            if self.filling.interleaved.len() == batch_samples {
                self.submit()?;
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.submit()?;
        while self.collect()?.is_some() {}
        self.write_start()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bits, Container};

    #[test]
    fn the_bytes_depend_neither_on_the_threads_nor_on_the_chunks() {
        let samples: Vec<f32> = (0..2 * 150_001).map(|index| (index as f32 * 0.001).powi(2).sin() / 3.0).collect();
        let target = Target { bits: Bits::Integer(16), mask: 3, ..Target::new(Container::Flac, 2, 48_000) };
        let files = [(0, 2 * 999), (1, samples.len()), (5, 2 * 4096)].map(|(threads, chunk_samples)| {
            let file = tempfile::NamedTempFile::new().unwrap();
            let mut encoder = FlacEncoder::new(file.reopen().unwrap(), &target, 16, threads).unwrap();
            samples.chunks(chunk_samples).for_each(|chunk| encoder.write(chunk).unwrap());
            encoder.finish().unwrap();
            std::fs::read(file).unwrap()
        });
        assert!(files[0] == files[1] && files[0] == files[2]);
        let verified = flac_codec::decode::verify_reader(&files[0][..]).unwrap();
        assert_eq!(verified, flac_codec::decode::Verified::MD5Match);
    }
}
