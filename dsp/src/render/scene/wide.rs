//! The decoder that spreads a scene over two speakers: every direction is panned by how far it is to the side.

use std::f64::consts::FRAC_PI_4;

use crate::format::SpeakerLayout;
use crate::geometry::harmonics::{MAX_ORDER, order_of, plane_wave};
use crate::geometry::{Gains, Vector};

/// From here on one speaker plays alone. Third order is then as wide at 30° as in the EBU's renderer: 19 dB.
const EDGE_DEG: f64 = 28.0;
const STEPS: usize = 200;

/// Which way each of the two speakers lies, 1 for left, if the output has no others and one is on each side.
pub(super) fn sides(outputs: &SpeakerLayout<'_>) -> Option<[f64; 2]> {
    let mut lefts = outputs.triangulated_mains().map(|(_, speaker)| speaker.direction.vector().y);
    let (first, second) = (lefts.next()?, lefts.next()?);
    (lefts.next().is_none() && first * second < -1e-6).then(|| [first.signum(), second.signum()])
}

/// One speaker's gain on each harmonic. The panning law depends on y alone, so it is a sum of Legendre polynomials.
pub(super) fn row(side: f64) -> Gains {
    let mut weights = [0.0; MAX_ORDER + 1];
    for step in 0..STEPS {
        let y = (2 * step + 1) as f64 / STEPS as f64 - 1.0;
        let gain = (FRAC_PI_4 * (1.0 + (y / EDGE_DEG.to_radians().sin()).clamp(-1.0, 1.0))).sin();
        let (mut before, mut legendre) = (0.0, 1.0);
        for (n, weight) in (0..).map(f64::from).zip(&mut weights) {
            *weight += (2.0 * n + 1.0) * gain * legendre / STEPS as f64;
            (before, legendre) = (legendre, ((2.0 * n + 1.0) * y * legendre - n * before) / (n + 1.0));
        }
    }
    let wave = plane_wave(side * Vector::y());
    std::array::from_fn(|harmonic| weights[order_of(harmonic)] * wave[harmonic])
}
