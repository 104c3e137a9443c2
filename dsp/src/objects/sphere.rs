//! Pans objects that have polar positions, after ITU-R BS.2127.

use super::Placement;
use super::object_panner::{Source, Sources};
use super::zones::{Zoning, locked};
use crate::format::{CustomLayout, SpeakerLayout};
use crate::geometry::{Direction, Extent, PanGains, Panner, Rear, Vector, unit_vector};
use crate::kit::simd::Cpu;

pub(super) struct Sphere {
    cpu: Cpu,
    panner: Panner,
    /// Of the main speakers, which are on the first channels.
    positions: Vec<Vector>,
    zoning: Zoning,
    keeps_size: bool,
}

impl Sphere {
    pub(super) fn new(cpu: Cpu, layout: &CustomLayout, rear: Rear, keeps_size: bool) -> Self {
        let speakers = Vec::from_iter(SpeakerLayout::of_custom(layout).mains().copied());
        Self {
            cpu,
            panner: layout.triangulation().new_panner(rear),
            positions: speakers.iter().map(|speaker| speaker.direction.vector()).collect(),
            zoning: Zoning::new(&speakers),
            keeps_size,
        }
    }

    pub(super) fn pan(&self, direction: Direction, distance: f32, placement: &Placement) -> Sources {
        let (centre, distance) = self.locked(direction.finite_vector(), distance.max(0.0).into(), placement);
        let distance = if self.keeps_size { 1.0 } else { distance };
        // At the listener's own position, no direction counts.
        let centre = if distance == 0.0 { Vector::x() } else { centre };
        let excluded = self.zoning.unless_all(self.zoning.excluded(&placement.excluded_zones));
        let source = |(offset_deg, weight): (f64, f32)| {
            let direction = beside(centre, offset_deg);
            let mut powers = self.powers(direction, distance, placement);
            self.zoning.hand_over(excluded, &mut powers);
            Source { weight, powers, direction: (excluded == 0).then_some(direction) }
        };
        placement.diverged().map(source).collect()
    }

    /// The sum of the speakers' directions, weighted by their powers.
    pub(super) fn energy_vector(&self, powers: &PanGains) -> Vector {
        self.positions.iter().zip(powers).map(|(position, &power)| position * f64::from(power)).sum()
    }

    pub(super) fn point_powers(&self, direction: Vector) -> PanGains {
        self.panner.gains(self.cpu, direction, Extent::POINT).map(|gain| gain * gain)
    }

    /// The direction and the distance after a channel lock.
    fn locked(&self, direction: Vector, distance: f64, placement: &Placement) -> (Vector, f64) {
        let speakers = self.positions.iter().copied();
        let lock = |reach| locked(direction * distance, speakers, reach, Vector::repeat(1.0));
        match placement.lock_distance.and_then(lock) {
            Some(position) => (position.try_normalize(1e-6).unwrap_or(direction), 1.0),
            None => (direction, distance),
        }
    }

    /// An object with a depth is the mean of its near and its far end.
    fn powers(&self, direction: Vector, distance: f64, placement: &Placement) -> PanGains {
        let ends: &[f64] = if placement.depth == 0.0 { &[0.0] } else { &[-0.5, 0.5] };
        let mut powers = [0.0; _];
        for end in ends {
            let distance = (distance + end * f64::from(placement.depth)).max(0.0);
            let [width_deg, height_deg] =
                [placement.width, placement.height].map(|size_deg| seen_size_deg(size_deg.into(), distance) as f32);
            let gains = self.panner.gains(self.cpu, direction, Extent { width_deg, height_deg });
            powers.iter_mut().zip(gains).for_each(|(power, gain)| *power += gain * gain / ends.len() as f32);
        }
        powers
    }
}

/// The direction `offset_deg` to the left of `centre`, on the great circle that is level there.
fn beside(centre: Vector, offset_deg: f64) -> Vector {
    if offset_deg == 0.0 {
        return centre;
    }
    let (left, turned) = (Vector::z().cross(&centre).try_normalize(0.0), unit_vector(offset_deg, 0.0));
    centre * turned.x + left.unwrap_or_else(Vector::y) * turned.y
}

/// An object grows as it comes inside the speakers, even a point, and surrounds the listener at 0.
fn seen_size_deg(size_deg: f64, distance: f64) -> f64 {
    if distance == 1.0 {
        return size_deg;
    }
    let radius = 0.2 + 0.8 * size_deg / 360.0;
    let [at_speakers, here] = [1.0, distance].map(|distance| 4.0 * radius.atan2(distance).to_degrees());
    if here <= at_speakers {
        size_deg * here / at_speakers
    } else {
        size_deg + (360.0 - size_deg) * (here - at_speakers) / (360.0 - at_speakers)
    }
}
