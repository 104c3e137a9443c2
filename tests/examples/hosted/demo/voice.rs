//! A singing voice: glottal pulses and a little breath through the formants of a vowel.

use std::f32::consts::{PI, TAU};

use super::scene::RATE_HZ;

/// The first three formants of ah, eh, ee, oh and oo, in Hz.
const VOWELS_HZ: [[f32; 3]; 5] = [
    [730.0, 1090.0, 2440.0],
    [530.0, 1840.0, 2480.0],
    [300.0, 2200.0, 3000.0],
    [500.0, 850.0, 2410.0],
    [330.0, 870.0, 2240.0],
];
/// Each formant's bandwidth in Hz, and its gain.
const FORMANTS: [(f32, f32); 3] = [(90.0, 1.0), (110.0, -0.6), (170.0, 0.4)];
const VIBRATO_HZ: f32 = 5.5;
const VIBRATO_DEPTH: f32 = 0.012;
/// The hiss that starts each syllable carries the treble, by which listeners tell front from back and above.
const CONSONANT_SECONDS: f32 = 0.05;

/// One syllable of `frames` at `pitch_hz`. `number` chooses its vowel.
pub fn syllable(number: usize, pitch_hz: f32, frames: usize) -> impl Iterator<Item = f32> {
    let mut random = fastrand::Rng::with_seed(number as u64);
    let (rate_hz, vowel_hz) = (RATE_HZ as f32, VOWELS_HZ[number % VOWELS_HZ.len()]);
    let (mut phase, mut states) = (0.0f32, [[0.0f32; 2]; 3]);
    (0..frames).map(move |frame| {
        let (seconds, breath) = (frame as f32 / rate_hz, random.f32() - 0.5);
        phase = (phase + pitch_hz * (1.0 + VIBRATO_DEPTH * (TAU * VIBRATO_HZ * seconds).sin()) / rate_hz).fract();
        let glottis = 2.0 * phase - 1.0 + 0.1 * breath;
        let mut vowel = 0.0;
        for ((state, centre_hz), (bandwidth_hz, gain)) in states.iter_mut().zip(vowel_hz).zip(FORMANTS) {
            let radius = (-PI * bandwidth_hz / rate_hz).exp();
            let feedback = radius * (2.0 * (TAU * centre_hz / rate_hz).cos() * state[0] - radius * state[1]);
            let next = (1.0 - radius) * glottis + feedback;
            vowel += gain * (next - state[1]);
            *state = [next, state[0]];
        }
        let envelope = (PI * frame as f32 / frames as f32).sin().max(0.0).sqrt();
        let consonant = (PI * (seconds / CONSONANT_SECONDS).min(1.0)).sin();
        0.8 * envelope * vowel + 0.12 * consonant * breath
    })
}
