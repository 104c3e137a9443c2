//! FLAC, decoded by `flac-codec`.

use std::io::{BufReader, ErrorKind};
use std::ops::Range;

use flac_codec::decode::FlacChannelReader;
use flac_codec::metadata::{Metadata as _, VorbisComment};
use periphon_files::FileError;

use super::guard::guarded;
use super::{Bytes, Decoder, Opened, check_shape};
use crate::audio::{CONTENT_COMMENT, Declared, Header, MASK_COMMENT, Metadata, Planes, TIME_REFERENCE_COMMENT};

/// The speakers that FLAC prescribes for 1 to 8 channels (RFC 9639, section 9.1.3), as WAV masks.
const FIXED_MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];

pub(super) fn open(source: Box<dyn Bytes>) -> Result<Opened, FileError> {
    let reader = guarded(|| FlacChannelReader::new(BufReader::new(source)))?
        .map_err(|error| FileError::new(format!("the file is cut off or damaged: {error}")).at("FLAC header"))?;
    let (channels, sample_rate, bits) = (reader.channel_count().into(), reader.sample_rate(), reader.bits_per_sample());
    check_shape(channels, sample_rate)?;
    let comment = |name| reader.metadata().get::<VorbisComment>()?.get(name);
    let mask = comment(MASK_COMMENT).and_then(|text| u32::from_str_radix(text.trim().get(2..)?, 16).ok());
    let mut warnings = Vec::new();
    let content = comment(CONTENT_COMMENT).map_or(Declared::Nothing, |text| Declared::content(text, channels));
    let declared = content.or(|| match mask {
        Some(mask) => Declared::mask(mask, channels, &mut warnings),
        None => Declared::mask(FIXED_MASKS[channels - 1], channels, &mut warnings).by("FLAC's fixed order"),
    });
    let time_reference = comment(TIME_REFERENCE_COMMENT).and_then(|text| text.trim().parse().ok());
    let header = Header {
        encoding: format!("FLAC, {bits}-bit integer"),
        channels,
        sample_rate,
        frames: reader.total_samples(),
        declared,
        metadata: Metadata { time_reference, ..Metadata::default() },
        adm: None,
        warnings,
    };
    let frames_left = header.frames;
    Ok((header, Box::new(FlacDecoder { reader, scale: 0.5f32.powi(bits as i32 - 1), frames_left, cut_off: false })))
}

struct FlacDecoder {
    reader: FlacChannelReader<BufReader<Box<dyn Bytes>>>,
    scale: f32,
    frames_left: Option<u64>,
    cut_off: bool,
}

impl Decoder for FlacDecoder {
    fn read(&mut self, planes: &mut Planes, room: Range<usize>) -> Result<usize, FileError> {
        if self.cut_off || self.frames_left == Some(0) {
            return Ok(0);
        }
        let decoded = match guarded(|| self.reader.fill_buf())? {
            Ok(decoded) => decoded,
            Err(flac_codec::Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                self.cut_off = true;
                return Ok(0);
            }
            Err(error) => return Err(FileError::new(format!("the FLAC data is damaged: {error}"))),
        };
        let wanted = self.frames_left.unwrap_or(u64::MAX).min(room.len() as u64) as usize;
        let frames = decoded.first().map_or(0, |channel| channel.len()).min(wanted);
        for (plane, channel) in planes.slices(room.start..room.start + frames).zip(decoded) {
            plane.iter_mut().zip(channel).for_each(|(sample, &integer)| *sample = integer as f32 * self.scale);
        }
        self.reader.consume(frames);
        self.frames_left = self.frames_left.map(|left| left - frames as u64);
        Ok(frames)
    }

    fn was_cut_off(&self) -> bool {
        self.cut_off
    }
}
