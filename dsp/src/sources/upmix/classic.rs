//! The published estimator: one direction and one diffuseness for each quarter octave.

use std::ops::Range;

use nalgebra::{Vector2, Vector3};

use super::waves::Wave;
use crate::kit::simd::{Isa, Real, WIDTH};
use crate::kit::{Buffer, Spectrum, filled, per_hop};

/// The averages are fast for this many hops after a rise, and slow down as the count runs out.
const HOLD_HOPS: f32 = 10.0;
const FASTEST_SECONDS: f32 = 0.03;
const SLOWEST_SECONDS: f32 = 0.2;
/// How much of its last direction fully diffuse sound keeps.
const DIRECTION_INERTIA: f64 = 0.9;
const SILENT_ENERGY: f64 = 1e-24;

#[derive(Clone, Default)]
struct Band {
    intensity: Vector3<f64>,
    energy: f64,
    hops_held: [f32; 2],
    /// Cosine and sine of each angle, shortened by averaging.
    azimuth: Vector2<f64>,
    elevation: Vector2<f64>,
    /// This hop's direction, and the share of W that comes from it.
    wave: (Vector3<f64>, f32),
}

pub(super) struct Classic {
    bands: Vec<(Range<usize>, Band)>,
    /// Each bin's intensity along x, y and z, and its energy.
    measures: [Buffer<f32>; 4],
    bin_count: usize,
}

impl Classic {
    pub(super) fn new(bin_count: usize) -> Self {
        let after = |start: usize| (start + 1).max((start as f64 * 0.25f64.exp2()).round() as usize).min(bin_count);
        let next = |bins: &Range<usize>| (bins.end < bin_count).then(|| bins.end..after(bins.end));
        Self {
            bands: std::iter::successors(Some(0..1), next).map(|bins| (bins, Band::default())).collect(),
            measures: std::array::from_fn(|_| filled(0.0, bin_count.next_multiple_of(WIDTH))),
            bin_count,
        }
    }

    pub(super) fn reset(&mut self) {
        self.bands.iter_mut().for_each(|(_, band)| *band = Band::default());
    }

    /// Finds each band's direction in the next hop.
    #[inline(always)]
    pub(super) fn listen<I: Isa>(&mut self, isa: I, spectra: &[Spectrum]) {
        let [w, y, z, x, ..] = spectra else { return };
        for bin in (0..self.bin_count).step_by(I::LANES) {
            let w = w.load(isa, bin);
            let mut energy = w.0.madd(w.0, w.1 * w.1);
            for (axis, intensity) in [x, y, z].into_iter().zip(&mut self.measures) {
                let axis = axis.load(isa, bin);
                w.0.madd(axis.0, w.1 * axis.1).store(&mut intensity[bin..]);
                energy = axis.0.madd(axis.0, axis.1.madd(axis.1, energy));
            }
            (energy * 0.5).store(&mut self.measures[3][bin..]);
        }
        for (bins, band) in &mut self.bands {
            let [x, y, z, energy] =
                self.measures.each_ref().map(|values| values[bins.clone()].iter().sum::<f32>().into());
            band.wave = band.update(Vector3::new(x, y, z), energy);
        }
    }

    /// Writes the wave of one run of bins.
    pub(super) fn find(&self, w: &Spectrum, run: Range<usize>, wave: &mut Wave) {
        // The last run ends within a vector, whose other lanes are encoded too.
        wave.re[run.len()..].fill(0.0);
        wave.im[run.len()..].fill(0.0);
        let reaching = &self.bands[self.bands.partition_point(|(bins, _)| bins.end <= run.start)..];
        for (bins, band) in reaching.iter().take_while(|(bins, _)| bins.start < run.end) {
            let (direction, gain) = band.wave;
            let span = bins.start.max(run.start) - run.start..bins.end.min(run.end) - run.start;
            for (values, value) in [&mut wave.x, &mut wave.y, &mut wave.z].into_iter().zip(direction.iter()) {
                values[span.clone()].fill(*value as f32);
            }
            for (values, signal) in [(&mut wave.re, &w.re), (&mut wave.im, &w.im)] {
                let signal = &signal[run.start + span.start..];
                values[span.clone()].iter_mut().zip(signal).for_each(|(value, signal)| *value = gain * signal);
            }
        }
    }
}

impl Band {
    /// Returns the direction, and the share of W that comes from it.
    fn update(&mut self, intensity: Vector3<f64>, energy: f64) -> (Vector3<f64>, f32) {
        let intensity_step = step(&mut self.hops_held[0], intensity.norm() > self.intensity.norm());
        self.intensity += (intensity - self.intensity) * intensity_step;
        self.energy += (energy - self.energy) * step(&mut self.hops_held[1], energy > self.energy);
        if self.energy < SILENT_ENERGY {
            *self = Self::default();
            return (Vector3::x(), 0.0);
        }
        let directness = (self.intensity.norm() / self.energy).min(1.0);
        if let Some(now) = intensity.try_normalize(0.0) {
            let share = 1.0 - DIRECTION_INERTIA * (1.0 - directness);
            self.azimuth += (now.xy() - self.azimuth) * share;
            self.elevation += (Vector2::new(now.xy().norm(), now.z) - self.elevation) * share;
        }
        let [azimuth, elevation] =
            [self.azimuth, self.elevation].map(|each| each.try_normalize(0.0).unwrap_or(Vector2::x()));
        (Vector3::new(azimuth.x * elevation.x, azimuth.y * elevation.x, elevation.y), directness.sqrt() as f32)
    }
}

fn step(hops_held: &mut f32, is_rising: bool) -> f64 {
    let count = if is_rising { HOLD_HOPS } else { *hops_held };
    *hops_held = if is_rising { count } else { (count - 1.0).max(0.0) };
    per_hop(SLOWEST_SECONDS + (FASTEST_SECONDS - SLOWEST_SECONDS) * count / HOLD_HOPS).into()
}
