//! Where a track is during a stretch of time.

use super::Zone;
use crate::format::{Convention, Label};
use crate::geometry::Direction;

/// Why a track's next block could not be read.
pub type BlockError = Box<dyn std::error::Error>;

/// A track's blocks, in the order of their starts. Each is asked for only when the one before it begins.
pub type Blocks = Box<dyn Iterator<Item = Result<Block, BlockError>>>;

/// One use of one of the input's tracks.
pub struct Track {
    /// Which of the input's tracks it plays, from 0.
    pub index: usize,
    /// Whether it is an object. A bed's speaker can have a position too, but no distance of its own.
    pub is_object: bool,
    /// Where it is, and when.
    pub blocks: Blocks,
}

/// What a track does for a stretch of time. Outside its blocks a track is silent.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// When it starts, counted from the first frame.
    pub start_s: f64,
    /// When it ends, which may be never. A block also ends where the next one starts.
    pub end_s: f64,
    /// How long the gains take to move from those of the previous block.
    pub ramp_s: f64,
    /// A linear gain.
    pub gain: f32,
    /// Where the track plays.
    pub place: Place,
}

/// Where a track plays.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// A channel of a bed, which follows the conversion rules. [`Parts::labels`](super::Parts::labels) must list it.
    Speaker(Label),
    /// A channel of a bed that plays from its own speaker, and is panned if the output lacks that.
    SpeakerAt(Label, Position),
    /// A channel of a scene.
    Harmonic {
        /// The order and the weights of the scene's channels.
        convention: Convention,
        /// The scene's order.
        order: usize,
        /// Which of the scene's channels it is, from 0.
        channel: usize,
    },
    /// An object.
    Panned(Placement),
    /// The left channel of a binaural recording. On any output but headphones it plays as the left speaker.
    LeftEar,
    /// The right channel of a binaural recording.
    RightEar,
}

/// A position in one of the ADM's two coordinate systems.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// As the listener sees it.
    Polar {
        /// Its azimuth and elevation.
        direction: Direction,
        /// The speakers stand at a distance of 1.
        distance: f32,
    },
    /// X to the right, Y to the front and Z up, each from −1 to 1.
    Cube([f32; 3]),
}

/// An object's position, with all else that decides which speakers play it.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// Its centre.
    pub position: Position,
    /// In degrees up to 360 for a polar position, and up to 1 in the cube.
    pub width: f32,
    /// In the units of `width`.
    pub height: f32,
    /// A range of distances for a polar position, and up to 1 in the cube.
    pub depth: f32,
    /// From 0, which is one source, to 1, which is two at `divergence_range` to either side.
    pub divergence: f32,
    /// In degrees for a polar position, and along X in the cube.
    pub divergence_range: f32,
    /// The position moves to the nearest speaker, if one is this close.
    pub lock_distance: Option<f32>,
    /// The speakers in these zones stay silent, unless that leaves none.
    pub excluded_zones: Vec<Zone>,
    /// The share of the power that is decorrelated, from 0 to 1.
    pub diffuse: f32,
}

impl Placement {
    /// An object without a size or any other property.
    pub fn point(position: Position) -> Self {
        Self {
            position,
            width: 0.0,
            height: 0.0,
            depth: 0.0,
            divergence: 0.0,
            divergence_range: 0.0,
            lock_distance: None,
            excluded_zones: Vec::new(),
            diffuse: 0.0,
        }
    }

    /// Each source's offset to the left, and its share of the power.
    pub(super) fn diverged(&self) -> impl Iterator<Item = (f64, f32)> + use<> {
        let (value, range) = (self.divergence.clamp(0.0, 1.0), f64::from(self.divergence_range));
        let sources = [(range, value), (0.0, 1.0 - value), (-range, value)].into_iter();
        sources.filter(|&(_, power)| power > 0.0).map(move |(offset, power)| (offset, power / (1.0 + value)))
    }

    /// 1 is as far as the speakers.
    pub(super) fn distance(&self) -> f32 {
        match self.position {
            Position::Polar { distance, .. } => distance,
            Position::Cube(point) => point.map(f32::abs).into_iter().fold(0.0, f32::max),
        }
    }
}
