//! Turns the peaks of linked channels into a smooth gain.

use std::collections::VecDeque;
use std::f32::consts::LN_10;

use crate::kit::block::Channel;
use crate::kit::{Setup, reserved};

/// Each of the two moving averages that smooth the attack is this long.
const SMOOTHING_SECONDS: f64 = 0.001;
/// It is longer than half a period of 20 Hz, so that the gain does not follow a bass note's waveform.
const HOLD_SECONDS: f64 = 0.026;
const RELEASE_SECONDS: f32 = 0.05;
/// The release heads for the average reduction over this time. One peak recovers quickly, and dense ones do not pump.
const AVERAGE_SECONDS: f32 = 0.5;
/// A smaller reduction becomes none, so that the samples are kept exactly again.
const LEAST_REDUCTION_DB: f32 = 0.001;
/// The moving averages count in whole steps, so that their sums return to exactly zero.
const STEPS_PER_DB: f32 = 1e6;

pub(super) struct Envelope {
    /// The reductions that may still become the largest of the window, with the frames at which they leave it.
    candidates: VecDeque<(u64, f32)>,
    window_frames: u64,
    clock_frames: u64,
    release_step: f32,
    average_step: f32,
    reduction_db: f32,
    average_db: f32,
    smoothers: [MovingSum; 2],
}

impl Envelope {
    pub(super) fn new(setup: Setup) -> Self {
        let window_frames = Self::attack_frames(setup) + setup.frames(HOLD_SECONDS);
        let step = |seconds: f32| -(-1.0 / (seconds * setup.rate_hz)).exp_m1();
        Self {
            candidates: reserved(window_frames + 1).into(),
            window_frames: window_frames as u64,
            clock_frames: 0,
            release_step: step(RELEASE_SECONDS),
            average_step: step(AVERAGE_SECONDS),
            reduction_db: 0.0,
            average_db: 0.0,
            smoothers: [(); 2].map(|()| MovingSum::new(setup.frames(SMOOTHING_SECONDS))),
        }
    }

    /// How long after a peak the gain has come all the way down.
    pub(super) fn attack_frames(setup: Setup) -> usize {
        2 * setup.frames(SMOOTHING_SECONDS)
    }

    pub(super) fn reset(&mut self) {
        self.candidates.clear();
        (self.reduction_db, self.average_db) = (0.0, 0.0);
        self.smoothers.iter_mut().for_each(MovingSum::reset);
    }

    /// Whether the gain stays at 1 until there is another peak.
    pub(super) fn is_at_rest(&self) -> bool {
        self.candidates.is_empty() && self.reduction_db == 0.0 && self.smoothers.iter().all(|each| each.sum == 0)
    }

    /// Replaces each frame's peak by its gain. Returns the largest reduction in dB.
    pub(super) fn process(&mut self, peaks: &mut Channel, threshold: f32, frames: usize) -> f32 {
        let db_per_sum = 1.0 / (STEPS_PER_DB * self.smoothers[0].values.len().pow(2) as f32);
        let mut largest_db = 0f32;
        for value in &mut peaks[..frames] {
            let held_db = self.hold(if *value > threshold { 20.0 * (*value / threshold).log10() } else { 0.0 });
            let steps = (self.release(held_db) * STEPS_PER_DB) as i64;
            let sum = self.smoothers.iter_mut().fold(steps, |value, smoother| smoother.next(value));
            let smoothed_db = sum as f32 * db_per_sum;
            largest_db = largest_db.max(smoothed_db);
            *value = (smoothed_db * (-LN_10 / 20.0)).exp();
        }
        largest_db
    }

    /// The largest reduction that any frame of the window needs.
    fn hold(&mut self, needed_db: f32) -> f32 {
        self.clock_frames += 1;
        self.candidates.pop_front_if(|(end, _)| *end <= self.clock_frames);
        if needed_db > 0.0 {
            while self.candidates.pop_back_if(|(_, smaller_db)| *smaller_db <= needed_db).is_some() {}
            self.candidates.push_back((self.clock_frames + self.window_frames, needed_db));
        }
        self.candidates.front().map_or(0.0, |&(_, largest_db)| largest_db)
    }

    fn release(&mut self, held_db: f32) -> f32 {
        self.average_db += self.average_step * (held_db - self.average_db);
        let released_db = self.reduction_db + self.release_step * (self.average_db - self.reduction_db).min(0.0);
        self.reduction_db = released_db.max(held_db);
        if self.reduction_db < LEAST_REDUCTION_DB && held_db == 0.0 {
            (self.reduction_db, self.average_db) = (0.0, 0.0);
        }
        self.reduction_db
    }
}

struct MovingSum {
    values: Box<[i64]>,
    oldest: usize,
    sum: i64,
}

impl MovingSum {
    fn new(length: usize) -> Self {
        Self { values: vec![0; length].into(), oldest: 0, sum: 0 }
    }

    fn reset(&mut self) {
        self.values.fill(0);
        self.sum = 0;
    }

    fn next(&mut self, value: i64) -> i64 {
        self.sum += value - std::mem::replace(&mut self.values[self.oldest], value);
        self.oldest = if self.oldest + 1 == self.values.len() { 0 } else { self.oldest + 1 };
        self.sum
    }
}
