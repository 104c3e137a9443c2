//! Fits the voted shares to each band, and turns them into the Wiener filter that pulls its sources apart.
//!
//! Each lane holds one band.

use std::f64::consts::FRAC_1_SQRT_2;

use super::vote::{SOURCE_COUNT, Shares, TINY_POWER};
use crate::conversion::{MAJOR, MINOR};
use crate::kit::simd::{Isa, Real};
use crate::plan::MAX_DERIVED;

/// Where L, C, R, Rs and Ls lie in the pair.
const AXES: [[f64; 2]; SOURCE_COUNT] =
    [[1.0, 0.0], [FRAC_1_SQRT_2; 2], [0.0, 1.0], [-MINOR as f64, MAJOR as f64], [MAJOR as f64, -MINOR as f64]];
/// Keeps the band and its model invertible when a single source plays.
const FLOOR: f64 = 1e-5;
const UPDATES: usize = 2;
/// With fewer, a narrow sound amid wide ambience is taken for ambience. With more, ambience is taken for sources.
const AMBIENCE_UPDATES: usize = 4;

/// What a pair is taken apart into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    /// L, R, C, Ls and Rs, with the pair's energy.
    Surround,
    /// The two heights.
    Heights,
    /// What is left of each side without the sources in front, and then the centre, all as they are.
    Ambience,
}

impl Parts {
    pub(super) fn updates(self) -> usize {
        if self == Self::Ambience { AMBIENCE_UPDATES } else { UPDATES }
    }
}

/// A symmetric 2 × 2 matrix.
#[derive(Clone, Copy)]
struct Symmetric<V> {
    first: V,
    second: V,
    cross: V,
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
        let matrix = Symmetric { first: zero, second: zero, cross: zero };
        Self { band: matrix, shares: [zero; _], inverse: matrix }
    }

    /// Starts from the votes, given the bands' |a|², |b|² and Re(a·b*).
    #[inline(always)]
    pub(super) fn new<I: Isa<F64 = V>>(isa: I, votes: &Shares, products: [V; 3]) -> Self {
        let one = isa.splat_f64(1.0);
        let (first, second) = (products[0] + f64::from(TINY_POWER), products[1] + f64::from(TINY_POWER));
        let scale = one / (first + second);
        let band =
            Symmetric { first: first * scale + FLOOR, second: second * scale + FLOOR, cross: products[2] * scale };

        let mut shares = [one; SOURCE_COUNT + 1];
        for (share, &vote) in shares.iter_mut().zip(votes) {
            *share = isa.splat_f64(vote.into());
        }
        Self { band, inverse: invert_model(isa, &mut shares), shares }
    }

    /// Moves the shares towards those that explain the band best.
    #[inline(always)]
    pub(super) fn update<I: Isa<F64 = V>>(&mut self, isa: I) {
        let (band, shares, inverse) = (self.band, &mut self.shares, self.inverse);
        let heard = band.between(inverse);
        for (share, axis) in shares.iter_mut().zip(AXES) {
            *share = *share * heard.along(axis) / inverse.along(axis);
        }
        shares[SOURCE_COUNT] = shares[SOURCE_COUNT] * (heard.first + heard.second) / (inverse.first + inverse.second);
        self.inverse = invert_model(isa, shares);
    }

    /// On the pair, for each part.
    #[inline(always)]
    pub(super) fn gains<I: Isa<F64 = V>>(&self, isa: I, parts: Parts) -> [[V; 2]; MAX_DERIVED] {
        let (one, band, inverse) = (isa.splat_f64(1.0), self.band, self.inverse);
        let [left, centre, right, right_surround, left_surround, ambience] = self.shares;
        // A row of gains is the inverse times a sum of axes, each weighed by its part's share and by where that goes.
        let (zero, ambience) = (isa.splat_f64(0.0), ambience * 0.5);
        if parts == Parts::Ambience {
            let [left, centre, right] = [
                inverse.row(left, AXES[0], [zero, zero]),
                inverse.row(centre, AXES[1], [zero, zero]),
                inverse.row(right, AXES[2], [zero, zero]),
            ];
            let shared = [centre[0] * FRAC_1_SQRT_2, centre[1] * FRAC_1_SQRT_2];
            let left_rest = [one - left[0] - shared[0], -left[1] - shared[1]];
            let right_rest = [-right[0] - shared[0], one - right[1] - shared[1]];
            return [left_rest, right_rest, centre, [zero; 2], [zero; 2]];
        }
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
    let (mut first, mut second, mut cross) =
        (shares[SOURCE_COUNT] * 0.5, shares[SOURCE_COUNT] * 0.5, isa.splat_f64(0.0));
    for (&share, [a, b]) in shares.iter().zip(AXES) {
        (first, second, cross) = (first + share * (a * a), second + share * (b * b), cross + share * (a * b));
    }
    let scale = isa.splat_f64(1.0) / (first * second - cross * cross);
    Symmetric { first: second * scale, second: first * scale, cross: -cross * scale }
}

impl<V: Real<Element = f64>> Symmetric<V> {
    #[inline(always)]
    fn times(self, [a, b]: [V; 2]) -> [V; 2] {
        [dot([self.first, self.cross], [a, b]), dot([self.cross, self.second], [a, b])]
    }

    #[inline(always)]
    fn along(self, [a, b]: [f64; 2]) -> V {
        self.first * (a * a) + self.second * (b * b) + self.cross * (2.0 * a * b)
    }

    /// `outer · self · outer`.
    #[inline(always)]
    fn between(self, outer: Self) -> Self {
        let (upper, lower) = ([outer.first, outer.cross], [outer.cross, outer.second]);
        let (first, second) = (self.times(upper), self.times(lower));
        Self { first: dot(upper, first), second: dot(lower, second), cross: dot(lower, first) }
    }

    #[inline(always)]
    fn row(self, source: V, [a, b]: [f64; 2], ambience: [V; 2]) -> [V; 2] {
        self.times([source * a + ambience[0], source * b + ambience[1]])
    }
}

#[inline(always)]
fn dot<V: Real>(first: [V; 2], second: [V; 2]) -> V {
    first[0].madd(second[0], first[1] * second[1])
}
