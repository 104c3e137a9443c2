//! Extensible WAV, which becomes RF64 (EBU Tech 3306) when it outgrows its 32-bit sizes.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use periphon_dsp::Loudness;

use super::quantizer::{Quantizer, pack};
use super::{Bits, Container, Encoder, Target};
use crate::metadata::BEXT_TIME_REFERENCE;
use crate::riff_lists::{self, chunk};
use crate::{AMB_SUBFORMAT, EXTENSIBLE_TAG, FLOAT_TAG, INTEGER_TAG, PLAIN_SUBFORMAT, ixml};

/// Large writes at multiples of their own size let the system cache the file in large pages, which is much cheaper.
const BUFFER_BYTES: usize = 512 << 10;
/// For a pipe, which holds no more, and for mono files, of which a split set has dozens.
const SMALL_BUFFER_BYTES: usize = 64 << 10;

/// libsndfile gives up on a file if much more than this in markers and tags comes before the samples.
const MAX_LEADING_LIST_BYTES: usize = 32 << 10;

const BEXT_FIXED_BYTES: usize = 602;
const BEXT_VERSION: std::ops::Range<usize> = 346..348;
/// The source's identifier and loudness, which are not the render's.
const BEXT_UMID_AND_LOUDNESS: std::ops::Range<usize> = 348..422;
const BEXT_LOUDNESS: std::ops::Range<usize> = 412..422;
/// What a loudness field holds where there is no value.
const NO_LOUDNESS: i16 = 0x7FFF;
const CHUNK_HEADER_BYTES: usize = 8;

pub(super) struct WavEncoder {
    file: BufWriter<File>,
    header: Header,
    quantizer: Option<Quantizer>,
    packed: Vec<u8>,
    bits: u32,
    data_bytes: u64,
    is_stream: bool,
}

impl WavEncoder {
    pub(super) fn new(file: File, target: &Target, is_stream: bool) -> io::Result<Self> {
        let (quantizer, sample_bytes) = match target.bits {
            Bits::Integer(bits) => (Some(Quantizer::new(bits)), bits as usize / 8),
            Bits::Float => (None, size_of::<f32>()),
        };
        let header = Header::new(target, sample_bytes, is_stream);
        let mut file = BufWriter::with_capacity(
            if is_stream || target.channels == 1 { SMALL_BUFFER_BYTES } else { BUFFER_BYTES },
            file,
        );
        file.write_all(&if is_stream { header.open_ended() } else { header.bytes(0) })?;
        Ok(Self {
            file,
            header,
            quantizer,
            packed: Vec::new(),
            bits: 8 * sample_bytes as u32,
            data_bytes: 0,
            is_stream,
        })
    }
}

impl Encoder for WavEncoder {
    fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        let bytes = match &mut self.quantizer {
            None if cfg!(target_endian = "little") => bytemuck::cast_slice(samples),
            None => pack(bytemuck::cast_slice(samples), self.bits, &mut self.packed),
            Some(quantizer) => pack(quantizer.quantize(samples), self.bits, &mut self.packed),
        };
        self.data_bytes += bytes.len() as u64;
        // Topping the buffer up to the brim keeps every write aligned.
        let (topping, rest) = bytes.split_at(bytes.len().min(self.file.capacity() - self.file.buffer().len()));
        self.file.write_all(topping)?;
        self.file.write_all(rest)
    }

    fn finish(&mut self) -> io::Result<()> {
        if !self.is_stream {
            self.file.write_all(&[0][..self.data_bytes as usize % 2])?;
            self.file.write_all(&self.header.trailer)?;
            self.file.rewind()?;
            self.file.write_all(&self.header.bytes(self.data_bytes))?;
        }
        self.file.flush()
    }

    fn set_loudness(&mut self, loudness: &Loudness) {
        let Some(start) = self.header.bext_start else { return };
        let Loudness { integrated_lufs, range_lu, true_peak_dbtp, max_momentary_lufs, max_short_term_lufs, .. } =
            *loudness;
        let field =
            |value: Option<f64>| value.map_or(NO_LOUDNESS, |value| (100.0 * value.clamp(-99.99, 99.99)).round() as i16);
        let fields = [integrated_lufs, range_lu, true_peak_dbtp, max_momentary_lufs, max_short_term_lufs].map(field);
        let bext = &mut self.header.descriptions[start..];
        bext[BEXT_VERSION].copy_from_slice(&2u16.to_le_bytes());
        bext[BEXT_LOUDNESS].copy_from_slice(fields.map(i16::to_le_bytes).as_flattened());
    }
}

/// Everything before the samples. It is as long for any amount of audio, so it can be written again at the end.
struct Header {
    /// The chunks that hold no size.
    descriptions: Vec<u8>,
    /// Those that follow the samples.
    trailer: Vec<u8>,
    /// Where the body of `bext` starts among them, if it is to hold the loudness.
    bext_start: Option<usize>,
    /// The signature past 4 GiB. ITU-R BS.2088 has its own for ADM files.
    large_id: &'static [u8; 4],
    frame_bytes: u64,
}

impl Header {
    fn new(target: &Target, sample_bytes: usize, is_stream: bool) -> Self {
        let frame_bytes = (target.channels * sample_bytes) as u16;
        let bits = 8 * sample_bytes as u16;
        let format = [
            &EXTENSIBLE_TAG.to_le_bytes()[..],
            &(target.channels as u16).to_le_bytes(),
            &target.sample_rate.to_le_bytes(),
            &(target.sample_rate * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &bits.to_le_bytes(),
            &22u16.to_le_bytes(),
            &bits.to_le_bytes(),
            &target.mask.to_le_bytes(),
            &u32::from(if target.bits == Bits::Float { FLOAT_TAG } else { INTEGER_TAG }).to_le_bytes(),
            if target.container == Container::Amb { &AMB_SUBFORMAT } else { &PLAIN_SUBFORMAT },
        ];
        let mut lists = riff_lists::compose(&target.metadata);
        let trailer =
            if lists.len() > MAX_LEADING_LIST_BYTES && !is_stream { std::mem::take(&mut lists) } else { Vec::new() };
        let descriptions = [
            chunk(b"fmt ", &format.concat()),
            bext(target).map_or(Vec::new(), |body| chunk(b"bext", &body)),
            chunk(b"iXML", &padded(ixml::compose(target).into_bytes(), b' ')),
            lists,
            target.metadata.wav_chunks.iter().flat_map(|(id, body)| chunk(id, body)).collect(),
        ];
        let bext_start = target.has_loudness.then(|| descriptions[0].len() + CHUNK_HEADER_BYTES);
        let has_adm = target.metadata.wav_chunks.iter().any(|(id, _)| id == b"chna");
        let large_id = if has_adm { b"BW64" } else { b"RF64" };
        Self { descriptions: descriptions.concat(), bext_start, large_id, trailer, frame_bytes: frame_bytes.into() }
    }

    /// With the sizes that stand for "until the pipe closes".
    fn open_ended(&self) -> Vec<u8> {
        let mut bytes = self.bytes(0);
        let data_size_at = bytes.len() - 4;
        bytes[4..8].fill(0xFF);
        bytes[data_size_at..].fill(0xFF);
        bytes
    }

    fn bytes(&self, data_bytes: u64) -> Vec<u8> {
        let frames = data_bytes / self.frame_bytes;
        let assemble = |riff_bytes: u64| {
            let is_large = riff_bytes >= u64::from(u32::MAX);
            let short = |size: u64| if is_large { u32::MAX } else { size as u32 }.to_le_bytes();
            let sizes =
                [&riff_bytes.to_le_bytes()[..], &data_bytes.to_le_bytes(), &frames.to_le_bytes(), &[0; 4]].concat();
            let parts = [
                &(if is_large { self.large_id } else { b"RIFF" })[..],
                &short(riff_bytes),
                b"WAVE",
                &if is_large { chunk(b"ds64", &sizes) } else { chunk(b"JUNK", &vec![0; sizes.len()]) },
                &self.descriptions,
                &chunk(b"fact", &short(frames)),
                b"data",
                &short(data_bytes),
            ];
            parts.concat()
        };
        assemble(assemble(0).len() as u64 - 8 + data_bytes.next_multiple_of(2) + self.trailer.len() as u64)
    }
}

/// So that no reader trips over a padding byte.
fn padded(mut body: Vec<u8>, filler: u8) -> Vec<u8> {
    body.resize(body.len().next_multiple_of(4), filler);
    body
}

fn bext(Target { metadata, has_loudness, .. }: &Target) -> Option<Vec<u8>> {
    let time_reference = metadata.time_reference.or(has_loudness.then_some(0))?;
    let mut body = metadata.bext.clone().unwrap_or_default();
    body.resize(body.len().max(BEXT_FIXED_BYTES), 0);
    body[BEXT_TIME_REFERENCE].copy_from_slice(&time_reference.to_le_bytes());
    // Version 1 has no loudness fields.
    body[BEXT_VERSION].copy_from_slice(&1u16.to_le_bytes());
    body[BEXT_UMID_AND_LOUDNESS].fill(0);
    Some(padded(body, 0))
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::Reader;

    /// The files are sparse, so their size costs neither time nor space.
    #[test]
    fn turns_into_rf64_at_4_gib_and_reads_back() {
        let target = Target::new(Container::Wav, 2, 48_000);
        let header = Header::new(&target, 4, false);
        let most_frames = (u64::from(u32::MAX) - 1 + 8 - header.bytes(0).len() as u64) / 8;
        for (frames, name) in [(most_frames, "WAV"), (most_frames + 1, "RF64"), (1 << 30, "RF64")] {
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&header.bytes(8 * frames)).unwrap();
            file.as_file().set_len(header.bytes(0).len() as u64 + 8 * frames).unwrap();
            let read = Reader::open(file.path()).unwrap().header;
            assert_eq!(
                (read.encoding, read.frames, read.warnings),
                (format!("{name}, 32-bit float"), Some(frames), vec![])
            );
        }
    }
}
