//! A graphic equalizer: gains at some frequencies, joined by straight lines on a logarithmic axis.

use std::sync::{Arc, Mutex, PoisonError};

use super::fit::Fit;
use super::{EqError, within};

/// AutoEq's curves have 127.
const MAX_POINTS: usize = 4096;

type FitsByRate = Vec<(f32, Arc<Fit>)>;

#[derive(Clone, Debug)]
pub(super) struct GraphicCurve {
    /// Hz and dB, by rising frequency. Beyond the ends the curve is flat.
    points: Vec<(f32, f32)>,
    /// Fitting takes a moment, so each sample rate's result is kept. Only threads that prepare resources lock it.
    fits: Arc<Mutex<FitsByRate>>,
}

impl GraphicCurve {
    pub(super) fn new(points: &[(f32, f32)]) -> Result<Self, EqError> {
        if !(1..=MAX_POINTS).contains(&points.len()) {
            return Err(EqError(format!(
                "the graphic equalizer has {} points, and may have 1 to {MAX_POINTS}",
                points.len()
            )));
        }
        for &(hz, gain_db) in points {
            within("a frequency", hz, 0.0..=192_000.0, " Hz")?;
            within("a gain", gain_db, -120.0..=60.0, " dB")?;
        }
        let mut points = points.to_vec();
        points.sort_by(|first, second| first.0.total_cmp(&second.0));
        Ok(Self { points, fits: Arc::default() })
    }

    pub(super) fn points(&self) -> &[(f32, f32)] {
        &self.points
    }

    pub(super) fn gain_db(&self, hz: f32) -> f32 {
        let above = self.points.partition_point(|point| point.0 <= hz);
        let (low, high) = (self.points[above.saturating_sub(1)], self.points[above.min(self.points.len() - 1)]);
        if low.0 == high.0 || low.0 == 0.0 {
            return high.1;
        }
        low.1 + (high.1 - low.1) * (hz / low.0).ln() / (high.0 / low.0).ln()
    }

    /// The curve that both give in series.
    pub(super) fn plus(&self, other: &Self) -> Result<Self, EqError> {
        let sum = |&(hz, _): &(f32, f32)| (hz, self.gain_db(hz) + other.gain_db(hz));
        let mut points: Vec<_> = self.points.iter().chain(&other.points).map(sum).collect();
        points.sort_by(|first, second| first.0.total_cmp(&second.0));
        points.dedup();
        Self::new(&points)
    }

    pub(super) fn fit(&self, rate_hz: f32) -> Arc<Fit> {
        let mut fits = self.fits.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, fit)) = fits.iter().find(|(fitted_hz, _)| *fitted_hz == rate_hz) {
            return fit.clone();
        }
        let fit = Arc::new(Fit::new(self, rate_hz));
        fits.push((rate_hz, fit.clone()));
        fit
    }
}

impl PartialEq for GraphicCurve {
    fn eq(&self, other: &Self) -> bool {
        self.points == other.points
    }
}
