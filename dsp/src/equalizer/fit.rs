//! Fits peaks and shelves to a graphic equalizer's curve. They are minimum-phase, and add no latency.
//!
//! Each round adds the filter that takes away most of the remaining error. Levenberg-Marquardt steps then move the
//! frequencies, widths and gains of all filters together. It ends when the worst error is small enough.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use super::EqShape;
use super::graphic::GraphicCurve;
use crate::kit::Biquad;

pub(super) const MAX_FILTERS: usize = 64;
/// Nineteen rounds use up the filters. Any further ones only refine them.
const MOST_ROUNDS: usize = 28;
const WANTED_ERROR_DB: f64 = 0.35;
const AUDIBLE_HZ: [f64; 2] = [20.0, 20_000.0];
/// Outside the audible band the curve counts for little, which is enough to keep the filters from running wild there.
const INAUDIBLE_WEIGHT: f64 = 0.05;
const POINTS_PER_OCTAVE: f64 = 36.0;
/// The corners of a curve with more points than this are shallow, so the regular grid is enough.
const MOST_CORNERS: usize = 160;
const PEAK_QS: [f64; 7] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
const MAX_GAIN_DB: f64 = 30.0;

#[derive(Debug)]
pub(super) struct Fit {
    pub(super) gain_db: f32,
    pub(super) biquads: Vec<Biquad>,
    /// The largest difference from the curve in the audible band.
    pub(super) error_db: f32,
}

impl Fit {
    pub(super) fn new(curve: &GraphicCurve, rate_hz: f32) -> Self {
        let target = Target::new(curve, rate_hz.into());
        let mut model = Model { gain_db: curve.gain_db(1000.0).into(), filters: Vec::new() };
        let mut best = (target.worst_error_db(&model), model.clone());
        for _ in 0..MOST_ROUNDS {
            if best.0 <= WANTED_ERROR_DB {
                break;
            }
            // A step costs the square of the number of filters, so later rounds add several at once.
            for _ in 0..(1 + model.filters.len() / 6).min(MAX_FILTERS - model.filters.len()) {
                model.filters.push(target.best_addition(&model));
            }
            target.refine(&mut model);
            if target.worst_error_db(&model) < best.0 {
                best = (target.worst_error_db(&model), model.clone());
            }
        }
        let (error_db, Model { gain_db, filters }) = best;
        Self {
            gain_db: gain_db as f32,
            biquads: filters.iter().map(Filter::biquad).collect(),
            error_db: error_db as f32,
        }
    }
}

#[derive(Clone)]
struct Model {
    gain_db: f64,
    filters: Vec<Filter>,
}

#[derive(Clone, Copy)]
struct Filter {
    shape: EqShape,
    /// The logarithms of the warped frequency and of Q, and the gain in dB.
    values: [f64; 3],
}

impl Filter {
    fn biquad(&self) -> Biquad {
        let [numerator, denominator] = self.shape.polynomials(self.values[2], self.values[1].exp());
        Biquad::from_analogue(self.values[0].exp().atan() / PI, numerator, denominator)
    }

    /// At each of the `warped` frequencies.
    fn gains_db(&self, warped: &DVector<f64>) -> DVector<f64> {
        let polynomials = self.shape.polynomials(self.values[2], self.values[1].exp());
        let scale = (-self.values[0]).exp();
        warped.map(|frequency| {
            let ratio = frequency * scale;
            let [above, below] =
                polynomials.map(|[low, band, high]| (low - high * ratio * ratio).powi(2) + (band * ratio).powi(2));
            10.0 * (above / below).log10()
        })
    }
}

struct Target {
    /// tan(π·f/rate), on which a digital filter has the response of its analogue form.
    warped: DVector<f64>,
    gains_db: DVector<f64>,
    weights: DVector<f64>,
}

impl Target {
    fn new(curve: &GraphicCurve, rate_hz: f64) -> Self {
        let top_hz = 0.49 * rate_hz;
        let grid = (0..).map(|point| 8.0 * (f64::from(point) / POINTS_PER_OCTAVE).exp2()).take_while(|&hz| hz < top_hz);
        let corners =
            curve.points().iter().filter(|_| curve.points().len() <= MOST_CORNERS).map(|point| point.0.into());
        let hz = DVector::from_vec(grid.chain(corners.filter(|hz| (8.0..top_hz).contains(hz))).collect());
        let audible_hz = AUDIBLE_HZ[0]..=AUDIBLE_HZ[1].min(0.46 * rate_hz);
        Self {
            warped: hz.map(|hz| (PI * hz / rate_hz).tan()),
            gains_db: hz.map(|hz| curve.gain_db(hz as f32).into()),
            weights: hz.map(|hz| if audible_hz.contains(&hz) { 1.0 } else { INAUDIBLE_WEIGHT }),
        }
    }

    fn errors_db(&self, model: &Model) -> DVector<f64> {
        let rest = self.gains_db.add_scalar(-model.gain_db);
        model.filters.iter().fold(rest, |rest, filter| rest - filter.gains_db(&self.warped))
    }

    fn worst_error_db(&self, model: &Model) -> f64 {
        self.errors_db(model).component_mul(&self.weights).amax()
    }

    /// The best of some peaks and shelves at the place of the worst error.
    fn best_addition(&self, model: &Model) -> Filter {
        let errors = self.errors_db(model).component_mul(&self.weights);
        let place = self.warped[errors.iamax()].ln();
        let peaks = PEAK_QS.map(|q| (EqShape::Peak, q, place));
        let shelves = [-2.0, -0.7, 0.7, 2.0].map(|offset: f64| {
            (if offset > 0.0 { EqShape::LowShelf } else { EqShape::HighShelf }, 0.5, place + offset)
        });
        let scored = peaks.into_iter().chain(shelves).map(|(shape, q, place)| {
            // In dB, a filter's response is nearly proportional to its gain.
            let unit =
                Filter { shape, values: [place, q.ln(), 1.0] }.gains_db(&self.warped).component_mul(&self.weights);
            let gain_db = (unit.dot(&errors) / unit.norm_squared()).clamp(-MAX_GAIN_DB, MAX_GAIN_DB);
            ((&errors - unit * gain_db).norm_squared(), Filter { shape, values: [place, q.ln(), gain_db] })
        });
        let flat = (f64::INFINITY, Filter { shape: EqShape::Peak, values: [place, 0.0, 0.0] });
        scored.fold(flat, |best, each| if each.0 < best.0 { each } else { best }).1
    }

    fn refine(&self, model: &mut Model) {
        const STEPS: usize = 5;
        const NUDGE: f64 = 1e-5;
        let mut damping = 0.01;
        for _ in 0..STEPS {
            // Large errors weigh more than in plain least squares, since the worst one is what counts.
            let errors = self.errors_db(model);
            let worst = errors.component_mul(&self.weights).amax();
            let weights =
                errors.zip_map(&self.weights, |error, weight| weight * (0.3 + (error * weight / worst).abs()));
            let errors = errors.component_mul(&weights);
            let mut columns = vec![weights.clone()];
            for filter in &model.filters {
                let present = filter.gains_db(&self.warped);
                columns.extend((0..3).map(|value| {
                    let mut nudged = *filter;
                    nudged.values[value] += NUDGE;
                    (nudged.gains_db(&self.warped) - &present).component_mul(&weights) / NUDGE
                }));
            }
            let slopes = DMatrix::from_columns(&columns);
            let (normal, gradient) = (slopes.tr_mul(&slopes), slopes.tr_mul(&errors));
            let improved = (0..6).find_map(|_| {
                let damped = &normal + DMatrix::from_diagonal(&normal.diagonal().map(|each| damping * (each + 0.01)));
                let moved = damped.cholesky().map(|factors| self.moved(model, &factors.solve(&gradient)));
                let is_better = |moved: &Model| self.errors_db(moved).component_mul(&weights).norm() < errors.norm();
                let moved = moved.filter(is_better);
                damping *= if moved.is_some() { 0.25 } else { 6.0 };
                moved
            });
            let Some(improved) = improved else { return };
            *model = improved;
        }
    }

    fn moved(&self, model: &Model, step: &DVector<f64>) -> Model {
        let places = [self.warped.min().ln() - 1.0, self.warped.max().ln() + 1.0];
        let filter = |(index, filter): (usize, &Filter)| {
            let highest_q: f64 = if filter.shape == EqShape::Peak { 40.0 } else { 2.0 };
            let limits = [places, [0.1f64.ln(), highest_q.ln()], [-MAX_GAIN_DB, MAX_GAIN_DB]];
            let value = |at: usize| (filter.values[at] + step[1 + 3 * index + at]).clamp(limits[at][0], limits[at][1]);
            Filter { values: std::array::from_fn(value), ..*filter }
        };
        Model { gain_db: model.gain_db + step[0], filters: model.filters.iter().enumerate().map(filter).collect() }
    }
}
