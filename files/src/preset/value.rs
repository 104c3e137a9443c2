//! One parameter's value, as hosts show it and documents hold it.

use periphon_dsp::{Param, ParamKind};
use serde_json::Value;

const SPARE_PREFIX: &str = "spare ";
/// A host's last position can lie this rounding error past the end of the range.
const HOST_ROUNDING: f32 = 0.0005;

/// As [`Param::display`], but a choice's spare positions have names too, so that a host gets back what it saved.
pub fn value_to_text(param: Param, value: f32) -> String {
    if param.is_spare(value) { format!("{SPARE_PREFIX}{value}") } else { param.display(value) }
}

/// Reads what [`value_to_text`] wrote, and all that [`Param::parse`] reads.
pub fn value_from_text(param: Param, text: &str) -> Option<f32> {
    match text.strip_prefix(SPARE_PREFIX) {
        Some(position) if matches!(param.spec().kind, ParamKind::Choice { .. }) => {
            // A position that has since been given a meaning keeps the one it had when it was saved.
            let position = f32::from(position.parse::<u8>().ok()?);
            Some(if param.is_spare(position) { position } else { param.spec().default })
        }
        _ => param.parse(text).ok(),
    }
}

pub(super) fn to_json(param: Param, value: f32) -> Value {
    match param.spec().kind {
        // By way of its shortest digits, or 0.3 would be written as 0.30000001192092896.
        ParamKind::Number { .. } => value.to_string().parse::<f64>().map_or(Value::Null, Value::from),
        _ => value_to_text(param, value).into(),
    }
}

/// Also reads what people write by hand: `"3 dB"`, `"order": 3`, `"to": 5.1` and `true`.
pub(super) fn from_json(param: Param, saved: &Value) -> Result<f32, String> {
    if let (ParamKind::Number { min, max, .. }, Some(number)) = (param.spec().kind, saved.as_f64())
        && (min - HOST_ROUNDING..=max + HOST_ROUNDING).contains(&(number as f32))
    {
        return Ok(number as f32);
    }
    let text = match saved {
        Value::String(text) => text.clone(),
        Value::Bool(is_on) => if *is_on { "on" } else { "off" }.to_owned(),
        other => other.to_string(),
    };
    value_from_text(param, &text).map_or_else(|| param.parse(&text).map_err(|error| error.to_string()), Ok)
}
