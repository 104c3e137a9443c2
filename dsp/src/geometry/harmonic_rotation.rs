//! How a rotation mixes the spherical harmonics of each order.

use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::harmonics::{self, MAX_ORDER, channel_count, order_of};
use super::panner::Gains;
use super::{Rotation, Vector, unit_vector};

const PROBE_COUNT: usize = 32;

/// Directions spread well enough that the waves from them determine every order's matrix.
struct Probes {
    directions: [Vector; PROBE_COUNT],
    /// For each probe, its row of each order's pseudo-inverse, side by side.
    inverse: [Gains; PROBE_COUNT],
}

static PROBES: LazyLock<Probes> = LazyLock::new(|| {
    let directions: [Vector; PROBE_COUNT] = std::array::from_fn(|index| {
        let height = (2 * index + 1) as f64 / PROBE_COUNT as f64 - 1.0;
        unit_vector(137.5 * index as f64, height.asin().to_degrees())
    });
    let waves = directions.map(harmonics::plane_wave);
    let mut inverse = [[0.0; _]; PROBE_COUNT];
    for order in 0..=MAX_ORDER {
        let first = order * order;
        let gains = DMatrix::from_fn(2 * order + 1, PROBE_COUNT, |harmonic, probe| waves[probe][first + harmonic]);
        let solved = (&gains * gains.transpose()).cholesky().expect("the probes span every order").solve(&gains);
        for (row, column) in inverse.iter_mut().zip(solved.column_iter()) {
            row[first..channel_count(order)].copy_from_slice(column.as_slice());
        }
    }
    Probes { directions, inverse }
});

/// One square matrix per order. Row `h` holds what harmonic `h` takes from the harmonics of its own order.
pub(crate) struct HarmonicRotation {
    rows: [[f64; 2 * MAX_ORDER + 1]; channel_count(MAX_ORDER)],
}

impl HarmonicRotation {
    /// Works out the tables that `new` needs, which allocates.
    pub(crate) fn prepare() {
        LazyLock::force(&PROBES);
    }

    pub(crate) fn new(rotation: Rotation, order: usize) -> Self {
        let mut rows = [[0.0; _]; _];
        if rotation == Rotation::default() {
            for (harmonic, row) in rows.iter_mut().enumerate() {
                row[harmonic - order_of(harmonic).pow(2)] = 1.0;
            }
            return Self { rows };
        }
        let matrix = rotation.matrix();
        for (direction, inverse) in PROBES.directions.iter().zip(&PROBES.inverse) {
            let rotated = harmonics::plane_wave(matrix * direction);
            for n in 0..=order {
                let span = n * n..channel_count(n);
                for (row, wave) in rows[span.clone()].iter_mut().zip(&rotated[span.clone()]) {
                    row.iter_mut().zip(&inverse[span.clone()]).for_each(|(sum, weight)| *sum += wave * weight);
                }
            }
        }
        Self { rows }
    }

    /// Given gains for the harmonics of the rotated scene, the gains that do the same on the scene before the rotation.
    pub(crate) fn pull_back(&self, gains: &Gains) -> Gains {
        let mut before = [0.0; _];
        for (harmonic, (gain, row)) in gains.iter().zip(&self.rows).enumerate().filter(|(_, (gain, _))| **gain != 0.0) {
            let order = order_of(harmonic);
            let same_order = &mut before[order * order..channel_count(order)];
            same_order.iter_mut().zip(row).for_each(|(sum, weight)| *sum += gain * weight);
        }
        before
    }
}
