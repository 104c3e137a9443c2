//! Why a parameter or its value is refused.

use std::fmt;

use super::{Param, ParamKind};

/// A name or a value that is refused. Its text says what would be right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParamError(Cause);

/// What a [`ParamError`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParamErrorKind {
    /// No parameter or preset has that name.
    UnknownName,
    /// The text is not a value of this parameter.
    InvalidText(Param),
    /// The number is outside this parameter's range, or is NaN.
    OutOfRange(Param),
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    Text(ParamErrorKind, String),
    /// It holds no string, so that a typed setter never allocates on the audio thread.
    Number {
        param: Param,
        value_bits: u32,
    },
}

impl ParamError {
    /// Says that there is no `kind` of thing called `text`, and which of `names` are nearest.
    pub fn unknown<'a>(kind: &str, text: &str, names: impl Iterator<Item = &'a str>) -> Self {
        let message =
            format!("there is no {kind} '{}'; {}", shortened(text), suggest(text, &names.collect::<Vec<_>>()));
        Self(Cause::Text(ParamErrorKind::UnknownName, message))
    }

    /// What was refused.
    pub fn kind(&self) -> ParamErrorKind {
        match self.0 {
            Cause::Text(kind, _) => kind,
            Cause::Number { param, .. } => ParamErrorKind::OutOfRange(param),
        }
    }

    pub(super) fn out_of_range(param: Param, value: f32) -> Self {
        Self(Cause::Number { param, value_bits: value.to_bits() })
    }

    pub(super) fn invalid_number(param: Param, text: &str) -> Self {
        Self(Cause::Text(ParamErrorKind::InvalidText(param), range_message(param, &shortened(text))))
    }

    pub(super) fn invalid_choice(param: Param, text: &str, names: &[&str]) -> Self {
        let message = format!("'{}' is no value of {}; {}", shortened(text), param.spec().id, suggest(text, names));
        Self(Cause::Text(ParamErrorKind::InvalidText(param), message))
    }
}

impl fmt::Display for ParamError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Text(_, ref message) => formatter.write_str(message),
            Cause::Number { param, value_bits } => {
                formatter.write_str(&range_message(param, &f32::from_bits(value_bits).to_string()))
            }
        }
    }
}

impl std::error::Error for ParamError {}

fn range_message(param: Param, given: &str) -> String {
    let (min, max) = match param.spec().kind {
        ParamKind::Number { min, max, unit, .. } => (min, super::with_unit(max.to_string(), unit)),
        // The orders are the only choices that are set by number.
        ParamKind::Choice { names, .. } => (1.0, (names.len() - 1).to_string()),
        ParamKind::Switch => (0.0, 1.to_string()),
    };
    format!("{} takes a number from {min} to {max}, not '{given}'", param.spec().id)
}

/// Enough of the user's text to recognise it by.
fn shortened(text: &str) -> String {
    const MOST_CHARS: usize = 60;
    let ellipsis = text.chars().nth(MOST_CHARS).map(|_| '…');
    text.chars().take(MOST_CHARS).chain(ellipsis).collect()
}

/// The format that people know by another name, which spelling alone would not find.
fn meant_by(text: &str) -> Option<&'static str> {
    const OTHER_NAMES: [(&str, &str); 9] = [
        ("mono", "1 1.0 1/0"),
        ("stereo", "2 2.0 2/0 lr l/r loro lo/ro lo-ro ltrt lt/rt lt-rt"),
        ("lcr", "3.0 3/0"),
        ("quad", "4.0 2/2 quadraphonic"),
        ("5.1", "surround 3/2.1"),
        ("7.1.4", "atmos"),
        ("binaural", "headphone headphones hrtf ears"),
        ("ambix", "ambisonic ambisonics acn sn3d acn/sn3d foa soa toa hoa"),
        ("fuma", "amb furse-malham"),
    ];
    OTHER_NAMES.iter().find(|(_, others)| others.split(' ').any(|other| other == text.trim())).map(|&(name, _)| name)
}

/// A short list whole, or the nearest three of a long one.
fn suggest(text: &str, names: &[&str]) -> String {
    if names.len() <= 8 {
        return format!("it takes {}", names.join(", "));
    }
    let text = shortened(text).to_lowercase();
    if let Some(meant) = meant_by(&text).filter(|meant| names.contains(meant)) {
        return format!("Periphon calls that {meant}");
    }
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&text, name) + strsim::jaro_winkler(&text, name);
    let mut ranked = names.to_vec();
    ranked.sort_by(|first, second| likeness(second).total_cmp(&likeness(first)));
    format!("the nearest are {}", ranked[..3].join(", "))
}
