//! Where a track is during a stretch of time.

use super::Zone;
use crate::format::{Convention, Label};
use crate::geometry::Direction;

/// Why a track's next block could not be had.
pub type BlockError = Box<dyn std::error::Error>;

/// In the order of their starts. Each is asked for only when the one before it begins.
pub type Blocks = Box<dyn Iterator<Item = Result<Block, BlockError>>>;

/// One use of one of the input's tracks.
pub struct Track {
    pub index: usize,
    /// A bed's speaker can have a position too, but no distance of its own.
    pub is_object: bool,
    pub blocks: Blocks,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub start_s: f64,
    /// It may be infinite. A block also ends where the next one starts.
    pub end_s: f64,
    /// How long the gains take to come from the previous block's.
    pub ramp_s: f64,
    /// Linear.
    pub gain: f32,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Speaker(Label),
    /// One channel of a scene of that order.
    Harmonic {
        convention: Convention,
        order: usize,
        channel: usize,
    },
    Panned(Placement),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// The speakers stand at a distance of 1.
    Polar { direction: Direction, distance: f32 },
    /// X to the right, Y to the front and Z up, each from −1 to 1.
    Cube([f32; 3]),
}

/// Sizes and ranges are in the position's units: degrees and distance, or those of the cube.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub position: Position,
    pub width: f32,
    pub height: f32,
    pub depth: f32,
    /// From 0, one source, to 1, two at `divergence_range` to either side.
    pub divergence: f32,
    pub divergence_range: f32,
    /// The position moves to the nearest speaker, if one is this close.
    pub lock_distance: Option<f32>,
    pub excluded_zones: Vec<Zone>,
    /// The share of the power that is decorrelated.
    pub diffuse: f32,
}

impl Placement {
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
    pub(super) fn diverged(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let (value, range) = (f64::from(self.divergence), f64::from(self.divergence_range));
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
