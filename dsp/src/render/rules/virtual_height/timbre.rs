//! The tone colour that the outer ear gives to sound from a direction, as eight peaks.

use std::f64::consts::{LN_2, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use crate::kit::{Biquad, Setup, db_to_gain};

pub(super) const PEAK_COUNT: usize = 8;

/// In dB.
pub(super) type PeakGains = [f32; PEAK_COUNT];

const CENTRES_HZ: [f64; PEAK_COUNT] = [1400.0, 2400.0, 4000.0, 5800.0, 7500.0, 9500.0, 12000.0, 15000.0];
const WIDTHS_OCTAVES: [f64; PEAK_COUNT] = [0.8, 0.8, 0.7, 0.5, 0.4, 0.4, 0.4, 0.4];

const AZIMUTHS_DEG: [f32; 5] = [0.0, 30.0, 90.0, 135.0, 180.0];
const ELEVATIONS_DEG: [f32; 3] = [0.0, 30.0, 60.0];

/// By azimuth and elevation: a smoothed fit to the mean of three measured heads, against straight ahead.
#[rustfmt::skip]
const COLOURS_DB: [[[i8; PEAK_COUNT]; 3]; 5] = [
    [[ 0,  0,  0, 0,  0,  0,  0,  0], [ 1, -1, 4, 5,  6, -2, -5, -4], [ 0, -2, 2, 4,  9, 5, -7, -6]],
    [[-3, -1,  4, 3,  1,  1, -2,  0], [ 0, -1, 6, 6, 10, -1, -7, -4], [-1, -3, 3, 3, 10, 5, -7, -5]],
    [[-1, -5, -2, 5, 10,  2,  0, -3], [-2, -1, 0, 3, 10,  5, -4, -2], [-1, -2, 2, 3, 10, 6, -4, -4]],
    [[ 0, -2, -4, 0,  9,  3,  0, -4], [-1,  0, 0, 1,  9,  2, -4, -4], [ 0, -1, 2, 3, 11, 6, -4, -6]],
    [[ 1, -1,  1, 0,  5, -2,  1, -6], [ 1, -1, 1, 3, 11,  4, -7, -8], [ 0, -1, 1, 3, 10, 6, -4, -7]],
];
pub(super) const OVERHEAD_COLOUR_DB: PeakGains = [0.0, -2.0, 1.0, 3.0, 8.0, 6.0, -4.0, -6.0];

/// Treble levels are compared in third octaves from 1 kHz up.
const PROBE_COUNT: usize = 12;

/// The colour of a direction at up to 60° of elevation. Left and right are alike.
pub(super) fn colour_db(azimuth_deg: f32, elevation_deg: f32) -> PeakGains {
    let mut colour_db = [0.0; _];
    for (column, across) in between(&AZIMUTHS_DEG, azimuth_deg.abs()) {
        for (row, up) in between(&ELEVATIONS_DEG, elevation_deg) {
            let cell = COLOURS_DB[column][row];
            colour_db.iter_mut().zip(cell).for_each(|(sum, gain_db)| *sum += across * up * f32::from(gain_db));
        }
    }
    colour_db
}

/// The two grid points around a value, with their weights.
fn between(grid: &[f32], value: f32) -> [(usize, f32); 2] {
    let upper = grid.partition_point(|&point| point < value).clamp(1, grid.len() - 1);
    let share = crate::kit::ramp(value, grid[upper - 1], grid[upper]);
    [(upper - 1, 1.0 - share), (upper, share)]
}

/// What the peaks need at one sample rate. Those too near the top of its range are left out.
pub(crate) struct Timbre {
    /// Each peak's −2 cos w, and its width.
    shapes: ArrayVec<(f64, f64), PEAK_COUNT>,
    /// Each probe's frequency, and one frame's delay there.
    probes: ArrayVec<(f32, Complex64), PROBE_COUNT>,
}

impl Timbre {
    pub(crate) fn new(setup: Setup) -> Self {
        let rate_hz = f64::from(setup.rate_hz);
        let shape = |(centre_hz, width_octaves): (f64, f64)| {
            let angle = TAU * centre_hz / rate_hz;
            (-2.0 * angle.cos(), angle.sin() * (0.5 * LN_2 * width_octaves * angle / angle.sin()).sinh())
        };
        let peaks = CENTRES_HZ.into_iter().zip(WIDTHS_OCTAVES).filter(|peak| peak.0 < setup.top_hz());
        let probes_hz =
            (0..PROBE_COUNT).map(|step| 1000.0 * (step as f64 / 3.0).exp2()).filter(|&hz| hz < setup.top_hz());
        Self {
            shapes: peaks.map(shape).collect(),
            probes: probes_hz.map(|hz| (hz as f32, Biquad::delay_at(hz / rate_hz))).collect(),
        }
    }

    pub(super) fn biquads(&self, gains_db: &PeakGains) -> impl Iterator<Item = Biquad> {
        self.shapes.iter().zip(gains_db).map(|(&(middle, width), gain_db)| {
            let root_gain = f64::from(db_to_gain(gain_db / 2.0));
            let polynomial = |width: f64| [1.0 + width, middle, 1.0 - width];
            Biquad { b: polynomial(width * root_gain), a: polynomial(width / root_gain) }
        })
    }

    /// The mean over the treble of a power that depends on frequency.
    pub(super) fn treble_mean(&self, power_at: impl Fn(f32) -> f32) -> f32 {
        self.probes.iter().map(|probe| power_at(probe.0)).sum::<f32>() / self.probes.len() as f32
    }

    /// The peaks' mean power gain over the treble.
    pub(super) fn treble_power(&self, gains_db: &PeakGains) -> f32 {
        self.treble_response_mean(gains_db, |response| response.norm_sqr())
    }

    /// The correlation between the treble before and after the peaks.
    pub(super) fn treble_correlation(&self, gains_db: &PeakGains) -> f32 {
        self.treble_response_mean(gains_db, |response| response.re) / self.treble_power(gains_db).sqrt()
    }

    fn treble_response_mean(&self, gains_db: &PeakGains, measure: impl Fn(Complex64) -> f64) -> f32 {
        let biquads: ArrayVec<Biquad, PEAK_COUNT> = self.biquads(gains_db).collect();
        let response = |delay: Complex64| biquads.iter().map(|biquad| biquad.response(delay)).product();
        self.probes.iter().map(|probe| measure(response(probe.1))).sum::<f64>() as f32 / self.probes.len() as f32
    }
}
