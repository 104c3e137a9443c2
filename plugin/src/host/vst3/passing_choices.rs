//! Keeps the choices that a host only passes through from being played.
//!
//! Ardour joins two recorded choices by a ramp, which may be longer than a block. What it sends on the way lies between
//! two positions of the list. Such a value waits, and is played only if the ramp stays near it.

use periphon_dsp::{Param, ParamKind};

/// Longer than any ramp between two recorded points.
const WAIT_SECONDS: f64 = 0.1;
/// In positions of the list. A host keeps values in single precision.
const TOLERANCE: f64 = 5e-4;

/// The index of the last position, if `param` is a choice.
pub(super) fn last_position(param: Param) -> Option<f64> {
    if let ParamKind::Choice { positions, .. } = param.spec().kind { Some(positions as f64 - 1.0) } else { None }
}

pub(super) struct PassingChoices {
    wait_frames: usize,
    /// By parameter: the nearest position of the list, and for how many more frames it waits.
    waiting: [Option<(f64, usize)>; Param::ALL.len()],
}

impl PassingChoices {
    pub(super) fn new(rate_hz: f64) -> Self {
        Self { wait_frames: (WAIT_SECONDS * rate_hz) as usize, waiting: [None; _] }
    }

    /// Whether `position`, from 0 to 1, is to be played at once. Otherwise it may come from [`Self::advance`].
    pub(super) fn admit(&mut self, param: Param, position: f64) -> bool {
        let Some(last) = last_position(param) else { return true };
        let (nearest, waiting) = ((position * last).round() / last, &mut self.waiting[param as usize]);
        let is_exact = (position - nearest).abs() * last < TOLERANCE;
        let frames_left = waiting.filter(|&(known, _)| known == nearest).map_or(self.wait_frames, |(_, left)| left);
        *waiting = (!is_exact).then_some((nearest, frames_left));
        is_exact
    }

    /// Calls `play` with each parameter and position that has now waited long enough.
    pub(super) fn advance(&mut self, frames: usize, mut play: impl FnMut(Param, f64)) {
        for (&param, waiting) in Param::ALL.iter().zip(&mut self.waiting) {
            waiting.iter_mut().for_each(|(_, frames_left)| *frames_left = frames_left.saturating_sub(frames));
            if let Some((position, _)) = waiting.take_if(|(_, frames_left)| *frames_left == 0) {
                play(param, position);
            }
        }
    }
}
