//! The controls as they are now, and as they were one latency ago.
//!
//! A stage behind the delay follows the late ones. So a change acts on the input sample that it came with, wherever
//! in the chain it is applied. What belongs to the listener and not to the input is never late.

use nalgebra::UnitQuaternion;

use super::{Controls, Flow};
use crate::kit::reserved;

/// So many changes that have taken effect are kept before the list is moved up, or an eighth of those that wait.
const SPENT_CHANGES: usize = 4;

pub(crate) struct LateControls {
    now: Controls,
    late: Controls,
    delay_frames: usize,
    clock_frames: u64,
    /// The changes from `first_waiting` on are not due yet. There is at most one a frame, so the list never grows.
    /// A ring would wander through all its memory, which a hundred automated instances cannot keep in the cache.
    changes: Vec<Change>,
    first_waiting: usize,
    /// When the last change is due that does more than move the panner or rotate the scene.
    last_other_frame: u64,
}

#[derive(Clone, Copy, Default)]
struct Change {
    due_frame: u64,
    controls: Controls,
}

impl LateControls {
    pub(crate) fn new(delay_frames: usize) -> Self {
        let (now, changes) = (Controls::default(), reserved(delay_frames + 1 + SPENT_CHANGES.max(delay_frames / 8)));
        Self { now, late: now, delay_frames, clock_frames: 0, changes, first_waiting: 0, last_other_frame: 0 }
    }

    pub(crate) fn get(&self, is_late: bool) -> &Controls {
        if is_late { &self.late } else { &self.now }
    }

    pub(crate) fn now(&self) -> &Controls {
        &self.now
    }

    /// The renderer is behind the delay if its sources have waited for the STFT, or if the flow asks for it.
    pub(crate) fn of_renderer(&self, flow: &Flow) -> &Controls {
        self.get(Self::is_renderer_late(flow))
    }

    pub(crate) fn is_renderer_late(flow: &Flow) -> bool {
        flow.has_spectral_sources() || flow.delays_sources
    }

    pub(crate) fn set_head_orientation(&mut self, head: UnitQuaternion<f64>) {
        (self.now.scene.rotation.head, self.late.scene.rotation.head) = (head, head);
    }

    pub(crate) fn jump(&mut self, controls: Controls) {
        let controls = self.with_head(controls);
        (self.now, self.late) = (controls, controls);
        self.changes.clear();
        (self.first_waiting, self.last_other_frame) = (0, 0);
    }

    /// At most once between two calls of `advance`.
    pub(crate) fn set(&mut self, controls: Controls) {
        let controls = self.with_head(controls);
        if controls != self.now {
            let due_frame = self.clock_frames + self.delay_frames as u64;
            (self.now.pan, self.now.scene.rotation) = (controls.pan, controls.scene.rotation);
            if controls != self.now {
                self.last_other_frame = due_frame;
            }
            self.now = controls;
            if self.first_waiting >= SPENT_CHANGES.max((self.changes.len() - self.first_waiting) / 8) {
                self.changes.drain(..std::mem::take(&mut self.first_waiting));
            }
            self.changes.push(Change { due_frame, controls });
        }
    }

    /// Until the next change is due. While nothing would take it up, a move or a rotation need not end a span.
    pub(crate) fn steady_frames(&self, is_motion_due: bool) -> usize {
        let next =
            self.changes.get(self.first_waiting).filter(|_| is_motion_due || self.last_other_frame > self.clock_frames);
        next.map_or(usize::MAX, |change| (change.due_frame - self.clock_frames) as usize)
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.clock_frames += frames as u64;
        while let Some(change) = self.changes.get(self.first_waiting).filter(|each| each.due_frame <= self.clock_frames)
        {
            (self.late, self.first_waiting) = (self.with_head(change.controls), self.first_waiting + 1);
        }
    }

    fn with_head(&self, mut controls: Controls) -> Controls {
        controls.scene.rotation.head = self.now.scene.rotation.head;
        controls
    }
}
