//! The ADM's elements and the references between them.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use periphon_dsp::Convention;
use periphon_files::FileError;

use super::blocks::{self, Channel};
use super::common::{self, Type};
use super::track_list::{self, Entry};
use super::xml::{BUFFER_BYTES, Storage, Xml};
use crate::channel_numbers;

/// Blocks do not count.
const MAX_ELEMENTS: usize = 100_000;
const MAX_REFERENCES: usize = 500_000;
const MAX_PROGRAMMES: usize = 256;
/// Of objects in objects, and of packs in packs.
const MAX_NESTING: usize = 32;
/// Stands for a track that is silent, and not in the file.
pub(super) const SILENT_UID: &str = "ATU_00000000";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Programme,
    Content,
    Object,
    Pack,
    Channel,
    Stream,
    TrackFormat,
    Uid,
}

/// Each kind's tag. Its id and name are attributes that start with it, and a reference to it is a tag that does.
const TAGS: [(Kind, &str); 8] = [
    (Kind::Programme, "audioProgramme"),
    (Kind::Content, "audioContent"),
    (Kind::Object, "audioObject"),
    (Kind::Pack, "audioPackFormat"),
    (Kind::Channel, "audioChannelFormat"),
    (Kind::Stream, "audioStreamFormat"),
    (Kind::TrackFormat, "audioTrackFormat"),
    (Kind::Uid, "audioTrackUID"),
];

/// An element of any kind. The fields that its kind lacks are neutral.
pub(super) struct Element {
    pub(super) kind: Kind,
    /// As the file spells it.
    pub(super) id: String,
    pub(super) name: String,
    references: Vec<(Kind, String)>,
    /// The objects that a listener may choose in place of this one.
    pub(super) alternatives: Vec<String>,
    pub(super) start_s: f64,
    pub(super) duration_s: Option<f64>,
    pub(super) gain: f32,
    /// To azimuth, elevation, distance, X, Y and Z.
    pub(super) position_offsets: [f32; 6],
    pub(super) format_type: Option<Type>,
    pub(super) normalization: Option<Convention>,
    channel: Option<Box<Channel>>,
}

impl Element {
    /// The ids of that kind that it refers to.
    pub(super) fn references(&self, kind: Kind) -> impl Iterator<Item = &str> {
        self.references.iter().filter(move |(each, _)| *each == kind).map(|(_, id)| id.as_str())
    }

    /// How much work it is to follow its references.
    pub(super) fn size(&self) -> usize {
        1 + self.references.len() + self.alternatives.len()
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> FileError {
        FileError::new(cause).at(&self.id)
    }
}

#[derive(Default)]
pub(super) struct Document {
    pub(super) storage: Option<Storage>,
    pub(super) entries: Vec<Entry>,
    /// In the file's order.
    elements: Vec<Element>,
    /// By id in capitals: the place in `elements`, and in `entries`.
    places: HashMap<String, usize>,
    uids: HashMap<String, usize>,
    /// For a track format, the stream that names it.
    streams: HashMap<String, usize>,
    reference_count: usize,
}

impl Document {
    /// `None` if the track list is empty. Every reference of a document that is returned leads somewhere.
    pub(super) fn read(chna: &[u8], storage: Option<Storage>, tracks: usize) -> Result<Option<Self>, FileError> {
        let mut document = Self { entries: track_list::entries(chna), ..Self::default() };
        if document.entries.is_empty() {
            return Ok(None);
        }
        if let Some(entry) = document.entries.iter().find(|entry| entry.track >= tracks) {
            let cause = format!("it is on track {}, and the file has {tracks}", entry.track + 1);
            return Err(FileError::new(cause).at(&entry.uid));
        }
        document.uids = document.entries.iter().enumerate().map(|(place, entry)| (entry.uid.clone(), place)).collect();
        document.storage = storage.map(Storage::checked).transpose()?;
        if let Some(mut xml) = document.storage.as_ref().map(|storage| Xml::new(storage, 0, BUFFER_BYTES))
            && xml.enter()?
        {
            document.read_within(&mut xml)?;
        }
        document.check()?;
        Ok(Some(document))
    }

    /// The sum of its elements' sizes.
    pub(super) fn size(&self) -> usize {
        self.elements.len() + self.reference_count
    }

    pub(super) fn get(&self, id: &str) -> Option<&Element> {
        self.places.get(&id.to_ascii_uppercase()).map(|&place| &self.elements[place])
    }

    pub(super) fn all(&self, kind: Kind) -> impl Iterator<Item = &Element> {
        self.elements.iter().filter(move |element| element.kind == kind)
    }

    /// Those that it refers to and the file defines.
    pub(super) fn children<'a>(&'a self, parent: &'a Element, kind: Kind) -> impl Iterator<Item = &'a Element> {
        parent.references(kind).filter_map(|id| self.get(id))
    }

    pub(super) fn entry(&self, uid: &str) -> Option<&Entry> {
        self.uids.get(&uid.to_ascii_uppercase()).map(|&place| &self.entries[place])
    }

    /// What a track holds, with the id that says so.
    pub(super) fn channel<'a>(&'a self, entry: &'a Entry) -> Result<(&'a str, Cow<'a, Channel>), FileError> {
        // From a track to its stream to its channel, or by any shorter way that the file takes.
        let onward = |element: &'a Element| {
            let stream = || Some(self.elements[*self.streams.get(&element.id.to_ascii_uppercase())?].id.as_str());
            let first = |kind: Kind| element.references(kind).next();
            match element.kind {
                Kind::Uid => first(Kind::Channel).or_else(|| first(Kind::TrackFormat)),
                Kind::TrackFormat => first(Kind::Stream).or_else(stream),
                _ => first(Kind::Channel),
            }
        };
        let mut id = if entry.format.is_empty() { &entry.uid } else { entry.format.as_str() };
        while let Some(element) = self.get(id) {
            if let Some(channel) = &element.channel {
                return Ok((id, Cow::Borrowed(channel)));
            }
            id = onward(element).ok_or_else(|| element.error("it leads to no audioChannelFormat"))?;
        }
        match (Type::from_id(id).filter(|_| common::is_common(id)), common::place(id)) {
            (Some(kind @ Type::Matrix), place) | (Some(kind), place @ Some(_)) => {
                let mut channel = Channel::fixed(kind, place);
                channel.is_in_cube = common::is_in_cube(id);
                Ok((id, Cow::Owned(channel)))
            }
            _ if self.storage.is_none() => Err(FileError::new(format!(
                "{id} is none of the common definitions, and there is no axml chunk to define it"
            ))),
            _ => Err(FileError::new(format!("it refers to {id}, which is not defined")).at(&entry.uid)),
        }
    }

    pub(super) fn is_only_speakers_without_xml(&self) -> bool {
        self.elements.is_empty()
            && self.entries.iter().all(|entry| Type::from_id(&entry.format) == Some(Type::DirectSpeakers))
    }

    /// Says which tracks no programme can reach.
    pub(super) fn unused_tracks(&self, tracks: usize) -> Option<String> {
        let used: HashSet<usize> = match self.all(Kind::Object).next() {
            Some(_) => (self.all(Kind::Object).flat_map(|object| object.references(Kind::Uid)))
                .filter_map(|uid| Some(self.entry(uid)?.track))
                .collect(),
            None => self.entries.iter().map(|entry| entry.track).collect(),
        };
        let unused: Vec<usize> = (0..tracks).filter(|track| !used.contains(track)).collect();
        (!unused.is_empty()).then(|| format!("{} in no ADM object, and left out", channel_numbers(&unused)))
    }

    /// Looks for the elements in whatever wraps them, and leaves the element that was just entered.
    fn read_within(&mut self, xml: &mut Xml) -> Result<(), FileError> {
        let holds_elements = xml.name() == "audioFormatExtended";
        while xml.enter()? {
            match TAGS.iter().find(|(_, tag)| holds_elements && *tag == xml.name()) {
                Some(&(kind, tag)) => self.add(xml, kind, tag)?,
                None => self.read_within(xml)?,
            }
        }
        Ok(())
    }

    fn add(&mut self, xml: &mut Xml, kind: Kind, tag: &str) -> Result<(), FileError> {
        let id = xml.attribute(&if kind == Kind::Uid { "UID".to_owned() } else { format!("{tag}ID") });
        let id =
            id.ok_or_else(|| FileError::new(format!("an {tag} at byte {} of its ADM XML has no id", xml.offset())))?;
        let format_type = (xml.attribute("typeLabel").and_then(|label| Type::from_label(&label)))
            .or_else(|| Type::from_name(&xml.attribute("typeDefinition")?))
            .or(Type::from_id(&id));
        let mut element = Element {
            kind,
            id: id.into_owned(),
            name: xml.attribute(&format!("{tag}Name")).unwrap_or_default().into_owned(),
            references: Vec::new(),
            alternatives: Vec::new(),
            start_s: 0.0,
            duration_s: None,
            gain: 1.0,
            position_offsets: [0.0; _],
            format_type,
            normalization: None,
            channel: None,
        };
        if kind == Kind::Channel {
            let kind = format_type.ok_or_else(|| element.error("its type is none of the ADM's five"))?;
            element.channel = Some(Box::new(Channel::read(xml, kind, &element.id, &element.name)?));
        } else {
            self.fill(xml, &mut element).map_err(|error| error.at(&element.id))?;
        }

        let place = self.elements.len();
        if place == MAX_ELEMENTS {
            return Err(element.error(format!("the ADM has more than {MAX_ELEMENTS} elements besides its blocks")));
        }
        if self.places.insert(element.id.to_ascii_uppercase(), place).is_some() {
            return Err(element.error("it is defined twice"));
        }
        if kind == Kind::Stream {
            self.streams.extend(element.references(Kind::TrackFormat).map(|id| (id.to_ascii_uppercase(), place)));
        }
        self.elements.push(element);
        Ok(())
    }

    fn fill(&mut self, xml: &mut Xml, element: &mut Element) -> Result<(), FileError> {
        element.start_s = xml.seconds_in("start")?.unwrap_or(0.0);
        element.duration_s = xml.seconds_in("duration")?;
        while xml.enter()? {
            let offset = xml.offset();
            xml.leave()?;
            // One with children, such as a set of alternative values, says nothing that is used here.
            let name = if xml.offset() == offset { xml.name() } else { "" };
            let target = name.strip_suffix("IDRef").map(|tag| if tag == "audioTrackU" { "audioTrackUID" } else { tag });
            self.reference_count += usize::from(target.is_some());
            if self.reference_count > MAX_REFERENCES {
                return Err(FileError::new(format!("the ADM has more than {MAX_REFERENCES} references")));
            }
            match name {
                "audioComplementaryObjectIDRef" => element.alternatives.push(xml.text().to_owned()),
                "gain" => element.gain *= xml.gain()?,
                "mute" if xml.flag()? => element.gain = 0.0,
                "positionOffset" => element.position_offsets[blocks::coordinate(xml)?] = xml.number(-360.0..=360.0)?,
                "normalization" => element.normalization = Some(blocks::normalization(xml)?),
                _ => {
                    let kind = TAGS.iter().find(|(_, tag)| Some(*tag) == target).map(|&(kind, _)| kind);
                    element.references.extend(kind.map(|kind| (kind, xml.text().to_owned())));
                }
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<(), FileError> {
        if let Some(programme) = self.all(Kind::Programme).nth(MAX_PROGRAMMES) {
            return Err(programme.error(format!("the ADM has more than {MAX_PROGRAMMES} programmes")));
        }
        let mut heights = HashMap::new();
        for element in &self.elements {
            let alternatives = element.alternatives.iter().map(|id| (Kind::Object, id));
            for (kind, id) in element.references.iter().map(|(kind, id)| (*kind, id)).chain(alternatives) {
                let is_defined = match (self.get(id), kind) {
                    (Some(found), _) => found.kind == kind,
                    (None, Kind::Uid) => id == SILENT_UID || self.entry(id).is_some(),
                    (None, Kind::Programme | Kind::Content | Kind::Object) => false,
                    (None, _) => common::is_common(id),
                };
                if !is_defined {
                    let tag = TAGS[kind as usize].1;
                    return Err(element.error(format!("it refers to the {tag} {id:.40}, which is not defined")));
                }
            }
            self.height(element, &mut Vec::new(), &mut heights)?;
        }
        Ok(())
    }

    /// How deep elements of its own kind are nested in `element`, which lies in those of `path`.
    fn height<'a>(
        &'a self,
        element: &'a Element,
        path: &mut Vec<&'a str>,
        known: &mut HashMap<&'a str, usize>,
    ) -> Result<usize, FileError> {
        if let Some(start) = path.iter().position(|&id| id == element.id) {
            return Err(element.error(format!("it contains itself: {} → {}", path[start..].join(" → "), element.id)));
        }
        let mut height = known.get(element.id.as_str()).copied().unwrap_or(0);
        if height == 0 && path.len() < MAX_NESTING {
            path.push(&element.id);
            for child in self.children(element, element.kind) {
                height = height.max(self.height(child, path, known)?);
            }
            path.pop();
            height += 1;
            known.insert(&element.id, height);
        }
        if height == 0 || path.len() + height > MAX_NESTING {
            return Err(element.error(format!("it is nested more than {MAX_NESTING} deep")));
        }
        Ok(height)
    }
}
