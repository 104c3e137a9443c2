//! The values of `from` and `to`, and their positions in a host's list.

use crate::format::{Convention, Layout};

/// The layouts that are listed before `custom`. Any later one is listed at the end, where it takes a spare position.
const EARLY_LAYOUTS: usize = 41;
const CUSTOM: usize = 1 + EARLY_LAYOUTS;
const CONVENTIONS_END: usize = CUSTOM + 1 + Convention::ALL.len();
const FROM_COUNT: usize = CONVENTIONS_END + Layout::COUNT - EARLY_LAYOUTS;

pub(super) const FROM_NAMES: [&str; FROM_COUNT] = {
    let (mut names, mut position) = ([""; _], 0);
    while position < names.len() {
        names[position] = InputFormat::at(position).name();
        position += 1;
    }
    names
};

pub(super) const TO_NAMES: [&str; FROM_COUNT + 1] = {
    let (mut names, mut position) = ([""; _], 0);
    while position < names.len() {
        names[position] = OutputFormat::at(position).name();
        position += 1;
    }
    names
};

/// How the engine reads its input. A [`Layout`] or a [`Convention`] converts into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFormat {
    /// What the host or the file declares, or else the usual format for that many channels.
    Auto,
    /// A named speaker layout.
    Layout(Layout),
    /// The custom layout in [`Resources::input_layout`](crate::Resources::input_layout).
    Custom,
    /// Ambisonics, of the order in [`Settings::input_order`](crate::Settings::input_order).
    Ambisonic(Convention),
}

/// What the engine renders to. A [`Layout`] or a [`Convention`] converts into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    /// The input's format.
    Same,
    /// A named speaker layout.
    Layout(Layout),
    /// The custom layout in [`Resources::output_layout`](crate::Resources::output_layout).
    Custom,
    /// Ambisonics, of the order in [`Settings::order`](crate::Settings::order).
    Ambisonic(Convention),
    /// Two channels for headphones.
    Binaural,
}

impl InputFormat {
    /// The name that flags, presets and hosts use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Layout(layout) => layout.name(),
            Self::Custom => "custom",
            Self::Ambisonic(convention) => convention.name(),
        }
    }

    pub(super) const fn at(position: usize) -> Self {
        match position {
            0 => Self::Auto,
            1..CUSTOM => Self::Layout(Layout::at(position - 1)),
            CUSTOM => Self::Custom,
            _ if position < CONVENTIONS_END => Self::Ambisonic(Convention::ALL[position - CUSTOM - 1]),
            _ => Self::Layout(Layout::at(EARLY_LAYOUTS + position - CONVENTIONS_END)),
        }
    }

    pub(super) fn position(self) -> usize {
        (0..FROM_NAMES.len()).find(|&position| Self::at(position) == self).unwrap_or(0)
    }
}

impl OutputFormat {
    /// The name that flags, presets and hosts use.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Layout(layout) => layout.name(),
            Self::Custom => "custom",
            Self::Ambisonic(convention) => convention.name(),
            Self::Binaural => "binaural",
        }
    }

    /// The list is the input's, with `binaural` after the conventions.
    pub(super) const fn at(position: usize) -> Self {
        if position == CONVENTIONS_END {
            return Self::Binaural;
        }
        match InputFormat::at(position - (position > CONVENTIONS_END) as usize) {
            InputFormat::Auto => Self::Same,
            InputFormat::Layout(layout) => Self::Layout(layout),
            InputFormat::Custom => Self::Custom,
            InputFormat::Ambisonic(convention) => Self::Ambisonic(convention),
        }
    }

    pub(super) fn position(self) -> usize {
        (0..TO_NAMES.len()).find(|&position| Self::at(position) == self).unwrap_or(0)
    }
}

impl From<Layout> for InputFormat {
    fn from(layout: Layout) -> Self {
        Self::Layout(layout)
    }
}

impl From<Convention> for InputFormat {
    fn from(convention: Convention) -> Self {
        Self::Ambisonic(convention)
    }
}

impl From<Layout> for OutputFormat {
    fn from(layout: Layout) -> Self {
        Self::Layout(layout)
    }
}

impl From<Convention> for OutputFormat {
    fn from(convention: Convention) -> Self {
        Self::Ambisonic(convention)
    }
}
