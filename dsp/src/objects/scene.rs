//! Encodes an object to Ambisonics at the same level wherever it is.
//!
//! A narrow object is a plane wave. A wide one plays from the speakers of 9.1.6, each through a decorrelator of its own,
//! so that their powers add up and not their amplitudes. Between the two, its power is shared.

use std::sync::LazyLock;

use arrayvec::ArrayVec;

use super::buses::{BASS, Buses};
use super::object_panner::Source;
use super::render_target::widest;
use super::sphere::Sphere;
use super::{Placement, Position};
use crate::geometry::harmonics::{MAX_ORDER, channel_count, plane_wave};
use crate::geometry::{Gains, Vector};
use crate::kit::simd::Cpu;
use crate::kit::{Biquad, Cascade, Lanes, Setup, add_channels, ramp};

/// Between these sizes an object goes over from a plane wave to decorrelated speakers.
const NARROW_SIZE_DEG: f32 = 20.0;
const WIDE_SIZE_DEG: f32 = 60.0;
/// About how wide a Cartesian size of 1 seems.
const CUBE_SIZE_DEG: f32 = 180.0;
/// It also does so as it comes from all sides, such as near the middle of the cube. These are lengths of its energy
/// vector, where 1 is that of a point source.
const NARROW_FOCUS: f32 = 0.9;
const WIDE_FOCUS: f32 = 0.4;
/// Below about this frequency, the two ears hear even a diffuse sound alike.
const COHERENT_HZ: f64 = 700.0;

/// Decorrelated speakers keep the power only on average, and a bass note can meet a peak or a dip of their sum. So in the
/// bass, orders 0 and 1 go over to the plain mean of the speakers. The bass buses hold the difference between the two.
pub(super) struct CoherentBass {
    cpu: Cpu,
    low_pass: Cascade<1>,
    lanes: Lanes,
}

impl CoherentBass {
    pub(super) fn new(setup: Setup) -> Self {
        // A first-order crossover keeps both the sum and the power.
        let low_pass = Cascade::uniform([Biquad::first_order_low_pass(COHERENT_HZ / f64::from(setup.rate_hz))]);
        Self { cpu: setup.cpu, low_pass, lanes: Lanes::SILENT }
    }

    pub(super) fn process(&mut self, buses: &mut Buses, frames: usize) {
        let (scene, bass) = buses.channels.split_at_mut(BASS.start);
        self.low_pass.process_channels(self.cpu, &mut self.lanes, bass, frames);
        add_channels(scene, bass, frames);
    }
}

/// W, Y, Z and X of the mean of the speakers of 9.1.6, weighted by their `powers`.
pub(super) fn first_order_mean(powers: &[f32]) -> [f32; 4] {
    let mean = mean_direction(powers).cast();
    [1.0, mean.y, mean.z, mean.x]
}

/// Beds are encoded at their labels' directions, and an object at a bed's speaker must sound the same.
fn mean_direction(powers: &[f32]) -> Vector {
    static DIRECTIONS: LazyLock<ArrayVec<Vector, 16>> =
        LazyLock::new(|| widest().filter_map(|label| Some(label.direction()?.vector())).collect());
    DIRECTIONS.iter().zip(powers).map(|(direction, &power)| direction * f64::from(power)).sum()
}

pub(super) struct Encoded {
    /// ACN/SN3D, with W at 1.
    pub(super) harmonics: Gains,
    /// The share of the power that must go to the decorrelated speakers instead.
    pub(super) wide_share: f32,
}

/// Takes the `sources` as `sphere` pans them on 9.1.6.
pub(super) fn encode(placement: &Placement, sources: &[Source], sphere: &Sphere) -> Encoded {
    let (mut harmonics, mut focus) = ([0.0; _], Vector::zeros());
    for source in sources {
        let (direction, own_focus) =
            source.direction.map_or_else(|| heard(source, sphere), |direction| (direction, 1.0));
        let weight = f64::from(source.weight);
        harmonics.iter_mut().zip(plane_wave(direction)).for_each(|(sum, harmonic)| *sum += weight * harmonic);
        focus += direction * own_focus * weight;
    }
    if sources.len() > 1 {
        restore_orders(&mut harmonics);
    }
    let size_deg = match placement.position {
        Position::Polar { .. } => placement.width.max(placement.height),
        Position::Cube(_) => placement.width.max(placement.height).max(placement.depth) * CUBE_SIZE_DEG,
    };
    let by_focus = 1.0 - ramp(focus.norm() as f32, WIDE_FOCUS, NARROW_FOCUS);
    Encoded { harmonics, wide_share: ramp(size_deg, NARROW_SIZE_DEG, WIDE_SIZE_DEG).max(by_focus) }
}

/// The direction that the speakers' powers give, and their focus from 0 to 1.
fn heard(source: &Source, sphere: &Sphere) -> (Vector, f64) {
    let direction = mean_direction(&source.powers).try_normalize(1e-6).unwrap_or_else(Vector::x);
    let [own, of_point] =
        [source.powers, sphere.point_powers(direction)].map(|powers| sphere.energy_vector(&powers).norm());
    (direction, (own / of_point).min(1.0))
}

/// The mean of diverged waves partly cancels in the higher orders. This gives each order the power of one wave again.
fn restore_orders(harmonics: &mut Gains) {
    const LEAST_LEVEL: f64 = 0.3;
    for order in 1..=MAX_ORDER {
        let gains = &mut harmonics[order * order..channel_count(order)];
        let level = gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt().max(LEAST_LEVEL);
        gains.iter_mut().for_each(|gain| *gain /= level);
    }
}
