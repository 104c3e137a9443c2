//! The five equalizers that keep a channel's timbre when it plays from another height.

use std::f64::consts::{PI, TAU};

use crate::kit::{Biquad, db_to_gain};

pub(crate) const EQUALIZER_COUNT: usize = 5;
pub(crate) const MAX_PEAKS: usize = 3;

#[derive(Clone, Copy)]
struct Peak {
    centre_hz: f64,
    q: f64,
    gain_db: f64,
}

const fn peak(centre_hz: f64, q: f64, gain_db: f64) -> Peak {
    Peak { centre_hz, q, gain_db }
}

/// Overall gain in dB, and peaks. Number 0 is flat.
const EQUALIZERS: [(f64, &[Peak]); EQUALIZER_COUNT + 1] = [
    (0.0, &[]),
    (1.0, &[peak(12_000.0, 0.3, -2.0)]),
    (1.0, &[peak(12_000.0, 0.3, -3.5)]),
    (0.7, &[peak(200.0, 0.3, -6.5), peak(1_300.0, 0.5, 1.8), peak(600.0, 1.0, 2.0)]),
    (-3.1, &[peak(5_000.0, 1.0, 4.5), peak(1_100.0, 0.8, 1.8)]),
    (1.0, &[peak(35.0, 0.25, -1.3)]),
];

/// The gain of equalizer 1 to 5 at a frequency. Any other number is flat.
pub fn equalizer_gain_db(equalizer: u8, frequency_hz: f32) -> f32 {
    let (overall_db, peaks) = EQUALIZERS.get(usize::from(equalizer)).unwrap_or(&EQUALIZERS[0]);
    let peak_db = |peak: &Peak| (10.0 * peak.boost_power(frequency_hz.into()).log10()).copysign(peak.gain_db);
    (overall_db + peaks.iter().map(peak_db).sum::<f64>()) as f32
}

/// The linear gain when `share` of a signal passes an equalizer, and the rest goes round it.
pub(crate) fn partly_equalized(equalizer: u8, share: f32, frequency_hz: f32) -> f32 {
    1.0 + share * (db_to_gain(equalizer_gain_db(equalizer, frequency_hz)) - 1.0)
}

/// One biquad for each peak. The first carries the overall gain.
pub(crate) fn equalizer_biquads(equalizer: u8, rate_hz: f32) -> impl Iterator<Item = Biquad> + Clone {
    let (overall_db, peaks) = EQUALIZERS[usize::from(equalizer)];
    peaks.iter().enumerate().map(move |(index, peak)| {
        let Biquad { b, a } = peak.boost(rate_hz.into());
        let (b, a) = if peak.gain_db < 0.0 { (a, b) } else { (b, a) };
        let gain = if index == 0 { 10f64.powf(overall_db / 20.0) } else { 1.0 };
        Biquad { b: b.map(|coefficient| gain * coefficient), a }
    })
}

impl Peak {
    /// The squared magnitude of the analogue peak, taken as a boost.
    fn boost_power(self, frequency_hz: f64) -> f64 {
        let ratio = frequency_hz / self.centre_hz;
        let (detuning, width) = ((1.0 - ratio * ratio).powi(2), (ratio / self.q).powi(2));
        (detuning + 10f64.powf(self.gain_db.abs() / 10.0) * width) / (detuning + width)
    }

    /// The bilinear transform would squeeze a 12 kHz peak. So the poles are the analogue ones, sampled, and the zeros
    /// are solved for the analogue magnitude at 0 Hz, at the centre and at half the rate.
    fn boost(self, rate_hz: f64) -> Biquad {
        let (angle, damping) = (TAU * self.centre_hz / rate_hz, 0.5 / self.q);
        let spread = (1.0 - damping * damping).abs().sqrt() * angle;
        let decay = (-damping * angle).exp();
        let swing = if damping < 1.0 { spread.min(PI).cos() } else { spread.cosh() };
        let (a1, a2) = (-2.0 * decay * swing, decay * decay);

        let at_dc = 1.0 + a1 + a2;
        let poles_at_top = 1.0 - a1 + a2;
        let at_top = poles_at_top * self.boost_power(rate_hz / 2.0).sqrt();
        // At low rates the centre is too near the top, or past it.
        let matched_hz = self.centre_hz.min(0.3 * rate_hz);
        let upper = (PI * matched_hz / rate_hz).sin().powi(2);
        let (lower, middle) = (1.0 - upper, 4.0 * upper * (1.0 - upper));
        let poles_power = at_dc * at_dc * lower + poles_at_top * poles_at_top * upper - 4.0 * a2 * middle;
        let ends_power = at_dc * at_dc * lower + at_top * at_top * upper;
        let bulge = (self.boost_power(matched_hz) * poles_power - ends_power) / middle;

        let outer_sum = (at_dc + at_top) / 2.0;
        let b0 = (outer_sum + (outer_sum * outer_sum + bulge).max(1e-9).sqrt()) / 2.0;
        Biquad { b: [b0, (at_dc - at_top) / 2.0, outer_sum - b0], a: [1.0, a1, a2] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_error_db(rate_hz: f32) -> f32 {
        let frequencies = (0..=120).map(|step| 20.0 * 1000f32.powf(step as f32 / 120.0));
        let error_db = |equalizer: u8, frequency_hz: f32| {
            let delay = Biquad::delay_at(f64::from(frequency_hz / rate_hz));
            let gain: f64 = equalizer_biquads(equalizer, rate_hz).map(|biquad| biquad.response(delay).norm()).product();
            (20.0 * gain.log10() as f32 - equalizer_gain_db(equalizer, frequency_hz)).abs()
        };
        let audible = frequencies.filter(|&frequency_hz| frequency_hz < rate_hz / 2.0);
        audible.flat_map(|hz| (1..=5).map(move |equalizer| error_db(equalizer, hz))).fold(0.0, f32::max)
    }

    #[test]
    fn the_filters_match_the_analogue_curves() {
        for rate_hz in [44_100.0, 48_000.0, 96_000.0, 384_000.0] {
            assert!(worst_error_db(rate_hz) < 0.2, "{rate_hz} Hz");
        }
    }

    #[test]
    fn low_rates_stay_stable_and_close() {
        for rate_hz in (8..44).map(|khz| 1000.0 * khz as f32) {
            for Biquad { a, .. } in (1..=5).flat_map(|equalizer| equalizer_biquads(equalizer, rate_hz)) {
                assert!(a[2].abs() < a[0] && a[1].abs() < a[0] + a[2], "{rate_hz} Hz");
            }
            assert!(worst_error_db(rate_hz) < 1.0, "{rate_hz} Hz: {}", worst_error_db(rate_hz));
        }
    }
}
