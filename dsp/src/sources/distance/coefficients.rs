//! From a source's distance to the coefficients of each cue.

use std::f32::consts::{PI, SQRT_2, TAU};

use crate::kit::{Glide, Setup, db_to_gain};
use crate::param::Exciter;
use crate::plan::DistanceControls;

const BAND_HZ: [f32; 2] = [1_000.0, 10_000.0];
/// −30 dBFS.
const CLIP_LEVEL: f32 = 0.031_622_8;
const SHELF_HZ: f32 = 200.0;
/// Reached at a tenth of the distance at which the bass starts to rise.
const NEAR_BASS_DB: f32 = 6.0;
const AIR_HZ: f32 = 10_000.0;
/// What air at 20 °C and 50 % humidity absorbs at `AIR_HZ`.
const AIR_DB_PER_M: f32 = 0.15;
const MAX_LEVEL_DB: f32 = 12.0;

/// The coefficients for one frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Coefficients {
    /// State-variable coefficients of the exciter band's lower and upper edge.
    pub(super) edges: [[f32; 3]; 2],
    pub(super) soft_amount: f32,
    /// The soft shaper acts on peaks above the envelope divided by this.
    pub(super) softness: f32,
    pub(super) clip_amount: f32,
    pub(super) clip_level: f32,
    pub(super) shelf_step: f32,
    pub(super) bass_lift: f32,
    pub(super) air_pole: f32,
    pub(super) level: f32,
}

/// The controls on their way. Distances glide by their logarithm, and cues are worked out from the glides frame by
/// frame: gliding the coefficients themselves would let the hard exciter overshoot.
pub(super) struct Motion {
    setup: Setup,
    glides: [Glide; 6],
}

impl Motion {
    pub(super) fn new(setup: Setup) -> Self {
        Self { setup, glides: [Glide::linear(setup.glide_frames()); _] }
    }

    pub(super) fn jump(&mut self, controls: DistanceControls) {
        self.glides.iter_mut().zip(targets(controls)).for_each(|(glide, target)| glide.jump(target));
    }

    pub(super) fn aim(&mut self, controls: DistanceControls) {
        self.glides.iter_mut().zip(targets(controls)).for_each(|(glide, target)| glide.aim(target));
    }

    pub(super) fn advance(&mut self, frames: usize) {
        self.glides.iter_mut().for_each(|glide| glide.advance(frames));
    }

    pub(super) fn is_settled(&self) -> bool {
        self.glides.iter().all(Glide::is_settled)
    }

    pub(super) fn is_at_reference(&self) -> bool {
        self.glides[0].rests_at(0.0)
    }

    pub(super) fn after(&self, frames: usize) -> Coefficients {
        let [log_ratio, reference_m, level_share, soft, hard, classic] = self.glides.map(|glide| glide.after(frames));
        let ratio = log_ratio.exp();
        let (distance_m, nearness) = (ratio * reference_m, ratio.min(1.0));
        let bass_gain = db_to_gain(NEAR_BASS_DB / 0.9 * (1.0 - distance_m / reference_m.min(1.0)).max(0.0));
        // The pole lies below the shelf's frequency by as much as the zero lies above it.
        let shelf = PI * SHELF_HZ / (self.setup.rate_hz * bass_gain.sqrt());
        Coefficients {
            edges: BAND_HZ.map(|edge_hz| self.butterworth((2.0 - nearness) * edge_hz)),
            soft_amount: (1.0 - nearness) * soft,
            softness: 0.6 * (1.0 - nearness),
            clip_amount: (1.0 - nearness) * (classic + hard / nearness),
            clip_level: CLIP_LEVEL * nearness,
            shelf_step: shelf / (1.0 + shelf),
            bass_lift: bass_gain - 1.0,
            air_pole: self.air_pole(distance_m - reference_m),
            level: (-level_share * log_ratio).exp().min(db_to_gain(MAX_LEVEL_DB)),
        }
    }

    fn butterworth(&self, edge_hz: f32) -> [f32; 3] {
        let g = (PI * edge_hz.min(self.setup.top_hz() as f32) / self.setup.rate_hz).tan();
        let first = 1.0 / (1.0 + g * (g + SQRT_2));
        [first, g * first, g * g * first]
    }

    /// The pole that loses what so much air does. With no air it is 0, which is exactly flat.
    fn air_pole(&self, path_m: f32) -> f32 {
        if path_m <= 0.0 {
            return 0.0;
        }
        let matched_hz = AIR_HZ.min(self.setup.top_hz() as f32);
        let loss = (db_to_gain(2.0 * AIR_DB_PER_M * path_m) - 1.0) * (matched_hz / AIR_HZ).powi(2);
        let bend = 1.0 - (TAU * matched_hz / self.setup.rate_hz).cos();
        loss / (loss + bend + (bend * (bend + 2.0 * loss)).sqrt())
    }
}

fn targets(DistanceControls { distance_m, reference_m, exciter, level_share }: DistanceControls) -> [f32; 6] {
    let [soft, hard, classic] = [Exciter::Soft, Exciter::Hard, Exciter::Classic].map(|each| f32::from(each == exciter));
    // A host's round trip through a position from 0 to 1 must not take the source off the reference.
    let log_ratio = Some((distance_m / reference_m).ln()).filter(|log_ratio| log_ratio.abs() > 1e-5).unwrap_or(0.0);
    [log_ratio, reference_m, level_share, soft, hard, classic]
}
