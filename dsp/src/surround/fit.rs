//! Fits the voted shares to one band, and turns them into the Wiener filter that pulls its sources apart.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{Matrix2, Vector2};

use super::vote::{SOURCE_COUNT, Shares, TINY_POWER};
use super::{MAJOR, MAX_DERIVED, MINOR, Purpose};

/// Where L, C, R, Rs and Ls lie in the pair.
const AXES: [Vector2<f64>; SOURCE_COUNT] = [
    Vector2::new(1.0, 0.0),
    Vector2::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2),
    Vector2::new(0.0, 1.0),
    Vector2::new(-MINOR as f64, MAJOR as f64),
    Vector2::new(MAJOR as f64, -MINOR as f64),
];
/// Keeps the band and its model invertible when a single source plays.
const FLOOR: f64 = 1e-5;
const UPDATES: usize = 2;

/// Gains on the pair for each derived channel, given the band's |a|², |b|² and Re(a·b*).
#[inline(always)]
pub(super) fn steer(purpose: Purpose, votes: &Shares, products: [f32; 3]) -> [[f32; 2]; MAX_DERIVED] {
    let [first, second, cross] = products.map(f64::from);
    let band = Matrix2::new(first, cross, cross, second) + Matrix2::identity() * f64::from(TINY_POWER);
    let band = band * band.trace().recip() + Matrix2::identity() * FLOOR;

    let mut shares = votes.map(f64::from);
    let mut inverse = invert_model(&mut shares);
    for _ in 0..UPDATES {
        let heard = inverse * band * inverse;
        for (share, axis) in shares.iter_mut().zip(&AXES) {
            *share *= axis.dot(&(heard * axis)) / axis.dot(&(inverse * axis));
        }
        shares[SOURCE_COUNT] *= heard.trace() / inverse.trace();
        inverse = invert_model(&mut shares);
    }

    let [left, centre, right, right_surround, left_surround] =
        std::array::from_fn(|source| inverse * AXES[source] * shares[source]);
    let ambience = inverse * (0.5 * shares[SOURCE_COUNT]);
    let (left_ambience, right_ambience): (Vector2<f64>, Vector2<f64>) =
        (ambience.column(0).into(), ambience.column(1).into());
    let (left_half, right_half) = (left_ambience * FRAC_1_SQRT_2, right_ambience * FRAC_1_SQRT_2);
    let mut rows =
        [left + left_half, right + right_half, centre, left_surround + left_half, right_surround + right_half];
    let level = rows.iter().map(|row| row.dot(&(band * row))).sum::<f64>().sqrt().recip();
    if purpose == Purpose::Heights {
        // Opposed sound comes out as loud as from the passive form, but on its own side only.
        let (major, minor) = (f64::from(MAJOR), f64::from(MINOR));
        rows[0] = left_surround * (major + minor) + left_ambience * major - right_ambience * minor;
        rows[1] = -right_surround * (major + minor) + left_ambience * minor - right_ambience * major;
    }
    rows.map(|row| [(row.x * level) as f32, (row.y * level) as f32])
}

/// Scales the shares to sum to 1, and returns the inverse of the covariance that they predict.
#[inline(always)]
fn invert_model(shares: &mut [f64; SOURCE_COUNT + 1]) -> Matrix2<f64> {
    let scale = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE).recip();
    shares.iter_mut().for_each(|share| *share *= scale);
    shares[SOURCE_COUNT] += FLOOR;
    let mut model = Matrix2::identity() * (0.5 * shares[SOURCE_COUNT]);
    for (share, axis) in shares.iter().zip(&AXES) {
        model += axis * axis.transpose() * *share;
    }
    Matrix2::new(model.m22, -model.m12, -model.m21, model.m11) * model.determinant().recip()
}
