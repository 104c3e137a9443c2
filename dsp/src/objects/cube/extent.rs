//! The size of a Cartesian object, after ITU-R BS.2127.
//!
//! Point sources fill the cube, weighted by their distance from the object's centre. A speaker's gain is a p-norm of its
//! gains for them, in which the sources on the walls count extra. Gains and weights are both products over the three
//! axes, so each axis is summed by itself.

use std::f64::consts::{FRAC_PI_2, LN_10, PI};

use super::{CubeSpeaker, Span};
use crate::geometry::{Gains, Vector};

/// Point sources along a whole axis. The upper half of the cube has half as many.
const STEPS: usize = 40;
const FRONT: usize = 0;
const LEFT: usize = 1;
const UP: usize = 2;
/// No weight falls further than this many powers of ten, and a sum that does counts as zero.
const FLOOR_DECADES: f64 = 6.5;
/// A term whose logarithm is below this changes no gain that can be heard.
const NEGLIGIBLE_LOG: f64 = -50.0;
/// Below this size, an object is partly a point.
const POINT_SIZE: f64 = 0.2;

/// A number for each point source along an axis.
type Row = [f64; STEPS];

pub(super) struct Extents {
    /// For each speaker and axis, the logarithms of its gains. They are computed for the first object with a size.
    log_gains: Vec<[Row; 3]>,
    axes: [Axis; 3],
}

#[derive(Clone, Copy)]
struct Axis {
    /// Where the point sources start. They end at 1.
    first: f64,
    count: usize,
    /// Whether the speakers differ along it.
    is_used: bool,
    /// The logarithm of a fixed weight for each point source.
    log_weights: Row,
}

/// A speaker's weighted gains along one axis, each raised to the power p.
#[derive(Clone, Copy, Default)]
struct Sums {
    all: f64,
    on_walls: f64,
}

impl Extents {
    pub(super) fn new(speaker_count: usize) -> Self {
        let whole = Axis { first: -1.0, count: STEPS, is_used: false, log_weights: [0.0; _] };
        Self { log_gains: Vec::with_capacity(speaker_count), axes: [whole; _] }
    }

    /// Must be called when the speakers change.
    pub(super) fn forget(&mut self) {
        self.log_gains.clear();
    }

    /// Turns the `gains` of a point into those of an object with `sizes` along x, y and z.
    pub(super) fn widen(&mut self, speakers: &[CubeSpeaker], mut centre: Vector, sizes: [f64; 3], gains: &mut [f64]) {
        if self.log_gains.is_empty() {
            self.tabulate(speakers);
        }
        centre.z = centre.z.max(self.axes[UP].first);
        // No reach is shorter than the recommendation's step.
        let reaches = [FRONT, LEFT, UP].map(|axis| reach(sizes[axis]).max(2.0 / (self.axes[axis].count - 1) as f64));
        let size = self.overall_size(reaches);
        let exponent = 6.0 - 4.0 * (size - 0.5).max(0.0) / 2.3;
        let log_weights = [FRONT, LEFT, UP].map(|axis| {
            let falloff = if axis == UP { 1.5 } else { 0.75 } / reaches[axis];
            self.axes[axis].log_weights(centre[axis], falloff)
        });

        let (mut inside, mut spread): (Gains, Gains) = ([0.0; _], [0.0; _]);
        let mut latest: [Option<(Span, Sums)>; 3] = [None; _];
        for (index, (speaker, log_gains)) in speakers.iter().zip(&self.log_gains).enumerate() {
            let [x, y, z] = [FRONT, LEFT, UP].map(|axis| {
                // The speakers of a row share two of their spans.
                let span = speaker.spans[axis];
                let known = latest[axis].filter(|&(other, _)| other == span).map(|(_, sums)| sums);
                let sum = || Sums::new(&log_gains[axis][..self.axes[axis].count], &log_weights[axis], exponent);
                latest[axis].insert((span, known.unwrap_or_else(sum))).1
            });
            inside[index] = x.all * y.all * z.all;
            spread[index] = x.on_walls * y.all * z.all + x.all * y.on_walls * z.all + x.all * y.all * z.on_walls;
        }
        let (inside, spread) = (&mut inside[..gains.len()], &mut spread[..gains.len()]);
        normalize(inside);
        let inside_weight = self.inside_weight(centre, reaches);
        for (gain, inside) in spread.iter_mut().zip(inside) {
            *gain = (*gain + inside_weight * *inside).powf(exponent.recip());
        }
        if normalize(spread) {
            let (spread_gain, point_gain) = ((size / POINT_SIZE).min(1.0) * FRAC_PI_2).sin_cos();
            gains.iter_mut().zip(spread).for_each(|(gain, spread)| *gain = point_gain * *gain + spread_gain * *spread);
            normalize(gains);
        }
    }

    fn tabulate(&mut self, speakers: &[CubeSpeaker]) {
        for (index, axis) in self.axes.iter_mut().enumerate() {
            axis.is_used = speakers.iter().any(|speaker| speaker.spans[index].own != speakers[0].spans[index].own);
        }
        let has_three_planes = speakers.iter().any(|each| each.spans[UP].below.and(each.spans[UP].above).is_some());
        let up = &mut self.axes[UP];
        (up.first, up.count) = if has_three_planes { (-1.0, STEPS) } else { (0.0, STEPS / 2) };
        up.log_weights = up.row(|z| (z * PI * 3.0 / 7.0).cos().ln());
        let rows = |speaker: &CubeSpeaker| {
            [FRONT, LEFT, UP].map(|axis| self.axes[axis].row(|at| speaker.spans[axis].gain(at).ln()))
        };
        self.log_gains.extend(speakers.iter().map(rows));
    }

    /// The largest of the reaches that the speakers can show counts most.
    fn overall_size(&self, reaches: [f64; 3]) -> f64 {
        let [front, left, _] = reaches;
        if self.axes[UP].is_used {
            let mut sorted = reaches;
            sorted.sort_unstable_by(f64::total_cmp);
            (sorted[0] + 2.0 * sorted[1] + 6.0 * sorted[2]) / 9.0
        } else if self.axes[FRONT].is_used {
            (front.min(left) + 3.0 * front.max(left)) / 4.0
        } else {
            left
        }
    }

    /// How much the sources inside the cube count. They fade out as the object comes near a wall.
    fn inside_weight(&self, centre: Vector, reaches: [f64; 3]) -> f64 {
        let dimensions = self.axes.iter().filter(|axis| axis.is_used).count().max(1);
        let axes = &[LEFT, FRONT, UP][..dimensions];
        let to_wall = axes.iter().map(|&axis| 1.0 - centre[axis].abs()).fold(1.0, f64::min);
        let weight = |&axis: &usize| {
            let clear = (2.0 * reaches[axis]).max(0.4);
            if to_wall >= clear { clear.powi(3) / reaches[axis] } else { to_wall.powi(3) }
        };
        axes.iter().map(weight).product::<f64>().powf((dimensions as f64).recip()) / 0.32
    }
}

impl Axis {
    /// A function's value at each point source.
    fn row(&self, value_at: impl Fn(f64) -> f64) -> Row {
        let (mut row, step) = ([0.0; _], (1.0 - self.first) / (self.count - 1) as f64);
        for (index, value) in row[..self.count].iter_mut().enumerate() {
            *value = value_at(self.first + step * index as f64);
        }
        row
    }

    fn log_weights(&self, centre: f64, falloff: f64) -> Row {
        let mut row = self.row(|at| -LN_10 * ((at - centre) * falloff).powi(4).min(FLOOR_DECADES));
        row.iter_mut().zip(&self.log_weights).for_each(|(weight, fixed)| *weight += fixed);
        row
    }
}

impl Sums {
    fn new(log_gains: &[f64], log_weights: &Row, exponent: f64) -> Self {
        let term = |index: usize| {
            let logarithm = exponent * (log_gains[index] + log_weights[index]);
            if logarithm > NEGLIGIBLE_LOG { logarithm.exp() } else { 0.0 }
        };
        let all = Some((0..log_gains.len()).map(term).sum()).filter(|&sum| sum >= (-LN_10 * FLOOR_DECADES).exp());
        Self { all: all.unwrap_or(0.0), on_walls: term(0) + term(log_gains.len() - 1) }
    }
}

/// How far an object of that size reaches from its centre.
fn reach(size: f64) -> f64 {
    const POINTS: [[f64; 2]; 5] = [[0.0, 0.0], [0.2, 0.3], [0.5, 1.0], [0.75, 1.8], [1.0, 2.8]];
    let rise = |pair: &[[f64; 2]]| {
        let ([low, low_reach], [high, high_reach]) = (pair[0], pair[1]);
        (high_reach - low_reach) * ((size.max(0.0) - low) / (high - low)).clamp(0.0, 1.0)
    };
    POINTS.windows(2).map(rise).sum()
}

/// Scales the values to unit power, and returns true. If they have next to none, it sets them to zero.
fn normalize(values: &mut [f64]) -> bool {
    let level = values.iter().map(|value| value * value).sum::<f64>().sqrt();
    let is_audible = level > 1e-16;
    values.iter_mut().for_each(|value| *value = if is_audible { *value / level } else { 0.0 });
    is_audible
}
