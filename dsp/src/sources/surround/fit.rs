//! Fits the voted shares to each band, and turns them into the Wiener filter that pulls its sources apart.
//!
//! Each lane holds one band.

use std::f64::consts::FRAC_1_SQRT_2;

use super::covariance::{FLOOR, Symmetric, dot};
use super::vote::{SOURCE_COUNT, Shares};
use crate::conversion::{MAJOR, MINOR};
use crate::kit::simd::{Isa, Real};
use crate::plan::MAX_DERIVED;

/// Where L, C, R, Rs and Ls lie in the pair.
const AXES: [[f64; 2]; SOURCE_COUNT] =
    [[1.0, 0.0], [FRAC_1_SQRT_2; 2], [0.0, 1.0], [-MINOR as f64, MAJOR as f64], [MAJOR as f64, -MINOR as f64]];
pub(super) const UPDATES: usize = 2;

/// What a pair is taken apart into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    /// L, R, C, Ls and Rs, with the pair's energy.
    Surround,
    /// The two heights.
    Heights,
}

#[derive(Clone, Copy)]
pub(super) struct Fit<V> {
    /// The covariance that was heard, with a trace of 1.
    band: Symmetric<V>,
    shares: [V; SOURCE_COUNT + 1],
    /// Of the covariance that the shares predict.
    inverse: Symmetric<V>,
}

impl<V: Real<Element = f64>> Fit<V> {
    #[inline(always)]
    pub(super) fn blank<I: Isa<F64 = V>>(isa: I) -> Self {
        let zero = isa.splat_f64(0.0);
        let matrix = Symmetric::diagonal(isa, zero);
        Self { band: matrix, shares: [zero; _], inverse: matrix }
    }

    /// Starts from the votes, given the bands' |a|², |b|² and Re(a·b*).
    #[inline(always)]
    pub(super) fn new<I: Isa<F64 = V>>(isa: I, votes: &Shares, products: [V; 3]) -> Self {
        let band = Symmetric::of_band(isa, products);
        let mut shares = [isa.splat_f64(1.0); SOURCE_COUNT + 1];
        for (share, &vote) in shares.iter_mut().zip(votes) {
            *share = isa.splat_f64(vote.into());
        }
        Self { band, inverse: invert_model(isa, &mut shares), shares }
    }

    /// Moves the shares towards those that explain the band best.
    #[inline(always)]
    pub(super) fn update<I: Isa<F64 = V>>(&mut self, isa: I) {
        let (band, shares, inverse) = (self.band, &mut self.shares, self.inverse);
        let heard = band.through(inverse.rows());
        for (share, axis) in shares.iter_mut().zip(AXES) {
            *share = *share * heard.along(axis) / inverse.along(axis);
        }
        shares[SOURCE_COUNT] = shares[SOURCE_COUNT] * heard.trace() / inverse.trace();
        self.inverse = invert_model(isa, shares);
    }

    /// On the pair, for each part.
    #[inline(always)]
    pub(super) fn gains<I: Isa<F64 = V>>(&self, isa: I, parts: Parts) -> [[V; 2]; MAX_DERIVED] {
        let (one, band, inverse) = (isa.splat_f64(1.0), self.band, self.inverse);
        let [left, centre, right, right_surround, left_surround, ambience] = self.shares;
        // A row of gains is the inverse times a sum of axes, each weighed by its part's share and by where that goes.
        let (zero, ambience) = (isa.splat_f64(0.0), ambience * 0.5);
        let half = ambience * FRAC_1_SQRT_2;
        let mut rows = [
            inverse.row(left, AXES[0], [half, zero]),
            inverse.row(right, AXES[2], [zero, half]),
            inverse.row(centre, AXES[1], [zero, zero]),
            inverse.row(left_surround, AXES[4], [half, zero]),
            inverse.row(right_surround, AXES[3], [zero, half]),
        ];
        let mut energy = zero;
        for row in rows {
            energy = energy + dot(row, band.times(row));
        }
        if parts == Parts::Heights {
            // Opposed sound comes out as loud as from the passive form, but on its own side only.
            let (major, minor) = (f64::from(MAJOR), f64::from(MINOR));
            rows[0] = inverse.row(left_surround * (major + minor), AXES[4], [ambience * major, ambience * -minor]);
            rows[1] = inverse.row(right_surround * -(major + minor), AXES[3], [ambience * minor, ambience * -major]);
        }
        let level = one / energy.root();
        for gain in rows.as_flattened_mut() {
            *gain = *gain * level;
        }
        rows
    }
}

/// Scales the shares to sum to 1, and returns the inverse of the covariance that they predict.
#[inline(always)]
fn invert_model<I: Isa>(isa: I, shares: &mut [I::F64; SOURCE_COUNT + 1]) -> Symmetric<I::F64> {
    let mut total = isa.splat_f64(f64::MIN_POSITIVE);
    for &share in shares.iter() {
        total = total + share;
    }
    let scale = isa.splat_f64(1.0) / total;
    for share in shares.iter_mut() {
        *share = *share * scale;
    }
    shares[SOURCE_COUNT] = shares[SOURCE_COUNT] + FLOOR;
    let mut model = Symmetric::diagonal(isa, shares[SOURCE_COUNT] * 0.5);
    for (&share, axis) in shares.iter().zip(AXES) {
        model = model.with_source(share, axis);
    }
    model.inverse(isa)
}

impl<V: Real<Element = f64>> Symmetric<V> {
    #[inline(always)]
    fn row(self, source: V, [a, b]: [f64; 2], ambience: [V; 2]) -> [V; 2] {
        self.times([source * a + ambience[0], source * b + ambience[1]])
    }
}
