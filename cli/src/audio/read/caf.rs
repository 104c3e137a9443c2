//! Apple's Core Audio Format, with uncompressed samples.

use super::chunks::{Chunk, Chunks, Dialect, Fields};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, Opened, core_audio, unsupported};
use crate::audio::interleave::{Encoding, SampleKind};
use crate::audio::{Declared, Metadata};

const EDIT_COUNT_BYTES: u64 = 4;
const FLOAT_FLAG: u64 = 1;
const LITTLE_ENDIAN_FLAG: u64 = 2;

pub(super) fn open(source: Box<dyn Bytes>) -> Result<Opened, OpenError> {
    let mut chunks = Chunks::new(source, Dialect::Caf)?;
    let (mut shape, mut samples, mut layout) = (None, None, None);
    let mut warnings = Vec::new();
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"desc" => shape = Some(parse_description(chunk, &chunks.body(chunk, 32)?)?),
            b"data" if samples.is_none() => samples = Some(pcm::locate(&mut chunks, chunk, &mut warnings)?),
            b"chan" => layout = chunks.optional_body(chunk, core_audio::HEADER_BYTES, &mut warnings),
            _ => {}
        }
    }
    let shape = shape.ok_or_else(|| chunks.missing("desc"))?;
    let mut samples = samples.ok_or_else(|| chunks.missing("data"))?;
    samples.start += EDIT_COUNT_BYTES;
    let declared = layout.map_or(Declared::Nothing, |body| core_audio::declared(&body, shape.channels, &mut warnings));
    let (source, samples, metadata) = (chunks.source, vec![samples], Metadata::default());
    Ok(PcmFile { source, container: "CAF", shape, samples, declared, metadata, adm: None, warnings }.open()?)
}

fn parse_description(chunk: Chunk, body: &[u8]) -> Result<Shape, OpenError> {
    if &body[8..12] != b"lpcm" {
        return Err(unsupported(&format!("CAF compressed as '{}'", body[8..12].escape_ascii())));
    }
    let fields = Fields(body);
    let (flags, frame_bytes, channels) = (fields.big(12, 4), fields.big(16, 4), fields.big(24, 4));
    if !frame_bytes.is_multiple_of(channels) {
        return Err(chunk
            .error(format!("the header is damaged: {channels} channels do not make {frame_bytes} bytes"))
            .into());
    }
    let encoding = Encoding {
        kind: if flags & FLOAT_FLAG == 0 { SampleKind::Signed } else { SampleKind::Float },
        bytes: frame_bytes.checked_div(channels).unwrap_or(0) as usize,
        big_endian: flags & LITTLE_ENDIAN_FLAG == 0,
    };
    Ok(Shape { encoding, channels: channels as usize, sample_rate: f64::from_bits(fields.big(0, 8)).round() as u32 })
}
