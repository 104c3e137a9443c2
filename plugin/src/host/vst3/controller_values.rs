//! The parameters' values as VST3's edit controller knows them.
//!
//! A host sets a value on the controller and reads it back at once, but the processor gets it only with a block.

use parking_lot::Mutex;
use vst3::Steinberg::Vst::{ParamID, ParamValue};

/// The last value that the host or the panel gave to each parameter. The others have the processor's value.
#[derive(Default)]
pub(super) struct ControllerValues(Mutex<Vec<(ParamID, ParamValue)>>);

impl ControllerValues {
    pub(super) fn get(&self, id: ParamID) -> Option<ParamValue> {
        self.0.lock().iter().find(|(known, _)| *known == id).map(|&(_, position)| position)
    }

    pub(super) fn set(&self, id: ParamID, position: ParamValue) {
        let mut values = self.0.lock();
        values.retain(|(known, _)| *known != id);
        values.push((id, position.clamp(0.0, 1.0)));
    }

    /// After a state load, the processor's values are the controller's too.
    pub(super) fn clear(&self) {
        self.0.lock().clear();
    }
}
