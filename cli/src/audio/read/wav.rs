//! WAV and its large forms: RF64, BW64 and Wave64.

use periphon_dsp::Convention;

use super::chunks::{Chunk, Chunks, Dialect, Fields};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, adm, unsupported};
use crate::audio::interleave::{Encoding, SampleKind};
use crate::audio::ixml::Ixml;
use crate::audio::{
    AMB_SUBFORMAT, AdmChunks, BEXT_TIME_REFERENCE, Declared, EXTENSIBLE_TAG, FLOAT_TAG, INTEGER_TAG, Metadata,
};

/// A 32-bit size that says: look in the `ds64` chunk.
const SIZE_IN_DS64: u64 = 0xFFFF_FFFF;

struct FormatChunk {
    shape: Shape,
    mask: u32,
    is_amb: bool,
}

pub(super) fn describe(
    source: Box<dyn Bytes>,
    dialect: Dialect,
    container: &'static str,
) -> Result<PcmFile, OpenError> {
    let mut chunks = Chunks::new(source, dialect)?;
    let (mut format, mut samples, mut long_size) = (None, Vec::new(), None);
    let (mut bext, mut ixml, mut chna, mut axml) = (None, None, None, None);
    let mut warnings = Vec::new();
    while let Some(mut chunk) = chunks.next()? {
        match &chunk.id {
            b"ds64" => long_size = Some(Fields(&chunks.body(chunk, 24)?).little(8, 8)),
            b"fmt " if format.is_none() => format = Some(parse_format(chunk, &chunks.body(chunk, 16)?)?),
            b"data" => {
                chunk.size = long_size.take().filter(|_| chunk.size == SIZE_IN_DS64).unwrap_or(chunk.size);
                samples.push(pcm::locate(&mut chunks, chunk, &mut warnings)?);
            }
            b"bext" => bext = chunks.optional_body(chunk, BEXT_TIME_REFERENCE.end, &mut warnings),
            b"iXML" => ixml = chunks.optional_body(chunk, 0, &mut warnings),
            b"chna" => chna = chunks.optional_body(chunk, 4, &mut warnings),
            b"axml" => axml = Some(chunk.start..chunk.end().min(chunks.file_bytes)),
            _ => {}
        }
    }
    let FormatChunk { shape, mask, is_amb } = format.ok_or_else(|| chunks.missing("fmt"))?;
    if samples.is_empty() {
        return Err(chunks.missing("data").into());
    }
    let channels = shape.channels;

    super::check_shape(channels, shape.sample_rate)?;
    let adm = chna.map(|chna| AdmChunks { chna, axml });
    let ixml = ixml.map_or_else(Ixml::default, |body| Ixml::parse(&body, channels, &mut warnings));
    let declared = (adm.as_ref().map_or(Declared::Nothing, |adm| adm::declared(&adm.chna, channels)))
        .or(|| ixml.content)
        .or(|| {
            if is_amb {
                Declared::ambisonic(Convention::Fuma, channels, "its .amb subformat")
            } else {
                Declared::Nothing
            }
        })
        .or(|| ixml.ambisonic_tracks)
        .or(|| Declared::mask(mask, channels, &mut warnings))
        .or(|| ixml.speaker_tracks);
    let time_reference = bext.as_deref().map(|body| Fields(body).little(BEXT_TIME_REFERENCE.start, 8));
    let metadata = Metadata { time_reference, bext, take_notes: ixml.take_notes };
    Ok(PcmFile { source: chunks.source, container, shape, samples, declared, metadata, adm, warnings })
}

fn parse_format(chunk: Chunk, body: &[u8]) -> Result<FormatChunk, OpenError> {
    let fields = Fields(body);
    let extensible = fields.little(0, 2) == u64::from(EXTENSIBLE_TAG);
    if extensible && body.len() < 40 {
        return Err(chunk.error("the header is damaged: its extensible part is missing").into());
    }
    let (channels, frame_bytes, bits) = (fields.little(2, 2), fields.little(12, 2), fields.little(14, 2));
    let kind = match fields.little(if extensible { 24 } else { 0 }, 2) as u16 {
        INTEGER_TAG if bits <= 8 => SampleKind::Unsigned,
        INTEGER_TAG => SampleKind::Signed,
        FLOAT_TAG => SampleKind::Float,
        0x02 | 0x11 => return Err(unsupported("ADPCM")),
        0x06 => return Err(unsupported("A-law")),
        0x07 => return Err(unsupported("µ-law")),
        0x50 | 0x55 => return Err(unsupported("MPEG audio")),
        0x92 | 0x2000 => return Err(unsupported("AC-3")),
        tag => return Err(unsupported(&format!("compressed audio (WAV format {tag:#06x})"))),
    };
    // A sample may sit in a wider container than its bits need, as 24 bits do in 4 bytes.
    let bytes = frame_bytes.checked_div(channels).unwrap_or(0);
    let consistent = bytes * channels == frame_bytes && bytes >= bits.div_ceil(8);
    if !consistent && (1..=super::MAX_TRACKS as u64).contains(&channels) {
        let cause =
            format!("the header is damaged: {channels} channels of {bits} bits do not make {frame_bytes} bytes");
        return Err(chunk.error(cause).into());
    }
    let encoding = Encoding { kind, bytes: bytes as usize, big_endian: false };
    Ok(FormatChunk {
        shape: Shape { encoding, channels: channels as usize, sample_rate: fields.little(4, 4) as u32 },
        mask: if extensible { fields.little(20, 4) as u32 } else { 0 },
        is_amb: extensible && body[28..40] == AMB_SUBFORMAT,
    })
}
