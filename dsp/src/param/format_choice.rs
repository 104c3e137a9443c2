//! What each position of `from` and `to` stands for.

use crate::format::{Convention, Layout};

/// The layouts that are listed before `custom`. Any later one is listed at the end, where it takes a spare position.
const EARLY_LAYOUTS: usize = 41;
const CUSTOM: usize = 1 + EARLY_LAYOUTS;
const CONVENTIONS_END: usize = CUSTOM + 1 + Convention::ALL.len();
const FROM_COUNT: usize = CONVENTIONS_END + Layout::COUNT - EARLY_LAYOUTS;

pub(super) const FROM_NAMES: [&str; FROM_COUNT] = names(false);
pub(super) const TO_NAMES: [&str; FROM_COUNT + 1] = names(true);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FormatChoice {
    /// `auto` or `same`.
    Default,
    Layout(Layout),
    Custom,
    Ambisonic(Convention),
    Binaural,
}

impl FormatChoice {
    /// Only an output can be binaural, so its later layouts stand one further on.
    pub(super) const fn at(position: usize, is_output: bool) -> Self {
        match position {
            0 => Self::Default,
            1..CUSTOM => Self::Layout(Layout::at(position - 1)),
            CUSTOM => Self::Custom,
            _ if position < CONVENTIONS_END => Self::Ambisonic(Convention::ALL[position - CUSTOM - 1]),
            CONVENTIONS_END if is_output => Self::Binaural,
            _ => Self::Layout(Layout::at(EARLY_LAYOUTS + position - CONVENTIONS_END - is_output as usize)),
        }
    }
}

const fn names<const COUNT: usize>(is_output: bool) -> [&'static str; COUNT] {
    let mut names = [""; COUNT];
    let mut position = 0;
    while position < COUNT {
        names[position] = match FormatChoice::at(position, is_output) {
            FormatChoice::Default if is_output => "same",
            FormatChoice::Default => "auto",
            FormatChoice::Layout(layout) => layout.name(),
            FormatChoice::Custom => "custom",
            FormatChoice::Ambisonic(convention) => convention.name(),
            FormatChoice::Binaural => "binaural",
        };
        position += 1;
    }
    names
}
