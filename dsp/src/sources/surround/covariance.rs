//! The 2 × 2 algebra of a pair's covariance. Each lane holds one band.

use super::analysis::TINY_POWER;
use crate::kit::simd::{Isa, Real};

/// Keeps a band and its model invertible when a single source plays.
pub(crate) const FLOOR: f64 = 1e-5;

/// A symmetric 2 × 2 matrix.
#[derive(Clone, Copy)]
pub(crate) struct Symmetric<V> {
    pub(crate) first: V,
    pub(crate) second: V,
    pub(crate) cross: V,
}

impl<V: Real<Element = f64>> Symmetric<V> {
    /// The identity times `value`.
    #[inline(always)]
    pub(crate) fn diagonal<I: Isa<F64 = V>>(isa: I, value: V) -> Self {
        Self { first: value, second: value, cross: isa.splat_f64(0.0) }
    }

    /// The covariance of a band with these |a|², |b|² and Re(a·b*), scaled to a trace of 1.
    #[inline(always)]
    pub(crate) fn of_band<I: Isa<F64 = V>>(isa: I, products: [V; 3]) -> Self {
        let (first, second) = (products[0] + f64::from(TINY_POWER), products[1] + f64::from(TINY_POWER));
        let scale = isa.splat_f64(1.0) / (first + second);
        Self { first: first * scale + FLOOR, second: second * scale + FLOOR, cross: products[2] * scale }
    }

    #[inline(always)]
    pub(crate) fn trace(self) -> V {
        self.first + self.second
    }

    #[inline(always)]
    pub(crate) fn inverse<I: Isa<F64 = V>>(self, isa: I) -> Self {
        let scale = isa.splat_f64(1.0) / (self.first * self.second - self.cross * self.cross);
        Self { first: self.second * scale, second: self.first * scale, cross: -self.cross * scale }
    }

    /// Adds the covariance of a source with this power, panned by these gains.
    #[inline(always)]
    pub(crate) fn with_source(self, power: V, [a, b]: [f64; 2]) -> Self {
        Self {
            first: self.first + power * (a * a),
            second: self.second + power * (b * b),
            cross: self.cross + power * (a * b),
        }
    }

    #[inline(always)]
    pub(crate) fn times(self, [a, b]: [V; 2]) -> [V; 2] {
        [dot([self.first, self.cross], [a, b]), dot([self.cross, self.second], [a, b])]
    }

    /// The quadratic form at an axis.
    #[inline(always)]
    pub(crate) fn along(self, [a, b]: [f64; 2]) -> V {
        self.first * (a * a) + self.second * (b * b) + self.cross * (2.0 * a * b)
    }

    /// `rows · self · rowsᵀ`: the covariance after a matrix.
    #[inline(always)]
    pub(crate) fn through(self, [upper, lower]: [[V; 2]; 2]) -> Self {
        let (first, second) = (self.times(upper), self.times(lower));
        Self { first: dot(upper, first), second: dot(lower, second), cross: dot(lower, first) }
    }

    #[inline(always)]
    pub(crate) fn rows(self) -> [[V; 2]; 2] {
        [[self.first, self.cross], [self.cross, self.second]]
    }
}

#[inline(always)]
pub(super) fn dot<V: Real>(first: [V; 2], second: [V; 2]) -> V {
    first[0].madd(second[0], first[1] * second[1])
}
