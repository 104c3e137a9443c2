//! Real spherical harmonics in ACN order with SN3D weights.

use std::sync::LazyLock;

use super::Vector;

/// The highest Ambisonic order.
pub const MAX_ORDER: usize = 7;

pub(crate) const fn channel_count(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// The channel of order `n` and degree `m`.
pub(crate) const fn acn(n: usize, m: isize) -> usize {
    (n * n + n).wrapping_add_signed(m)
}

pub(crate) const fn order_of(channel: usize) -> usize {
    channel.isqrt()
}

/// Negative for the harmonics that change sign between left and right.
pub(crate) const fn degree_of(channel: usize) -> isize {
    channel as isize - acn(order_of(channel), 0) as isize
}

/// The recurrence of the normalised Legendre functions, each divided by cosᵐθ:
/// `Q(m, m) = first[m]` and `Q(n, m) = along[n][m] · z · Q(n−1, m) − back[n][m] · Q(n−2, m)`.
pub(crate) struct Recurrence {
    pub(crate) first: [f64; MAX_ORDER + 1],
    pub(crate) along: [[f64; MAX_ORDER + 1]; MAX_ORDER + 1],
    pub(crate) back: [[f64; MAX_ORDER + 1]; MAX_ORDER + 1],
}

pub(crate) static RECURRENCE: LazyLock<Recurrence> = LazyLock::new(|| {
    let mut table = Recurrence { first: [1.0; _], along: Default::default(), back: Default::default() };
    for m in 2..=MAX_ORDER {
        table.first[m] = table.first[m - 1] * (1.0 - 0.5 / m as f64).sqrt();
    }
    for n in 1..=MAX_ORDER {
        for m in 0..n {
            let scale = ((n * n - m * m) as f64).sqrt();
            table.along[n][m] = (2 * n - 1) as f64 / scale;
            table.back[n][m] = (((n - 1) * (n - 1) - m * m) as f64).sqrt() / scale;
        }
    }
    table
});

/// The gains of a plane wave from the unit vector `direction`, up to the highest order.
pub(crate) fn plane_wave(direction: Vector) -> [f64; channel_count(MAX_ORDER)] {
    let table = &*RECURRENCE;
    let mut gains = [0.0; _];
    // The real and imaginary part of (x + iy)ᵐ.
    let (mut cosine, mut sine) = (1.0, 0.0);
    for m in 0..=MAX_ORDER {
        let (mut before, mut legendre) = (0.0, table.first[m]);
        for n in m..=MAX_ORDER {
            if n > m {
                (before, legendre) = (legendre, table.along[n][m] * direction.z * legendre - table.back[n][m] * before);
            }
            gains[n * n + n - m] = legendre * sine;
            gains[n * n + n + m] = legendre * cosine;
        }
        (cosine, sine) = (cosine * direction.x - sine * direction.y, sine * direction.x + cosine * direction.y);
    }
    gains
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::unit_vector;

    #[test]
    fn low_orders_match_their_closed_forms() {
        let u = unit_vector(50.0, 20.0);
        let root3 = 3f64.sqrt();
        let expected = [1.0, u.y, u.z, u.x, root3 * u.x * u.y, root3 * u.y * u.z, 1.5 * u.z * u.z - 0.5];
        for (gain, expected) in plane_wave(u).iter().zip(expected) {
            assert!((gain - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn every_order_carries_unit_power() {
        let gains = plane_wave(unit_vector(-112.0, -37.0));
        for n in 0..=MAX_ORDER {
            let power: f64 = gains[n * n..channel_count(n)].iter().map(|gain| gain * gain).sum();
            assert!((power - 1.0).abs() < 1e-12, "order {n}");
        }
    }
}
