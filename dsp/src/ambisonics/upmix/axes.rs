//! Splits a first-order covariance into axes along which plane waves lie.
//!
//! With G = diag(3, −1, −1, −1), a vector x of N3D channels is a plane wave exactly when xᵀGx = 0. The axes are the
//! columns of E in C = E·Eᵀ for which EᵀGE is diagonal: a Cholesky factor of C, turned by Jacobi rotations.

use crate::simd::{Isa, Real};

/// The entries of a symmetric 4 × 4 matrix that are kept: row, and column up to the row.
pub(super) const LOWER: [(usize, usize); 10] =
    [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (3, 2), (3, 3)];

/// Bounds the cost. Four are nearly always enough.
const MAX_SWEEPS: usize = 8;
/// An off-diagonal entry this far below its two diagonal ones, in power, leaves an error of −80 dB.
const TOLERANCE: f64 = 1e-8;

/// One problem in each lane.
#[derive(Clone, Copy)]
pub(super) struct Axes<V> {
    /// The columns of E.
    pub(super) columns: [[V; 4]; 4],
    /// The lower triangle of EᵀGE, in the order of `LOWER`.
    form: [V; 10],
}

const fn at(row: usize, column: usize) -> usize {
    if row >= column { row * (row + 1) / 2 + column } else { at(column, row) }
}

/// xᵀGy.
#[inline(always)]
pub(super) fn inner<V: Real<Element = f64>>(x: &[V; 4], y: &[V; 4]) -> V {
    x[0] * y[0] * 3.0 - x[1].madd(y[1], x[2].madd(y[2], x[3] * y[3]))
}

impl<V: Real<Element = f64>> Axes<V> {
    #[inline(always)]
    pub(super) fn zeros(zero: V) -> Self {
        Self { columns: [[zero; 4]; 4], form: [zero; 10] }
    }

    /// Starts from the Cholesky factor of a positive definite covariance.
    #[inline(always)]
    pub(super) fn new<I: Isa<F64 = V>>(isa: I, covariance: &[V; 10]) -> Self {
        let mut axes = Self::zeros(isa.splat_f64(0.0));
        for column in 0..4 {
            let mut rest = axes.columns[column];
            for (row, entry) in rest.iter_mut().enumerate().skip(column) {
                *entry = covariance[at(row, column)];
                for earlier in &axes.columns[..column] {
                    *entry = (-earlier[row]).madd(earlier[column], *entry);
                }
            }
            let scale = isa.splat_f64(1.0) / rest[column].at_least(isa.splat_f64(1e-12)).root();
            for (entry, rest) in axes.columns[column].iter_mut().zip(rest) {
                *entry = rest * scale;
            }
        }
        for (entry, (row, column)) in axes.form.iter_mut().zip(LOWER) {
            *entry = inner(&axes.columns[row], &axes.columns[column]);
        }
        axes
    }

    /// Works on several problems in turn, so that one's square roots run while another's are awaited.
    #[inline(always)]
    pub(super) fn diagonalise<I: Isa<F64 = V>>(isa: I, problems: &mut [Self]) {
        for _ in 0..MAX_SWEEPS {
            for axes in problems.iter_mut() {
                axes.rotate::<I, 0, 1, 2, 3>(isa);
            }
            for axes in problems.iter_mut() {
                axes.rotate::<I, 0, 2, 1, 3>(isa);
            }
            let mut excess = isa.splat_f64(0.0);
            for axes in problems.iter_mut() {
                axes.rotate::<I, 0, 3, 1, 2>(isa);
                for (row, column) in [(1, 0), (2, 0), (3, 1), (3, 2)] {
                    let allowed = (axes.form[at(row, row)] * axes.form[at(column, column)]).magnitude() * TOLERANCE;
                    excess = excess.at_least(axes.form[at(row, column)].madd(axes.form[at(row, column)], -allowed));
                }
            }
            if excess.lane_max() <= 0.0 {
                break;
            }
        }
    }

    /// Moves the one axis with a positive value to the front, and returns the four values' magnitudes.
    #[inline(always)]
    pub(super) fn sort(&mut self) -> [V; 4] {
        let mut values = [self.form[at(0, 0)], self.form[at(1, 1)], self.form[at(2, 2)], self.form[at(3, 3)]];
        for other in 1..4 {
            let (best, value) = (values[0], values[other]);
            for row in 0..4 {
                let (first, second) = (self.columns[0][row], self.columns[other][row]);
                self.columns[0][row] = best.if_below(value, second, first);
                self.columns[other][row] = best.if_below(value, first, second);
            }
            (values[0], values[other]) = (best.at_least(value), best.at_most(value).magnitude());
        }
        values
    }

    /// Two rotations that share no axis: one zeroes the entry (P, Q), the other (R, S).
    #[inline(always)]
    fn rotate<I: Isa<F64 = V>, const P: usize, const Q: usize, const R: usize, const S: usize>(&mut self, isa: I) {
        let (first, second) = (self.annihilate::<I, P, Q>(isa), self.annihilate::<I, R, S>(isa));
        let form = &mut self.form;
        let (pr, qr) = turn(first, form[const { at(P, R) }], form[const { at(Q, R) }]);
        let (ps, qs) = turn(first, form[const { at(P, S) }], form[const { at(Q, S) }]);
        (form[const { at(P, R) }], form[const { at(P, S) }]) = turn(second, pr, ps);
        (form[const { at(Q, R) }], form[const { at(Q, S) }]) = turn(second, qr, qs);
        let columns = &mut self.columns;
        for row in 0..4 {
            (columns[P][row], columns[Q][row]) = turn(first, columns[P][row], columns[Q][row]);
            (columns[R][row], columns[S][row]) = turn(second, columns[R][row], columns[S][row]);
        }
    }

    /// Diagonalises the 2 × 2 block of two axes. Returns the cosine and sine of the smaller rotation that does it.
    #[inline(always)]
    fn annihilate<I: Isa<F64 = V>, const P: usize, const Q: usize>(&mut self, isa: I) -> (V, V) {
        let (pp, qq, pq) = (const { at(P, P) }, const { at(Q, Q) }, const { at(P, Q) });
        let (half_gap, off) = ((self.form[qq] - self.form[pp]) * 0.5, self.form[pq]);
        // The tiny term makes a block that is already a multiple of the identity turn by 0.
        let radius = (half_gap.madd(half_gap, off * off) + 1e-100).root().with_sign_of(half_gap);
        let adjacent = half_gap + radius;
        let scale = (isa.splat_f64(1.0) / adjacent.madd(adjacent, off * off).root()).with_sign_of(half_gap);
        let middle = self.form[pp] + half_gap;
        (self.form[pp], self.form[qq], self.form[pq]) = (middle - radius, middle + radius, isa.splat_f64(0.0));
        (adjacent * scale, off * scale)
    }
}

#[inline(always)]
fn turn<V: Real>((cosine, sine): (V, V), first: V, second: V) -> (V, V) {
    (cosine.madd(first, -(sine * second)), sine.madd(first, cosine * second))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::testing::noise;
    use crate::simd::Scalar;

    #[test]
    fn the_axes_rebuild_the_covariance_and_are_orthogonal_under_the_form() {
        let mut next = noise(3);
        for source_count in [0, 1, 2, 3, 9] {
            let sources: Vec<[f64; 4]> = (0..source_count).map(|_| std::array::from_fn(|_| next().into())).collect();
            let covariance = LOWER.map(|(row, column)| {
                sources.iter().map(|x| x[row] * x[column]).sum::<f64>() + if row == column { 1e-6 } else { 0.0 }
            });
            let mut problems = [Axes::new(Scalar, &covariance)];
            Axes::diagonalise(Scalar, &mut problems);
            let (values, columns) = (problems[0].sort(), problems[0].columns);
            for (entry, (row, column)) in covariance.into_iter().zip(LOWER) {
                assert!((columns.iter().map(|axis| axis[row] * axis[column]).sum::<f64>() - entry).abs() < 1e-9);
                let expected = if row != column {
                    0.0
                } else if row == 0 {
                    1.0
                } else {
                    -1.0
                };
                let form = inner(&columns[row], &columns[column]) / (values[row] * values[column]).sqrt();
                assert!((form - expected).abs() < 2e-4, "{source_count} sources");
            }
        }
    }
}
