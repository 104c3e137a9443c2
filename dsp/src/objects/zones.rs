//! The speakers that an object keeps away from, and the one that it locks to.

use crate::format::{Layer, Speaker};
use crate::geometry::{Direction, PanGains, Vector};

/// A part of the room whose speakers an object must not play from. Each pair of numbers is the least and the most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    /// A range of directions.
    Polar {
        /// They run anticlockwise from the first to the second.
        azimuths_deg: [f32; 2],
        /// From −90° to 90°.
        elevations_deg: [f32; 2],
    },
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

/// Which speakers a zone holds, and which others take over from them. Sets of speakers are bits, by index.
pub(super) struct Zoning {
    /// Files draw their zones around the speakers of BS.2051, so these are the nominal directions.
    directions: Vec<Direction>,
    /// For each speaker, the sets that may take its power, the best first.
    substitutes: Vec<Vec<u64>>,
}

impl Zoning {
    pub(super) fn new(speakers: &[Speaker]) -> Self {
        let labels = speakers.iter().filter_map(|speaker| speaker.label);
        let nominal = |speaker: &Speaker| speaker.label?.nominal_direction(labels.clone());
        let directions = Vec::from_iter(speakers.iter().map(|speaker| nominal(speaker).unwrap_or(speaker.direction)));
        let places = Vec::from_iter(speakers.iter().zip(&directions).map(|(each, at)| (each.layer, at.vector())));
        let substitutes = |&from: &(Layer, Vector)| {
            let mut sets = std::collections::BTreeMap::<_, u64>::new();
            places
                .iter()
                .enumerate()
                .for_each(|(index, &to)| *sets.entry(move_cost(from, to)).or_default() |= 1 << index);
            sets.into_values().collect()
        };
        Self { substitutes: places.iter().map(substitutes).collect(), directions }
    }

    pub(super) fn excluded(&self, zones: &[Zone]) -> u64 {
        let is_excluded = |direction: Direction| zones.iter().any(|zone| zone.holds(direction));
        self.directions.iter().enumerate().fold(0, |bits, (index, &at)| bits | u64::from(is_excluded(at)) << index)
    }

    /// `excluded`, unless that is every speaker.
    pub(super) fn unless_all(&self, excluded: u64) -> u64 {
        if excluded.count_ones() as usize == self.directions.len() { 0 } else { excluded }
    }

    /// Shares the power of each excluded speaker among the best of its substitutes that play.
    pub(super) fn hand_over(&self, excluded: u64, powers: &mut PanGains) {
        for silent in members(excluded) {
            let Some(set) = self.substitutes[silent].iter().map(|set| set & !excluded).find(|&set| set != 0) else {
                continue;
            };
            let share = std::mem::take(&mut powers[silent]) / set.count_ones() as f32;
            members(set).for_each(|index| powers[index] += share);
        }
    }
}

/// The indices in a set of speakers.
pub(super) fn members(set: u64) -> impl Iterator<Item = usize> + Clone {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// BS.2127 keeps a sound in its layer, and else moves it up before down. It next keeps it in front of the listener or
/// behind, then as near as it can, and then as far forward as it was.
fn move_cost((from_layer, from): (Layer, Vector), (to_layer, to): (Layer, Vector)) -> [i64; 4] {
    let layers = match from_layer {
        Layer::Lower => [Layer::Lower, Layer::Middle, Layer::Upper, Layer::Top],
        Layer::Middle | Layer::Lfe => [Layer::Middle, Layer::Upper, Layer::Top, Layer::Lower],
        Layer::Upper => [Layer::Upper, Layer::Top, Layer::Middle, Layer::Lower],
        Layer::Top => [Layer::Top, Layer::Upper, Layer::Middle, Layer::Lower],
    };
    let rounded = |value: f64| (value * 1e5).round() as i64;
    [
        layers.iter().take_while(|&&layer| layer != to_layer).count() as i64,
        (rounded(from.x).signum() - rounded(to.x).signum()).abs(),
        rounded((to - from).norm()),
        rounded((to.x - from.x).abs()),
    ]
}

/// Where a lock moves `position`: to the nearest of `points` within `reach`, with each axis's square so weighted.
///
/// A tie goes to the one nearer ear level, and then to the one in front. Between left and right it stays in the middle.
pub(super) fn locked(
    position: Vector,
    points: impl Iterator<Item = Vector> + Clone,
    reach: f32,
    weights: Vector,
) -> Option<Vector> {
    let near = points.filter(|point| (point - position).norm() <= f64::from(reach) + 1e-5);
    let cost = |point: &Vector| {
        let offset = point - position;
        offset.component_mul(&offset).dot(&weights) + 1e-5 * point.z.abs() + 1e-6 * (point.y.abs() - point.x)
    };
    let least = near.clone().map(|point| cost(&point)).fold(f64::INFINITY, f64::min);
    let nearest = near.filter(|point| cost(point) < least + 1e-9);
    let count = nearest.clone().count();
    (count > 0).then(|| nearest.sum::<Vector>() / count as f64)
}
