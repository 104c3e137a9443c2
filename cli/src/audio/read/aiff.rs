//! AIFF and uncompressed AIFF-C.

use super::chunks::{Chunks, Dialect, Fields};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, Opened, core_audio, read_up_to, unsupported};
use crate::audio::interleave::{Encoding, SampleKind};
use crate::audio::{Declared, Metadata};

/// The samples are preceded by their offset and a block size.
const SOUND_HEADER_BYTES: u64 = 8;

pub(super) fn open(source: Box<dyn Bytes>, is_aifc: bool) -> Result<Opened, OpenError> {
    let mut chunks = Chunks::new(source, Dialect::Aiff)?;
    let (mut common, mut samples, mut layout) = (None, None, None);
    let mut warnings = Vec::new();
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"COMM" => common = Some(chunks.body(chunk, if is_aifc { 22 } else { 18 })?),
            b"SSND" if samples.is_none() => samples = Some(pcm::locate(&mut chunks, chunk, &mut warnings)?),
            b"CHAN" => layout = chunks.optional_body(chunk, core_audio::HEADER_BYTES, &mut warnings),
            _ => {}
        }
    }
    let shape = parse_common(&common.ok_or_else(|| chunks.missing("COMM"))?, is_aifc)?;
    let mut samples = samples.ok_or_else(|| chunks.missing("SSND"))?;
    samples.start += SOUND_HEADER_BYTES + Fields(&read_up_to(&mut chunks.source, samples.start, 4)?).big(0, 4);
    let declared = layout.map_or(Declared::Nothing, |body| core_audio::declared(&body, shape.channels, &mut warnings));
    let (source, samples, metadata) = (chunks.source, vec![samples], Metadata::default());
    Ok(PcmFile { source, container: "AIFF", shape, samples, declared, metadata, adm: None, warnings }.open()?)
}

fn parse_common(body: &[u8], is_aifc: bool) -> Result<Shape, OpenError> {
    let fields = Fields(body);
    let stated_bytes = fields.big(6, 2).div_ceil(8) as usize;
    let (kind, bytes, big_endian) = match if is_aifc { &body[18..22] } else { b"NONE" } {
        b"NONE" | b"twos" => (SampleKind::Signed, stated_bytes, true),
        b"sowt" => (SampleKind::Signed, stated_bytes, false),
        b"raw " => (SampleKind::Unsigned, 1, true),
        b"in24" => (SampleKind::Signed, 3, true),
        b"in32" => (SampleKind::Signed, 4, true),
        b"42ni" | b"42n1" => (SampleKind::Signed, 3, false),
        b"23ni" => (SampleKind::Signed, 4, false),
        b"fl32" | b"FL32" => (SampleKind::Float, 4, true),
        b"fl64" | b"FL64" => (SampleKind::Float, 8, true),
        other => return Err(unsupported(&format!("AIFF-C compressed as '{}'", other.escape_ascii()))),
    };
    // The rate is an 80-bit float: a biased exponent, then a 64-bit mantissa with its leading one.
    let sample_rate = fields.big(10, 8) as f64 * 2f64.powi(fields.big(8, 2) as i32 - 16383 - 63);
    Ok(Shape {
        encoding: Encoding { kind, bytes, big_endian },
        channels: fields.big(0, 2) as usize,
        sample_rate: sample_rate.round() as u32,
    })
}
