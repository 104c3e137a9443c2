//! Sends the user's changes to the host, each between a begin and an end, so that it can record them.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;
use periphon_dsp::{Param, Settings};

use super::widgets::Turn;
use crate::link::Link;

/// A host that has not taken a value by then has overruled it.
const ECHO_SECONDS: f64 = 1.0;

pub struct Gestures {
    link: Arc<Link>,
    host: GuiContext,
    held: Option<Held>,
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
        Self { link, host, held: None, finished: Vec::new(), underway: Vec::new(), now_s: 0.0 }
    }

    /// The settings once the host has handed back what was sent. The next edit starts from these.
    pub fn expected(&self) -> Settings {
        let mut settings = self.link.settings();
        self.underway.iter().for_each(|&(param, value, _)| settings.set(param, value));
        settings
    }

    /// A whole gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.release();
        self.hold(param, value);
        self.release();
    }

    /// A whole gesture that is part of a larger step, and so does not count as [`Finished`].
    pub fn send(&mut self, param: Param, value: f32) {
        self.set(param, value);
        self.finished.pop();
    }

    pub fn turn(&mut self, param: Param, turn: Turn) {
        match turn {
            Turn::Held(value) => self.hold(param, value),
            Turn::Set(value) => self.set(param, value),
        }
    }

    /// Ends the gesture of a control that was not held in this frame, whether it was let go or has vanished.
    pub fn end_frame(&mut self, now_s: f64) -> Vec<Finished> {
        self.now_s = now_s;
        let params = self.link.params();
        self.underway.retain(|&(param, value, sent_s)| params.get(param) != value && now_s - sent_s < ECHO_SECONDS);
        if self.held.as_mut().is_some_and(|held| !std::mem::take(&mut held.in_this_frame)) {
            self.release();
        }
        std::mem::take(&mut self.finished)
    }

    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    fn hold(&mut self, param: Param, value: f32) {
        let so_far = self.held.as_ref().filter(|held| held.param == param).map(|held| (held.before, held.value));
        let before = so_far.map_or_else(|| self.expected().get(param), |(before, _)| before);
        if so_far.is_none() {
            self.release();
            self.link.params().begin(&self.setter(), param);
        }
        if so_far.is_none_or(|(_, sent)| sent != value) {
            self.link.params().set(&self.setter(), param, value);
            self.underway.retain(|&(sent, ..)| sent != param);
            self.underway.push((param, value, self.now_s));
        }
        self.held = Some(Held { param, before, value, in_this_frame: true });
    }

    fn release(&mut self) {
        if let Some(held) = self.held.take() {
            self.link.params().end(&self.setter(), held.param);
            self.finished.push(Finished { param: held.param, before: held.before, after: held.value });
        }
    }

    fn setter(&self) -> ParamSetter<'_> {
        self.host.param_setter()
    }
}

/// The window may close in the middle of a drag.
impl Drop for Gestures {
    fn drop(&mut self) {
        self.release();
    }
}
