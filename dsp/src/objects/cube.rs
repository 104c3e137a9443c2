//! Panning in the cube: between two planes, in each between two rows, and in each between two speakers.

use std::f64::consts::PI;

use arrayvec::ArrayVec;

use super::Placement;
use super::zones::{excluded, locked, unless_all};
use crate::format::{Label, Layer, Speaker};
use crate::geometry::{Gains, Vector};
use crate::kit::block::MAX_CHANNELS;

/// An object reaches this far to each side, for a size of 1.
const REACH_PER_SIZE: f64 = 1.5;
/// As in BS.2127, a lock changes an object's height last of all, and its side first.
const LOCK_WEIGHTS: Vector = Vector::new(4.0, 1.0 / 16.0, 32.0);

/// Points have the engine's axes: x to the front, y to the left, z up.
pub(super) struct Cube {
    /// By plane, by row in each plane, and from right to left in each row.
    pub(super) speakers: Vec<Speaker>,
    points: Vec<Vector>,
}

/// The axes that tell planes, rows and speakers apart.
const AXES: [usize; 3] = [2, 0, 1];

impl Cube {
    /// Each label comes with its channel.
    pub(super) fn new(labels: &[(usize, Label)]) -> Self {
        let mains = labels.iter().filter(|(_, label)| label.layer() != Layer::Lfe);
        let mut placed: Vec<_> =
            mains.map(|&(channel, label)| (Speaker::standard(channel, label), point(label, labels))).collect();
        let key = |point: &Vector| AXES.map(|axis| (point[axis] * 1e6).round() as i64);
        placed.sort_by_key(|(_, point)| key(point));
        let (speakers, points) = placed.into_iter().unzip();
        Self { speakers, points }
    }

    /// The share of the power for each of [`Self::speakers`].
    pub(super) fn powers(&self, [x, y, z]: [f32; 3], placement: &Placement) -> Gains {
        let excluded = self.with_whole_rows(excluded(&placement.excluded_zones, &self.speakers));
        let playing: ArrayVec<usize, MAX_CHANNELS> =
            (0..self.points.len()).filter(|index| excluded >> index & 1 == 0).collect();
        let mut centre = Vector::new(y.into(), (-x).into(), z.into());
        if let Some(reach) = placement.lock_distance {
            centre = locked(centre, playing.iter().map(|&index| self.points[index]), reach, LOCK_WEIGHTS);
        }
        let reach =
            Vector::new(placement.depth.into(), placement.width.into(), placement.height.into()) * REACH_PER_SIZE;
        let mut powers = [0.0; _];
        for (offset, power) in placement.diverged() {
            let inside = |point: Vector| point.map(|at| at.clamp(-1.0, 1.0));
            let centre = inside(centre + Vector::y() * offset);
            self.share(power, &playing, &AXES, &[inside(centre - reach), inside(centre + reach)], &mut powers);
        }
        powers
    }

    /// Shares `power` among `members` along the first of `axes`, for sound that fills the box between two corners.
    fn share(&self, power: f64, members: &[usize], axes: &[usize], corners: &[Vector; 2], powers: &mut Gains) {
        let [axis, later_axes @ ..] = axes else {
            return members.iter().for_each(|&member| powers[member] += power / members.len() as f64);
        };
        let at = |member: &usize| self.points[*member][*axis];
        let mut groups = members.chunk_by(|first, second| at(first) == at(second)).peekable();
        let mut left = 1.0;
        while let Some(group) = groups.next().filter(|_| left > 0.0) {
            let span = corners.map(|corner| corner[*axis]);
            let beyond = groups.peek().map_or(0.0, |next| mean_beyond([at(&group[0]), at(&next[0])], span));
            if left > beyond {
                self.share(power * (left - beyond), group, later_axes, corners, powers);
            }
            left = beyond;
        }
    }

    /// With one side speaker left out, the other would play for the whole width of their row.
    fn with_whole_rows(&self, excluded: u64) -> u64 {
        let mut whole = excluded;
        for (_, side) in self.points.iter().enumerate().filter(|(index, _)| excluded >> index & 1 == 1) {
            for (index, point) in self.points.iter().enumerate() {
                let is_side = side.y.abs() == 1.0 && side.x.abs() != 1.0;
                whole |= u64::from(is_side && (point.x, point.z) == (side.x, side.z)) << index;
            }
        }
        unless_all(whole, self.points.len())
    }
}

/// The share of the power that a pan from `first` to `second` gives to the second, as a mean from `low` to `high`.
fn mean_beyond([first, second]: [f64; 2], [low, high]: [f64; 2]) -> f64 {
    let way = |at: f64| ((at - first) / (second - first)).clamp(0.0, 1.0);
    if high - low < 1e-6 || low >= second {
        return (way(low) * PI / 2.0).sin().powi(2);
    }
    let integral = |at: f64| (second - first) * (way(at) - (way(at) * PI).sin() / PI) / 2.0 + (at - second).max(0.0);
    (integral(high) - integral(low)) / (high - low)
}

/// Where a speaker stands among `all`. Of two that would share a corner, one moves along the wall.
fn point(label: Label, all: &[(usize, Label)]) -> Vector {
    const WIDE: f64 = std::f64::consts::SQRT_2 - 1.0;
    let azimuth_of = |label: Label| label.direction().unwrap_or_default().azimuth_deg;
    let azimuth_deg = azimuth_of(label);
    let has = |wanted_deg: f32| {
        all.iter().any(|&(_, other)| other.layer() == label.layer() && azimuth_of(other).abs() == wanted_deg)
    };
    let (front, side) = match azimuth_deg.abs() as u8 {
        _ if label.layer() == Layer::Top => (0.0, 0.0),
        0 => (1.0, 0.0),
        15 => (1.0, 0.5),
        30 if has(45.0) => (1.0, 0.75),
        30 | 45 => (1.0, 1.0),
        60 => (WIDE, 1.0),
        90 => (0.0, 1.0),
        110 if has(135.0) => (-WIDE, 1.0),
        110 | 135 => (-1.0, 1.0),
        _ => (-1.0, 0.0),
    };
    let up = match label.layer() {
        Layer::Upper | Layer::Top => 1.0,
        Layer::Lower => -1.0,
        _ => 0.0,
    };
    Vector::new(front, f64::copysign(side, azimuth_deg.into()), up)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_over_a_span_is_that_over_its_points() {
        for span @ [low, high] in [[-1.0, 1.0], [-0.3, 0.1], [0.2, 0.9], [-1.0, -0.6], [0.5, 1.0]] {
            let points = (0..1000).map(|index| low + (high - low) * (f64::from(index) + 0.5) / 1000.0);
            let mean = points.map(|at| mean_beyond([-0.5, 0.4], [at, at])).sum::<f64>() / 1000.0;
            assert!((mean_beyond([-0.5, 0.4], span) - mean).abs() < 1e-6, "{span:?}");
        }
    }
}
