//! The file to be written, and what its container can hold.

use std::collections::BTreeSet;
use std::path::Path;

use periphon_dsp::{Convention, Format};

use crate::flac::MAX_CHANNELS;
use crate::phrases::{excerpt, too_many_channels};
use crate::read::MAX_TRACKS;
use crate::{Content, Error, Header, Metadata, SAMPLE_RATES, adm, riff_lists, tags};

/// How samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bits {
    /// Integers of 16, 24 or 32 bits. 16 bits are dithered.
    Integer(u32),
    /// 32-bit floats.
    Float,
}

/// The kinds of file that Periphon writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// Extensible WAV, which becomes RF64 past 4 GiB.
    Wav,
    /// WAV with the subformat of FuMa Ambisonics.
    Amb,
    /// FLAC, of up to eight channels.
    Flac,
}

/// Names that promise something other than what would be in the file: other audio, video, and the command's own inputs.
const FOREIGN_EXTENSIONS: &str = "3g2 3gp aa3 aac ac3 ac4 adts aif aifc aiff alac ambix amr ape asf atmos au avi caf csv dff dsf dts dtshd \
    eac3 ec3 f32 f4v flv iamf json m2ts m4a m4b m4p m4r m4v mha mhas mid mka mkv mlp mov mp2 mp3 mp4 mpa mpc mpeg mpg mts mxf oga ogg ogv \
    opus pcm qt ra raw rm sd2 snd sofa spx tak thd ts tta txt vob voc w64 webm wma wmv wv xml";

impl Container {
    /// The container that an extension asks for. That of another format, such as `.mov`, is refused.
    pub fn for_path(path: &Path) -> Result<Self, Error> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "flac" => Ok(Self::Flac),
            "amb" => Ok(Self::Amb),
            other if FOREIGN_EXTENSIONS.split(' ').any(|foreign| foreign == other) => Err(Error::unsupported(format!(
                "Periphon does not write .{other}; name the output .wav, .flac or .amb, or - to pipe it to ffmpeg"
            ))),
            _ => Ok(Self::Wav),
        }
    }

    /// 24-bit integers for FLAC, and floats for the others.
    pub fn default_bits(self) -> Bits {
        if self == Self::Flac { Bits::Integer(24) } else { Bits::Float }
    }
}

/// Describes a file that is to be written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// The kind of file.
    pub container: Container,
    /// The sample format.
    pub bits: Bits,
    /// How many channels it has.
    pub channels: usize,
    /// In hertz.
    pub sample_rate: u32,
    /// The format that the file declares. It is `None` where no one format describes the whole file.
    pub content: Option<Content>,
    /// The WAV channel mask, or 0 for none.
    pub mask: u32,
    /// Timecode, notes, track names, markers and tags.
    pub metadata: Metadata,
    /// Whether a WAV file leaves room for [`Writer::set_loudness`](crate::Writer::set_loudness).
    pub has_loudness: bool,
}

impl Target {
    /// A file in the container's default sample format, which declares no format and carries no metadata.
    pub fn new(container: Container, channels: usize, sample_rate: u32) -> Self {
        let (bits, metadata) = (container.default_bits(), Metadata::default());
        Self { container, bits, channels, sample_rate, content: None, mask: 0, metadata, has_loudness: false }
    }

    /// A file for the audio that `header` describes, with its format and its metadata.
    pub fn for_audio(container: Container, header: &Header) -> Self {
        let declared = header.declared.as_content().cloned();
        let content = if header.metadata.is_binaural { Some(Content::new(Format::Binaural, None)) } else { declared };
        Self {
            mask: content.as_ref().map_or(0, |content| content.mask),
            // A doubtful mask must not turn into a certainty.
            content: content.filter(|_| !header.declared.may_hide_a_scene()),
            metadata: header.metadata_of_a_copy(),
            ..Self::new(container, header.channels, header.sample_rate)
        }
    }

    /// Adds the `chna` and `axml` chunks that describe its format in ADM. Set its sample format first.
    ///
    /// # Errors
    /// The container is not WAV, or the target has no format that ADM can describe.
    pub fn add_adm(&mut self) -> Result<(), Error> {
        if self.container != Container::Wav {
            return Err(Error::unsupported("only a WAV file can hold ADM metadata; write .wav"));
        }
        let content =
            self.content.as_ref().ok_or_else(|| Error::mismatch("ADM needs one format for the whole output"))?;
        let bits = if let Bits::Integer(bits) = self.bits { bits } else { 32 };
        let chunks = adm::chunks(content, self.sample_rate, bits)?;
        self.metadata.wav_chunks.retain(|(id, _)| chunks.iter().all(|(new, _)| new != id));
        self.metadata.wav_chunks.extend(chunks);
        Ok(())
    }

    /// The container and the sample format, in the words of [`Header::encoding`].
    pub fn encoding(&self) -> String {
        let container = if self.container == Container::Flac { "FLAC" } else { "WAV" };
        match self.bits {
            Bits::Integer(bits) => format!("{container}, {bits}-bit integer"),
            Bits::Float => format!("{container}, 32-bit float"),
        }
    }

    /// Refuses what the container cannot hold.
    pub fn check(&self) -> Result<(), Error> {
        let is_fuma = matches!(self.content, Some(Content { format: Format::Ambisonic(Convention::Fuma, _), .. }));
        match self.container {
            _ if !(1..=MAX_TRACKS).contains(&self.channels) => Err(Error::limit(too_many_channels(self.channels))),
            _ if !SAMPLE_RATES.contains(&self.sample_rate) => {
                Err(Error::limit(format!("Periphon writes 8 to 384 kHz, and not {} Hz", self.sample_rate)))
            }
            _ if !matches!(self.bits, Bits::Float | Bits::Integer(16 | 24 | 32)) => {
                Err(Error::unsupported("Periphon writes integers of 16, 24 or 32 bits"))
            }
            Container::Amb if !is_fuma => {
                Err(Error::unsupported("an .amb file holds FuMa; use --to fuma, or write .wav"))
            }
            Container::Flac if self.channels > MAX_CHANNELS => Err(Error::unsupported(format!(
                "FLAC holds up to {} channels, and this output has {}; write .wav",
                MAX_CHANNELS, self.channels
            ))),
            Container::Flac if self.bits == Bits::Float => {
                Err(Error::unsupported("FLAC cannot hold float samples; use --bits 24, or write .wav"))
            }
            _ => Ok(()),
        }
    }

    /// What the input carries and the container has no place for.
    pub fn left_behind(&self) -> Vec<String> {
        let metadata = &self.metadata;
        let named = |is_lost: bool, name: &str| is_lost.then(|| name.to_owned());
        if self.container == Container::Flac {
            let has_regions = metadata.markers.iter().any(|marker| marker.length_frames > 0 || !marker.note.is_empty());
            let has_bext = metadata.bext.as_ref().is_some_and(|bext| bext[0] != 0);
            let ids = BTreeSet::from_iter(metadata.wav_chunks.iter().map(|(id, _)| id));
            let chunks = ids.into_iter().map(|id| format!("the '{}' chunk", id.escape_ascii()));
            let others = [
                named(has_bext || !metadata.take_notes.is_empty(), "the notes on the take"),
                named(has_regions, "the markers' lengths and notes"),
            ];
            return others.into_iter().flatten().chain(chunks).collect();
        }
        let names = metadata.tags.iter().map(|(name, _)| name).filter(|name| riff_lists::tag_id(name).is_none());
        let names = Vec::from_iter(BTreeSet::from_iter(names).into_iter().map(String::as_str));
        let tags = match names[..] {
            [] => None,
            [name] => Some(format!("the tag {}", excerpt(name))),
            _ => Some(format!("{} tags ({})", names.len(), excerpt(&names.join(", ")))),
        };
        tags.into_iter().chain(named(!metadata.flac_blocks.is_empty(), "the pictures and the cue sheet")).collect()
    }

    /// What the user should know about a file like this: tags that are dropped, and channels that other programs will
    /// misread.
    pub fn warnings(&self) -> Vec<String> {
        let (dropped, limit_bytes) = match self.container {
            Container::Flac => (tags::for_flac(&self.metadata.tags).dropped, tags::MAX_FLAC_BYTES),
            _ => (tags::for_wav(&self.metadata.tags).dropped, tags::MAX_WAV_BYTES),
        };
        let tags = (dropped > 0).then(|| {
            format!("{dropped} of the input's tags are dropped, as they exceed the limit of {} KiB", limit_bytes >> 10)
        });
        let lacks_order = |content: &&Content| {
            self.container == Container::Flac
                && self.channels > 1
                && matches!(content.format, Format::Speakers(_) | Format::Custom)
                && self.mask.count_ones() as usize != self.channels
        };
        let order = self.content.as_ref().filter(lacks_order).map(|content| {
            format!(
                "FLAC has no way to declare the channel order {}, so other programs will misread it; write .wav, whose \
                 track names say it",
                content.short_names().join(" ")
            )
        });
        tags.into_iter().chain(order).collect()
    }
}
