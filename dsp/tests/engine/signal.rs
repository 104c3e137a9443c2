//! Test signals, and measures of what a listener would notice.

use std::f64::consts::{PI, TAU};

pub const RATE_HZ: f32 = 48_000.0;

pub type Channels = Vec<Vec<f32>>;

pub fn frames(seconds: f32) -> usize {
    (seconds * RATE_HZ).round() as usize
}

/// White, and independent in each channel.
pub fn noise(seed: u64, channels: usize, seconds: f32) -> Channels {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..frames(seconds)).map(|_| 0.2 * (random.f32() - 0.5)).collect()).collect()
}

pub fn tone(frequency_hz: f32, seconds: f32) -> Vec<f32> {
    let step = TAU * f64::from(frequency_hz / RATE_HZ);
    (0..frames(seconds)).map(|frame| 0.25 * (step * frame as f64).sin() as f32).collect()
}

/// One signal in several channels.
pub fn spread(signal: &[f32], gains: &[f32]) -> Channels {
    gains.iter().map(|gain| signal.iter().map(|sample| gain * sample).collect()).collect()
}

pub fn sum(first: &Channels, second: &Channels) -> Channels {
    first.iter().zip(second).map(|(first, second)| first.iter().zip(second).map(|(a, b)| a + b).collect()).collect()
}

pub fn part(channels: &[Vec<f32>], from_seconds: f32, to_seconds: f32) -> Channels {
    channels.iter().map(|channel| channel[frames(from_seconds)..frames(to_seconds)].to_vec()).collect()
}

pub fn db(power_ratio: f32) -> f32 {
    10.0 * power_ratio.max(1e-30).log10()
}

/// Summed over the channels.
pub fn power(channels: &[Vec<f32>]) -> f32 {
    (channels.iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / channels[0].len() as f64) as f32
}

pub fn peak(channels: &[Vec<f32>]) -> f32 {
    assert!(channels.iter().flatten().all(|sample| sample.is_finite()));
    channels.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak))
}

pub fn error_db(actual: &[Vec<f32>], expected: &[Vec<f32>]) -> f32 {
    assert_eq!(actual.len(), expected.len());
    let errors: Channels =
        actual.iter().zip(expected).map(|(a, e)| a.iter().zip(e).map(|(a, e)| a - e).collect()).collect();
    assert!(peak(&errors).is_finite());
    db(power(&errors) / power(expected))
}

/// The magnitude of an impulse response at one frequency.
pub fn magnitude(response: &[f32], frequency_hz: f32) -> f32 {
    let step = TAU * f64::from(frequency_hz / RATE_HZ);
    let turned =
        response.iter().enumerate().map(|(frame, &sample)| (f64::from(sample), (step * frame as f64).sin_cos()));
    let (re, im) =
        turned.fold((0.0, 0.0), |(re, im), (sample, (sine, cosine))| (re + sample * cosine, im + sample * sine));
    f64::hypot(re, im) as f32
}

/// The level of one frequency in the second half of a signal, against a [`tone`].
pub fn level_db(signal: &[f32], frequency_hz: f32) -> f32 {
    let half = &signal[signal.len() / 2..];
    let window = |frame: usize| (PI * frame as f64 / half.len() as f64).sin().powi(2) as f32;
    let windowed: Vec<f32> = half.iter().enumerate().map(|(frame, sample)| sample * window(frame)).collect();
    2.0 * db(16.0 * magnitude(&windowed, frequency_hz) / half.len() as f32)
}

/// A steep windowed-sinc filter that keeps a band. The result is shorter than the signal by the filter's length.
pub fn band(channels: &[Vec<f32>], low_hz: f32, high_hz: f32) -> Channels {
    const HALF: i32 = 96;
    let low_pass = |hz: f32, time: f64| (TAU * f64::from(hz / RATE_HZ) * time).sin() / (PI * time);
    let tap = |index: i32| {
        let time = f64::from(index) + 1e-9;
        ((low_pass(high_hz, time) - low_pass(low_hz, time)) * (PI * time / f64::from(2 * HALF)).cos().powi(4)) as f32
    };
    let taps: Vec<f32> = (-HALF..=HALF).map(tap).collect();
    let filter = |channel: &Vec<f32>| {
        let mut filtered = vec![0.0; channel.len() + 1 - taps.len()];
        for (offset, tap) in taps.iter().enumerate() {
            filtered.iter_mut().zip(&channel[offset..]).for_each(|(sum, sample)| *sum += tap * sample);
        }
        filtered
    };
    channels.iter().map(filter).collect()
}

/// A low tone has nothing above 3 kHz, so the peak there, against the whole signal's, is the loudest click.
pub fn click_db(channels: &[Vec<f32>]) -> f32 {
    2.0 * db(peak(&band(channels, 3_000.0, RATE_HZ / 2.0)) / peak(channels))
}

/// The ACN/SN3D gains of a plane wave, straight from their definition.
pub fn plane_wave(azimuth_deg: f32, elevation_deg: f32, order: i32) -> Vec<f32> {
    let (azimuth, (z, level)) = (f64::from(azimuth_deg).to_radians(), f64::from(elevation_deg).to_radians().sin_cos());
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let gain = |n: i32, m: i32| {
        let a = m.abs();
        let term = |k: i32| {
            (-1f64).powi(k) * factorial(2 * n - 2 * k) * z.powi(n - a - 2 * k)
                / (factorial(k) * factorial(n - k) * factorial(n - a - 2 * k))
        };
        let legendre = level.powi(a) * (0..=(n - a) / 2).map(term).sum::<f64>() / 2f64.powi(n);
        let weight = (if m == 0 { 1.0 } else { 2.0 } * factorial(n - a) / factorial(n + a)).sqrt();
        (weight * legendre * if m < 0 { (f64::from(a) * azimuth).sin() } else { (f64::from(a) * azimuth).cos() }) as f32
    };
    (0..=order).flat_map(|n| (-n..=n).map(move |m| gain(n, m))).collect()
}

/// What a matrix, by input and then output, makes of one frame.
pub fn through(gains: &Channels, frame: &[f32]) -> Vec<f32> {
    (0..gains[0].len()).map(|output| gains.iter().zip(frame).map(|(row, sample)| row[output] * sample).sum()).collect()
}

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().zip(expected).all(|(a, e)| (a - e).abs() <= tolerance), "{actual:?} is not {expected:?}");
}
