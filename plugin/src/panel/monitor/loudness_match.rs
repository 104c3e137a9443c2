//! Compares the loudness of input and output under the present settings, for the Match button.
//!
//! The integrated values will not do, because they go on through every change of the settings.

use periphon_dsp::Snapshot;

/// A change has by then passed the host, the engine's crossfade and the momentary window.
const SETTLING_SECONDS: f64 = 0.7;
/// The least audio that gives a result.
const LEAST_SECONDS: f64 = 0.4;

#[derive(Default)]
pub struct LoudnessMatch {
    /// The meter's time in the last snapshot.
    meter_s: Option<f64>,
    played_s: f64,
    measured_s: f64,
    /// Of the input, and of the output before Output Gain.
    energies: [f64; 2],
}

impl LoudnessMatch {
    pub fn advance(&mut self, snapshot: &Snapshot) {
        let Some([input, output]) = snapshot.loudness else { return };
        let seconds = output.seconds - self.meter_s.replace(output.seconds).unwrap_or(output.seconds);
        if seconds < 0.0 {
            *self = Self::default();
            return;
        }
        self.played_s += seconds;
        if let (Some(input_lufs), Some(output_lufs)) = (input.momentary_lufs, output.momentary_lufs)
            && self.played_s > SETTLING_SECONDS
        {
            let levels_lufs = [input_lufs, output_lufs - f64::from(snapshot.settings.output_gain_db())];
            for (energy, lufs) in self.energies.iter_mut().zip(levels_lufs) {
                *energy += seconds * 10f64.powf(lufs / 10.0);
            }
            self.measured_s += seconds;
        }
    }

    /// The Output Gain at which the output is as loud as the input.
    pub fn gain_db(&self) -> Option<f32> {
        (self.measured_s >= LEAST_SECONDS).then(|| 10.0 * (self.energies[0] / self.energies[1]).log10() as f32)
    }
}
