//! Keeps the values that a host only passes through from being played.
//!
//! Ardour joins any two recorded points by a ramp, which may be longer than a block. Between two choices it sends values
//! that lie between the positions of the list. Between 179° and −179° it sweeps through the front. Such a value waits,
//! and is played only if the ramp does not end soon.

use periphon_dsp::{Param, ParamKind};

/// Longer than any ramp between two recorded points.
const WAIT_SECONDS: f64 = 0.1;
/// In positions of a list. A host keeps values in single precision.
const TOLERANCE: f64 = 5e-4;
/// As a share of a circle: an angle this near to ±180° is behind the listener.
const REAR_SHARE: f64 = 40.0 / 360.0;
/// No hand moves a source this far between two blocks.
const LEAP_SHARE: f64 = 20.0 / 360.0;

/// The index of the last position, if `param` is a choice.
pub(super) fn last_position(param: Param) -> Option<f64> {
    if let ParamKind::Choice { positions, .. } = param.spec().kind { Some(positions as f64 - 1.0) } else { None }
}

/// Whether an angle goes from behind the listener to somewhere far off, other than just across ±180°.
pub(super) fn leaps_from_behind(param: Param, from: f64, to: f64) -> bool {
    let is_behind = |position: f64| position.min(1.0 - position) < REAR_SHARE;
    let has_crossed = is_behind(to) && (to - from).abs() > 0.5;
    param.is_circular() && is_behind(from) && (to - from).abs() > LEAP_SHARE && !has_crossed
}

#[derive(Clone, Copy)]
struct Waiting {
    position: f64,
    frames_left: usize,
}

/// Positions are from 0 to 1.
pub(super) struct PassingValues {
    wait_frames: usize,
    /// By parameter.
    waiting: [Option<Waiting>; Param::ALL.len()],
    /// Before the first block nothing plays that could be held.
    has_played: bool,
}

impl PassingValues {
    pub(super) fn new(rate_hz: f64) -> Self {
        Self { wait_frames: (WAIT_SECONDS * rate_hz) as usize, waiting: [None; _], has_played: false }
    }

    /// Whether `position` is to follow `playing` at once. Otherwise it may come from [`Self::advance`].
    pub(super) fn admit(&mut self, param: Param, playing: f64, position: f64) -> bool {
        let (before, fresh) = (self.waiting[param as usize], Waiting { position, frames_left: self.wait_frames });
        let waiting = if let Some(last) = last_position(param) {
            let nearest = (position * last).round() / last;
            let is_between = (position - nearest).abs() * last > TOLERANCE;
            is_between.then(|| {
                before.filter(|before| before.position == nearest).unwrap_or(Waiting { position: nearest, ..fresh })
            })
        } else {
            leaps_from_behind(param, playing, position).then(|| Waiting { position, ..before.unwrap_or(fresh) })
        };
        self.waiting[param as usize] = waiting.filter(|_| self.has_played);
        self.waiting[param as usize].is_none()
    }

    /// Ends a block. Calls `play` with each parameter and position that has now waited long enough.
    pub(super) fn advance(&mut self, frames: usize, mut play: impl FnMut(Param, f64)) {
        self.has_played |= frames > 0;
        for (&param, waiting) in Param::ALL.iter().zip(&mut self.waiting) {
            waiting.iter_mut().for_each(|waiting| waiting.frames_left = waiting.frames_left.saturating_sub(frames));
            if let Some(Waiting { position, .. }) = waiting.take_if(|waiting| waiting.frames_left == 0) {
                play(param, position);
            }
        }
    }
}
