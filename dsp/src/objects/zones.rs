//! The speakers that an object keeps away from, and the one that it locks to.

use crate::format::{Layer, Speaker};
use crate::geometry::{Direction, Vector};

/// Each pair is the least and the most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    /// The azimuths run anticlockwise from the first to the second.
    Polar { azimuths_deg: [f32; 2], elevations_deg: [f32; 2] },
    /// In X, Y and Z. As in BS.2127, it holds a speaker by where that stands on the unit sphere, not in the cube.
    Cartesian([[f32; 2]; 3]),
}

impl Zone {
    fn holds(&self, direction: Direction) -> bool {
        const MARGIN: f32 = 1e-4;
        let within = |value: f32, [least, most]: [f32; 2]| (least - MARGIN..=most + MARGIN).contains(&value);
        match *self {
            Self::Polar { azimuths_deg: [first, last], elevations_deg } => {
                let span_deg = if last - first >= 360.0 { 360.0 } else { (last - first).rem_euclid(360.0) };
                let is_in_arc = (direction.azimuth_deg - first + MARGIN).rem_euclid(360.0) <= span_deg + 2.0 * MARGIN;
                within(direction.elevation_deg, elevations_deg) && (is_in_arc || direction.elevation_deg.abs() == 90.0)
            }
            Self::Cartesian(bounds) => {
                let vector = direction.vector();
                [-vector.y, vector.x, vector.z].into_iter().zip(bounds).all(|(at, bounds)| within(at as f32, bounds))
            }
        }
    }
}

/// Those of `speakers` that stand in a zone, as bits by their index.
pub(super) fn excluded(zones: &[Zone], speakers: &[Speaker]) -> u64 {
    let is_excluded = |speaker: &Speaker| zones.iter().any(|zone| zone.holds(nominal_direction(speaker)));
    speakers.iter().enumerate().fold(0, |bits, (index, speaker)| bits | u64::from(is_excluded(speaker)) << index)
}

/// `excluded`, unless that is all of `count` speakers.
pub(super) fn unless_all(excluded: u64, count: usize) -> u64 {
    if excluded.count_ones() as usize == count { 0 } else { excluded }
}

/// Files draw their zones around the speakers of BS.2051, whose layers are 30° apart.
fn nominal_direction(speaker: &Speaker) -> Direction {
    let Some(direction) = speaker.label.and_then(|label| label.direction()) else { return speaker.direction };
    match speaker.layer {
        Layer::Upper => Direction { elevation_deg: 30.0, ..direction },
        Layer::Lower => Direction { elevation_deg: -30.0, ..direction },
        _ => direction,
    }
}

/// Where a lock moves `position`: to the nearest of `points` within `reach`, with each axis's square so weighted.
///
/// A tie goes to the one nearer ear level, and then to the one in front. Between left and right it stays in the middle.
pub(super) fn locked(
    position: Vector,
    points: impl Iterator<Item = Vector> + Clone,
    reach: f32,
    weights: Vector,
) -> Vector {
    let near = points.filter(|point| (point - position).norm() <= f64::from(reach) + 1e-5);
    let cost = |point: &Vector| {
        let offset = point - position;
        offset.component_mul(&offset).dot(&weights) + 1e-5 * point.z.abs() + 1e-6 * (point.y.abs() - point.x)
    };
    let least = near.clone().map(|point| cost(&point)).fold(f64::INFINITY, f64::min);
    let nearest = near.filter(|point| cost(point) < least + 1e-9);
    match nearest.clone().count() {
        0 => position,
        count => nearest.sum::<Vector>() / count as f64,
    }
}
