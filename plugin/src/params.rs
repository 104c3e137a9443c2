//! The engine's parameter table, as hosts see it.

use std::sync::Arc;

use nice_plug::params::{InternalParamMut, Param as _};
use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange, ParamPtr, ParamSetter, Params};
use periphon_dsp::{Param, ParamKind, Settings};
use periphon_files::{value_from_text as from_text, value_to_text as to_text};

/// Numbers are rounded to this many steps a unit. A trip through the host's 0-to-1 range then gives back exactly what
/// was typed, so 0 dB is unity and two equal distances are equal.
const STEPS_PER_UNIT: f32 = 1000.0;

/// One host parameter for each [`Param`]. Values are those of [`Settings`].
pub(crate) struct HostParams(Vec<HostParam>);

enum HostParam {
    Choice(IntParam),
    Number(FloatParam),
    Switch(BoolParam),
}

impl HostParams {
    pub(crate) fn new() -> Self {
        Self(Param::ALL.iter().map(|&param| HostParam::new(param)).collect())
    }

    fn host_param(&self, param: Param) -> &HostParam {
        &self.0[param as usize]
    }

    /// The value to play, with the host's modulation.
    pub(crate) fn get(&self, param: Param) -> f32 {
        match self.host_param(param) {
            HostParam::Choice(choice) if param.is_spare(choice.value() as f32) => param.spec().default,
            HostParam::Choice(choice) => choice.value() as f32,
            HostParam::Number(number) => rounded(number.value()),
            HostParam::Switch(switch) => f32::from(switch.value()),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &param in Param::ALL {
            settings.set(param, self.get(param));
        }
        settings
    }

    /// The value to save: exactly where the host put it, without modulation.
    pub(crate) fn stored(&self, param: Param) -> f32 {
        match self.host_param(param) {
            HostParam::Choice(choice) => choice.unmodulated_plain_value() as f32,
            HostParam::Number(number) => number.unmodulated_plain_value(),
            HostParam::Switch(switch) => f32::from(switch.unmodulated_plain_value()),
        }
    }

    /// Sets a value without telling the host.
    #[expect(unsafe_code)]
    pub(crate) fn store(&self, param: Param, value: f32) {
        // SAFETY: these only write atomics. They are marked unsafe because the host does not hear of the change.
        unsafe {
            match self.host_param(param) {
                HostParam::Choice(choice) => choice._internal_set_plain_value(value as i32),
                HostParam::Number(number) => number._internal_set_plain_value(value),
                HostParam::Switch(switch) => switch._internal_set_plain_value(value >= 0.5),
            };
        }
    }

    /// Where `value` lies in the host's range of 0 to 1.
    pub(crate) fn normalize(&self, param: Param, value: f32) -> f32 {
        match self.host_param(param) {
            HostParam::Choice(choice) => choice.preview_normalized(value as i32),
            HostParam::Number(number) => number.preview_normalized(value),
            HostParam::Switch(switch) => switch.preview_normalized(value >= 0.5),
        }
    }

    #[cfg(test)]
    pub(crate) fn denormalize(&self, param: Param, position: f32) -> f32 {
        match self.host_param(param) {
            HostParam::Choice(choice) => choice.preview_plain(position) as f32,
            HostParam::Number(number) => rounded(number.preview_plain(position)),
            HostParam::Switch(switch) => f32::from(switch.preview_plain(position)),
        }
    }

    /// Starts a gesture, which hosts record as automation and as one step to undo.
    pub(crate) fn begin(&self, setter: &ParamSetter, param: Param) {
        match self.host_param(param) {
            HostParam::Choice(choice) => setter.begin_set_parameter(choice),
            HostParam::Number(number) => setter.begin_set_parameter(number),
            HostParam::Switch(switch) => setter.begin_set_parameter(switch),
        }
    }

    pub(crate) fn set(&self, setter: &ParamSetter, param: Param, value: f32) {
        let position = self.normalize(param, value);
        match self.host_param(param) {
            HostParam::Choice(choice) => setter.set_parameter_normalized(choice, position),
            HostParam::Number(number) => setter.set_parameter_normalized(number, position),
            HostParam::Switch(switch) => setter.set_parameter_normalized(switch, position),
        }
        // The framework waits for the host to send the value back, which Ardour does only for automatable ones.
        if !param.spec().automatable {
            self.store(param, value);
        }
    }

    pub(crate) fn end(&self, setter: &ParamSetter, param: Param) {
        match self.host_param(param) {
            HostParam::Choice(choice) => setter.end_set_parameter(choice),
            HostParam::Number(number) => setter.end_set_parameter(number),
            HostParam::Switch(switch) => setter.end_set_parameter(switch),
        }
    }

    /// The parameter that a gesture names, for tests that stand in for the host.
    #[cfg(test)]
    pub(crate) fn find(&self, pointer: ParamPtr) -> Option<Param> {
        Param::ALL.iter().copied().find(|&param| self.host_param(param).pointer() == pointer)
    }
}

// SAFETY: the pointers lead into a vector that never changes after `new`, so they live as long as `self`.
#[expect(unsafe_code)]
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |&param: &Param| (param.spec().id.to_owned(), self.host_param(param).pointer(), String::new());
        Param::ALL.iter().map(entry).collect()
    }
}

impl HostParam {
    fn new(param: Param) -> Self {
        let spec = param.spec();
        match spec.kind {
            ParamKind::Choice { positions, .. } => {
                let range = IntRange::Linear { min: 0, max: positions as i32 - 1 };
                let choice = IntParam::new(spec.name, spec.default as i32, range)
                    .with_value_to_string(Arc::new(move |position| to_text(param, position as f32)))
                    .with_string_to_value(Arc::new(move |text| Some(from_text(param, text)? as i32)));
                Self::Choice(if spec.automatable { choice } else { choice.non_automatable() })
            }
            ParamKind::Number { min, max, logarithmic, .. } => {
                let number = FloatParam::new(spec.name, spec.default, number_range(min, max, logarithmic))
                    .with_value_to_string(Arc::new(move |value| to_text(param, rounded(value))))
                    .with_string_to_value(Arc::new(move |text| from_text(param, text)));
                Self::Number(if spec.automatable { number } else { number.non_automatable() })
            }
            ParamKind::Switch => {
                let switch = BoolParam::new(spec.name, spec.default >= 0.5)
                    .with_value_to_string(Arc::new(move |on| to_text(param, f32::from(on))))
                    .with_string_to_value(Arc::new(move |text| Some(from_text(param, text)? >= 0.5)));
                let switch = if spec.automatable { switch } else { switch.non_automatable() };
                Self::Switch(if param == Param::Bypass { switch.make_bypass() } else { switch })
            }
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Choice(choice) => choice.as_ptr(),
            Self::Number(number) => number.as_ptr(),
            Self::Switch(switch) => switch.as_ptr(),
        }
    }
}

/// The framework has no logarithmic range. A power curve with the geometric mean at half travel feels the same.
fn number_range(min: f32, max: f32, logarithmic: bool) -> FloatRange {
    if !logarithmic {
        return FloatRange::Linear { min, max };
    }
    let middle = ((min * max).sqrt() - min) / (max - min);
    FloatRange::Skewed { min, max, factor: 0.5f32.log(middle) }
}

pub(crate) fn rounded(value: f32) -> f32 {
    // Adding zero turns -0 into 0.
    (value * STEPS_PER_UNIT).round() / STEPS_PER_UNIT + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_numbers_survive_the_hosts_range() {
        let params = HostParams::new();
        for &param in Param::ALL {
            let ParamKind::Number { min, max, .. } = param.spec().kind else { continue };
            // A port is a whole number.
            let step = if param == Param::TrackerPort { 10 } else { 1 };
            for tenths in ((min * 10.0).ceil() as i32..=(max * 10.0) as i32).step_by(step) {
                let value = tenths as f32 / 10.0;
                assert_eq!(params.denormalize(param, params.normalize(param, value)), value, "{param:?}");
            }
        }
    }

    #[test]
    fn every_parameter_starts_at_its_default() {
        let params = HostParams::new();
        for (&param, (id, pointer, _)) in Param::ALL.iter().zip(params.param_map()) {
            assert_eq!((id.as_str(), params.find(pointer)), (param.spec().id, Some(param)));
            assert_eq!(params.get(param), param.spec().default, "{param:?}");
        }
    }

    #[test]
    fn a_spare_position_plays_as_the_default_and_keeps_its_place() {
        let params = HostParams::new();
        let last = params.denormalize(Param::To, 1.0);
        params.store(Param::To, last);
        assert_eq!(Param::To.display(params.get(Param::To)), "same");
        assert_eq!(from_text(Param::To, &to_text(Param::To, params.stored(Param::To))), Some(last));
        assert_eq!(from_text(Param::To, "spare 3"), Some(Param::To.spec().default));
    }
}
