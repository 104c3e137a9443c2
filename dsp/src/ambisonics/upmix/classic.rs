//! The published estimator: one direction and one diffuseness for each quarter octave.

use std::ops::Range;

use nalgebra::{Vector2, Vector3};

use super::waves::{self, RUN_BINS, Wave};
use crate::ambisonics::Scene;
use crate::kit::{Spectrum, filled, per_hop};
use crate::simd::Isa;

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
}

pub(super) struct Classic {
    bands: Vec<(Range<usize>, Band)>,
    runs: Box<[[Wave; 1]]>,
    bin_count: usize,
}

impl Classic {
    pub(super) fn new(bin_count: usize) -> Self {
        let after = |start: usize| (start + 1).max((start as f64 * 0.25f64.exp2()).round() as usize).min(bin_count);
        let next = |bins: &Range<usize>| (bins.end < bin_count).then(|| bins.end..after(bins.end));
        Self {
            bands: std::iter::successors(Some(0..1), next).map(|bins| (bins, Band::default())).collect(),
            runs: filled(Default::default(), bin_count.div_ceil(RUN_BINS)),
            bin_count,
        }
    }

    pub(super) fn reset(&mut self) {
        self.bands.iter_mut().for_each(|(_, band)| *band = Band::default());
    }

    #[inline(always)]
    pub(super) fn process<I: Isa>(&mut self, isa: I, scene: Scene, spectra: &mut [Spectrum]) {
        let [w, y, z, x, ..] = &*spectra else { return };
        for (bins, band) in &mut self.bands {
            let product = |first: &Spectrum, second: &Spectrum| {
                let at = |bin: usize| first.re[bin] * second.re[bin] + first.im[bin] * second.im[bin];
                bins.clone().map(|bin| f64::from(at(bin))).sum::<f64>()
            };
            let energy = [w, x, y, z].map(|each| product(each, each)).iter().sum::<f64>() / 2.0;
            let (direction, gain) = band.update([x, y, z].map(|axis| product(w, axis)).into(), energy);
            for bin in bins.clone() {
                let ([wave], at) = (&mut self.runs[bin / RUN_BINS], bin % RUN_BINS);
                [wave.x[at], wave.y[at], wave.z[at]] = direction.cast::<f32>().into();
                (wave.re[at], wave.im[at]) = (gain * w.re[bin], gain * w.im[bin]);
            }
        }
        for (first_bin, run) in (0..).step_by(RUN_BINS).zip(&self.runs) {
            waves::encode(isa, run, scene, spectra, first_bin, self.bin_count - first_bin);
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
