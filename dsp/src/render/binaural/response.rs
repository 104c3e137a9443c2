//! The impulse responses from one source to the two ears, for its direction, size and distance.

use std::f32::consts::PI;
use std::f64::consts::TAU;

use crate::geometry::Vector;
use crate::hrtf::near_field::{self, FAR_M, Shelf};
use crate::hrtf::table::Table;
use crate::hrtf::{Lengths, grid};
use crate::kit::fir::Tap;
use crate::kit::simd::{Isa, Real};
use crate::kit::{Buffer, filled};

/// The taps of the windowed sinc that delays by a fraction of a frame.
pub(super) const SINC_TAPS: usize = 16;

/// A source with a size is the mean of this many rings of equal area around its direction.
const RINGS: usize = 2;
const POINTS_PER_RING: usize = 6;

/// Where a source is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Position {
    /// A unit vector.
    pub(crate) direction: Vector,
    /// Its width and height, up to 360°.
    pub(crate) size_deg: f32,
    pub(crate) distance_m: f32,
}

impl From<Vector> for Position {
    /// A point in the far field.
    fn from(direction: Vector) -> Self {
        Self { direction, size_deg: 0.0, distance_m: FAR_M }
    }
}

impl Position {
    /// Unit vectors that cover the source evenly. A mirrored source has the mirrored points.
    fn points(self) -> impl ExactSizeIterator<Item = Vector> {
        let leftward = Vector::z().cross(&self.direction).try_normalize(1e-9).unwrap_or(Vector::y());
        let upward = self.direction.cross(&leftward);
        let depth = 1.0 - f64::from(self.size_deg / 2.0).to_radians().cos();
        (0..if self.size_deg > 0.0 { RINGS * POINTS_PER_RING } else { 1 }).map(move |point| {
            let (ring, step) = (point / POINTS_PER_RING, point % POINTS_PER_RING);
            let along = 1.0 - depth * (ring as f64 + 0.5) / RINGS as f64;
            let (left, up) = (TAU * (step as f64 + 0.5 * (ring % 2) as f64) / POINTS_PER_RING as f64).sin_cos();
            self.direction * along + (leftward * left + upward * up) * (1.0 - along * along).sqrt()
        })
    }
}

/// The working memory in which responses are made from the HRTF's table.
pub(super) struct ResponseBuilder {
    lead_frames: usize,
    /// Each ear's taps from the table, between [`SINC_TAPS`] zeros.
    blended: [Buffer<f32>; 2],
    /// One ear's taps after the fractional delay.
    delayed: Buffer<f32>,
}

impl ResponseBuilder {
    pub(super) fn new(lengths: Lengths) -> Self {
        Self {
            lead_frames: lengths.lead_frames,
            blended: [(); 2].map(|()| filled(0.0, lengths.taps + 2 * SINC_TAPS)),
            delayed: filled(0.0, lengths.taps + SINC_TAPS),
        }
    }

    /// Writes the taps that are not zero into `response`.
    #[inline(always)]
    pub(super) fn build<I: Isa>(&mut self, isa: I, table: &Table, position: Position, response: &mut [Tap]) {
        let (lag_frames, shelves) = self.blend(isa, table, position);
        for (ear, later_frames) in [-lag_frames / 2.0, lag_frames / 2.0].into_iter().enumerate() {
            if shelves[ear] != Shelf::FLAT {
                shelves[ear].apply(&mut self.blended[ear][SINC_TAPS..][..table.lengths.taps], table.rate_hz);
            }
            self.delay(isa, ear, self.lead_frames as f32 + later_frames, response);
        }
    }

    /// Leaves the mean of the source's minimum-phase filters in `blended`. Returns the mean delay between the ears and
    /// the shelf that each ear still needs. The delays stay out of the mean, which would otherwise be a comb filter.
    #[inline(always)]
    fn blend<I: Isa>(&mut self, isa: I, table: &Table, position: Position) -> (f32, [Shelf; 2]) {
        self.blended.iter_mut().for_each(|taps| taps.fill(0.0));
        let (mut lag_frames, mut leftward, mut energies) = (0.0, 0.0, [0.0; 2]);
        let share = 1.0 / position.points().len() as f32;
        for point in position.points() {
            leftward += share * point.y as f32;
            let entries = grid::surrounding(point).map(|(index, weight)| (table.entry(index), share * weight));
            lag_frames += entries.iter().map(|(entry, weight)| weight * entry.lag_frames).sum::<f32>();
            for (ear, sums) in self.blended.iter_mut().enumerate() {
                energies[ear] += entries.iter().map(|(entry, weight)| weight * entry.energies[ear]).sum::<f32>();
                let filters = entries.map(|(entry, weight)| (&entry.taps[ear][..], weight));
                add_weighted(isa, filters, &mut sums[SINC_TAPS..][..table.lengths.taps]);
            }
        }
        let mut shelves = near_field::shelves(position.distance_m, leftward, energies);
        if position.size_deg > 0.0 {
            // Filters of different directions agree in the bass only, so their mean lacks treble.
            for ((shelf, taps), energy) in shelves.iter_mut().zip(&self.blended).zip(energies) {
                shelf.treble_gain *= (energy / taps.iter().map(|tap| tap * tap).sum::<f32>()).sqrt();
            }
        }
        (lag_frames, shelves)
    }

    #[inline(always)]
    fn delay<I: Isa>(&mut self, isa: I, ear: usize, delay_frames: f32, response: &mut [Tap]) {
        let start = (delay_frames as usize).saturating_sub(SINC_TAPS / 2 - 1);
        let gains: [f32; SINC_TAPS] = std::array::from_fn(|shift| windowed_sinc((start + shift) as f32 - delay_frames));
        for (index, delayed) in self.delayed.chunks_exact_mut(I::LANES).enumerate() {
            let (taps, mut sum) = (&self.blended[ear][index * I::LANES..][..SINC_TAPS + I::LANES], isa.splat(0.0));
            for (shift, &gain) in gains.iter().enumerate() {
                sum = isa.load(&taps[SINC_TAPS - shift..]).madd(isa.splat(gain), sum);
            }
            sum.store(delayed);
        }
        response[start..].iter_mut().zip(self.delayed.iter()).for_each(|(tap, &value)| tap[ear] = value);
    }
}

#[inline(always)]
fn add_weighted<I: Isa>(isa: I, filters: [(&[f32], f32); 4], sums: &mut [f32]) {
    for (index, sums) in sums.chunks_exact_mut(I::LANES).enumerate() {
        let mut sum = isa.load(sums);
        for (taps, weight) in filters {
            sum = isa.load(&taps[index * I::LANES..]).madd(isa.splat(weight), sum);
        }
        sum.store(sums);
    }
}

fn windowed_sinc(frames: f32) -> f32 {
    let angle = PI * frames;
    if angle.abs() < 1e-4 { 1.0 } else { angle.sin() / angle * (angle / SINC_TAPS as f32).cos().powi(2) }
}
