//! Fits each bin's covariance with the tracked sources and a diffuse field, and separates it by a Wiener filter.
//!
//! The model is M = Σ vₖ·yₖyₖᵀ + v₀·I/4, where yₖ is a source's first-order N3D wave at unit length. All products with
//! M⁻¹ are taken through the inverse of its Cholesky factor, which whitens the model. M⁻¹ itself would need 64 bits.

use super::SOURCE_COUNT;
use super::map::Peak;
use crate::kit::simd::{Isa, Real};
use crate::sources::upmix::axes::{LOWER, at};

/// The share that the diffuse field starts with, beside the peaks' shares of the votes.
const DIFFUSE_SHARE: f32 = 0.015;
/// Added to the diffuse share, so that the model can be inverted however few sources sound.
const FLOOR: f32 = 1e-4;

/// The lower triangle of a 4 × 4 matrix, in the order of `LOWER`.
type Triangle<V> = [V; LOWER.len()];

/// What all bins of a hop have in common.
pub(super) struct Model {
    /// Each source's y, and its y·yᵀ.
    axes: [[f32; 4]; SOURCE_COUNT],
    shapes: [Triangle<f32>; SOURCE_COUNT],
    first_shares: [f32; SOURCE_COUNT],
}

impl Model {
    pub(super) fn new(peaks: &[Peak; SOURCE_COUNT]) -> Self {
        let axes = peaks.map(|peak| {
            let scaled = peak.direction * 0.75f32.sqrt();
            [0.5, scaled.y, scaled.z, scaled.x]
        });
        let shapes = axes.map(|axis| LOWER.map(|(row, column)| axis[row] * axis[column]));
        Self { axes, shapes, first_shares: peaks.map(|peak| peak.share) }
    }
}

/// One bin in each lane. Each `update`, and `separate`, follows a `prepare`.
#[derive(Clone, Copy)]
pub(super) struct Fit<V> {
    /// Its trace is 1.
    covariance: Triangle<V>,
    shares: [V; SOURCE_COUNT],
    diffuse_share: V,
    /// The inverse of the model's Cholesky factor.
    whitener: Triangle<V>,
}

impl<V: Real<Element = f32>> Fit<V> {
    #[inline(always)]
    pub(super) fn new<I: Isa<F32 = V>>(isa: I, model: &Model, covariance: Triangle<V>) -> Self {
        let mut shares = [isa.splat(0.0); SOURCE_COUNT];
        for (share, &first) in shares.iter_mut().zip(&model.first_shares) {
            *share = isa.splat(first);
        }
        Self { covariance, shares, diffuse_share: isa.splat(DIFFUSE_SHARE), whitener: covariance }
    }

    /// Gives this hop's own bin as much weight as the average. Voices come and go faster than the average follows.
    #[inline(always)]
    pub(super) fn favour<I: Isa<F32 = V>>(&mut self, isa: I, [re, im]: &[[V; 4]; 2]) {
        let scale = isa.splat(0.5) / (dot(re, re) + dot(im, im) + f32::MIN_POSITIVE);
        for (entry, (row, column)) in self.covariance.iter_mut().zip(LOWER) {
            *entry = re[row].madd(re[column], im[row] * im[column]).madd(scale, *entry * 0.5);
        }
    }

    /// Scales the shares to a sum of 1, and factorises the model that they make.
    #[inline(always)]
    pub(super) fn prepare<I: Isa<F32 = V>>(&mut self, isa: I, model: &Model) {
        let (mut total, one) = (self.diffuse_share + f32::MIN_POSITIVE, isa.splat(1.0));
        for &share in &self.shares {
            total = total + share;
        }
        let (scale, zero) = (one / total, isa.splat(0.0));
        self.diffuse_share = self.diffuse_share * scale + FLOOR;
        let diagonal = self.diffuse_share * 0.25;
        let mut sum = [diagonal, zero, diagonal, zero, zero, diagonal, zero, zero, zero, diagonal];
        for (share, shape) in self.shares.iter_mut().zip(&model.shapes) {
            *share = *share * scale;
            for (entry, &part) in sum.iter_mut().zip(shape) {
                *entry = share.madd(isa.splat(part), *entry);
            }
        }
        self.whitener = inverse_factor(one, sum);
    }

    /// Multiplies each share by the power that is found along its axis, over the power that the model expects there.
    #[inline(always)]
    pub(super) fn update<I: Isa<F32 = V>>(&mut self, isa: I, model: &Model) {
        let (zero, whitened) = (isa.splat(0.0), sandwich(&self.whitener, &self.covariance));
        for (share, axis) in self.shares.iter_mut().zip(&model.axes) {
            let axis = times(&self.whitener, &splat_each(isa, axis));
            *share = *share * quadratic(&whitened, &axis).at_least(zero) / dot(&axis, &axis);
        }
        let [k00, k10, k11, k20, k21, k22, k30, k31, k32, k33] = self.whitener;
        let (mut found, mut expected) = (zero, zero);
        for column in [[k00, k10, k20, k30], [zero, k11, k21, k31], [zero, zero, k22, k32], [zero, zero, zero, k33]] {
            (found, expected) = (found + quadratic(&whitened, &column), expected + dot(&column, &column));
        }
        self.diffuse_share = self.diffuse_share * found.at_least(zero) / expected;
    }

    /// Each source's signal in W, and the share of the bin's power that is not surely any one source's.
    #[inline(always)]
    pub(super) fn separate<I: Isa<F32 = V>>(
        &self,
        isa: I,
        model: &Model,
        [re, im]: &[[V; 4]; 2],
    ) -> ([(V, V); SOURCE_COUNT], V) {
        let (re, im, zero) = (times(&self.whitener, re), times(&self.whitener, im), isa.splat(0.0));
        let (mut signals, mut doubt) = ([(zero, zero); SOURCE_COUNT], self.diffuse_share);
        for ((signal, &share), axis) in signals.iter_mut().zip(&self.shares).zip(&model.axes) {
            let (axis, gain) = (times(&self.whitener, &splat_each(isa, axis)), share * 0.5);
            *signal = (dot(&axis, &re) * gain, dot(&axis, &im) * gain);
            doubt = share.madd((-(share * dot(&axis, &axis)) + 1.0).at_least(zero), doubt);
        }
        (signals, doubt)
    }
}

/// K·x for a lower triangular K.
#[inline(always)]
fn times<V: Real>(lower: &Triangle<V>, x: &[V; 4]) -> [V; 4] {
    let ([k00, k10, k11, k20, k21, k22, k30, k31, k32, k33], [a, b, c, _]) = (*lower, *x);
    [k00 * a, k10.madd(a, k11 * b), k20.madd(a, k21.madd(b, k22 * c)), dot(&[k30, k31, k32, k33], x)]
}

#[inline(always)]
fn splat_each<I: Isa>(isa: I, &[a, b, c, d]: &[f32; 4]) -> [I::F32; 4] {
    [isa.splat(a), isa.splat(b), isa.splat(c), isa.splat(d)]
}

#[inline(always)]
fn dot<V: Real>(x: &[V; 4], y: &[V; 4]) -> V {
    x[0].madd(y[0], x[1].madd(y[1], x[2].madd(y[2], x[3] * y[3])))
}

/// xᵀSx for a symmetric S.
#[inline(always)]
fn quadratic<V: Real>(symmetric: &Triangle<V>, x: &[V; 4]) -> V {
    let ([s00, s10, s11, s20, s21, s22, s30, s31, s32, s33], [a, b, c, d]) = (*symmetric, *x);
    let rows = [
        s00 * a,
        (s10 + s10).madd(a, s11 * b),
        (s20 + s20).madd(a, (s21 + s21).madd(b, s22 * c)),
        dot(&[s30 + s30, s31 + s31, s32 + s32, s33], &[a, b, c, d]),
    ];
    dot(&rows, x)
}

/// K·S·Kᵀ for a lower triangular K and a symmetric S.
#[inline(always)]
fn sandwich<V: Real>(lower: &Triangle<V>, symmetric: &Triangle<V>) -> Triangle<V> {
    let mut product = *symmetric;
    sandwich_row::<V, 0>(lower, symmetric, &mut product);
    sandwich_row::<V, 1>(lower, symmetric, &mut product);
    sandwich_row::<V, 2>(lower, symmetric, &mut product);
    sandwich_row::<V, 3>(lower, symmetric, &mut product);
    product
}

/// The row is a constant so that the loops unroll.
#[inline(always)]
fn sandwich_row<V: Real, const ROW: usize>(lower: &Triangle<V>, symmetric: &Triangle<V>, product: &mut Triangle<V>) {
    let mut half = [lower[0]; 4];
    for column in 0..ROW + 1 {
        half[column] = lower[at(ROW, 0)] * symmetric[at(0, column)];
        for inner in 1..ROW + 1 {
            half[column] = lower[at(ROW, inner)].madd(symmetric[at(inner, column)], half[column]);
        }
        let mut sum = half[0] * lower[at(column, 0)];
        for inner in 1..column + 1 {
            sum = half[inner].madd(lower[at(column, inner)], sum);
        }
        product[at(ROW, column)] = sum;
    }
}

/// The lower triangular K for which K·M·Kᵀ is the identity.
#[inline(always)]
fn inverse_factor<V: Real>(one: V, [m00, m10, m11, m20, m21, m22, m30, m31, m32, m33]: Triangle<V>) -> Triangle<V> {
    // Elimination first and roots last keeps the roots out of the chain of dependencies.
    let inverse0 = one / m00;
    let (l10, l20, l30) = (m10 * inverse0, m20 * inverse0, m30 * inverse0);
    let (m11, m21, m31) = (m11 - l10 * m10, m21 - l20 * m10, m31 - l30 * m10);
    let inverse1 = one / m11;
    let (l21, l31) = (m21 * inverse1, m31 * inverse1);
    let (m22, m32) = (m22 - l20 * m20 - l21 * m21, m32 - l30 * m20 - l31 * m21);
    let inverse2 = one / m22;
    let l32 = m32 * inverse2;
    let inverse3 = one / (m33 - l30 * m30 - l31 * m31 - l32 * m32);
    let (r0, r1, r2, r3) = (inverse0.root(), inverse1.root(), inverse2.root(), inverse3.root());
    let (u20, u31) = (l21.madd(l10, -l20), l32.madd(l21, -l31));
    let u30 = l32.madd(l20, -l30) - u31 * l10;
    [r0, -(l10 * r1), r1, u20 * r2, -(l21 * r2), r2, u30 * r3, u31 * r3, -(l32 * r3), r3]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::unit_vector;
    use crate::kit::simd::Scalar;
    use crate::kit::testing::noise;

    #[test]
    fn the_inverse_factor_whitens_its_matrix() {
        let mut next = noise(7);
        for source_count in [0, 1, 3, 9] {
            let sources: Vec<[f32; 4]> = (0..source_count).map(|_| std::array::from_fn(|_| next())).collect();
            let identity = LOWER.map(|(row, column)| f32::from(row == column));
            let matrix = LOWER.map(|(row, column)| {
                sources.iter().map(|x| x[row] * x[column]).sum::<f32>() + FLOOR * identity[at(row, column)]
            });
            let whitened = sandwich(&inverse_factor(1.0, matrix), &matrix);
            assert!(whitened.iter().zip(identity).all(|(entry, one)| (entry - one).abs() < 0.01), "{whitened:?}");
        }
    }

    #[test]
    fn three_sources_in_one_bin_are_told_apart() {
        let (mut peaks, signals) = ([Peak::default(); SOURCE_COUNT], [1.0, -0.5, 0.7]);
        for (peak, (azimuth_deg, elevation_deg)) in peaks.iter_mut().zip([(40.0, 10.0), (-70.0, 30.0), (170.0, 0.0)]) {
            *peak = Peak { direction: unit_vector(azimuth_deg, elevation_deg).cast(), share: 0.3 };
        }
        let model = Model::new(&peaks);
        let covariance = std::array::from_fn(|entry| model.shapes[..3].iter().map(|shape| shape[entry] / 3.0).sum());
        let bin =
            std::array::from_fn(|row| model.axes.iter().zip(signals).map(|(y, signal)| 2.0 * y[row] * signal).sum());
        let mut fit = Fit::new(Scalar, &model, covariance);
        fit.prepare(Scalar, &model);
        for _ in 0..4 {
            fit.update(Scalar, &model);
            fit.prepare(Scalar, &model);
        }
        let (found, doubt) = fit.separate(Scalar, &model, &[bin, [0.0; 4]]);
        assert!(found.iter().zip(signals).all(|(found, signal)| (found.0 - signal).abs() < 1e-3), "{found:?}");
        assert!(doubt < 1e-3);
    }
}
