//! Plays signals through the engine, and measures what arrives at the ears.

use std::f64::consts::TAU;

use num_complex::Complex64;
use periphon_dsp::{Bus, Direction, Engine, Hrtf, Resources, Settings};

use crate::model::vector;

pub const RATE_HZ: f32 = 48_000.0;
/// Low enough that no time difference passes half a cycle.
pub const LAG_HZ: f64 = 600.0;

/// Binaural output with no latency, and then `choices`.
pub fn settings(choices: &[(&str, &str)]) -> Settings {
    let all = [("to", "binaural"), ("latency", "live")].iter().chain(choices);
    all.fold(Settings::default(), |settings, (id, text)| settings.with(id, text).unwrap())
}

pub fn with_head(head: Hrtf) -> Resources {
    Resources::default().with_hrtf(head)
}

pub struct Listener {
    pub engine: Engine,
    rate_hz: f32,
}

impl Listener {
    pub fn new(rate_hz: f32, channels: usize, files: &Resources, choices: &[(&str, &str)]) -> Self {
        Self { engine: Engine::on_demand(rate_hz, Bus::file(channels, None), files, &settings(choices)), rate_hz }
    }

    /// What the ears make of `signal`, which each channel carries at its own gain.
    pub fn play(&mut self, gains: &[f32], signal: &[f32]) -> Ears {
        let mut channels: Vec<Vec<f32>> =
            gains.iter().map(|gain| signal.iter().map(|sample| sample * gain).collect()).collect();
        channels.resize(gains.len().max(2), vec![0.0; signal.len()]);
        self.engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        Ears { samples: [channels[0].clone(), channels[1].clone()], rate_hz: self.rate_hz }
    }

    pub fn impulse_response(&mut self, gains: &[f32]) -> Ears {
        let mut impulse = vec![0.0; self.engine.latency_frames() + self.rate_hz as usize / 200 + 200];
        impulse[0] = 1.0;
        self.engine.reset();
        self.play(gains, &impulse)
    }
}

/// The gains that feed one channel.
pub fn only(channel: usize, channels: usize) -> Vec<f32> {
    (0..channels).map(|other| f32::from(other == channel)).collect()
}

/// The ACN/SN3D gains of a source, from the textbook formula.
pub fn plane_wave(order: i32, direction: Direction) -> Vec<f32> {
    let (azimuth, z) = (f64::from(direction.azimuth_deg).to_radians(), vector(direction)[2]);
    let gain = |n: i32, m: i32| {
        let ratio: f64 = (n - m.abs() + 1..=n + m.abs()).map(f64::from).product();
        let around = if m < 0 { (f64::from(-m) * azimuth).sin() } else { (f64::from(m) * azimuth).cos() };
        ((if m == 0 { 1.0 } else { 2.0 } / ratio).sqrt() * legendre(n, m.abs(), z) * around) as f32
    };
    (0..=order).flat_map(|n| (-n..=n).map(move |m| gain(n, m))).collect()
}

fn legendre(n: i32, m: i32, z: f64) -> f64 {
    match n - m {
        ..0 => 0.0,
        0 => (1..=m).map(|k| f64::from(2 * k - 1) * (1.0 - z * z).sqrt()).product(),
        steps => {
            (f64::from(2 * n - 1) * z * legendre(n - 1, m, z) - f64::from(n + m - 1) * legendre(n - 2, m, z))
                / f64::from(steps)
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Ears {
    pub samples: [Vec<f32>; 2],
    rate_hz: f32,
}

impl Ears {
    pub fn at(&self, hz: f64) -> [Complex64; 2] {
        let step = Complex64::cis(-TAU * hz / f64::from(self.rate_hz));
        self.samples
            .each_ref()
            .map(|ear| ear.iter().rev().fold(Complex64::ZERO, |sum, &sample| sum * step + f64::from(sample)))
    }

    /// 0 dB is half of the source's power.
    pub fn levels_db(&self, hz: f64) -> [f64; 2] {
        self.at(hz).map(|value| 10.0 * (2.0 * value.norm_sqr()).log10())
    }

    /// How much later the right ear hears a low tone.
    pub fn lag_us(&self) -> f64 {
        let [left, right] = self.at(LAG_HZ);
        (left / right).arg() / (TAU * LAG_HZ) * 1e6
    }
}
