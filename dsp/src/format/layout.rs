//! Named loudspeaker layouts and their channel orders.

use super::Label;
use super::layout_table::{ROWS, Row};

/// The sequence in which a layout's channels lie on a bus or in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChannelOrder {
    /// The order of the bits of a WAV channel mask, such as L R C LFE Lrs Rrs Lss Rss.
    #[default]
    Wav,
    /// The order of ITU-R BS.2051, with the side speakers before the rear ones.
    Itu,
    /// The order of Pro Tools, such as L C R Ls Rs LFE.
    Film,
}

impl ChannelOrder {
    /// Every channel order.
    pub const ALL: &[Self] = &[Self::Wav, Self::Itu, Self::Film];
    pub(crate) const NAMES: &[&str] = &["wav", "itu", "film"];

    /// The name that flags, presets and hosts use.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// One of the named loudspeaker layouts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layout(u8);

impl Layout {
    pub(crate) const COUNT: usize = ROWS.len();

    /// Every named layout.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..Self::COUNT).map(Self::at)
    }

    /// Finds a layout by its name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|layout| layout.name().eq_ignore_ascii_case(name))
    }

    /// The name that flags, presets and hosts use, such as `7.1.4`.
    pub const fn name(self) -> &'static str {
        self.row().name
    }

    /// Its speakers in a channel order. A layout that lacks that order gives the WAV order.
    pub fn labels(self, order: ChannelOrder) -> &'static [Label] {
        let row = self.row();
        match order {
            ChannelOrder::Itu if !row.itu.is_empty() => row.itu,
            ChannelOrder::Film if !row.film.is_empty() => row.film,
            _ => row.wav,
        }
    }

    /// How many channels it has, LFEs included.
    pub fn channel_count(self) -> usize {
        self.row().wav.len()
    }

    /// The channel mask of a WAV file in this layout, or 0 if no mask describes it.
    pub fn wav_mask(self) -> u32 {
        self.row().wav_mask
    }

    pub(crate) fn is_reference(self) -> bool {
        self.row().is_reference
    }

    pub(crate) const fn at(index: usize) -> Self {
        Self(index as u8)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    const fn row(self) -> &'static Row {
        &ROWS[self.index()]
    }
}

impl std::fmt::Debug for Layout {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}
