//! The `chna` and `axml` chunks that declare a file to be one bed, one scene or one binaural recording.
//!
//! They use the common definitions of BS.2094 wherever those have the pack or the channel.

use periphon_dsp::{Convention, CustomSpeaker, Format, Label, Layer};

use super::common::{self, OTHER_PACKS, SCENES, SYSTEM_PACKS, Type};
use super::track_list::{self, Entry};
use crate::roles::Role;
use crate::{Content, Error};

/// The number of a file's first own pack or channel.
const FIRST_OWN_NUMBER: usize = 0x1001;
/// The common packs of scenes end here, although the channels go on.
const MAX_PACKED_ORDER: usize = 6;

/// An id and a body.
type Chunk = ([u8; 4], Vec<u8>);

/// What the file's tracks are.
struct Pack {
    kind: Type,
    /// Its id, if it is a common one.
    common_id: Option<String>,
    channels: Vec<PackChannel>,
}

struct PackChannel {
    /// From 0.
    track: usize,
    number: usize,
    /// For a channel that is not a common one.
    speaker: Option<CustomSpeaker>,
}

/// The chunks that declare `content` in a WAV file. They do not depend on its length.
///
/// # Errors
///
/// If the ADM has no way to declare the format, which is so for circular harmonics.
pub(crate) fn chunks(content: &Content, sample_rate: u32, bits_per_sample: u32) -> Result<[Chunk; 2], Error> {
    let pack = match (content.format, &content.custom_layout) {
        (Format::Speakers(speakers), _) => Pack::bed(speakers.labels()),
        (_, Some(layout)) => Pack::custom_bed(layout.speakers()),
        (Format::Ambisonic(convention, order), _) => Pack::scene(convention, order)?,
        (Format::Binaural, _) => Pack::of_common(Type::Binaural, Some("AP_00050001".into()), [1, 2]),
        (format, _) => return Err(Error::mismatch(format!("the ADM cannot declare {format}"))),
    };
    let entry = |channel: &PackChannel| Entry {
        track: channel.track,
        uid: format!("ATU_{:08x}", channel.track + 1),
        format: format!("AT_{}_01", pack.key(channel.number)),
        pack: pack.id(),
    };
    let entries = Vec::from_iter(pack.channels.iter().map(entry));
    let xml = document(&pack, content.format.name(), &entries, sample_rate, bits_per_sample);
    Ok([(*b"chna", track_list::body(&entries)), (*b"axml", xml.into_bytes())])
}

impl Pack {
    fn of_common(kind: Type, common_id: Option<String>, numbers: impl IntoIterator<Item = usize>) -> Self {
        let channel = |(track, number)| PackChannel { track, number, speaker: None };
        Self { kind, common_id, channels: numbers.into_iter().enumerate().map(channel).collect() }
    }

    fn bed(labels: &[Label]) -> Self {
        for (id, members) in SYSTEM_PACKS.into_iter().chain(OTHER_PACKS).filter(|each| each.1.len() == labels.len()) {
            let member =
                |&label: &Label| members.iter().copied().find(|&number| common::label_of(number) == Some(label));
            if let Some(numbers) = labels.iter().map(member).collect::<Option<Vec<usize>>>() {
                return Self::of_common(Type::DirectSpeakers, Some(id.into()), numbers);
            }
        }
        let channel = |(track, &label): (usize, &Label)| match common::number_of(label) {
            Some(number) => PackChannel { track, number, speaker: None },
            None => {
                let direction = label.direction().unwrap_or_default();
                let speaker = CustomSpeaker { direction, radius_m: 1.0, gain: 1.0, channel: None, label: Some(label) };
                PackChannel::own(track, speaker)
            }
        };
        Self { kind: Type::DirectSpeakers, common_id: None, channels: labels.iter().enumerate().map(channel).collect() }
    }

    fn custom_bed(speakers: &[CustomSpeaker]) -> Self {
        let real = speakers.iter().filter_map(|&speaker| Some(PackChannel::own(speaker.channel?, speaker)));
        let mut channels = Vec::from_iter(real);
        channels.sort_by_key(|channel| channel.track);
        Self { kind: Type::DirectSpeakers, common_id: None, channels }
    }

    fn scene(convention: Convention, order: usize) -> Result<Self, Error> {
        let Some(index) = SCENES.iter().position(|&(each, ..)| each == convention) else {
            let cause = format!("the ADM has no {} harmonics; write ambix, n3d or fuma instead", convention.name());
            return Err(Error::mismatch(cause));
        };
        let mut harmonics = Vec::from_iter(0..convention.channel_count(order));
        harmonics.sort_by_key(|&acn| Role::harmonic_index(convention, acn));
        let id = (order <= MAX_PACKED_ORDER).then(|| format!("AP_000400{index}{order}"));
        Ok(Self::of_common(Type::Hoa, id, harmonics.into_iter().map(|acn| SCENES[index].1 + acn)))
    }

    fn id(&self) -> String {
        self.common_id.clone().unwrap_or_else(|| format!("AP_{}", self.key(FIRST_OWN_NUMBER)))
    }

    /// The eight digits that the ids of a channel, its stream and its track format share.
    fn key(&self, number: usize) -> String {
        format!("{:04x}{number:04x}", self.kind.label())
    }

    /// The elements that are not common definitions.
    fn definitions(&self, name: &str) -> Vec<String> {
        if self.common_id.is_some() {
            return Vec::new();
        }
        let kind = format!(r#"typeLabel="{:04x}" typeDefinition="{}""#, self.kind.label(), self.kind.name());
        let keys = self.channels.iter().map(|channel| self.key(channel.number));
        let references: String = keys.map(|key| reference("audioChannelFormatID", &format!("AC_{key}"))).collect();
        let mut elements = vec![named("audioPackFormat", &self.id(), name, &kind, &references)];
        for channel in &self.channels {
            let Some(speaker) = &channel.speaker else { continue };
            let (key, name) = (self.key(channel.number), format!("Speaker {}", channel.track + 1));
            let [channel_id, stream_id, track_id] = [format!("AC_{key}"), format!("AS_{key}"), format!("AT_{key}_01")];
            let stream = reference("audioChannelFormatID", &channel_id) + &reference("audioTrackFormatID", &track_id);
            let pcm = r#"formatLabel="0001" formatDefinition="PCM""#;
            elements.extend([
                named("audioChannelFormat", &channel_id, &name, &kind, &speaker_block(&key, speaker)),
                named("audioStreamFormat", &stream_id, &name, pcm, &stream),
                named("audioTrackFormat", &track_id, &name, pcm, &reference("audioStreamFormatID", &stream_id)),
            ]);
        }
        elements
    }
}

impl PackChannel {
    fn own(track: usize, speaker: CustomSpeaker) -> Self {
        Self { track, number: FIRST_OWN_NUMBER + track, speaker: Some(speaker) }
    }
}

/// What the channel of a speaker holds.
fn speaker_block(key: &str, speaker: &CustomSpeaker) -> String {
    let label = speaker.label.map(|label| format!("<speakerLabel>{}</speakerLabel>", common::name_of(label)));
    let is_lfe = speaker.label.is_some_and(|label| label.layer() == Layer::Lfe);
    format!(
        "<audioBlockFormat audioBlockFormatID=\"AB_{key}_00000001\">{}<position coordinate=\"azimuth\">{}</position>\
         <position coordinate=\"elevation\">{}</position></audioBlockFormat>{}",
        label.unwrap_or_default(),
        speaker.direction.azimuth_deg,
        speaker.direction.elevation_deg,
        if is_lfe { r#"<frequency typeDefinition="lowPass">120</frequency>"# } else { "" },
    )
}

/// `name` is a format's, so it needs no escaping.
fn document(pack: &Pack, name: &str, entries: &[Entry], sample_rate: u32, bits_per_sample: u32) -> String {
    let pack_reference = reference("audioPackFormatID", &pack.id());
    let tracks: String = entries.iter().map(|entry| reference("audioTrackUID", &entry.uid)).collect();
    let mut elements = vec![
        named("audioProgramme", "APR_1001", name, "", &reference("audioContentID", "ACO_1001")),
        named("audioContent", "ACO_1001", name, "", &reference("audioObjectID", "AO_1001")),
        named("audioObject", "AO_1001", name, "", &(pack_reference.clone() + &tracks)),
    ];
    elements.extend(pack.definitions(name));
    elements.extend(entries.iter().map(|Entry { uid, format, .. }| {
        let attributes = format!(r#"UID="{uid}" sampleRate="{sample_rate}" bitDepth="{bits_per_sample}""#);
        format!(
            "<audioTrackUID {attributes}>{}{pack_reference}</audioTrackUID>",
            reference("audioTrackFormatID", format)
        )
    }));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<ebuCoreMain xmlns=\"urn:ebu:metadata-schema:ebuCore_2016\">\n\
         <coreMetadata><format><audioFormatExtended version=\"ITU-R_BS.2076-2\">\n{}\n\
         </audioFormatExtended></format></coreMetadata>\n</ebuCoreMain>\n",
        elements.join("\n")
    )
}

fn named(tag: &str, id: &str, name: &str, attributes: &str, content: &str) -> String {
    let start = format!(r#"{tag} {tag}ID="{id}" {tag}Name="{name}" {attributes}"#);
    format!("<{}>{content}</{tag}>", start.trim_end())
}

fn reference(attribute: &str, id: &str) -> String {
    format!("<{attribute}Ref>{id}</{attribute}Ref>")
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use periphon_dsp::{ChannelOrder, Layout};

    use super::*;
    use crate::adm::{Document, Programme, Storage};

    fn read_back(format: Format) -> Vec<Role> {
        let [(_, chna), (_, axml)] = &chunks(&Content::new(format, None), 48_000, 24).unwrap();
        let (storage, tracks) =
            (Storage::new(Box::new(Cursor::new(axml.clone())), 0..axml.len() as u64), chna[0].into());
        let document = Document::read(chna, Some(storage), tracks).unwrap().unwrap();
        Programme::new(&document, None).unwrap().roles(tracks, Some(1.0)).unwrap()
    }

    #[test]
    fn every_bed_is_read_back() {
        let layouts = Layout::all().map(|layout| layout.labels(ChannelOrder::Film));
        for labels in layouts.chain([Label::ALL]) {
            let roles = Vec::from_iter(labels.iter().copied().map(Role::Speaker));
            assert_eq!(read_back(Format::from_labels(labels).unwrap()), roles);
        }
    }

    #[test]
    fn every_scene_is_read_back_but_a_circular_one_is_refused() {
        for (convention, ..) in SCENES {
            for order in 1..=convention.max_order() {
                let roles = (0..convention.channel_count(order)).map(|channel| Role::Harmonic(convention, channel));
                assert_eq!(read_back(Format::Ambisonic(convention, order)), Vec::from_iter(roles));
            }
        }
        assert!(chunks(&Content::new(Format::Ambisonic(Convention::Circular, 2), None), 48_000, 24).is_err());
    }
}
