//! Parameters: their descriptions, and their values as text.

mod declare;
mod error;
mod format_choice;
mod settings;
mod table;

pub use error::{ParamError, ParamErrorKind};
pub use format_choice::{InputFormat, OutputFormat};
pub use settings::Settings;
pub use table::*;

/// What values a parameter takes. Every value is an `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParamKind {
    /// The value is an index into `names`. A host is shown `positions` steps; the spare ones act as the default.
    Choice {
        /// The choices, as flags and presets spell them.
        names: &'static [&'static str],
        /// The length of a host's list. It never changes.
        positions: usize,
    },
    /// The value is in `unit`. Without a unit it is a whole number.
    Number {
        /// The lowest value.
        min: f32,
        /// The highest value.
        max: f32,
        /// Such as `dB`.
        unit: &'static str,
        /// A control moves it by equal ratios, and not by equal steps.
        logarithmic: bool,
    },
    /// 0 is off and 1 is on.
    Switch,
}

/// The description of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParamSpec {
    /// Never changes: the plugin's parameter id, and the command's flag.
    pub id: &'static str,
    /// The title that hosts show.
    pub name: &'static str,
    /// A sentence or two on what it does.
    pub help: &'static str,
    /// The values that it takes.
    pub kind: ParamKind,
    /// Its value in [`Settings::default`].
    pub default: f32,
    /// Whether a host may automate it.
    pub automatable: bool,
    /// It means nothing in a render, so the command has no flag for it.
    pub is_plugin_only: bool,
    /// A level whose lowest value is silence. That reads as `off`, and `-inf` means it too.
    pub is_off_at_min: bool,
}

const SWITCH_NAMES: &[&str] = &["off", "on"];

impl Param {
    /// Its id, range, default and help.
    pub fn spec(self) -> &'static ParamSpec {
        &table::SPECS[self as usize]
    }

    /// Finds a parameter by its id or its name, in any letter case.
    pub fn from_id(id: &str) -> Result<Self, ParamError> {
        let spelled = id.trim().to_ascii_lowercase().replace([' ', '_'], "-").replace("center", "centre");
        let found = Self::ALL.iter().copied().find(|param| param.spec().id == spelled);
        found.ok_or_else(|| ParamError::unknown("parameter", id, table::SPECS.iter().map(|spec| spec.id)))
    }

    /// Reads a choice's name in any letter case, or a number with or without its unit.
    pub fn parse(self, text: &str) -> Result<f32, ParamError> {
        let text = text.trim();
        match self.spec().kind {
            ParamKind::Choice { names, .. } => self.parse_name(text, names),
            ParamKind::Switch => self.parse_name(text, SWITCH_NAMES),
            ParamKind::Number { min, unit, .. } => {
                let lowered = text.to_lowercase().replace('−', "-");
                let number = match lowered.strip_suffix(&unit.to_lowercase()).unwrap_or(&lowered).trim() {
                    "off" | "-inf" | "-∞" if self.spec().is_off_at_min => Ok(min),
                    number => number.parse::<f32>(),
                };
                let valid = number.ok().filter(|&number| self.constrain(number) == number);
                valid.ok_or_else(|| ParamError::invalid_number(self, text))
            }
        }
    }

    /// The value as text, with its unit. [`Param::parse`] reads it back.
    pub fn display(self, value: f32) -> String {
        let value = self.constrain(value);
        match self.spec().kind {
            ParamKind::Choice { names, .. } => names[value as usize].to_owned(),
            ParamKind::Switch => SWITCH_NAMES[value as usize].to_owned(),
            ParamKind::Number { .. } if self.is_off(value) => "off".to_owned(),
            ParamKind::Number { unit: "", .. } => value.to_string(),
            ParamKind::Number { unit, logarithmic, .. } => {
                let decimals = if logarithmic { 2 } else { 1 };
                let scale = 10f32.powi(decimals);
                // Adding zero turns −0 into 0. A level that still plays must not read as off.
                let floor = if self.spec().is_off_at_min { -59.9 } else { f32::MIN };
                let rounded = ((value * scale).round() / scale + 0.0).max(floor);
                with_unit(format!("{rounded:.0$}", decimals as usize), unit)
            }
        }
    }

    /// Whether `position` is one that a choice keeps free for later releases.
    pub fn is_spare(self, position: f32) -> bool {
        match self.spec().kind {
            ParamKind::Choice { names, positions } => (names.len()..positions).contains(&(position as usize)),
            _ => false,
        }
    }

    pub(crate) fn is_off(self, value: f32) -> bool {
        matches!(self.spec().kind, ParamKind::Number { min, .. } if self.spec().is_off_at_min && value <= min)
    }

    /// The nearest valid value. Spare positions and NaN become the default.
    pub(crate) fn constrain(self, value: f32) -> f32 {
        let spec = self.spec();
        match spec.kind {
            _ if value.is_nan() => spec.default,
            ParamKind::Number { min, max, unit: "", .. } => value.clamp(min, max).round(),
            ParamKind::Number { min, max, .. } => value.clamp(min, max),
            ParamKind::Switch => f32::from(value >= 0.5),
            ParamKind::Choice { names, .. } if (0.0..names.len() as f32).contains(&value.round()) => {
                value.round() + 0.0
            }
            ParamKind::Choice { .. } => spec.default,
        }
    }

    fn parse_name(self, text: &str, names: &[&str]) -> Result<f32, ParamError> {
        let position = names.iter().position(|name| name.eq_ignore_ascii_case(text));
        position.map(|index| index as f32).ok_or_else(|| ParamError::invalid_choice(self, text, names))
    }
}

fn with_unit(number: String, unit: &str) -> String {
    if matches!(unit, "°" | "") { number + unit } else { format!("{number} {unit}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_displayed_value_reads_back_as_itself() {
        for &param in Param::ALL {
            let values = match param.spec().kind {
                ParamKind::Choice { positions, .. } => (0..positions).map(|index| index as f32).collect(),
                ParamKind::Number { min, max, .. } => vec![min, min + 0.01, -0.001, 0.37 * max, max],
                ParamKind::Switch => vec![0.0, 1.0],
            };
            for text in values.into_iter().map(|value| param.display(value)) {
                assert_eq!(param.display(param.parse(&text.to_uppercase()).unwrap()), text);
            }
        }
    }

    #[test]
    fn released_choices_keep_their_positions() {
        let position = |name| Param::To.parse(name).unwrap();
        let names = ["same", "mono", "7.1.4", "mpegh-15.1", "custom", "ambix", "circular", "binaural"];
        assert_eq!(names.map(position), [0.0, 1.0, 21.0, 41.0, 42.0, 43.0, 46.0, 47.0]);
        assert_eq!([Param::From, Param::To].map(|param| param.parse("3.1").unwrap()), [47.0, 48.0]);
    }

    #[test]
    fn errors_say_what_would_be_right() {
        let message = |param: Param, text| param.parse(text).unwrap_err().to_string();
        assert!(message(Param::To, "sterio").contains("nearest are stereo"));
        assert!(message(Param::HeightMode, "x").contains("fold, virtual, wide, adaptive"));
        assert!(message(Param::OutputGain, "13").contains("-60 to 12 dB"));
        assert!(message(Param::Yaw, "NaN").contains("-180 to 180°"));
        assert!(Param::from_id("output-gian").unwrap_err().to_string().contains("nearest are output-gain"));
    }
}
