//! A value for every parameter.

use super::{Param, ParamError};

/// A valid value for every parameter.
///
/// Each parameter has a typed getter and setter. A setter refuses a number that is out of range, and never allocates.
///
/// ```
/// use periphon_dsp::{Layout, ParamErrorKind, Param, Rules, Settings};
///
/// let settings = Settings::default().with_output(Layout::STEREO).with_rules(Rules::LoRo).with_centre_trim_db(3.0)?;
/// assert_eq!(settings.centre_trim_db(), 3.0);
///
/// let error = settings.with_centre_trim_db(30.0).unwrap_err();
/// assert_eq!(error.kind(), ParamErrorKind::OutOfRange(Param::CentreTrim));
/// # Ok::<(), periphon_dsp::ParamError>(())
/// ```
///
/// Plugin hosts and command lines know parameters only by id. [`Self::get`], [`Self::set`] and [`Self::with`] serve
/// them.
#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    values: [f32; Param::ALL.len()],
}

impl Default for Settings {
    fn default() -> Self {
        Self { values: std::array::from_fn(|index| Param::ALL[index].spec().default) }
    }
}

impl Settings {
    /// The level at which a parameter such as `lfe-gain` or `reverb` is off.
    pub const OFF_DB: f32 = -60.0;

    /// The value of any parameter: a number in its unit, or a choice's position.
    pub fn get(&self, param: Param) -> f32 {
        self.values[param as usize]
    }

    /// A number out of range is clamped. A choice's spare position, and NaN, set the default.
    pub fn set(&mut self, param: Param, value: f32) {
        self.values[param as usize] = param.constrain(value);
    }

    /// These settings with one parameter changed, both given as text: `with("to", "5.1")`.
    pub fn with(mut self, id: &str, value: &str) -> Result<Self, ParamError> {
        let param = Param::from_id(id)?;
        self.set(param, param.parse(value)?);
        Ok(self)
    }

    pub(crate) fn is_default(&self, param: Param) -> bool {
        self.get(param) == param.spec().default
    }

    pub(super) fn position(&self, param: Param) -> usize {
        self.get(param) as usize
    }

    pub(super) fn with_position(mut self, param: Param, position: usize) -> Self {
        self.set(param, position as f32);
        self
    }

    pub(super) fn with_number(mut self, param: Param, value: f32) -> Result<Self, ParamError> {
        self.set(param, value);
        if self.get(param) == value { Ok(self) } else { Err(ParamError::out_of_range(param, value)) }
    }
}

impl std::fmt::Debug for Settings {
    /// Shows what differs from the defaults.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let changed = Param::ALL.iter().filter(|&&param| !self.is_default(param));
        formatter.debug_map().entries(changed.map(|&param| (param.spec().id, param.display(self.get(param))))).finish()
    }
}
