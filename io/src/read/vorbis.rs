//! Ogg Vorbis, decoded by `lewton`, which unlike Symphonia takes more than eight channels.

mod codebooks;

use std::io::{BufReader, ErrorKind, SeekFrom};
use std::ops::Range;

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use ogg::{OggReadError, Packet, PacketReader};

use super::guard::guarded;
use super::{Bytes, Decoder, OpenError, Opened, check_shape, read_up_to, unsupported};
use crate::comments::Comments;
use crate::declared::FIXED_ORDER;
use crate::fields::Fields;
use crate::{AudioBuffer, Declared, Error, Header};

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

/// The packet's type, and the word `vorbis`.
const PACKET_HEADER_BYTES: usize = 7;
const PAGE_HEADER_BYTES: usize = 27;
const MAX_PAGE_BYTES: u64 = 65_307;
const END_OF_STREAM_FLAG: u8 = 4;

type Packets = PacketReader<BufReader<Box<dyn Bytes>>>;

pub(super) fn open(mut source: Box<dyn Bytes>) -> Result<Opened, OpenError> {
    let origin = source.stream_position()?;
    let last_page = LastPage::find(&mut source)?.filter(|page| page.ends_stream);
    source.seek(SeekFrom::Start(origin))?;
    let mut packets = PacketReader::new(BufReader::new(source));
    let first = packets.read_packet_expected().map_err(|error| describe(error).at("Ogg header"))?;
    if !first.data.starts_with(b"\x01vorbis") {
        return Err(unsupported("Ogg with something other than Vorbis"));
    }
    let stream = Stream::new(&first, &mut packets).map_err(|error| error.at("Ogg header"))?;
    let (channels, sample_rate) = stream.shape();
    let header = Header {
        encoding: "Ogg Vorbis".into(),
        channels,
        sample_rate,
        // Where several streams are chained, the last page tells only the length of the last.
        frames: last_page.filter(|page| page.serial == stream.serial).map(|page| page.frames),
        declared: FIXED_ORDERS
            .get(channels - 1)
            .map_or(Declared::Nothing, |order| Declared::named(&Vec::from_iter(order.split(' ')), FIXED_ORDER)),
        metadata: Comments::parse(
            stream.comments.get(PACKET_HEADER_BYTES..).unwrap_or_default(),
            channels,
            sample_rate,
        )
        .metadata,
        adm: None,
        warnings: Vec::new(),
    };
    Ok((header, Box::new(VorbisDecoder { packets, stream, last_page, decoded: vec![Vec::new(); channels], used: 0 })))
}

#[derive(Clone, Copy)]
struct LastPage {
    serial: u32,
    frames: u64,
    ends_stream: bool,
}

impl LastPage {
    /// The last page that is all there.
    fn find(source: &mut dyn Bytes) -> Result<Option<Self>, Error> {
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

/// One of the streams that a file may chain.
struct Stream {
    serial: u32,
    ident: IdentHeader,
    comments: Vec<u8>,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    position_frames: u64,
    has_ended: bool,
}

impl Stream {
    fn new(first: &Packet, packets: &mut Packets) -> Result<Self, Error> {
        let ident = read_header_ident(&first.data).map_err(damaged)?;
        check_shape(ident.audio_channels.into(), ident.audio_sample_rate)?;
        let comments = packets.read_packet_expected().map_err(describe)?.data;
        let setup = packets.read_packet_expected().map_err(describe)?.data;
        if !codebooks::are_of_sane_size(&setup).unwrap_or(false) {
            return Err(damaged("its codebooks claim impossible sizes"));
        }
        let setup =
            guarded(|| read_header_setup(&setup, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1)))?
                .map_err(damaged)?;
        Ok(Self {
            serial: first.stream_serial(),
            ident,
            comments,
            setup,
            overlap: PreviousWindowRight::new(),
            position_frames: 0,
            has_ended: false,
        })
    }

    fn shape(&self) -> (usize, u32) {
        (self.ident.audio_channels.into(), self.ident.audio_sample_rate)
    }

    fn decode(&mut self, packet: &Packet, last_page: Option<LastPage>) -> Result<Vec<Vec<f32>>, Error> {
        let mut channels: Vec<Vec<f32>> = match packet.data.as_slice() {
            [] => vec![Vec::new(); self.shape().0],
            data => guarded(|| read_audio_packet_generic(&self.ident, &self.setup, data, &mut self.overlap))?
                .map_err(damaged)?,
        };
        self.has_ended = packet.last_in_stream();
        if self.has_ended
            || last_page.is_some_and(|page| (page.serial, page.frames) == (self.serial, packet.absgp_page()))
        {
            // The last blocks are padded, and their page says where the audio ends.
            let frames = packet.absgp_page().saturating_sub(self.position_frames);
            channels.iter_mut().for_each(|channel| channel.truncate(frames as usize));
        }
        // Counted here, because `lewton` runs ahead of the pages' positions where a short block follows a long one.
        self.position_frames += channels[0].len() as u64;
        Ok(channels)
    }
}

struct VorbisDecoder {
    packets: Packets,
    stream: Stream,
    last_page: Option<LastPage>,
    decoded: Vec<Vec<f32>>,
    /// Frames of `decoded` that were handed out.
    used: usize,
}

impl Decoder for VorbisDecoder {
    fn read(&mut self, buffer: &mut AudioBuffer, room: Range<usize>) -> Result<usize, Error> {
        while self.used == self.decoded[0].len() {
            let packet = match self.packets.read_packet() {
                Ok(Some(packet)) => packet,
                Ok(None) => return Ok(0),
                // After the end of a stream, this is a tag that some program appended.
                Err(OggReadError::NoCapturePatternFound) if self.stream.has_ended => return Ok(0),
                Err(OggReadError::ReadError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => return Ok(0),
                Err(error) => return Err(describe(error)),
            };
            if packet.first_in_stream() {
                let next = Stream::new(&packet, &mut self.packets)?;
                if next.shape() != self.stream.shape() {
                    return Err(Error::unsupported(
                        "a stream with other channels or another sample rate starts here; split the file",
                    ));
                }
                self.stream = next;
            } else if packet.stream_serial() == self.stream.serial {
                (self.decoded, self.used) = (self.stream.decode(&packet, self.last_page)?, 0);
                if self.stream.has_ended {
                    // Makes the reader forget the stream, so that the next may have the same serial number.
                    self.packets.delete_unread_packets();
                }
            }
        }
        let frames = room.len().min(self.decoded[0].len() - self.used);
        for (plane, channel) in buffer.slices(room.start..room.start + frames).zip(&self.decoded) {
            plane.copy_from_slice(&channel[self.used..][..frames]);
        }
        self.used += frames;
        Ok(frames)
    }

    fn was_cut_off(&self) -> bool {
        !self.stream.has_ended
    }
}

fn describe(error: OggReadError) -> Error {
    match error {
        OggReadError::ReadError(cause) => cause.into(),
        other => damaged(other),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::damaged(format!("the Vorbis data is damaged: {cause}"))
}
