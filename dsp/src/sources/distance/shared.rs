//! Lets any number of mono sources take turns in one distance stage, whose buffers are far larger than its state.

use std::mem::swap;

use super::Distance;
use super::coefficients::Motion;
use super::exciter::{BandPassState, Shaper};
use crate::kit::Setup;
use crate::kit::simd::WIDTH;
use crate::plan::DistanceControls;

/// What the stage remembers of one mono source from block to block.
pub(crate) struct DistanceState {
    controls: Option<DistanceControls>,
    motion: Motion,
    band_pass: BandPassState,
    shaper: Shaper,
    tone: [[f32; WIDTH]; 2],
}

impl DistanceState {
    pub(crate) fn new(setup: Setup) -> Self {
        let (motion, shaper) = (Motion::new(setup), Shaper::new(setup.rate_hz));
        Self { controls: None, motion, band_pass: Default::default(), shaper, tone: Default::default() }
    }

    /// Runs `work` on `stage` with this state in place of the stage's own.
    pub(crate) fn lend_to(&mut self, stage: &mut Distance, work: impl FnOnce(&mut Distance)) {
        self.swap_with(stage);
        work(stage);
        self.swap_with(stage);
    }

    fn swap_with(&mut self, stage: &mut Distance) {
        let bank = &mut stage.banks[0];
        swap(&mut self.controls, &mut stage.controls);
        swap(&mut self.motion, &mut stage.motion);
        swap(&mut self.shaper, &mut bank.shaper);
        swap(&mut self.tone, &mut bank.tone);
        bank.band_pass.swap_state(&mut self.band_pass);
        stage.are_coefficients_current = false;
    }
}
