//! The directions that a polar object sounds from.

use super::Placement;
use crate::geometry::{Direction, Rotation, Vector, unit_vector};

/// The points that fill an object's width and height are at most this far apart.
const GRID_DEG: f64 = 15.0;

/// One of an object's up to three diverged sources.
pub(super) struct Patch {
    pub(super) power: f64,
    centre: Direction,
    /// Width and height, at the object's near and far end.
    sizes_deg: [[f64; 2]; 2],
}

/// `distance` scales the size that the object seems to have.
pub(super) fn patches(centre: Direction, distance: f64, placement: &Placement) -> impl Iterator<Item = Patch> + use<> {
    let sizes_deg = [-0.5, 0.5].map(|end| {
        let distance = (distance + end * f64::from(placement.depth)).max(0.0);
        [placement.width, placement.height].map(|size_deg| seen_size_deg(size_deg.into(), distance))
    });
    placement.diverged().map(move |(offset_deg, power)| {
        let centre =
            if offset_deg == 0.0 { centre } else { direction_of(facing(centre) * unit_vector(offset_deg, 0.0)) };
        Patch { power, centre, sizes_deg }
    })
}

impl Patch {
    /// Unit vectors, with weights that sum to 1.
    pub(super) fn points(&self) -> Vec<(Vector, f64)> {
        let (turn, [near, far]) = (facing(self.centre), self.sizes_deg);
        let ends = if near == far { &self.sizes_deg[..1] } else { &self.sizes_deg };
        let mut points = Vec::new();
        for &[width_deg, height_deg] in ends {
            // A tall object is a wide one on its side, so that it goes over the head and does not bunch at the poles.
            let is_tall = height_deg > width_deg;
            let (long_deg, short_deg) = if is_tall { (height_deg, width_deg) } else { (width_deg, height_deg) };
            let area: f64 = grid(short_deg.min(180.0)).map(|across_deg| across_deg.to_radians().cos()).sum();
            let total = area * (grid(long_deg).len() * ends.len()) as f64;
            for across_deg in grid(short_deg.min(180.0)) {
                points.extend(grid(long_deg).map(|along_deg| {
                    let point = unit_vector(along_deg, across_deg);
                    (turn * if is_tall { point.xzy() } else { point }, across_deg.to_radians().cos() / total)
                }));
            }
        }
        points
    }
}

/// The middles of equal cells that cover `size_deg` around 0.
fn grid(size_deg: f64) -> impl ExactSizeIterator<Item = f64> {
    let count = if size_deg < 1e-3 { 1 } else { (size_deg / GRID_DEG).ceil().max(2.0) as u32 };
    (0..count).map(move |cell| size_deg * ((f64::from(cell) + 0.5) / f64::from(count) - 0.5))
}

/// Turns the front to `direction`, and keeps left and right level.
fn facing(direction: Direction) -> nalgebra::Rotation3<f64> {
    Rotation { yaw_deg: direction.azimuth_deg, pitch_deg: direction.elevation_deg, ..Rotation::default() }.matrix()
}

pub(super) fn direction_of(vector: Vector) -> Direction {
    let angles = [vector.y.atan2(vector.x), vector.z.atan2(vector.xy().norm())];
    let [azimuth_deg, elevation_deg] = angles.map(|angle| angle.to_degrees() as f32);
    Direction::new(azimuth_deg, elevation_deg)
}

/// As in BS.2127, an object grows as it comes inside the speakers, even a point, and surrounds the listener at 0.
fn seen_size_deg(size_deg: f64, distance: f64) -> f64 {
    let radius = 0.2 + 0.8 * size_deg / 360.0;
    let [at_speakers, here] = [1.0, distance].map(|distance| 4.0 * radius.atan2(distance).to_degrees());
    if here <= at_speakers {
        size_deg * here / at_speakers
    } else {
        size_deg + (360.0 - size_deg) * (here - at_speakers) / (360.0 - at_speakers)
    }
}
