//! The blocks of an `audioChannelFormat`. They are checked once and then read again as they play, so none is kept.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use periphon_dsp::objects::{Block, Place, Placement, Position, Zone};
use periphon_dsp::{Convention, Direction, Label};
use periphon_files::FileError;

use super::common::{self, Type};
use super::values::number;
use super::xml::{Storage, Xml};

/// Panners write a little past the walls.
const CUBE_REACH: f32 = 1.05;
const MAX_DISTANCE: f32 = 1000.0;
const MAX_HARMONIC_ORDER: f32 = 100.0;
const MAX_ZONES: usize = 64;
/// A speaker that is low-passed at or below this is an LFE.
const LFE_HZ: f32 = 200.0;

/// What is known of a channel once its blocks have been checked.
#[derive(Clone)]
pub(super) struct Channel {
    pub(super) kind: Type,
    /// Its times count from its object's start, and a harmonic's `channel` is its ACN number.
    pub(super) first: Option<Block>,
    pub(super) block_count: u64,
    /// When the earliest block starts.
    pub(super) start_s: f64,
    pub(super) labels: Vec<Label>,
    pub(super) is_panned: bool,
    /// It has a label of BS.2051 and a position as well.
    pub(super) is_speaker_with_position: bool,
    /// Its label is one of the cube's, which may mean another speaker in a larger bed.
    pub(super) is_in_cube: bool,
    pub(super) names_its_normalization: bool,
    /// What it asks for that is not rendered.
    pub(super) ignored: BTreeSet<&'static str>,
    is_lfe: bool,
    /// Which ear a binaural channel is for.
    ear: Option<Place>,
    /// Blocks that are out of order are sorted in memory, once for all the objects that use them.
    sorted: Option<Rc<OnceCell<Rc<[Block]>>>>,
    offset: u64,
}

impl Channel {
    /// A channel that stays at `place`, if it has one.
    pub(super) fn fixed(kind: Type, place: Option<Place>) -> Self {
        let mut channel = Self {
            kind,
            first: None,
            block_count: 0,
            start_s: f64::INFINITY,
            labels: Vec::new(),
            is_panned: false,
            is_speaker_with_position: false,
            is_in_cube: false,
            names_its_normalization: place.is_some(),
            ignored: BTreeSet::new(),
            is_lfe: false,
            ear: None,
            sorted: None,
            offset: 0,
        };
        let block = |place| Block { start_s: 0.0, end_s: f64::INFINITY, ramp_s: 0.0, gain: 1.0, place };
        place.into_iter().for_each(|place| channel.count(block(place)));
        channel
    }

    /// Reads and leaves the element that was just entered.
    pub(super) fn read(xml: &mut Xml, kind: Type, id: &str, name: &str) -> Result<Self, FileError> {
        let mut channel = Self { offset: xml.offset(), ..Self::fixed(kind, None) };
        if kind == Type::Binaural {
            let refusal = || FileError::new("a binaural channel must be named LeftEar or RightEar").at(id);
            channel.ear = Some(common::place(id).or_else(|| ear(name)).ok_or_else(refusal)?);
        }
        let mut latest_s = 0.0;
        while let Some(block) = channel.next_block(xml, id)? {
            if std::mem::replace(&mut latest_s, block.start_s) > block.start_s {
                channel.sorted.get_or_insert_default();
            }
            channel.count(block);
        }
        // A binaural channel's block has nothing that it must say, so it may be missing.
        if channel.first.is_none() && channel.ear.is_some() {
            return Ok(Self::fixed(kind, channel.ear));
        }
        // The frequency may come after the blocks.
        if channel.is_lfe && !channel.labels.iter().any(|label| label.direction().is_none()) {
            (channel.labels, channel.is_panned, channel.is_speaker_with_position) = (vec![Label::LFE1], false, false);
            channel.first.iter_mut().for_each(|block| block.place = Place::Speaker(Label::LFE1));
        }
        Ok(channel)
    }

    /// In the order of their starts. Nothing is read before the first is asked for.
    pub(super) fn blocks(
        &self,
        storage: Option<&Storage>,
        id: &str,
        buffer_bytes: usize,
    ) -> impl Iterator<Item = Result<Block, FileError>> + use<> {
        let (mut channel, storage, id) =
            (self.clone(), storage.cloned().filter(|_| self.block_count > 1), id.to_owned());
        let open = move || -> Box<dyn Iterator<Item = Result<Block, FileError>>> {
            let Some(storage) = storage else { return Box::new(channel.first.into_iter().map(Ok)) };
            let sorted = channel.sorted.take();
            let mut xml = Xml::new(&storage, channel.offset, buffer_bytes);
            let entered = xml.enter().err().map(Err);
            let blocks =
                entered.into_iter().chain(std::iter::from_fn(move || channel.next_block(&mut xml, &id).transpose()));
            let Some(sorted) = sorted else { return Box::new(blocks) };
            let all = match sorted.get().cloned().map_or_else(|| sort(blocks), Ok) {
                Ok(all) => sorted.get_or_init(|| all).clone(),
                Err(error) => return Box::new(std::iter::once(Err(error))),
            };
            Box::new((0..all.len()).map(move |index| Ok(all[index].clone())))
        };
        std::iter::once_with(open).flatten()
    }

    fn count(&mut self, block: Block) {
        match block.place {
            Place::Speaker(label) | Place::SpeakerAt(label, _) if !self.labels.contains(&label) => {
                self.labels.push(label)
            }
            Place::Panned(_) => self.is_panned = true,
            _ => {}
        }
        self.is_speaker_with_position |= matches!(block.place, Place::SpeakerAt(..));
        self.start_s = self.start_s.min(block.start_s);
        self.block_count += 1;
        self.first.get_or_insert(block);
    }

    /// `None` once it has left the channel.
    fn next_block(&mut self, xml: &mut Xml, id: &str) -> Result<Option<Block>, FileError> {
        let in_channel = |error: FileError| error.at(id);
        while xml.enter().map_err(in_channel)? {
            if xml.name() == "audioBlockFormat" && self.kind != Type::Matrix {
                let block_id = xml.attribute("audioBlockFormatID").map(|id| id.into_owned());
                return self.block(xml).map(Some).map_err(|error| error.at(block_id.as_deref().unwrap_or(id)));
            }
            xml.leave().map_err(in_channel)?;
            if xml.name() == "frequency" && xml.attribute("typeDefinition").is_some_and(|kind| kind == "lowPass") {
                self.is_lfe |=
                    xml.number(0.0..=1e6).map_err(in_channel)? <= LFE_HZ && self.kind == Type::DirectSpeakers;
            }
        }
        Ok(None)
    }

    fn block(&mut self, xml: &mut Xml) -> Result<Block, FileError> {
        let (start_s, duration_s) = (xml.seconds_in("rtime")?.unwrap_or(0.0), xml.seconds_in("duration")?);
        let mut fields = Fields::default();
        while xml.enter()? {
            if xml.name() == "zoneExclusion" {
                read_zones(xml, &mut fields.zones)?;
            } else {
                xml.leave()?;
                fields.read(xml, &mut self.ignored)?;
            }
        }
        self.names_its_normalization |= fields.convention.is_some();
        self.is_in_cube |= fields.has_cube_label;
        let (gain, jump_s) = (fields.gain.unwrap_or(1.0), fields.jump_s);
        let label = fields.label.filter(|label| !self.is_lfe || label.direction().is_none());
        let place = match (self.kind, label.or(self.is_lfe.then_some(Label::LFE1))) {
            (Type::Hoa, _) => fields.harmonic()?,
            (Type::Binaural, _) => self.ear.clone().unwrap_or(Place::LeftEar),
            (Type::DirectSpeakers, Some(label)) => match fields.position(false) {
                Ok(position) if fields.has_itu_label && label.direction().is_some() => {
                    Place::SpeakerAt(label, position)
                }
                _ => Place::Speaker(label),
            },
            (Type::DirectSpeakers, None) => Place::Panned(Placement::point(fields.position(false)?)),
            _ => Place::Panned(fields.placement()?),
        };
        let ramp_s = duration_s.map_or(jump_s.unwrap_or(0.0), |all_s| jump_s.map_or(all_s, |jump_s| jump_s.min(all_s)));
        Ok(Block { start_s, end_s: start_s + duration_s.unwrap_or(f64::INFINITY), ramp_s, gain, place })
    }
}

fn sort(blocks: impl Iterator<Item = Result<Block, FileError>>) -> Result<Rc<[Block]>, FileError> {
    let mut blocks: Vec<Block> = blocks.collect::<Result<_, _>>()?;
    blocks.sort_by(|first, second| first.start_s.total_cmp(&second.start_s));
    Ok(blocks.into())
}

/// Reads the name of a binaural channel.
fn ear(name: &str) -> Option<Place> {
    let name = name.to_ascii_lowercase();
    match (name.contains("left") || name == "l", name.contains("right") || name == "r") {
        (true, false) => Some(Place::LeftEar),
        (false, true) => Some(Place::RightEar),
        _ => None,
    }
}

/// What a block's elements say.
#[derive(Default)]
struct Fields {
    is_cartesian: bool,
    /// In the order of [`COORDINATES`].
    coordinates: [Option<f32>; 6],
    /// Width, height and depth.
    size: [f32; 3],
    gain: Option<f32>,
    /// How long a jump takes.
    jump_s: Option<f64>,
    diffuse: f32,
    divergence: f32,
    azimuth_range_deg: Option<f32>,
    position_range: Option<f32>,
    lock_distance: Option<f32>,
    zones: Vec<Zone>,
    label: Option<Label>,
    /// Whether the label is one such as `M+030`, or one such as `M_FL`. Dolby's are neither.
    has_itu_label: bool,
    has_cube_label: bool,
    order: Option<f32>,
    degree: Option<f32>,
    convention: Option<Convention>,
}

/// Each with its least and its greatest value.
const COORDINATES: [(&str, f32, f32); 6] = [
    ("azimuth", -360.0, 360.0),
    ("elevation", -90.0, 90.0),
    ("distance", 0.0, MAX_DISTANCE),
    ("X", -CUBE_REACH, CUBE_REACH),
    ("Y", -CUBE_REACH, CUBE_REACH),
    ("Z", -CUBE_REACH, CUBE_REACH),
];

/// The place in [`COORDINATES`] of the one that the element names.
pub(super) fn coordinate(xml: &Xml) -> Result<usize, FileError> {
    let name = xml.attribute("coordinate").unwrap_or_default();
    let found = COORDINATES.iter().position(|(each, ..)| each.eq_ignore_ascii_case(&name));
    found.ok_or_else(|| FileError::new(format!("there is no coordinate '{name:.40}'")))
}

pub(super) fn normalization(xml: &Xml) -> Result<Convention, FileError> {
    match xml.text().to_ascii_uppercase().as_str() {
        "SN3D" => Ok(Convention::Ambix),
        "N3D" => Ok(Convention::N3d),
        "FUMA" => Ok(Convention::Fuma),
        _ => Err(FileError::new(format!("normalization must be SN3D, N3D or FuMa, not '{:.40}'", xml.text()))),
    }
}

impl Fields {
    /// Takes in the element that was just left.
    fn read(&mut self, xml: &Xml, ignored: &mut BTreeSet<&'static str>) -> Result<(), FileError> {
        match xml.name() {
            "position" if xml.attribute("bound").is_none() => {
                let index = coordinate(xml)?;
                let (name, least, most) = COORDINATES[index];
                self.coordinates[index] = Some(number(name, xml.text(), least..=most)?);
                ignored.extend(xml.attribute("screenEdgeLock").map(|_| "screenEdgeLock"));
            }
            "cartesian" => self.is_cartesian = xml.flag()?,
            "width" => self.size[0] = xml.number(0.0..=360.0)?,
            "height" => self.size[1] = xml.number(0.0..=360.0)?,
            "depth" => self.size[2] = xml.number(0.0..=MAX_DISTANCE)?,
            "gain" => self.gain = Some(xml.gain()?),
            "diffuse" => self.diffuse = xml.number(0.0..=1.0)?,
            "jumpPosition" if xml.flag()? => self.jump_s = Some(xml.seconds_in("interpolationLength")?.unwrap_or(0.0)),
            "channelLock" if xml.flag()? => {
                self.lock_distance = Some(xml.number_in("maxDistance", 0.0..=MAX_DISTANCE)?.unwrap_or(f32::INFINITY));
            }
            "objectDivergence" => {
                self.divergence = xml.number(0.0..=1.0)?;
                self.azimuth_range_deg = xml.number_in("azimuthRange", 0.0..=180.0)?;
                self.position_range = xml.number_in("positionRange", 0.0..=2.0)?;
            }
            "speakerLabel" if self.label.is_none() => {
                self.label = common::speaker(xml.text());
                self.has_itu_label = xml.text().contains(['+', '-']);
                self.has_cube_label = common::cube_index(xml.text()).is_some();
            }
            "order" => self.order = Some(xml.number(0.0..=MAX_HARMONIC_ORDER)?),
            "degree" => self.degree = Some(xml.number(-MAX_HARMONIC_ORDER..=MAX_HARMONIC_ORDER)?),
            "normalization" => self.convention = Some(normalization(xml)?),
            "screenRef" if xml.flag()? => ignored.extend(["screenRef"]),
            "headLocked" if xml.flag()? => ignored.extend(["headLocked"]),
            "nfcRefDist" if xml.number(0.0..=MAX_DISTANCE)? > 0.0 => ignored.extend(["nfcRefDist"]),
            _ => {}
        }
        Ok(())
    }

    /// The coordinates count, whatever the `cartesian` flag says, unless there are both kinds.
    fn position(&self, has_distance: bool) -> Result<Position, FileError> {
        let [azimuth, elevation, distance, x, y, z] = self.coordinates;
        let polar = azimuth.zip(elevation).map(|(azimuth_deg, elevation_deg)| Position::Polar {
            direction: Direction::new(azimuth_deg, elevation_deg),
            distance: distance.filter(|_| has_distance).unwrap_or(1.0),
        });
        let cube = x.zip(y).map(|(x, y)| Position::Cube([x, y, z.unwrap_or(0.0)]));
        let position = if self.is_cartesian { cube.or(polar) } else { polar.or(cube) };
        position.ok_or_else(|| FileError::new("its position needs an azimuth and an elevation, or X and Y"))
    }

    fn placement(self) -> Result<Placement, FileError> {
        let (position, [width, height, depth]) = (self.position(true)?, self.size);
        let divergence_range = match position {
            Position::Polar { .. } => self.azimuth_range_deg.unwrap_or(45.0),
            Position::Cube(_) => self.position_range.unwrap_or(0.0),
        };
        let Self { divergence, lock_distance, zones: excluded_zones, diffuse, .. } = self;
        Ok(Placement {
            position,
            width,
            height,
            depth,
            divergence,
            divergence_range,
            lock_distance,
            excluded_zones,
            diffuse,
        })
    }

    fn harmonic(&self) -> Result<Place, FileError> {
        let is_valid = |&(n, m): &(f32, f32)| n.fract() == 0.0 && m.fract() == 0.0 && m.abs() <= n;
        let refusal = || FileError::new("it needs a whole order, and a whole degree that is no larger");
        let (n, m) = self.order.zip(self.degree).filter(is_valid).ok_or_else(refusal)?;
        let convention = self.convention.unwrap_or(Convention::Ambix);
        Ok(Place::Harmonic { convention, order: n as usize, channel: (n * n + n + m) as usize })
    }
}

fn read_zones(xml: &mut Xml, zones: &mut Vec<Zone>) -> Result<(), FileError> {
    while xml.enter()? {
        if zones.len() == MAX_ZONES {
            return Err(FileError::new(format!("it excludes more than {MAX_ZONES} zones")));
        }
        let pair = |name: &str, reach: f32| -> Result<[f32; 2], FileError> {
            let bound = |key: String| {
                xml.number_in(&key, -reach..=reach)?.ok_or_else(|| FileError::new(format!("a zone lacks {key}")))
            };
            Ok([bound(format!("min{name}"))?, bound(format!("max{name}"))?])
        };
        zones.push(match xml.attribute("minX") {
            Some(_) => Zone::Cartesian([pair("X", CUBE_REACH)?, pair("Y", CUBE_REACH)?, pair("Z", CUBE_REACH)?]),
            None => Zone::Polar { azimuths_deg: pair("Azimuth", 360.0)?, elevations_deg: pair("Elevation", 90.0)? },
        });
        xml.leave()?;
    }
    Ok(())
}
