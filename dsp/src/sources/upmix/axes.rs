//! Splits a first-order covariance into axes along which plane waves lie.
//!
//! With G = diag(3, −1, −1, −1), a vector x of N3D channels is a plane wave exactly when xᵀGx = 0. The axes are the
//! columns of E in C = E·Eᵀ for which EᵀGE is diagonal: a Cholesky factor of C, turned by Jacobi rotations.
//!
//! The factor comes from differences of nearly equal numbers, and needs 64 bits. The rotations keep small entries as
//! precise as large ones, so 32 bits do from there on.

use crate::kit::simd::{Isa, Real};

/// The entries of a symmetric 4 × 4 matrix that are kept: row, and column up to the row.
pub(super) const LOWER: [(usize, usize); 10] =
    [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (3, 2), (3, 3)];

/// Bounds the cost. Four are nearly always enough.
const MAX_SWEEPS: usize = 8;
/// An off-diagonal entry this far below its two diagonal ones, in power, leaves an error of −80 dB.
const TOLERANCE: f32 = 1e-8;

/// One problem in each lane.
#[derive(Clone, Copy)]
pub(super) struct Axes<V> {
    /// The columns of E.
    columns: [[V; 4]; 4],
    /// The lower triangle of EᵀGE, in the order of `LOWER`.
    form: [V; 10],
    /// The cosines and sines of the rotations that are under way.
    turns: [(V, V); 2],
}

/// Where an entry of a symmetric matrix is kept.
pub(super) const fn at(row: usize, column: usize) -> usize {
    if row >= column { row * (row + 1) / 2 + column } else { column * (column + 1) / 2 + row }
}

/// xᵀGy.
#[inline(always)]
pub(super) fn inner<V: Real>(x: &[V; 4], y: &[V; 4]) -> V {
    let first = x[0] * y[0];
    first + first + first - x[1].madd(y[1], x[2].madd(y[2], x[3] * y[3]))
}

/// The Cholesky factor E of a positive definite covariance, and EᵀGE, each in the order of `LOWER`.
#[inline(always)]
pub(super) fn factorise<I: Isa>(isa: I, covariance: &[I::F64; 10]) -> [[I::F64; 10]; 2] {
    let [c00, c10, c11, c20, c21, c22, c30, c31, c32, c33] = *covariance;
    let one = isa.splat_f64(1.0);
    // Elimination first and roots last keeps the roots out of the chain of dependencies.
    let inverse0 = one / c00;
    let (l10, l20, l30) = (c10 * inverse0, c20 * inverse0, c30 * inverse0);
    let (c11, c21, c31) = (c11 - l10 * c10, c21 - l20 * c10, c31 - l30 * c10);
    let inverse1 = one / c11;
    let (l21, l31) = (c21 * inverse1, c31 * inverse1);
    let (c22, c32) = (c22 - l20 * c20 - l21 * c21, c32 - l30 * c20 - l31 * c21);
    let l32 = c32 / c22;
    let c33 = c33 - l30 * c30 - l31 * c31 - l32 * c32;
    let (r0, r1, r2, r3) = (c00.root(), c11.root(), c22.root(), c33.root());
    let (e10, e20, e30, e21, e31, e32) = (l10 * r0, l20 * r0, l30 * r0, l21 * r1, l31 * r1, l32 * r2);
    let form = [
        inner(&[r0, e10, e20, e30], &[r0, e10, e20, e30]),
        -r1.madd(e10, e21.madd(e20, e31 * e30)),
        -r1.madd(r1, e21.madd(e21, e31 * e31)),
        -r2.madd(e20, e32 * e30),
        -r2.madd(e21, e32 * e31),
        -r2.madd(r2, e32 * e32),
        -(r3 * e30),
        -(r3 * e31),
        -(r3 * e32),
        -c33,
    ];
    [[r0, e10, r1, e20, e21, r2, e30, e31, e32, r3], form]
}

impl<V: Real<Element = f32>> Axes<V> {
    /// Starts from what [`factorise`] gives.
    #[inline(always)]
    pub(super) fn new(zero: V, [factor, form]: [[V; 10]; 2]) -> Self {
        let [r0, e10, r1, e20, e21, r2, e30, e31, e32, r3] = factor;
        let columns = [[r0, e10, e20, e30], [zero, r1, e21, e31], [zero, zero, r2, e32], [zero, zero, zero, r3]];
        Self { columns, form, turns: [(zero, zero); 2] }
    }

    #[inline(always)]
    pub(super) fn diagonalise<I: Isa<F32 = V>>(isa: I, problems: &mut [Self]) {
        for _ in 0..MAX_SWEEPS {
            Self::round::<I, 0, 1, 2, 3>(isa, problems);
            Self::round::<I, 0, 2, 1, 3>(isa, problems);
            Self::round::<I, 0, 3, 1, 2>(isa, problems);
            let mut excess = isa.splat(0.0);
            for Self { form, .. } in problems.iter() {
                for (row, column) in [(1, 0), (2, 0), (3, 1), (3, 2)] {
                    let allowed = (form[at(row, row)] * form[at(column, column)]).magnitude() * TOLERANCE;
                    excess = excess.at_least(form[at(row, column)].madd(form[at(row, column)], -allowed));
                }
            }
            if excess.lane_max() <= 0.0 {
                break;
            }
        }
    }

    /// Two rotations that share no axis: one zeroes the entry (P, Q), the other (R, S). Finding the angles of all
    /// problems first lets one's square roots run while another's are awaited.
    #[inline(always)]
    fn round<I: Isa<F32 = V>, const P: usize, const Q: usize, const R: usize, const S: usize>(
        isa: I,
        problems: &mut [Self],
    ) {
        for axes in problems.iter_mut() {
            axes.turns = [axes.annihilate::<I, P, Q>(isa), axes.annihilate::<I, R, S>(isa)];
        }
        for Self { columns, form, turns } in problems {
            let [first, second] = *turns;
            let (pr, qr) = turn(first, form[const { at(P, R) }], form[const { at(Q, R) }]);
            let (ps, qs) = turn(first, form[const { at(P, S) }], form[const { at(Q, S) }]);
            (form[const { at(P, R) }], form[const { at(P, S) }]) = turn(second, pr, ps);
            (form[const { at(Q, R) }], form[const { at(Q, S) }]) = turn(second, qr, qs);
            for (angle, pair) in [(first, [P, Q]), (second, [R, S])] {
                let Ok([one, other]) = columns.get_disjoint_mut(pair) else { continue };
                for (one, other) in one.iter_mut().zip(other) {
                    (*one, *other) = turn(angle, *one, *other);
                }
            }
        }
    }

    /// The axes, with the one that has a positive value first, and the four values' magnitudes.
    #[inline(always)]
    pub(super) fn sorted(&self) -> ([[V; 4]; 4], [V; 4]) {
        let mut values = [self.form[at(0, 0)], self.form[at(1, 1)], self.form[at(2, 2)], self.form[at(3, 3)]];
        let mut columns = self.columns;
        let ([best, other_values @ ..], [front, others @ ..]) = (&mut values, &mut columns);
        for (value, other) in other_values.iter_mut().zip(others) {
            for (first, second) in front.iter_mut().zip(other) {
                (*first, *second) = (best.if_below(*value, *second, *first), best.if_below(*value, *first, *second));
            }
            (*best, *value) = (best.at_least(*value), best.at_most(*value).magnitude());
        }
        (columns, values)
    }

    /// Diagonalises the 2 × 2 block of two axes. Returns the cosine and sine of the smaller rotation that does it.
    #[inline(always)]
    fn annihilate<I: Isa<F32 = V>, const P: usize, const Q: usize>(&mut self, isa: I) -> (V, V) {
        let (pp, qq, pq) = (const { at(P, P) }, const { at(Q, Q) }, const { at(P, Q) });
        let (half_gap, off) = ((self.form[qq] - self.form[pp]) * 0.5, self.form[pq]);
        // The tiny term makes a block that is already a multiple of the identity turn by 0.
        let radius = (half_gap.madd(half_gap, off * off) + 1e-36).root().with_sign_of(half_gap);
        let adjacent = half_gap + radius;
        let scale = (isa.splat(1.0) / adjacent.madd(adjacent, off * off).root()).with_sign_of(half_gap);
        let sine = off * scale;
        // The new entries are their mean ∓ the radius, but that difference would round a small one away.
        let shift = (radius + radius) * (sine * sine);
        (self.form[pp], self.form[qq], self.form[pq]) = (self.form[pp] - shift, self.form[qq] + shift, isa.splat(0.0));
        (adjacent * scale, sine)
    }
}

#[inline(always)]
fn turn<V: Real>((cosine, sine): (V, V), first: V, second: V) -> (V, V) {
    (cosine.madd(first, -(sine * second)), sine.madd(first, cosine * second))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::simd::Scalar;
    use crate::kit::testing::noise;

    #[test]
    fn the_axes_rebuild_the_covariance_and_are_orthogonal_under_the_form() {
        let mut next = noise(3);
        for source_count in [0, 1, 2, 3, 9] {
            let sources: Vec<[f64; 4]> = (0..source_count).map(|_| std::array::from_fn(|_| next().into())).collect();
            let covariance = LOWER.map(|(row, column)| {
                sources.iter().map(|x| x[row] * x[column]).sum::<f64>() + if row == column { 1e-6 } else { 0.0 }
            });
            let mut problems =
                [Axes::new(0.0, factorise(Scalar, &covariance).map(|part| part.map(|entry| entry as f32)))];
            Axes::diagonalise(Scalar, &mut problems);
            let (columns, values) = problems[0].sorted();
            let (columns, values) = (columns.map(|axis| axis.map(f64::from)), values.map(f64::from));
            for (entry, (row, column)) in covariance.into_iter().zip(LOWER) {
                assert!((columns.iter().map(|axis| axis[row] * axis[column]).sum::<f64>() - entry).abs() < 1e-5);
                let expected = if row != column {
                    0.0
                } else if row == 0 {
                    1.0
                } else {
                    -1.0
                };
                let form = inner(&columns[row], &columns[column]) / (values[row] * values[column]).sqrt();
                assert!((form - expected).abs() < 1e-3, "{source_count} sources");
            }
        }
    }
}
