//! What the ears receive from one direction, and how that is guessed between the measured directions.

use crate::geometry::Vector;

/// Finer than the filters can resolve, which is 375 Hz.
pub(super) const BAND_HZ: f32 = 100.0;
/// Above this, measurements show more of the microphone's place in the ear canal than of the head.
pub(super) const HIGHEST_HZ: f32 = 16_000.0;
pub(super) const BANDS: usize = (HIGHEST_HZ / BAND_HZ) as usize + 1;

/// The highest frequency that can be trusted at a sample rate.
pub(super) fn top_hz(rate_hz: f32) -> f32 {
    HIGHEST_HZ.min(0.45 * rate_hz)
}

#[derive(Clone)]
pub(super) struct Cues {
    /// Left and right, at the multiples of [`BAND_HZ`].
    pub(super) magnitudes: [[f32; BANDS]; 2],
    /// The time difference less the part that is proportional to y. That part is left out of the interpolation,
    /// which would flatten it between sparse measurements.
    pub(super) excess_lag_s: f32,
}

/// Cues at any set of directions.
pub(super) struct CueField {
    pub(super) directions: Vec<Vector>,
    pub(super) cues: Vec<Cues>,
}

impl CueField {
    /// The weighted mean of the nearest cues. One rule serves dense grids, sparse ones and unmeasured caps.
    pub(super) fn at(&self, direction: Vector) -> Cues {
        let mut mean = Cues { magnitudes: [[0.0; BANDS]; 2], excess_lag_s: 0.0 };
        for (index, weight) in self.weights(direction) {
            let cues = &self.cues[index];
            for (sum, magnitude) in mean.magnitudes.as_flattened_mut().iter_mut().zip(cues.magnitudes.as_flattened()) {
                *sum += weight * magnitude;
            }
            mean.excess_lag_s += weight * cues.excess_lag_s;
        }
        mean
    }

    /// Inverse distances that fall to zero at the edge of the neighbourhood, so that they never jump.
    fn weights(&self, direction: Vector) -> Vec<(usize, f32)> {
        const NEIGHBOURS: usize = 7;
        const LEAST_DISTANCE: f64 = 1e-4;

        let squares = self.directions.iter().map(|other| (other - direction).norm_squared());
        let squares: Vec<f64> = squares.map(|square| square.max(LEAST_DISTANCE * LEAST_DISTANCE)).collect();
        let mut nearest = [f64::INFINITY; NEIGHBOURS];
        for &square in &squares {
            if square < nearest[NEIGHBOURS - 1] {
                let rank = nearest.partition_point(|&nearer| nearer < square);
                nearest.copy_within(rank..NEIGHBOURS - 1, rank + 1);
                nearest[rank] = square;
            }
        }
        let reach = nearest[NEIGHBOURS - 1].sqrt().max(1.5 * nearest[0].sqrt());
        let within = squares.iter().enumerate().filter(|&(_, &square)| square < reach * reach);
        let mut weights: Vec<_> =
            within.map(|(index, square)| (index, (1.0 / square.sqrt() - 1.0 / reach) as f32)).collect();
        let sum: f32 = weights.iter().map(|(_, weight)| weight).sum();
        weights.iter_mut().for_each(|(_, weight)| *weight /= sum);
        weights
    }
}
