//! Sends the user's changes to the host, each between a begin and an end, so that it can record them.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;
use periphon_dsp::{Param, Settings};

use super::widgets::Turn;
use crate::link::Link;

/// A host that has not taken a value by then has overruled it.
const ECHO_SECONDS: f64 = 1.0;

/// A gesture stays open this long after its last value. In Touch mode a host reads a touched control on a timer, which
/// in Ardour comes every 30 ms, and records nothing of a gesture that ends sooner.
const TOUCH_SECONDS: f64 = 0.2;
/// Stands for the time of the present frame, until it ends.
const THIS_FRAME: f64 = f64::INFINITY;

pub struct Gestures {
    link: Arc<Link>,
    host: GuiContext,
    held: Vec<Held>,
    /// The gestures that have begun and not ended, each with the time of its last value.
    open: Vec<(Param, f64)>,
    finished: Vec<Finished>,
    /// Values on their way through the host, each with the time when it was sent.
    underway: Vec<(Param, f32, f64)>,
    now_s: f64,
}

/// A control that the user has moved and let go of.
pub struct Finished {
    pub param: Param,
    pub before: f32,
    pub after: f32,
}

struct Held {
    param: Param,
    before: f32,
    value: f32,
    in_this_frame: bool,
}

impl Gestures {
    pub fn new(link: Arc<Link>, host: GuiContext) -> Self {
        Self { link, host, held: Vec::new(), open: Vec::new(), finished: Vec::new(), underway: Vec::new(), now_s: 0.0 }
    }

    /// The settings once the host has handed back what was sent. The next edit starts from these.
    pub fn expected(&self) -> Settings {
        let mut settings = self.link.settings();
        self.underway.iter().for_each(|&(param, value, _)| settings.set(param, value));
        settings
    }

    /// A whole gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.release(|held| held.param == param);
        self.hold(param, value);
        self.release(|held| held.param == param);
    }

    /// A whole gesture that is part of a larger step, and so does not count as [`Finished`].
    pub fn send(&mut self, param: Param, value: f32) {
        self.set(param, value);
        self.finished.pop();
    }

    /// Several parameters may be held in one frame.
    pub fn turn(&mut self, param: Param, turn: Turn) {
        match turn {
            Turn::Held(value) => self.hold(param, value),
            Turn::Set(value) => self.set(param, value),
        }
    }

    /// Releases the controls that were not held in this frame, whether they were let go or have vanished.
    pub fn end_frame(&mut self, now_s: f64) -> Vec<Finished> {
        self.now_s = now_s;
        let params = self.link.params();
        self.underway.retain(|&(param, value, sent_s)| params.get(param) != value && now_s - sent_s < ECHO_SECONDS);
        self.release(|held| !held.in_this_frame);
        self.held.iter_mut().for_each(|held| held.in_this_frame = false);
        // The panel may have been idle before this frame, so the time of a value is noted only now.
        for (_, sent_s) in self.open.iter_mut().filter(|(_, sent_s)| *sent_s == THIS_FRAME) {
            *sent_s = now_s;
        }
        self.end_gestures(now_s);
        std::mem::take(&mut self.finished)
    }

    /// Whether a gesture is open, which takes further frames to end.
    pub fn is_held(&self) -> bool {
        !self.open.is_empty()
    }

    fn hold(&mut self, param: Param, value: f32) {
        let so_far = self.held.extract_if(.., |held| held.param == param).next();
        let before = so_far.as_ref().map_or_else(|| self.expected().get(param), |held| held.before);
        if so_far.is_none_or(|held| held.value != value) {
            if self.open.extract_if(.., |(open, _)| *open == param).next().is_none() {
                self.link.params().begin(&self.setter(), param);
            }
            self.open.push((param, THIS_FRAME));
            self.link.params().set(&self.setter(), param, value);
            self.underway.retain(|&(sent, ..)| sent != param);
            self.underway.push((param, value, self.now_s));
        }
        self.held.push(Held { param, before, value, in_this_frame: true });
    }

    fn release(&mut self, is_released: impl Fn(&Held) -> bool) {
        let released = self.held.extract_if(.., |held| is_released(held));
        self.finished.extend(released.map(|Held { param, before, value, .. }| Finished {
            param,
            before,
            after: value,
        }));
    }

    fn end_gestures(&mut self, now_s: f64) {
        for (param, sent_s) in std::mem::take(&mut self.open) {
            let may_be_recorded = param.spec().automatable && now_s - sent_s < TOUCH_SECONDS;
            if may_be_recorded || self.held.iter().any(|held| held.param == param) {
                self.open.push((param, sent_s));
            } else {
                self.link.params().end(&self.setter(), param);
            }
        }
    }

    fn setter(&self) -> ParamSetter<'_> {
        self.host.param_setter()
    }
}

/// The window may close in the middle of a drag.
impl Drop for Gestures {
    fn drop(&mut self) {
        self.open.iter().for_each(|&(param, _)| self.link.params().end(&self.setter(), param));
    }
}
