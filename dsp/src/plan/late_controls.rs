//! The controls as they are now, and as they were one latency ago.
//!
//! A stage behind the delay follows the late ones. So a change acts on the input sample that it came with, wherever
//! in the chain it is applied. What belongs to the listener and not to the input is never late.

use std::collections::VecDeque;

use nalgebra::UnitQuaternion;

use super::{Controls, Flow};
use crate::kit::reserved;

pub(crate) struct LateControls {
    now: Controls,
    late: Controls,
    delay_frames: usize,
    clock_frames: u64,
    /// Changes with the frame at which each is due. There is at most one a frame, so the queue never grows.
    waiting: VecDeque<(u64, Controls)>,
}

impl LateControls {
    pub(crate) fn new(delay_frames: usize) -> Self {
        let (now, waiting) = (Controls::default(), reserved(delay_frames + 1).into());
        Self { now, late: now, delay_frames, clock_frames: 0, waiting }
    }

    pub(crate) fn get(&self, is_late: bool) -> &Controls {
        if is_late { &self.late } else { &self.now }
    }

    pub(crate) fn now(&self) -> &Controls {
        &self.now
    }

    /// The renderer is behind the delay if its sources have waited for the STFT, or if the flow asks for it.
    pub(crate) fn of_renderer(&self, flow: &Flow) -> &Controls {
        self.get(flow.has_spectral_sources() || flow.delays_sources)
    }

    pub(crate) fn set_head_orientation(&mut self, head: UnitQuaternion<f64>) {
        (self.now.scene.rotation.head, self.late.scene.rotation.head) = (head, head);
    }

    pub(crate) fn jump(&mut self, controls: Controls) {
        let controls = self.with_head(controls);
        (self.now, self.late) = (controls, controls);
        self.waiting.clear();
    }

    /// At most once between two calls of `advance`.
    pub(crate) fn set(&mut self, controls: Controls) {
        let controls = self.with_head(controls);
        if controls != self.now {
            self.now = controls;
            self.waiting.push_back((self.clock_frames + self.delay_frames as u64, controls));
        }
    }

    pub(crate) fn steady_frames(&self) -> usize {
        self.waiting.front().map_or(usize::MAX, |(due, _)| (due - self.clock_frames) as usize)
    }

    pub(crate) fn advance(&mut self, frames: usize) {
        self.clock_frames += frames as u64;
        if let Some((_, controls)) = self.waiting.pop_front_if(|(due, _)| *due <= self.clock_frames) {
            self.late = self.with_head(controls);
        }
    }

    fn with_head(&self, mut controls: Controls) -> Controls {
        controls.scene.rotation.head = self.now.scene.rotation.head;
        controls
    }
}
