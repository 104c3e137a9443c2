//! Meter ballistics: peaks that rise at once and fall slowly.

use periphon_dsp::{MAX_CHANNELS, Snapshot};

use crate::panel::numbers::decibels;
use crate::panel::wiring::Wiring;

pub const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_SECOND: f32 = 26.0;
const REDUCTION_FALL_DB_PER_SECOND: f32 = 8.0;
const HOLD_SECONDS: f32 = 1.5;

#[derive(Clone, Copy)]
pub struct Level {
    pub now_db: f32,
    /// The highest recent peak.
    pub held_db: f32,
    held_seconds: f32,
    /// A sample went past full scale. Only the user clears this.
    pub over: bool,
}

impl Level {
    const SILENT: Self = Self { now_db: FLOOR_DB, held_db: FLOOR_DB, held_seconds: 0.0, over: false };

    /// From 0 at the floor to 1 at full scale.
    pub fn share(&self) -> f32 {
        (1.0 - self.now_db / FLOOR_DB).clamp(0.0, 1.0)
    }

    fn advance(&mut self, peak: f32, seconds: f32) {
        // An infinite sample must not take for ever to fall.
        self.now_db = (self.now_db - FALL_DB_PER_SECOND * seconds).max(decibels(peak)).clamp(FLOOR_DB, 12.0);
        self.held_seconds += seconds;
        if self.now_db >= self.held_db || self.held_seconds > HOLD_SECONDS {
            (self.held_db, self.held_seconds) = (self.now_db, 0.0);
        }
        self.over |= peak > 1.0;
    }
}

pub struct Levels {
    pub sources: [Level; MAX_CHANNELS],
    pub outputs: [Level; MAX_CHANNELS],
    /// The highest output sample since the overs were cleared.
    pub highest_db: f32,
    /// The limiter's reduction, as a positive number.
    pub reduction_db: f32,
}

impl Levels {
    pub fn new() -> Self {
        Self { sources: [Level::SILENT; _], outputs: [Level::SILENT; _], highest_db: FLOOR_DB, reduction_db: 0.0 }
    }

    /// `snapshot` is `None` if no audio has played in the last `seconds`.
    pub fn advance(&mut self, snapshot: Option<&Snapshot>, wiring: &Wiring, seconds: f32) {
        let reduction_db = snapshot.map_or(0.0, |snapshot| snapshot.limiter_reduction_db.min(-FLOOR_DB));
        self.reduction_db = (self.reduction_db - REDUCTION_FALL_DB_PER_SECOND * seconds).max(reduction_db);
        let input_count = wiring.routing.inputs().len();
        for channel in 0..MAX_CHANNELS {
            let (source, output) = snapshot.map_or((0.0, 0.0), |snapshot| {
                let sources = if channel < input_count { &snapshot.input_peaks } else { &snapshot.source_peaks };
                (sources[channel], snapshot.output_peaks[channel])
            });
            self.sources[channel].advance(source, seconds);
            self.outputs[channel].advance(output, seconds);
            self.highest_db = self.highest_db.max(decibels(output));
        }
    }

    pub fn clear_overs(&mut self) {
        self.outputs.iter_mut().for_each(|level| level.over = false);
        self.highest_db = FLOOR_DB;
    }

    /// An over stays until the user clears it.
    pub fn forget_peak(&mut self) {
        if self.highest_db <= 0.0 {
            self.highest_db = FLOOR_DB;
        }
    }

    pub fn are_moving(&self) -> bool {
        self.reduction_db > 0.0 || self.sources.iter().chain(&self.outputs).any(|level| level.held_db > FLOOR_DB)
    }
}
