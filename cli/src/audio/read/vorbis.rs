//! Ogg Vorbis, decoded by `lewton`, which unlike Symphonia takes more than eight channels.

use std::io::{BufReader, ErrorKind, SeekFrom};

use lewton::inside_ogg::OggStreamReader;
use lewton::{OggReadError, VorbisError};
use periphon_files::FileError;

use super::chunks::Fields;
use super::{Decoder, Header, Opened, Source, check_shape, read_up_to};
use crate::audio::{Declared, Metadata, Planes};

/// The speakers that Vorbis prescribes for 1 to 8 channels (Vorbis I, section 4.3.9).
const FIXED_ORDERS: [&str; 8] = [
    "C",
    "L R",
    "L C R",
    "L R Ls Rs",
    "L C R Ls Rs",
    "L C R Ls Rs LFE",
    "L C R Ls Rs Cs LFE",
    "L C R Lss Rss Lrs Rrs LFE",
];

const PAGE_HEADER_BYTES: usize = 27;
const MAX_PAGE_BYTES: u64 = 65_307;
const END_OF_STREAM_FLAG: u8 = 4;

pub(super) fn open(mut source: Box<dyn Source>) -> Result<Opened, FileError> {
    let last_page = LastPage::find(&mut source)?;
    source.rewind()?;
    let reader = OggStreamReader::new(BufReader::new(source))
        .map_err(|error| FileError::new(format!("not Vorbis, or damaged: {}", describe(&error))).at("Ogg header"))?;
    let (channels, sample_rate) = (reader.ident_hdr.audio_channels.into(), reader.ident_hdr.audio_sample_rate);
    check_shape(channels, sample_rate)?;
    let cut_off = !last_page.is_some_and(|page| page.ends_stream);
    // Where several streams are chained, the last page tells only the length of the last.
    let frames =
        last_page.filter(|page| page.ends_stream && page.serial == reader.stream_serial()).map(|page| page.frames);
    let header = Header {
        encoding: "Ogg Vorbis".into(),
        channels,
        sample_rate,
        frames,
        declared: FIXED_ORDERS
            .get(channels - 1)
            .map_or(Declared::Nothing, |order| Declared::speakers(order.split(' '), channels, "Vorbis's fixed order")),
        metadata: Metadata::default(),
        warnings: Vec::new(),
    };
    let frames_left = frames.unwrap_or(u64::MAX);
    Ok((
        header,
        Box::new(VorbisDecoder {
            reader,
            packet: vec![Vec::new(); channels],
            used: 0,
            frames_left,
            sample_rate,
            cut_off,
        }),
    ))
}

#[derive(Clone, Copy)]
struct LastPage {
    serial: u32,
    frames: u64,
    ends_stream: bool,
}

impl LastPage {
    /// The last page that is all there.
    fn find(source: &mut dyn Source) -> Result<Option<Self>, FileError> {
        let start = source.seek(SeekFrom::End(0))?.saturating_sub(2 * MAX_PAGE_BYTES);
        let tail = read_up_to(source, start, 2 * MAX_PAGE_BYTES)?;
        Ok((0..tail.len()).rev().find_map(|offset| Self::parse(&tail[offset..])))
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (header, rest) = bytes.split_first_chunk::<PAGE_HEADER_BYTES>().filter(|_| bytes.starts_with(b"OggS\0"))?;
        let (lengths, body) = rest.split_at_checked(header[26].into())?;
        (body.len() >= lengths.iter().copied().map(usize::from).sum()).then(|| Self {
            serial: Fields(header).little(14, 4) as u32,
            frames: Fields(header).little(6, 8),
            ends_stream: header[5] & END_OF_STREAM_FLAG != 0,
        })
    }
}

struct VorbisDecoder {
    reader: OggStreamReader<BufReader<Box<dyn Source>>>,
    packet: Vec<Vec<f32>>,
    /// Frames of `packet` that were handed out.
    used: usize,
    frames_left: u64,
    sample_rate: u32,
    cut_off: bool,
}

impl VorbisDecoder {
    /// False at the end.
    fn decode_packet(&mut self) -> Result<bool, FileError> {
        let packet: Vec<Vec<f32>> = match self.reader.read_dec_packet_generic() {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            Err(error) if is_end_of_file(&error) => return Ok(false),
            Err(error) => return Err(FileError::new(format!("the Vorbis data is damaged: {}", describe(&error)))),
        };
        if packet.len() != self.packet.len() || self.reader.ident_hdr.audio_sample_rate != self.sample_rate {
            return Err(FileError::new(
                "a stream with other channels or another sample rate starts here; split the file",
            ));
        }
        (self.packet, self.used) = (packet, 0);
        Ok(true)
    }
}

impl Decoder for VorbisDecoder {
    fn read(&mut self, planes: &mut Planes) -> Result<usize, FileError> {
        while self.used == self.packet[0].len() {
            if self.frames_left == 0 || !self.decode_packet()? {
                return Ok(0);
            }
        }
        let wanted = self.frames_left.min(planes.capacity_frames() as u64) as usize;
        let frames = wanted.min(self.packet[0].len() - self.used);
        for (plane, channel) in planes.slices(0..frames).zip(&self.packet) {
            plane.copy_from_slice(&channel[self.used..][..frames]);
        }
        self.used += frames;
        self.frames_left -= frames as u64;
        Ok(frames)
    }

    fn was_cut_off(&self) -> bool {
        self.cut_off
    }
}

fn is_end_of_file(error: &VorbisError) -> bool {
    matches!(error, VorbisError::OggError(OggReadError::ReadError(cause)) if cause.kind() == ErrorKind::UnexpectedEof)
}

fn describe(error: &VorbisError) -> String {
    match error {
        _ if is_end_of_file(error) => "the file ends too early".into(),
        VorbisError::OggError(cause) => cause.to_string(),
        VorbisError::BadHeader(cause) => cause.to_string(),
        VorbisError::BadAudio(cause) => cause.to_string(),
    }
}
