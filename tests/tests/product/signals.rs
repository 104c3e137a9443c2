//! Test signals, and measures of what comes back.

use std::f32::consts::TAU;
use std::ops::Range;

use fastrand::Rng;
use periphon_tests::Audio;

pub fn noise(width: usize, frames: usize) -> Audio {
    let mut random = Rng::with_seed(1);
    (0..width).map(|_| (0..frames).map(|_| 0.4 * (random.f32() - 0.5)).collect()).collect()
}

pub fn silence(width: usize, frames: usize) -> Audio {
    vec![vec![0.0; frames]; width]
}

/// Noise in one channel alone.
pub fn solo(width: usize, channel: usize, frames: usize) -> Audio {
    let mut audio = silence(width, frames);
    audio[channel] = noise(1, frames).remove(0);
    audio
}

/// A 200 Hz tone, at another level and phase in each channel.
pub fn tone(width: usize, frames: usize, rate_hz: f64) -> Audio {
    let period_frames = (rate_hz / 200.0) as usize;
    let channel = |index: usize| {
        let sample = |frame| (TAU * frame as f32 / period_frames as f32 + index as f32).sin();
        let period: Vec<_> = (0..period_frames).map(|frame| 0.1 * (2.4 * index as f32).cos() * sample(frame)).collect();
        period.into_iter().cycle().take(frames).collect()
    };
    (0..width).map(channel).collect()
}

pub fn part(audio: &Audio, frames: Range<usize>) -> Audio {
    audio.iter().map(|channel| channel[frames.clone()].to_vec()).collect()
}

/// `audio` with silence before it, cut to its former length.
pub fn delayed(audio: &Audio, frames: usize) -> Audio {
    audio.iter().map(|channel| [&vec![0.0; frames], &channel[..channel.len() - frames]].concat()).collect()
}

/// Infinite if any sample is NaN.
pub fn peak<'a>(samples: impl IntoIterator<Item = &'a f32>) -> f32 {
    samples.into_iter().fold(0.0, |peak, sample| if sample.is_nan() { f32::INFINITY } else { peak.max(sample.abs()) })
}

/// The channels that hold any sound.
pub fn sounding(audio: &Audio) -> Vec<usize> {
    (0..audio.len()).filter(|&channel| peak(&audio[channel]) > 0.0).collect()
}

/// The energy of the difference, relative to that of `expected`.
pub fn error_db(actual: &Audio, expected: &Audio) -> f64 {
    assert_eq!((actual.len(), actual[0].len()), (expected.len(), expected[0].len()));
    let (mut error, mut energy) = (0.0, 0.0);
    for (&actual, &expected) in actual.iter().flatten().zip(expected.iter().flatten()) {
        error += f64::from(actual - expected).powi(2);
        energy += f64::from(expected).powi(2);
    }
    assert!(energy > 0.0, "there is nothing to compare with");
    10.0 * (error / energy).log10()
}

/// The height of the largest step in a [`tone`]. The third difference hardly sees the tone or a fade of it.
pub fn largest_step(audio: &Audio, frames: Range<usize>) -> f32 {
    let step = |four: &[f32]| (four[3] - 3.0 * four[2] + 3.0 * four[1] - four[0]) / 2.0;
    let steps: Vec<_> = audio.iter().flat_map(|channel| channel[frames.clone()].windows(4).map(step)).collect();
    peak(&steps)
}
