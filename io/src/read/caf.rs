//! Apple's Core Audio Format, with uncompressed samples.

use std::collections::HashMap;

use super::chunks::{Chunk, Chunks, Dialect};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, Opened, ambix, core_audio, read_up_to, unsupported};
use crate::fields::Fields;
use crate::interleave::{Encoding, SampleKind};
use crate::metadata::{Marker, text};
use crate::{Declared, Metadata};

const EDIT_COUNT_BYTES: u64 = 4;
const FLOAT_FLAG: u64 = 1;
const LITTLE_ENDIAN_FLAG: u64 = 2;
const MARKER_BYTES: usize = 28;
const STRING_ID_BYTES: usize = 12;
const MAX_LABEL_BYTES: usize = 256;

pub(super) fn open(source: Box<dyn Bytes>) -> Result<Opened, OpenError> {
    let mut chunks = Chunks::new(source, Dialect::Caf)?;
    let (mut shape, mut samples, mut layout, mut adaptor) = (None, None, None, None);
    let (mut markers, mut strings, mut information) = (None, None, None);
    let mut warnings = Vec::new();
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"desc" => shape = Some(parse_description(chunk, &chunks.body(chunk, 32)?)?),
            b"data" if samples.is_none() => {
                samples = Some(pcm::locate(&mut chunks, chunk, EDIT_COUNT_BYTES, &mut warnings)?)
            }
            b"chan" => layout = chunks.optional_body(chunk, core_audio::HEADER_BYTES, &mut warnings),
            b"uuid" if ambix::is_adaptor(&read_up_to(&mut chunks.source, chunk.start, ambix::UUID_BYTES as u64)?) => {
                adaptor = Some(chunks.body(chunk, ambix::UUID_BYTES)?);
            }
            b"mark" => markers = chunks.optional_body(chunk, 8, &mut warnings),
            b"strg" => strings = chunks.optional_body(chunk, 4, &mut warnings),
            b"info" => information = chunks.optional_body(chunk, 4, &mut warnings),
            _ => {}
        }
    }
    let shape = shape.ok_or_else(|| chunks.missing("desc"))?;
    let samples = vec![samples.ok_or_else(|| chunks.missing("data"))?];
    super::check_shape(shape.channels, shape.sample_rate)?;
    let is_binaural = layout.as_deref().is_some_and(core_audio::is_binaural);
    let declared = (adaptor.map_or(Declared::Nothing, |body| ambix::declared(&body, shape.channels)))
        .or(|| layout.map_or(Declared::Nothing, |body| core_audio::declared(&body, shape.channels, &mut warnings)));
    let markers = markers.map_or(Vec::new(), |body| parse_markers(&body, &strings.unwrap_or_default()));
    let mut metadata = Metadata { markers, is_binaural, ..Metadata::default() };
    let mut words = information.iter().flat_map(|body| body[4..].split(|&byte| byte == 0)).map(text);
    while let Some((name, value)) = words.next().zip(words.next()) {
        let name = match name.as_str() {
            "comments" => "COMMENT",
            "year" | "recorded date" => "DATE",
            "track number" => "TRACKNUMBER",
            "encoding application" => "ENCODER",
            other => other,
        };
        metadata.add_tag(name, value);
    }
    Ok(PcmFile { source: chunks.source, container: "CAF", shape, samples, declared, metadata, adm: None, warnings }
        .open()?)
}

/// A marker names its label by an id, for which the strings' chunk has an offset.
fn parse_markers(body: &[u8], strings: &[u8]) -> Vec<Marker> {
    let ids_bytes = (Fields(strings).big(0, 4) as usize).saturating_mul(STRING_ID_BYTES);
    let (ids, texts) = strings.get(4..).and_then(|rest| rest.split_at_checked(ids_bytes)).unwrap_or_default();
    let offsets: HashMap<u64, u64> =
        ids.chunks(STRING_ID_BYTES).map(Fields).map(|id| (id.big(0, 4), id.big(4, 8))).collect();
    let marker = |fields: Fields| {
        let label =
            offsets.get(&fields.big(12, 4)).and_then(|&offset| texts.get(offset as usize..)).unwrap_or_default();
        let label = text(&label[..label.len().min(MAX_LABEL_BYTES)]);
        Marker { frame: f64::from_bits(fields.big(4, 8)).round() as u64, label, ..Marker::default() }
    };
    body[8..].chunks_exact(MARKER_BYTES).map(Fields).map(marker).collect()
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
