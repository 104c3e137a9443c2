//! WAV and its large forms: RF64, BW64 and Wave64.

use std::ops::Range;

use periphon_dsp::{Convention, Format};

use super::chunks::{Chunk, Chunks, Dialect};
use super::pcm::{self, PcmFile, Shape};
use super::{Bytes, OpenError, read_up_to, unsupported};
use crate::fields::Fields;
use crate::interleave::{Encoding, SampleKind};
use crate::ixml::{self, Ixml};
use crate::metadata::{BEXT_TIME_REFERENCE, Track};
use crate::phrases::excerpt;
use crate::{
    AMB_SUBFORMAT, AdmChunks, Content, Declared, EXTENSIBLE_TAG, FLOAT_TAG, INTEGER_TAG, Metadata, riff_lists,
};

/// A 32-bit size that says: look in the `ds64` chunk.
const SIZE_IN_DS64: u64 = 0xFFFF_FFFF;
/// Of all the chunks that a render hands on, together.
const MAX_KEPT_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy)]
struct FormatChunk {
    shape: Shape,
    mask: u32,
    is_amb: bool,
}

/// What the walk through the chunks has found.
#[derive(Default)]
struct Found {
    format: Option<FormatChunk>,
    samples: Vec<Range<u64>>,
    /// The ids up to the first samples.
    leading_ids: Vec<[u8; 4]>,
    ixml: Ixml,
    chna: Option<Vec<u8>>,
    axml: Option<Range<u64>>,
    cue: Vec<u8>,
    lists: Vec<Vec<u8>>,
    metadata: Metadata,
    warnings: Vec<String>,
}

pub(super) fn describe(
    source: Box<dyn Bytes>,
    dialect: Dialect,
    container: &'static str,
) -> Result<PcmFile, OpenError> {
    let mut chunks = Chunks::new(source, dialect)?;
    let mut found = walk(&mut chunks)?;
    let format = found.format.ok_or_else(|| chunks.missing("fmt"))?;
    let first_samples = found.samples.first().ok_or_else(|| chunks.missing("data"))?;
    let mut shape = format.shape;
    super::check_shape(shape.channels, shape.sample_rate)?;
    if shape.encoding.kind == SampleKind::SignedLow && fills_top_bytes(&mut chunks.source, first_samples)? {
        shape.encoding.kind = SampleKind::Signed;
    }
    let adm = found.chna.take().map(|chna| AdmChunks { chna, axml: found.axml.take() });
    let declared = found.declared(format);
    let Found { mut metadata, samples, warnings, .. } = found;
    riff_lists::read(&found.cue, &found.lists, &mut metadata);
    metadata.time_reference = metadata.bext.as_deref().map(|body| Fields(body).little(BEXT_TIME_REFERENCE.start, 8));
    metadata.take_notes = found.ixml.take_notes;
    Ok(PcmFile { source: chunks.source, container, shape, samples, declared, metadata, adm, warnings })
}

fn walk(chunks: &mut Chunks) -> Result<Found, OpenError> {
    let (mut found, mut long_size, mut long_axml_size, mut kept_bytes) = (Found::default(), None, None, 0);
    while let Some(mut chunk) = chunks.next()? {
        if found.samples.is_empty() {
            found.leading_ids.push(chunk.id);
        }
        let warnings = &mut found.warnings;
        match &chunk.id {
            b"ds64" => {
                let body = chunks.body(chunk, 24)?;
                long_size = Some(Fields(&body).little(8, 8));
                // A table of ids and sizes follows, for other chunks past 4 GiB.
                let mut table = body.get(28..).unwrap_or_default().chunks_exact(12);
                long_axml_size = table.find(|entry| entry.starts_with(b"axml")).map(|entry| Fields(entry).little(4, 8));
            }
            b"fmt " if found.format.is_none() => found.format = Some(parse_format(chunk, &chunks.body(chunk, 16)?)?),
            b"data" => {
                chunk.size = long_size.take().filter(|_| chunk.size == SIZE_IN_DS64).unwrap_or(chunk.size);
                found.samples.push(pcm::locate(chunks, chunk, 0, warnings)?);
            }
            b"bext" => found.metadata.bext = chunks.optional_body(chunk, BEXT_TIME_REFERENCE.end, warnings),
            b"iXML" => {
                let body = chunks.optional_body(chunk, 0, warnings);
                found.ixml = body.map_or_else(Ixml::default, |body| Ixml::parse(&body, warnings));
            }
            b"chna" => found.chna = chunks.optional_body(chunk, 4, warnings),
            b"axml" => {
                chunk.size = long_axml_size.filter(|_| chunk.size == SIZE_IN_DS64).unwrap_or(chunk.size);
                found.axml = Some(chunk.start..chunk.end().min(chunks.file_bytes));
                chunks.correct_end(chunk.end());
            }
            b"cue " => found.cue = chunks.optional_body(chunk, 0, warnings).unwrap_or_default(),
            b"LIST" | b"list" | b"smpl" | b"inst" | b"acid" | b"cart" | b"id3 " | b"ID3 "
                if kept_bytes < MAX_KEPT_BYTES =>
            {
                let Some(body) = chunks.optional_body(chunk, 0, warnings) else { continue };
                kept_bytes += chunk.size;
                match &chunk.id {
                    b"LIST" | b"list" => found.lists.push(body),
                    _ => found.metadata.wav_chunks.push((chunk.id, body)),
                }
            }
            _ => {}
        }
    }
    Ok(found)
}

impl Found {
    /// Also settles which track names are the file's.
    fn declared(&mut self, FormatChunk { shape: Shape { channels, .. }, mask, is_amb }: FormatChunk) -> Declared {
        // No other program starts and ends its header as Periphon does, with iXML in between.
        let ids: Vec<&[u8; 4]> = self.leading_ids.iter().collect();
        let is_own = matches!(ids[..], [b"JUNK" | b"ds64", b"fmt ", .., b"fact", b"data"])
            && self.leading_ids.contains(b"iXML")
            && !riff_lists::name_a_program(&self.lists);
        let in_bext = self.metadata.bext_track_names().into_iter().map(Track::named).collect();
        let lists = [std::mem::take(&mut self.ixml.tracks), in_bext];
        // A mono file of a set may list the tracks of the whole.
        if channels > 1 && lists[0].len() != channels && !matches!(ixml::declared(&lists[0]), Declared::Nothing) {
            self.warnings
                .push(format!("ignored its track list, which has {} tracks for {channels} channels", lists[0].len()));
        }
        let lists: Vec<Vec<Track>> = lists.into_iter().filter(|tracks| tracks.len() == channels).collect();
        let by_format = |warnings: &mut Vec<String>| match is_amb {
            true => Declared::ambisonic(Convention::Fuma, channels, "its .amb subformat"),
            false => Declared::mask(mask, channels, warnings),
        };
        if let Some(tag) = &self.ixml.own_tag {
            // The track list came with the tag, and is as stale as that is.
            let others = by_format(&mut Vec::new());
            self.metadata.tracks = lists.into_iter().next().filter(|_| is_own).unwrap_or_default();
            self.metadata.is_binaural = is_own && channels == 2 && Content::is_binaural_tag(tag);
            return Declared::tagged(tag, is_own, mask, channels, others, &mut self.warnings);
        }
        let by_names = lists.iter().fold(Declared::Nothing, |declared, tracks| declared.or(|| ixml::declared(tracks)));
        self.metadata.tracks = lists.into_iter().next().unwrap_or_default();
        if is_amb || matches!(by_names, Declared::Nothing) {
            let functions = Vec::from_iter(self.metadata.tracks.iter().map(|track| track.function.as_str()));
            if !is_amb && functions.len() > 1 && !functions.contains(&"") {
                let functions = excerpt(&functions.join(" "));
                self.warnings.push(format!("ignored its track functions ({functions}), which make no format"));
            }
            return by_format(&mut self.warnings);
        }
        // Writers put down a mask by habit, and names on purpose.
        let by_mask = by_format(&mut Vec::new());
        match (by_names.as_content(), by_mask.as_content()) {
            (Some(named), Some(masked)) if named.format == masked.format => {
                return by_mask.by("its channel mask and track names");
            }
            (Some(named), Some(masked)) if matches!(named.format, Format::Speakers(_)) => {
                let [named, masked] = [named, masked].map(|content| content.short_names().join(" "));
                self.warnings
                    .push(format!("following its track names ({named}), although its channel mask says {masked}"));
            }
            _ => {}
        }
        by_names
    }
}

/// Whether 24-bit samples in four bytes stand at the top after all, as a few writers have them. At the bottom, the
/// fourth byte is zero or repeats the sign.
fn fills_top_bytes(source: &mut dyn Bytes, samples: &Range<u64>) -> std::io::Result<bool> {
    const PROBES: u64 = 64;
    const PROBE_BYTES: u64 = 4096;
    for probe in 0..PROBES {
        let start = samples.start + (samples.end - samples.start) / PROBES / 4 * 4 * probe;
        let bytes = read_up_to(source, start, PROBE_BYTES.min(samples.end - start))?;
        if bytes.chunks_exact(4).any(|sample| !matches!(sample, [.., 0] | [_, _, 0x80..=0xFF, 0xFF])) {
            return Ok(true);
        }
    }
    Ok(false)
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
    // Only the extensible header says that they stand at the top. ALSA, which writes the plain one, has them at the bottom.
    let kind = if (kind, extensible, bits, bytes) == (SampleKind::Signed, false, 24, 4) {
        SampleKind::SignedLow
    } else {
        kind
    };
    let encoding = Encoding { kind, bytes: bytes as usize, big_endian: false };
    Ok(FormatChunk {
        shape: Shape { encoding, channels: channels as usize, sample_rate: fields.little(4, 4) as u32 },
        mask: if extensible { fields.little(20, 4) as u32 } else { 0 },
        is_amb: extensible && body[28..40] == AMB_SUBFORMAT,
    })
}
