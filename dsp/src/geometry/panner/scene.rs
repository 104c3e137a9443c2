//! The gains of a source in an Ambisonic scene, as ACN/SN3D.

use super::PanGains;
use crate::geometry::Direction;
use crate::geometry::harmonics::{MAX_ORDER, order_of, plane_wave};

/// The mean of the harmonics over a round source that is `size_deg` across. W is 1 at every size.
pub(crate) fn harmonic_gains(direction: Direction, size_deg: f32) -> PanGains {
    let (wave, weights) = (plane_wave(direction.finite_vector()), order_weights(size_deg));
    std::array::from_fn(|harmonic| wave[harmonic] as f32 * weights[order_of(harmonic)])
}

/// What a round source that is `size_deg` across leaves of each order of a plane wave.
pub(crate) fn order_weights(size_deg: f32) -> [f32; MAX_ORDER + 1] {
    // The mean of the Legendre polynomial Pₙ over a cap whose rim has the cosine c is (1 + c) Pₙ′(c) / (n (n + 1)).
    #[allow(clippy::manual_clamp, reason = "clamp would pass NaN on")]
    let cosine = f64::from(size_deg.max(0.0).min(360.0) / 2.0).to_radians().cos();
    let (mut weights, mut slope_before, mut slope) = ([1.0; _], 0.0, 1.0);
    for (order, weight) in weights.iter_mut().enumerate().skip(1) {
        let n = order as f64;
        *weight = ((1.0 + cosine) * slope / (n * (n + 1.0))) as f32;
        (slope_before, slope) = (slope, ((2.0 * n + 1.0) * cosine * slope - (n + 1.0) * slope_before) / n);
    }
    weights
}
