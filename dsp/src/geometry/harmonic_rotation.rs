//! How a rotation mixes the spherical harmonics of each order.

use std::sync::LazyLock;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::harmonics::{self, MAX_ORDER, channel_count, order_of};
use super::panner::Gains;
use super::{Rotation, Vector, unit_vector};
use crate::kit::simd::{Cpu, Isa, Real, vectorised};

/// One more than the highest order has harmonics.
const PROBE_COUNT: usize = 16;

/// A value for each harmonic of one order, then zeros. The fixed length lets its loops be unrolled.
type Row = [f64; 2 * MAX_ORDER + 2];

/// Directions spread well enough that the waves from them determine every order's matrix.
struct Probes {
    directions: [Vector; PROBE_COUNT],
    /// Each order's pseudo-inverse, with a row for each probe.
    inverses: [[Row; PROBE_COUNT]; MAX_ORDER + 1],
}

static PROBES: LazyLock<Probes> = LazyLock::new(|| {
    let directions: [Vector; PROBE_COUNT] = std::array::from_fn(|index| {
        let height = (2 * index + 1) as f64 / PROBE_COUNT as f64 - 1.0;
        unit_vector(137.5 * index as f64, height.asin().to_degrees())
    });
    let waves = directions.map(harmonics::plane_wave);
    let mut inverses: [[Row; _]; _] = [[[0.0; _]; _]; _];
    for (order, inverse) in inverses.iter_mut().enumerate() {
        let first = order * order;
        let gains = DMatrix::from_fn(2 * order + 1, PROBE_COUNT, |harmonic, probe| waves[probe][first + harmonic]);
        let solved = (&gains * gains.transpose()).cholesky().expect("the probes span every order").solve(&gains);
        for (row, column) in inverse.iter_mut().zip(solved.column_iter()) {
            row[..2 * order + 1].copy_from_slice(column.as_slice());
        }
    }
    Probes { directions, inverses }
});

/// One square matrix per order. Row `h` holds what harmonic `h` takes from the harmonics of its own order.
pub(crate) struct HarmonicRotation {
    rows: [Row; channel_count(MAX_ORDER)],
}

impl HarmonicRotation {
    /// Works out the tables that `new` needs, which allocates.
    pub(crate) fn prepare() {
        LazyLock::force(&PROBES);
    }

    pub(crate) fn new(cpu: Cpu, rotation: Rotation, order: usize) -> Self {
        if (Rotation { yaw_deg: 0.0, ..rotation }) == Rotation::default() {
            return Self::about_the_vertical(rotation.yaw_deg);
        }
        let mut rows: [Row; _] = [[0.0; _]; _];
        let matrix = rotation.matrix();
        let waves = PROBES.directions.map(|direction| harmonics::plane_wave(matrix * direction));
        vectorised!(cpu, isa => for (harmonic, row) in rows[..channel_count(order)].iter_mut().enumerate() {
            solve_row(isa, &waves, harmonic, row);
        });
        Self { rows }
    }

    /// Yaw alone mixes only the two harmonics of each degree m, as a plane rotation by m times the angle.
    fn about_the_vertical(yaw_deg: f32) -> Self {
        let mut rows: [Row; _] = [[0.0; _]; _];
        let (step, mut phasor) = (Complex64::cis(f64::from(yaw_deg).to_radians()), Complex64::ONE);
        for m in 0..=MAX_ORDER {
            for n in m..=MAX_ORDER {
                let (cosine, sine) = (n + m, n - m);
                (rows[n * n + cosine][sine], rows[n * n + sine][cosine]) = (-phasor.im, phasor.im);
                (rows[n * n + cosine][cosine], rows[n * n + sine][sine]) = (phasor.re, phasor.re);
            }
            phasor *= step;
        }
        Self { rows }
    }

    /// The harmonics before the rotation that make up `harmonic` after it, each with its weight.
    pub(crate) fn parts_of(&self, harmonic: usize) -> impl Iterator<Item = (usize, f64)> {
        let order = order_of(harmonic);
        (order * order..channel_count(order)).zip(self.rows[harmonic])
    }

    /// Given gains for the harmonics of the rotated scene, the gains that do the same on the scene before the rotation.
    pub(crate) fn pull_back(&self, gains: &Gains) -> Gains {
        let mut before = [0.0; _];
        for (harmonic, gain) in gains.iter().enumerate().filter(|(_, gain)| **gain != 0.0) {
            self.parts_of(harmonic).for_each(|(part, weight)| before[part] += gain * weight);
        }
        before
    }
}

/// The row that turns the probes' own waves into `harmonic` of their rotated `waves`.
#[inline(always)]
fn solve_row<I: Isa>(isa: I, waves: &[[f64; channel_count(MAX_ORDER)]; PROBE_COUNT], harmonic: usize, row: &mut Row) {
    let order = order_of(harmonic);
    let inverses = &PROBES.inverses[order];
    for first in (0..=2 * order).step_by(I::F64::LANES) {
        let mut sum = isa.splat_f64(0.0);
        for (wave, inverse) in waves.iter().zip(inverses) {
            sum = isa.load_f64(&inverse[first..]).madd(isa.splat_f64(wave[harmonic]), sum);
        }
        sum.store(&mut row[first..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotated_wave_is_the_wave_from_the_rotated_direction_on_every_instruction_set() {
        let direction = unit_vector(50.0, -20.0);
        for (yaw_deg, pitch_deg) in [(0.0, 0.0), (-133.0, 0.0), (70.0, 25.0)] {
            let rotation = Rotation { yaw_deg, pitch_deg, ..Rotation::default() };
            let [before, after] = [direction, rotation.matrix() * direction].map(harmonics::plane_wave);
            for cpu in [Cpu::Scalar, Cpu::baseline(), Cpu::detect()] {
                let rotated = HarmonicRotation::new(cpu, rotation, MAX_ORDER);
                for (harmonic, expected) in after.iter().enumerate() {
                    let gain: f64 = rotated.parts_of(harmonic).map(|(part, weight)| weight * before[part]).sum();
                    assert!((gain - expected).abs() < 1e-9, "{rotation:?}, {harmonic}");
                }
            }
        }
    }
}
