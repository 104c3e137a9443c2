//! What the active downmix remembers from hop to hop, band by band.

use std::f32::consts::{FRAC_PI_4, TAU};

use num_complex::Complex32;

use crate::kit::{BandValues, per_hop, ramp};

const TINY_POWER: f32 = 1e-20;
/// −120 dB: a quieter hop never counts as a rise.
const QUIET_POWER: f32 = 1e-12;
const SLOW_SECONDS: f32 = 0.15;
const FAST_SECONDS: f32 = 0.02;
const MAX_GAIN: f32 = 4.0;
/// From "unrelated, never shifted" to "shifted all the way".
const LIKENESS: (f32, f32) = (0.5, 0.8);
/// A hop with this many times the average power is a new sound.
const ONSET_RISE: f32 = 3.0;
/// A hop with less than one part in this many of the average power is a pause, and counts for less.
const PAUSE_FALL: f32 = 10.0;
/// Phases are taken from here to a full turn above. It lies away from anti-phase, so that opposed channels always
/// shift the same way.
const SEAM_RAD: f32 = -3.0 * FRAC_PI_4;

/// How one contribution relates to the sum of those before it.
#[derive(Clone, Copy)]
pub(super) struct Alignment {
    power: BandValues,
    likeness: [BandValues; 2],
}

impl Alignment {
    pub(super) const FRESH: Self = Self { power: [0.0; _], likeness: [[0.0; _]; 2] };

    #[inline(always)]
    pub(super) fn update(&mut self, powers: &BandValues, products: &[BandValues; 2], band_count: usize) {
        let step = per_hop(SLOW_SECONDS);
        for band in 0..band_count.min(powers.len()) {
            let power = powers[band] + TINY_POWER;
            let now = Complex32::new(products[0][band], products[1][band]) * (2.0 / power);
            self.power[band] += step * (power - self.power[band]);
            let rise = power / (self.power[band] + QUIET_POWER);
            let old = Complex32::new(self.likeness[0][band], self.likeness[1][band]);
            // A new sound must not be cancelled by the shift that suited the old one.
            let old = if (rise > ONSET_RISE) & ((now * old.conj()).re < 0.0) { Complex32::ZERO } else { old };
            // It holds through pauses, and no single loud hop sways it.
            let new = old + (now - old) * (step * (PAUSE_FALL * rise).min(1.0));
            (self.likeness[0][band], self.likeness[1][band]) = (new.re, new.im);
        }
    }

    /// The phase shift that brings the contribution into line, if it is alike enough to get one.
    #[inline(always)]
    pub(super) fn shift_rad(&self, band: usize) -> Option<f32> {
        let likeness = Complex32::new(self.likeness[0][band], self.likeness[1][band]);
        (likeness.norm_sqr() > LIKENESS.0 * LIKENESS.0).then(|| {
            let phase_rad = likeness.arg() + if likeness.arg() < SEAM_RAD { TAU } else { 0.0 };
            phase_rad * ramp(likeness.norm_sqr().sqrt(), LIKENESS.0, LIKENESS.1)
        })
    }
}

/// The gain that gives an aligned sum the energy of its parts.
#[derive(Clone)]
pub(super) struct EnergyGain {
    /// Slow and fast averages of the wanted energy and of the aligned sum's.
    wanted: [BandValues; 2],
    summed: [BandValues; 2],
    pub(super) gains: BandValues,
}

impl Default for EnergyGain {
    fn default() -> Self {
        Self { wanted: [[0.0; _]; _], summed: [[0.0; _]; _], gains: [1.0; _] }
    }
}

impl EnergyGain {
    #[inline(always)]
    pub(super) fn update(&mut self, wanted: &BandValues, summed: &BandValues) {
        let steps = [per_hop(SLOW_SECONDS), per_hop(FAST_SECONDS)];
        for band in 0..self.gains.len() {
            let [slow, fast] = std::array::from_fn(|speed| {
                self.wanted[speed][band] += steps[speed] * (wanted[band] - self.wanted[speed][band]);
                self.summed[speed][band] += steps[speed] * (summed[band] - self.summed[speed][band]);
                ((self.wanted[speed][band] + TINY_POWER) / (self.summed[speed][band] + TINY_POWER)).sqrt()
            });
            // The fast average ends a boost as soon as its cause ends.
            self.gains[band] = slow.max(1.0 / MAX_GAIN).min(fast.clamp(1.0, MAX_GAIN));
        }
    }
}
