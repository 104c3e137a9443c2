//! Audio, and the test signals. Each is the same for the same seed.

use std::f64::consts::{PI, TAU};
use std::ops::Add;

use fastrand::Rng;

pub const RATE_HZ: f64 = 48_000.0;

#[derive(Clone)]
pub struct Audio {
    pub rate_hz: f64,
    pub channels: Vec<Vec<f64>>,
}

impl Audio {
    /// From each sample's channel and time in seconds.
    pub fn from_fn(channel_count: usize, seconds: f64, mut sample: impl FnMut(usize, f64) -> f64) -> Self {
        let frames = (seconds * RATE_HZ).round() as usize;
        let channel = |channel| (0..frames).map(|frame| sample(channel, frame as f64 / RATE_HZ)).collect();
        Self { rate_hz: RATE_HZ, channels: (0..channel_count).map(channel).collect() }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate_hz
    }

    pub fn part(&self, from_seconds: f64, to_seconds: f64) -> Self {
        let [from, to] = [from_seconds, to_seconds].map(|seconds| (seconds * self.rate_hz).round() as usize);
        self.with(self.channels.iter().map(|channel| channel[from..to].to_vec()))
    }

    pub fn only(&self, channels: impl IntoIterator<Item = usize>) -> Self {
        self.with(channels.into_iter().map(|channel| self.channels[channel].clone()))
    }

    /// The first channel, in as many channels as there are gains.
    pub fn spread(&self, gains: &[f64]) -> Self {
        self.with(gains.iter().map(|gain| self.channels[0].iter().map(|sample| gain * sample).collect()))
    }

    /// Each channel times its own gain. The gains repeat.
    pub fn scaled(&self, gains: &[f64]) -> Self {
        let scale = |(channel, gain): (&Vec<f64>, &f64)| channel.iter().map(|sample| gain * sample).collect();
        self.with(self.channels.iter().zip(gains.iter().cycle()).map(scale))
    }

    /// These channels, then the other's.
    pub fn beside(&self, other: &Self) -> Self {
        self.with(self.channels.iter().chain(&other.channels).cloned())
    }

    pub fn with(&self, channels: impl Iterator<Item = Vec<f64>>) -> Self {
        Self { rate_hz: self.rate_hz, channels: channels.collect() }
    }
}

impl Add<&Audio> for Audio {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        for (channel, others) in self.channels.iter_mut().zip(&other.channels) {
            channel.iter_mut().zip(others).for_each(|(sample, other)| *sample += other);
        }
        self
    }
}

/// White, and independent in each channel.
pub fn noise(seed: u64, channel_count: usize, seconds: f64) -> Audio {
    let mut random = Rng::with_seed(seed);
    Audio::from_fn(channel_count, seconds, |_, _| 0.2 * (random.f64() - 0.5))
}

/// Noise that falls off above 1 kHz, as the sound of a room does.
pub fn ambience(seed: u64, channel_count: usize, seconds: f64) -> Audio {
    let (mut audio, step) = (noise(seed, channel_count, seconds), 1.0 - (-TAU * 1_000.0 / RATE_HZ).exp());
    for channel in &mut audio.channels {
        let mut state = 0.0;
        for sample in channel {
            state += step * (*sample - state);
            *sample = 2.0 * state;
        }
    }
    audio
}

/// Like speech in what matters here: syllables of harmonics, whose pitch and formant keep moving.
pub fn voice(seed: u64, seconds: f64) -> Audio {
    let mut random = Rng::with_seed(seed);
    let (pitch_hz, syllables_hz, offset) = (100.0 + 120.0 * random.f64(), 3.0 + 2.0 * random.f64(), TAU * random.f64());
    let mut phase = 0.0;
    Audio::from_fn(1, seconds, |_, time| {
        let (now_hz, formant_hz) =
            (pitch_hz * (1.0 + 0.15 * (5.0 * time + offset).sin()), 1_500.0 + 900.0 * (9.0 * time + offset).cos());
        phase += TAU * now_hz / RATE_HZ;
        let harmonic = |number: f64| {
            (1.0 + 3.0 * (-((number * now_hz - formant_hz) / 400.0).powi(2)).exp()) * (number * phase).sin() / number
        };
        0.08 * (PI * syllables_hz * time + offset).sin().powi(2)
            * (1..=40).map(|number| harmonic(number.into())).sum::<f64>()
    })
}

/// One impulse after the other, each spread by its gains and followed by silence.
pub fn impulses(gains: &[Vec<f64>], slot_seconds: f64) -> Audio {
    let mut audio = Audio::from_fn(gains[0].len(), slot_seconds * gains.len() as f64, |_, _| 0.0);
    for (slot, gains) in gains.iter().enumerate() {
        let frame = (slot as f64 * slot_seconds * RATE_HZ).round() as usize;
        audio.channels.iter_mut().zip(gains).for_each(|(channel, gain)| channel[frame] = *gain);
    }
    audio
}

/// The gains that feed one channel.
pub fn solo(channel: usize, channel_count: usize) -> Vec<f64> {
    (0..channel_count).map(|other| f64::from(other == channel)).collect()
}

/// Azimuths and elevations in degrees, spread evenly over the sphere.
pub fn sphere(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let height = move |index: usize| (2 * index + 1) as f64 / count as f64 - 1.0;
    (0..count).map(move |index| ((137.508 * index as f64) % 360.0 - 180.0, height(index).asin().to_degrees()))
}

/// The ACN/SN3D gains of a plane wave, from their definition.
pub fn plane_wave((azimuth_deg, elevation_deg): (f64, f64), order: i32) -> Vec<f64> {
    let (azimuth, up) = (azimuth_deg.to_radians(), elevation_deg.to_radians().sin());
    let gain = |n: i32, m: i32| {
        let ratio: f64 = (n - m.abs() + 1..=n + m.abs()).map(f64::from).product();
        let around = if m < 0 { (f64::from(-m) * azimuth).sin() } else { (f64::from(m) * azimuth).cos() };
        let (mut lower, mut legendre) =
            (0.0, (1..=m.abs()).map(|k| f64::from(2 * k - 1) * (1.0 - up * up).sqrt()).product::<f64>());
        for degree in m.abs() + 1..=n {
            let next = (f64::from(2 * degree - 1) * up * legendre - f64::from(degree + m.abs() - 1) * lower)
                / f64::from(degree - m.abs());
            (lower, legendre) = (legendre, next);
        }
        (if m == 0 { 1.0 } else { 2.0 } / ratio).sqrt() * legendre * around
    };
    (0..=order).flat_map(|n| (-n..=n).map(move |m| gain(n, m))).collect()
}

/// A first-order field that comes from everywhere.
pub fn diffuse(seed: u64, seconds: f64) -> Audio {
    let third = (1.0f64 / 3.0).sqrt();
    noise(seed, 4, seconds).scaled(&[1.0, third, third, third])
}
