//! AIFF and uncompressed AIFF-C.

use super::chunks::{Chunks, Dialect};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, Opened, core_audio, read_up_to, unsupported};
use crate::fields::Fields;
use crate::interleave::{Encoding, SampleKind};
use crate::metadata::{Marker, text};
use crate::{Declared, Metadata};

/// The samples are preceded by their offset and a block size.
const SOUND_HEADER_BYTES: u64 = 8;
const TAG_NAMES: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", "COMMENT")];
const MAX_TAG_BYTES: u64 = 4096;

pub(super) fn open(source: Box<dyn Bytes>, is_aifc: bool) -> Result<Opened, OpenError> {
    let mut chunks = Chunks::new(source, Dialect::Aiff)?;
    let (mut common, mut samples, mut layout) = (None, None, None);
    let (mut metadata, mut warnings) = (Metadata::default(), Vec::new());
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"COMM" => common = Some(chunks.body(chunk, if is_aifc { 22 } else { 18 })?),
            b"SSND" if samples.is_none() => {
                let offset = Fields(&read_up_to(&mut chunks.source, chunk.start, 4)?).big(0, 4);
                samples = Some(pcm::locate(&mut chunks, chunk, SOUND_HEADER_BYTES + offset, &mut warnings)?);
            }
            b"MARK" => {
                metadata.markers =
                    chunks.optional_body(chunk, 2, &mut warnings).map_or(Vec::new(), |body| parse_markers(&body))
            }
            b"CHAN" => layout = chunks.optional_body(chunk, core_audio::HEADER_BYTES, &mut warnings),
            id => {
                if let Some((_, name)) = TAG_NAMES.iter().find(|(known, _)| *known == id && chunk.size <= MAX_TAG_BYTES)
                {
                    metadata.add_tag(name, text(&chunks.optional_body(chunk, 0, &mut warnings).unwrap_or_default()));
                }
            }
        }
    }
    let shape = parse_common(&common.ok_or_else(|| chunks.missing("COMM"))?, is_aifc)?;
    let samples = vec![samples.ok_or_else(|| chunks.missing("SSND"))?];
    super::check_shape(shape.channels, shape.sample_rate)?;
    metadata.is_binaural = layout.as_deref().is_some_and(core_audio::is_binaural);
    let declared = layout.map_or(Declared::Nothing, |body| core_audio::declared(&body, shape.channels, &mut warnings));
    Ok(PcmFile { source: chunks.source, container: "AIFF", shape, samples, declared, metadata, adm: None, warnings }
        .open()?)
}

/// Each is an id, a position and a counted string that is padded to an even length.
fn parse_markers(body: &[u8]) -> Vec<Marker> {
    let mut rest = &body[2..];
    let next = || {
        let (frame, length) = (Fields(rest).big(2, 4), usize::from(*rest.get(6)?));
        let label = text(rest.get(7..7 + length)?);
        rest = rest.get((7 + length).next_multiple_of(2)..).unwrap_or_default();
        Some(Marker { frame, label, ..Marker::default() })
    };
    std::iter::from_fn(next).take(Fields(body).big(0, 2) as usize).collect()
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
