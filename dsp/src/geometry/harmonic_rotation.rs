//! How a rotation mixes the spherical harmonics of each order.

use std::sync::LazyLock;

use nalgebra::DMatrix;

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
        let mut rows: [Row; _] = [[0.0; _]; _];
        if rotation == Rotation::default() {
            for (harmonic, row) in rows.iter_mut().enumerate() {
                row[harmonic - order_of(harmonic).pow(2)] = 1.0;
            }
            return Self { rows };
        }
        let matrix = rotation.matrix();
        let waves = PROBES.directions.map(|direction| harmonics::plane_wave(matrix * direction));
        vectorised!(cpu, isa => for (harmonic, row) in rows[..channel_count(order)].iter_mut().enumerate() {
            solve_row(isa, &waves, harmonic, row);
        });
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
