//! Sends the user's changes to the host, each between a begin and an end, so that it can record them.

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::ParamSetter;
use periphon_dsp::Param;
use std::sync::Arc;

use super::widgets::Turn;
use crate::link::Link;

pub struct Gestures {
    link: Arc<Link>,
    host: GuiContext,
    held: Option<Held>,
}

struct Held {
    param: Param,
    value: f32,
    in_this_frame: bool,
}

impl Gestures {
    pub fn new(link: Arc<Link>, host: GuiContext) -> Self {
        Self { link, host, held: None }
    }

    /// A whole gesture at once.
    pub fn set(&mut self, param: Param, value: f32) {
        self.release();
        self.hold(param, value);
        self.release();
    }

    pub fn turn(&mut self, param: Param, turn: Turn) {
        match turn {
            Turn::Held(value) => self.hold(param, value),
            Turn::Set(value) => self.set(param, value),
        }
    }

    /// Ends the gesture of a control that was not held in this frame, whether it was let go or has vanished.
    pub fn end_frame(&mut self) {
        if self.held.as_mut().is_some_and(|held| !std::mem::take(&mut held.in_this_frame)) {
            self.release();
        }
    }

    fn hold(&mut self, param: Param, value: f32) {
        let before = self.held.as_ref().filter(|held| held.param == param).map(|held| held.value);
        if before.is_none() {
            self.release();
            self.link.params().begin(&self.setter(), param);
        }
        if before != Some(value) {
            self.link.params().set(&self.setter(), param, value);
        }
        self.held = Some(Held { param, value, in_this_frame: true });
    }

    fn release(&mut self) {
        if let Some(held) = self.held.take() {
            self.link.params().end(&self.setter(), held.param);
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
