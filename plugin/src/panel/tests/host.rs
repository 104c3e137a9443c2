//! What stands in for the host.

use std::sync::Arc;

use nice_plug::context::PluginApi;
use nice_plug::context::gui::GuiContextInner;
use nice_plug::prelude::{ParamPtr, PluginState};
use parking_lot::Mutex;
use periphon_dsp::Param;

use crate::link::Link;

/// Takes the panel's changes as a host does, and writes them down.
pub struct Host {
    pub link: Arc<Link>,
    pub log: Mutex<Vec<String>>,
    /// While this is `Some`, values wait here instead of reaching the plugin.
    pub held_back: Mutex<Option<Vec<(Param, f32)>>>,
}

impl Host {
    fn param(&self, pointer: ParamPtr) -> Param {
        self.link.params().find(pointer).expect("it is one of the plugin's")
    }
}

#[expect(unsafe_code, reason = "the trait's methods are unsafe to call; the pointers are only compared")]
impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.log.lock().push(format!("begin {}", self.param(pointer).spec().id));
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, position: f32) {
        let param = self.param(pointer);
        let value = self.link.params().denormalize(param, position);
        match &mut *self.held_back.lock() {
            Some(waiting) => waiting.push((param, value)),
            None => self.link.params().store(param, value),
        }
        self.log.lock().push(format!("{} = {}", param.spec().id, param.display(value)));
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        self.log.lock().push(format!("end {}", self.param(pointer).spec().id));
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the panel leaves the state to the link")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the panel leaves the state to the link")
    }

    fn request_restart(&self) {}
}
