//! Levels, errors and spectra.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use crate::signals::Audio;

pub fn db(power_ratio: f64) -> f64 {
    10.0 * power_ratio.max(1e-30).log10()
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first * second).sum()
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count
}

/// The value farthest from zero.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |worst, value| value.abs().max(worst))
}

/// The edges of bands, `per_octave` to the octave.
pub fn bands(low_hz: f64, high_hz: f64, per_octave: f64) -> impl Iterator<Item = (f64, f64)> {
    let edge = move |step: i32| low_hz * (f64::from(step) / per_octave).exp2();
    (0..).map(move |step| (edge(step), edge(step + 1))).take_while(move |band| band.1 <= 1.001 * high_hz)
}

impl Audio {
    /// Summed over the channels.
    pub fn power(&self) -> f64 {
        self.channels.iter().map(|channel| dot(channel, channel)).sum::<f64>() / self.frames() as f64
    }

    pub fn error_db(&self, expected: &Self) -> f64 {
        db((expected.scaled(&[-1.0]) + self).power() / expected.power())
    }

    /// How much of `signal` each channel holds.
    pub fn gains_of(&self, signal: &Self) -> Vec<f64> {
        let signal = &signal.channels[0];
        self.channels.iter().map(|channel| dot(channel, signal) / dot(signal, signal)).collect()
    }

    /// The highest correlation of any two channels.
    pub fn likeness(&self) -> f64 {
        let pairs =
            self.channels.iter().enumerate().flat_map(|(index, a)| self.channels[..index].iter().map(move |b| (a, b)));
        worst(pairs.map(|(a, b)| dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()))
    }

    /// Cuts it into the responses to [`impulses`](crate::signals::impulses).
    pub fn slots(&self, slot_seconds: f64) -> impl Iterator<Item = Self> {
        let count = (self.seconds() / slot_seconds).round() as usize;
        (0..count).map(move |slot| self.part(slot as f64 * slot_seconds, (slot + 1) as f64 * slot_seconds))
    }

    pub fn spectra(&self) -> Spectra {
        let transform = RealFftPlanner::new().plan_fft_forward(self.frames());
        let spectrum = |channel: &Vec<f64>| {
            let mut bins = transform.make_output_vec();
            transform.process(&mut channel.clone(), &mut bins).expect("the lengths are the plan's");
            bins
        };
        Spectra { bin_hz: 1.0 / self.seconds(), channels: self.channels.iter().map(spectrum).collect() }
    }
}

pub struct Spectra {
    bin_hz: f64,
    channels: Vec<Vec<Complex64>>,
}

impl Spectra {
    pub fn at(&self, channel: usize, hz: f64) -> Complex64 {
        self.channels[channel][(hz / self.bin_hz).round() as usize]
    }

    /// One channel's mean power in a band.
    pub fn band(&self, channel: usize, (low_hz, high_hz): (f64, f64)) -> f64 {
        let [low, high] = [low_hz, high_hz].map(|hz| (hz / self.bin_hz).round() as usize);
        mean(self.channels[channel][low..high.max(low + 1)].iter().map(|bin| bin.norm_sqr()))
    }

    /// The same, summed over the channels.
    pub fn total(&self, band: (f64, f64)) -> f64 {
        (0..self.channels.len()).map(|channel| self.band(channel, band)).sum()
    }
}
