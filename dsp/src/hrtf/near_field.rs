//! The level difference between the ears that a source gains as it comes close to the head.
//!
//! The head is a rigid sphere. In the bass its response has a closed form, and the series for higher frequencies adds
//! nearly the same difference: from 0.25 m on, this model is within about 1 dB of the series up to 6 kHz.

use crate::kit::ramp;

const HEAD_RADIUS_M: f32 = 0.0875;
/// The difference is whole within the first distance. HRTFs are measured at about the second, where it has faded out.
const FADE_M: [f32; 2] = [1.0, 2.0];
/// The difference in the treble, as a share of that in the bass, in dB.
const TREBLE_SHARE: f32 = 0.9;

/// Where a wavelength equals the head's circumference, which divides the bass from the treble.
pub(crate) const SHELF_HZ: f32 = 343.0 / (std::f32::consts::TAU * HEAD_RADIUS_M);
/// From this distance on, a source is in the far field.
pub(crate) const FAR_M: f32 = FADE_M[1];

/// One ear's first-order shelf at [`SHELF_HZ`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shelf {
    pub(crate) bass_gain: f32,
    pub(crate) treble_gain: f32,
}

impl Shelf {
    pub(crate) const FLAT: Self = Self { bass_gain: 1.0, treble_gain: 1.0 };

    /// Filters an impulse response in place.
    pub(crate) fn apply(self, taps: &mut [f32], rate_hz: f32) {
        let slope = (std::f32::consts::PI * SHELF_HZ / rate_hz).tan();
        let (step, mut state) = (slope / (1.0 + slope), 0.0);
        for tap in taps {
            let change = step * (*tap - state);
            let bass = state + change;
            state = bass + change;
            *tap = self.treble_gain * *tap + (self.bass_gain - self.treble_gain) * bass;
        }
    }
}

/// The shelves of the left and the right ear. `leftward` is the source's y on the unit sphere, and `energies` are those
/// of its far-field filters. The power over both ears stays, since the level of a near source is `distance-level`'s job.
pub(crate) fn shelves(distance_m: f32, leftward: f32, energies: [f32; 2]) -> [Shelf; 2] {
    if distance_m >= FAR_M {
        return [Shelf::FLAT; 2];
    }
    let nearness = HEAD_RADIUS_M / distance_m;
    let share = 1.0 - ramp(distance_m, FADE_M[0], FADE_M[1]);
    let gains = [leftward, -leftward].map(|cosine| sphere_gain(nearness, cosine).powf(share));
    let levelled = |gains: [f32; 2], [left, right]: [f32; 2]| {
        let level = ((gains[0].powi(2) * left + gains[1].powi(2) * right) / (left + right)).sqrt();
        gains.map(|gain| gain / level)
    };
    let (bass, treble) = (levelled(gains, [1.0; 2]), levelled(gains.map(|gain| gain.powf(TREBLE_SHARE)), energies));
    [0, 1].map(|ear| Shelf { bass_gain: bass[ear], treble_gain: treble[ear] })
}

/// The bass on a rigid sphere against that in the free field: Σ (2n + 1)/(n + 1) · nearnessⁿ · Pₙ(cosine), summed.
/// `nearness` is the radius over the source's distance, and `cosine` is that of the angle from the source.
fn sphere_gain(nearness: f32, cosine: f32) -> f32 {
    let path = (1.0 - 2.0 * nearness * cosine + nearness * nearness).sqrt();
    2.0 / path - ((path + 1.0 + nearness) / (path + 1.0 - nearness)).ln() / nearness
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_form_is_the_sum_of_the_series() {
        for (nearness, cosine) in [(0.35, 1.0), (0.35, -1.0), (0.875, 0.3), (0.05, -0.6)] {
            let (mut before, mut legendre, mut sum) = (0.0, 1.0, 0.0);
            for n in (0..200u8).map(f32::from) {
                sum += (2.0 * n + 1.0) / (n + 1.0) * f32::powf(nearness, n) * legendre;
                (before, legendre) = (legendre, ((2.0 * n + 1.0) * cosine * legendre - n * before) / (n + 1.0));
            }
            assert!((sphere_gain(nearness, cosine) - sum).abs() < 1e-4, "{nearness}, {cosine}");
        }
    }

    #[test]
    fn at_a_quarter_of_a_metre_the_nearer_ear_has_9_4_db_more_bass_and_the_power_stays() {
        let [left, right] = shelves(0.25, 1.0, [0.9, 0.1]);
        assert!((20.0 * (left.bass_gain / right.bass_gain).log10() - 9.4).abs() < 0.05);
        assert!((left.bass_gain.powi(2) + right.bass_gain.powi(2) - 2.0).abs() < 1e-5);
        assert!((0.9 * left.treble_gain.powi(2) + 0.1 * right.treble_gain.powi(2) - 1.0).abs() < 1e-5);
    }
}
