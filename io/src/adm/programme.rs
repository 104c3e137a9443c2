//! One programme of an ADM file: which tracks it plays, when, and as what.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

use periphon_dsp::objects::{Block, Parts, Place, Placement, Position, Track};
use periphon_dsp::{Convention, Label, MAX_ORDER};
use periphon_files::FileError;

use super::blocks::Channel;
use super::common::{self, Type};
use super::document::{Document, Element, Kind, SILENT_UID};
use super::track_list::Entry;
use super::xml::{BUFFER_BYTES, Storage};
use crate::phrases::excerpt;
use crate::{Role, channel_numbers};

/// A track counts once for each object that uses it.
const MAX_USES: usize = 16_384;
/// Each use reads its blocks through a buffer of its own. With many uses, the buffers shrink to share this much.
const ALL_BUFFERS_BYTES: usize = 8 << 20;
/// An object that ends this close to the end of the audio lasts for all of it.
const ROUNDING_SECONDS: f64 = 0.002;

pub(super) struct Programme<'a> {
    /// A file need not have one.
    pub(super) element: Option<&'a Element>,
    pub(super) groups: Vec<Group<'a>>,
    pub(super) warnings: Vec<String>,
    /// The sizes of the elements that were visited to find the groups.
    pub(super) size: usize,
}

/// An `audioObject` with its tracks, or all the tracks of a file that has none.
pub(super) struct Group<'a> {
    pub(super) element: Option<&'a Element>,
    pub(super) uses: Vec<Use<'a>>,
    /// Of its packs.
    types: Vec<(&'a str, Type)>,
    frame: Frame,
}

pub(super) struct Use<'a> {
    pub(super) track: usize,
    id: &'a str,
    pub(super) channel: Cow<'a, Channel>,
}

/// What an object does to the blocks of its channels.
#[derive(Clone, Copy)]
struct Frame {
    start_s: f64,
    duration_s: f64,
    gain: f32,
    position_offsets: [f32; 6],
    /// For harmonics that do not name their own.
    normalization: Option<Convention>,
    scene_order: usize,
    /// Whether a bed has `M_L090` or `M_R090`, which decides what the corners of the cube are.
    has_side_speakers: bool,
    /// Whether a bed's pack is known, and is no system of BS.2051.
    has_other_pack: bool,
    /// Whether a bed's speaker is panned where the output lacks it, in place of the rules.
    is_bed_panned: bool,
}

impl<'a> Programme<'a> {
    /// The first, unless `number` names another, counted from 1.
    pub(super) fn new(document: &'a Document, number: Option<usize>) -> Result<Self, FileError> {
        let count = document.all(Kind::Programme).count();
        let element = document.all(Kind::Programme).nth(number.map_or(0, |number| number - 1));
        let mut programme = Self { element, groups: Vec::new(), warnings: Vec::new(), size: 0 };
        let roots: Vec<&Element> = match (element, number) {
            (Some(element), _) => {
                let mut seen = HashSet::new();
                let contents = document.children(element, Kind::Content).filter(|each| seen.insert(&each.id));
                let contents = contents.inspect(|content| programme.size += content.size());
                contents.flat_map(|each| document.children(each, Kind::Object)).collect()
            }
            (None, Some(number @ 2..)) => {
                let cause = format!("it has no programme {number}, only {}; `periphon info` lists them", count.max(1));
                return Err(FileError::new(cause));
            }
            (None, _) => {
                let nested = document.all(Kind::Object).flat_map(|object| document.children(object, Kind::Object));
                let nested: HashSet<&str> = nested.map(|object| object.id.as_str()).collect();
                document.all(Kind::Object).filter(|object| !nested.contains(object.id.as_str())).collect()
            }
        };
        if let (Some(element), None, 2..) = (element, number, count) {
            let text = format!(
                "the first of its {count} programmes is played, {:?}; --programme chooses another",
                element.name
            );
            programme.warnings.push(text);
        }
        if element.is_none() && roots.is_empty() {
            programme.groups.push(Group::new(document, None, document.entries.iter().collect(), 1.0)?);
        }
        let mut reached = Vec::new();
        let mut seen = HashSet::new();
        roots.into_iter().for_each(|root| reach(document, root, 1.0, &mut seen, &mut reached));
        programme.add_objects(document, reached)?;
        Ok(programme)
    }

    /// Of each set of alternatives, the one that names the others is played.
    fn add_objects(&mut self, document: &'a Document, reached: Vec<(&'a Element, f32)>) -> Result<(), FileError> {
        let alternatives =
            reached.iter().flat_map(|(object, _)| &object.alternatives).filter_map(|id| document.get(id));
        let (mut left_out, mut unused) = (HashSet::new(), Vec::new());
        alternatives.for_each(|object| reach(document, object, 1.0, &mut left_out, &mut unused));
        self.size += reached.iter().chain(&unused).map(|(object, _)| object.size()).sum::<usize>();
        let (mut use_count, mut unplayed) = (0, Vec::new());
        for (object, gain) in reached {
            if left_out.contains(object.id.as_str()) && object.alternatives.is_empty() {
                unplayed.push(object);
                continue;
            }
            let entry = |uid: &str| {
                document.entry(uid).ok_or_else(|| object.error(format!("its track {uid} is not in the chna chunk")))
            };
            let entries: Vec<&Entry> =
                object.references(Kind::Uid).filter(|&uid| uid != SILENT_UID).map(entry).collect::<Result<_, _>>()?;
            use_count += entries.len();
            if use_count > MAX_USES {
                return Err(object.error(format!("the programme's objects have more than {MAX_USES} tracks together")));
            }
            if !entries.is_empty() {
                self.groups.push(Group::new(document, Some(object), entries, gain)?);
            }
        }
        self.warnings.extend(about_each(&unplayed, "is an alternative to another object, and left out"));
        Ok(())
    }

    /// Refuses what cannot be rendered, and leaves out with a warning what need not be.
    pub(super) fn playable(mut self) -> Result<Self, FileError> {
        let mut types = self.groups.iter().flat_map(|group| &group.types);
        if let Some((id, kind)) = types.find(|(_, kind)| *kind == Type::Matrix) {
            return Err(
                FileError::new(format!("it is of the ADM type {kind:?}, which Periphon does not render")).at(id)
            );
        }
        for (reason, is_left_out) in [
            ("without a block", (|each| each.channel.first.is_none()) as fn(&Use<'_>) -> bool),
            ("above the highest Ambisonic order", |each| {
                each.harmonic().is_some_and(|(convention, order)| order > convention.max_order())
            }),
        ] {
            let left_out = self.groups.iter_mut().flat_map(|group| group.uses.extract_if(.., |each| is_left_out(each)));
            let tracks = Vec::from_iter(BTreeSet::from_iter(left_out.map(|each| each.track)));
            self.warnings
                .extend((!tracks.is_empty()).then(|| format!("{} {reason}, and left out", channel_numbers(&tracks))));
        }
        if self.uses().next().is_none() {
            return Err(FileError::new("its ADM programme plays none of its tracks"));
        }
        let ignored = BTreeSet::from_iter(self.uses().flat_map(|(_, each)| each.channel.ignored.iter().copied()));
        if !ignored.is_empty() {
            self.warnings.push(format!("ignored in its ADM metadata: {}", Vec::from_iter(ignored).join(", ")));
        }
        Ok(self)
    }

    /// Compares the times of the objects and their blocks with the length of the audio.
    pub(super) fn fit_to(&mut self, seconds: Option<f64>) {
        let Some(seconds) = seconds.filter(|&seconds| seconds > 0.0) else { return };
        let timecode_s = self.element.map_or(0.0, |programme| programme.start_s);
        let earliest_s = self.groups.iter().map(|group| group.frame.start_s).fold(f64::INFINITY, f64::min);
        if earliest_s >= seconds && earliest_s >= timecode_s && timecode_s > 0.0 {
            self.groups.iter_mut().for_each(|group| group.frame.start_s -= timecode_s);
            self.warnings.push("its objects' starts are taken as timecode, since they all lie after the end".into());
        }
        let (late, timely): (Vec<_>, Vec<_>) = self.groups.iter().partition(|group| group.frame.start_s >= seconds);
        let late = Vec::from_iter(late.into_iter().filter_map(|group| group.element));
        self.warnings.extend(about_each(&late, "starts after the end of the audio"));
        let mut silent = BTreeSet::new();
        for Group { frame, uses, .. } in timely {
            let is_outside = |each: &&Use<'_>| each.channel.start_s >= frame.duration_s.min(seconds - frame.start_s);
            silent.extend(uses.iter().filter(is_outside).map(|each| each.track));
        }
        if !silent.is_empty() {
            let tracks = channel_numbers(&Vec::from_iter(silent));
            self.warnings
                .push(format!("{tracks} silent: the ADM blocks start after the audio or the object has ended"));
        }
    }

    /// What each track is, if each is one speaker, or each one harmonic, and stays as it is.
    pub(super) fn roles(&self, tracks: usize, seconds: Option<f64>) -> Option<Vec<Role>> {
        let mut roles = vec![None; tracks];
        for (frame, each) in self.uses() {
            let block = frame.of(&each.channel).apply(each.channel.first.clone()?);
            let lasts = block.start_s == 0.0 && block.end_s + ROUNDING_SECONDS >= seconds.unwrap_or(f64::MAX);
            let is_fixed =
                lasts && block.gain == 1.0 && each.channel.block_count == 1 && each.channel.kind != Type::Objects;
            let role = match block.place {
                Place::Speaker(label) => Role::Speaker(label),
                Place::Harmonic { convention, channel, .. } => Role::Harmonic(convention, channel),
                Place::Panned(Placement { position: Position::Polar { direction, .. }, .. }) => Role::Placed(direction),
                Place::LeftEar => Role::Speaker(Label::M_L030),
                Place::RightEar => Role::Speaker(Label::M_R030),
                _ => return None,
            };
            if !is_fixed || roles[each.track].replace(role).is_some() {
                return None;
            }
        }
        let roles: Vec<Role> = roles.into_iter().collect::<Option<_>>()?;
        let is_harmonic = |role: &&Role| matches!(role, Role::Harmonic(..));
        [0, tracks].contains(&roles.iter().filter(is_harmonic).count()).then_some(roles)
    }

    pub(super) fn has(&self, kind: Type) -> bool {
        self.uses().any(|(_, each)| each.channel.kind == kind)
    }

    /// As in BS.2127, only the beds of BS.2051's systems follow mapping rules. The speakers of others are panned.
    pub(super) fn pan_other_beds(&mut self) {
        self.groups.iter_mut().for_each(|group| group.frame.is_bed_panned = group.frame.has_other_pack);
    }

    pub(super) fn parts(&self) -> Parts {
        let mut parts = Parts::default();
        for (frame, each) in self.uses() {
            for label in each.channel.labels.iter().map(|&label| frame.of(&each.channel).label(label)) {
                if !parts.labels.contains(&label) {
                    parts.labels.push(label);
                }
            }
            parts.scene_order = parts.scene_order.max(each.harmonic().map(|_| frame.scene_order));
            parts.is_panned |= each.channel.is_panned || frame.is_bed_panned && each.channel.is_speaker_with_position;
            parts.has_binaural |= each.channel.kind == Type::Binaural;
        }
        parts
    }

    pub(super) fn tracks(&self, storage: Option<&Storage>) -> Vec<Track> {
        let buffer_bytes = (ALL_BUFFERS_BYTES / self.uses().count().max(1)).min(BUFFER_BYTES);
        let track = |(frame, each): (Frame, &Use<'_>)| {
            let frame = frame.of(&each.channel);
            let blocks = each.channel.blocks(storage, each.id, buffer_bytes).map(move |block| Ok(frame.apply(block?)));
            Track { index: each.track, is_object: each.channel.kind == Type::Objects, blocks: Box::new(blocks) }
        };
        self.uses().map(track).collect()
    }

    fn uses(&self) -> impl Iterator<Item = (Frame, &Use<'a>)> {
        self.groups.iter().flat_map(|group| group.uses.iter().map(|each| (group.frame, each)))
    }
}

/// One warning that says the same of any number of objects.
fn about_each(objects: &[&Element], predicate: &str) -> Option<String> {
    let (first, others) = objects.split_first()?;
    let others = if others.is_empty() { String::new() } else { format!(" (and {} more like it)", others.len()) };
    Some(format!("{} ({:?}) {predicate}{others}", excerpt(&first.id), excerpt(&first.name)))
}

/// Lists `object` and those within it, each once, with the product of the gains on the way to it.
fn reach<'a>(
    document: &'a Document,
    object: &'a Element,
    gain: f32,
    seen: &mut HashSet<&'a str>,
    reached: &mut Vec<(&'a Element, f32)>,
) {
    if seen.insert(&object.id) {
        let gain = (gain * object.gain).clamp(-1e6, 1e6);
        reached.push((object, gain));
        document.children(object, Kind::Object).for_each(|child| reach(document, child, gain, seen, reached));
    }
}

impl<'a> Group<'a> {
    fn new(
        document: &'a Document,
        element: Option<&'a Element>,
        entries: Vec<&'a Entry>,
        gain: f32,
    ) -> Result<Self, FileError> {
        let of_entry =
            |entry: &'a Entry| document.channel(entry).map(|(id, channel)| Use { track: entry.track, id, channel });
        let uses: Vec<Use<'a>> = entries.iter().copied().map(of_entry).collect::<Result<_, _>>()?;
        let packs: Vec<&str> = element.iter().flat_map(|object| object.references(Kind::Pack)).collect();
        let pack_type =
            |&id: &&'a str| Some((id, document.get(id).map_or(Type::from_id(id), |pack| pack.format_type)?));
        let types =
            packs.iter().filter_map(pack_type).chain(uses.iter().map(|each| (each.id, each.channel.kind))).collect();
        let orders = uses.iter().filter_map(Use::harmonic).map(|(convention, order)| order.min(convention.max_order()));
        let own_packs = entries.iter().map(|entry| entry.pack.as_str()).filter(|pack| Type::from_id(pack).is_some());
        let all_packs = Vec::from_iter(packs.iter().copied().chain(own_packs));
        let mut labels = uses.iter().flat_map(|each| &each.channel.labels);
        let frame = Frame {
            has_side_speakers: labels.any(|label| matches!(label, Label::M_L090 | Label::M_R090)),
            has_other_pack: !all_packs.is_empty() && !all_packs.into_iter().any(common::is_system_pack),
            is_bed_panned: false,
            start_s: element.map_or(0.0, |object| object.start_s),
            duration_s: element.and_then(|object| object.duration_s).unwrap_or(f64::INFINITY),
            gain,
            position_offsets: element.map_or([0.0; _], |object| object.position_offsets),
            normalization: packs.iter().find_map(|id| document.get(id)?.normalization),
            scene_order: orders.fold(1, usize::max).min(MAX_ORDER),
        };
        Ok(Self { element, uses, types, frame })
    }

    /// The first label of each of its tracks that has one.
    pub(super) fn labels(&self) -> impl Iterator<Item = Label> {
        self.uses.iter().filter_map(|each| Some(self.frame.of(&each.channel).label(*each.channel.labels.first()?)))
    }
}

impl Use<'_> {
    /// Its convention and its order.
    pub(super) fn harmonic(&self) -> Option<(Convention, usize)> {
        let Place::Harmonic { convention, order, .. } = self.channel.first.as_ref()?.place else { return None };
        Some((convention, order))
    }
}

impl Frame {
    fn of(self, channel: &Channel) -> Self {
        let normalization = self.normalization.filter(|_| !channel.names_its_normalization);
        Self { normalization, has_side_speakers: self.has_side_speakers && channel.is_in_cube, ..self }
    }

    fn label(self, label: Label) -> Label {
        if self.has_side_speakers { common::beside_side_speakers(label) } else { label }
    }

    fn apply(self, mut block: Block) -> Block {
        block.end_s = self.start_s + block.end_s.min(self.duration_s);
        block.start_s = self.start_s + block.start_s.min(self.duration_s);
        block.gain *= self.gain;
        let [azimuth_deg, elevation_deg, farther, x, y, z] = self.position_offsets;
        match &mut block.place {
            Place::Harmonic { convention, order, channel } => {
                *convention = self.normalization.unwrap_or(*convention);
                *channel = Role::harmonic_index(*convention, *channel);
                *order = self.scene_order.min(convention.max_order());
            }
            Place::Panned(Placement { position: Position::Polar { direction, distance }, .. }) => {
                direction.azimuth_deg += azimuth_deg;
                direction.elevation_deg = (direction.elevation_deg + elevation_deg).clamp(-90.0, 90.0);
                *distance = (*distance + farther).max(0.0);
            }
            Place::Panned(Placement { position: Position::Cube(point), .. }) => {
                point.iter_mut().zip([x, y, z]).for_each(|(at, offset)| *at = (*at + offset).clamp(-1.0, 1.0));
            }
            Place::Speaker(label) => *label = self.label(*label),
            Place::SpeakerAt(label, _) if !self.is_bed_panned => block.place = Place::Speaker(*label),
            _ => {}
        }
        block
    }
}
