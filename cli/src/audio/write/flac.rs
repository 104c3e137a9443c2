//! FLAC, encoded by `flac-codec`.

use std::fs::File;
use std::io::{self, BufWriter};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::quantizer::Quantizer;
use super::{Encoder, Target};
use crate::audio::{CONTENT_COMMENT, MASK_COMMENT, TIME_REFERENCE_COMMENT};

pub(super) const MAX_CHANNELS: usize = 8;

pub(super) struct FlacEncoder {
    writer: Option<FlacSampleWriter<BufWriter<File>>>,
    quantizer: Quantizer,
}

impl FlacEncoder {
    pub(super) fn new(file: File, target: &Target, bits: u32) -> io::Result<Self> {
        let mut options = Options::default().tag(MASK_COMMENT, format!("0x{:04X}", target.mask()));
        if let Some(content) = &target.content {
            options = options.tag(CONTENT_COMMENT, content.to_text());
        }
        if let Some(time_reference) = target.metadata.time_reference {
            options = options.tag(TIME_REFERENCE_COMMENT, time_reference);
        }
        let writer =
            FlacSampleWriter::new(BufWriter::new(file), options, target.sample_rate, bits, target.channels as u8, None);
        Ok(Self { writer: Some(writer.map_err(describe)?), quantizer: Quantizer::new(bits) })
    }
}

impl Encoder for FlacEncoder {
    fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        self.writer.as_mut().map_or(Ok(()), |writer| writer.write(self.quantizer.quantize(samples))).map_err(describe)
    }

    fn finish(&mut self) -> io::Result<()> {
        // This flushes the samples, by seeking back to the header.
        self.writer.take().map_or(Ok(()), FlacSampleWriter::finalize).map_err(describe)
    }
}

fn describe(error: flac_codec::Error) -> io::Error {
    match error {
        flac_codec::Error::Io(error) => error,
        other => io::Error::other(format!("cannot be encoded as FLAC: {other}")),
    }
}
