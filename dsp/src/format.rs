//! Formats: what the channels of a bus or a file mean.

mod channel_name;
mod convention;
mod custom_layout;
mod custom_limits;
mod label;
mod label_triangulation;
mod layout;
mod layout_table;
mod mask;
mod panning;
mod scene;
mod speaker_layout;
mod speaker_trim;
mod symmetry;

pub(crate) use channel_name::{ChannelName, NamedChannels};
pub(crate) use convention::ChannelGain;
pub use convention::Convention;
pub use custom_layout::{CustomLayout, CustomSpeaker};
pub use custom_limits::CustomLayoutError;
pub use label::{Label, Layer};
pub use layout::{ChannelOrder, Layout};
pub(crate) use panning::ADDED_HEIGHTS;
pub(crate) use scene::Scene;
pub(crate) use speaker_layout::{Speaker, SpeakerLayout};
pub use speaker_trim::SpeakerTrim;

/// What a set of channels means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Labelled loudspeakers at their standard places.
    Speakers(Speakers),
    /// The earlier name of [`Format::Custom`].
    #[deprecated(since = "0.3.0", note = "use `Format::Custom`")]
    Room,
    /// Ambisonics of this order.
    Ambisonic(Convention, usize),
    /// Two channels for headphones.
    Binaural,
}

/// A list of distinct labels, in the order of their channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Speakers {
    labels: [Label; Label::ALL.len()],
    count: usize,
    layout: Option<Layout>,
}

impl Speakers {
    fn new(list: &[Label], layout: Option<Layout>) -> Self {
        let mut labels = [Label::M_000; _];
        labels[..list.len()].copy_from_slice(list);
        Self { labels, count: list.len(), layout }
    }

    /// The speakers, in the order of their channels.
    pub fn labels(&self) -> &[Label] {
        &self.labels[..self.count]
    }

    /// The named layout that has these channels, in whatever order.
    pub fn layout(&self) -> Option<Layout> {
        self.layout
    }

    /// Whether the same channels are present, in whatever order.
    pub(crate) fn has_same_set(&self, other: &[Label]) -> bool {
        self.count == other.len() && other.iter().all(|label| self.labels().contains(label))
    }

    /// The same channels in the same order, under another layout's name.
    pub(crate) fn named(self, layout: Layout) -> Self {
        Self { layout: Some(layout), ..self }
    }
}

impl std::fmt::Debug for Speakers {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Speakers").field(&self.layout).field(&self.labels()).finish()
    }
}

impl Format {
    /// A named layout in a channel order.
    pub fn layout(layout: Layout, order: ChannelOrder) -> Self {
        Self::Speakers(Speakers::new(layout.labels(order), Some(layout)))
    }

    /// These channels in this order, named if a layout has the same set. `None` if there are none or one repeats.
    pub fn from_labels(labels: &[Label]) -> Option<Self> {
        let repeats = |(index, label): (usize, &Label)| labels[..index].contains(label);
        if labels.is_empty() || labels.iter().enumerate().any(repeats) {
            return None;
        }
        let speakers = Speakers::new(labels, None);
        let in_order = |layout: &Layout| ChannelOrder::ALL.iter().any(|&order| layout.labels(order) == labels);
        let same_set = |layout: &Layout| speakers.has_same_set(layout.labels(ChannelOrder::Wav));
        let layout = Layout::all().find(in_order).or_else(|| Layout::all().find(same_set));
        Some(Self::Speakers(Speakers { layout, ..speakers }))
    }

    /// What a WAV or FLAC channel mask declares. `None` if it leaves one of the channels without a name.
    pub fn from_mask(mask: u32, channels: usize) -> Option<Self> {
        match Layout::all().find(|layout| mask != 0 && layout.wav_mask() == mask && layout.channel_count() == channels)
        {
            Some(layout) => Some(Self::layout(layout, ChannelOrder::Wav)),
            // Where a mask has more bits than the file has channels, the lowest count.
            None => Self::from_labels(mask::labels(mask).get(..channels)?),
        }
    }

    /// The format that so many channels nearly always mean, if there is one.
    pub fn usual(channels: usize) -> Option<Self> {
        let name = match channels {
            1 => "mono",
            2 => "stereo",
            3 => "lcr",
            5 => "5.0",
            6 => "5.1",
            7 => "6.1",
            8 => "7.1",
            12 => "7.1.4",
            24 => "22.2",
            25 | 36 | 49 | 64 => return Some(Self::ambix_filling(channels)),
            _ => return None,
        };
        Self::named(name)
    }

    /// The likeliest format among those that fit into a bus, for where nobody can be asked.
    pub(crate) fn likeliest(width: usize) -> Self {
        let exactly = |channels: usize| match channels {
            4 | 9 | 16 => Some(Self::ambix_filling(channels)),
            10 => Self::named("7.1.2"),
            14 => Self::named("9.1.4"),
            _ => Self::usual(channels),
        };
        (1..=width).rev().find_map(exactly).unwrap_or(Self::layout(Layout::MONO, ChannelOrder::Wav))
    }

    /// The value of `from` or `to` that stands for this format.
    pub fn name(&self) -> &'static str {
        match *self {
            Self::Speakers(speakers) => speakers.layout.map_or("custom", Layout::name),
            Self::Custom => "custom",
            Self::Ambisonic(convention, _) => convention.name(),
            Self::Binaural => "binaural",
        }
    }

    /// The number of channels. `None` for a custom layout, which knows its own.
    pub fn channel_count(&self) -> Option<usize> {
        match *self {
            Self::Speakers(speakers) => Some(speakers.count),
            Self::Custom => None,
            Self::Ambisonic(convention, order) => Some(convention.channel_count(order)),
            Self::Binaural => Some(2),
        }
    }

    /// `custom_layout` counts only if the format is a custom layout.
    pub(crate) fn channel_count_with(&self, custom_layout: Option<&CustomLayout>) -> usize {
        self.channel_count().or(custom_layout.map(CustomLayout::channel_count)).unwrap_or(0)
    }

    /// The channels' names as files and JSON spell them. Empty for a custom layout.
    pub fn channel_names(&self) -> Vec<String> {
        match *self {
            Self::Speakers(speakers) => speakers.labels().iter().map(Label::to_string).collect(),
            Self::Custom => Vec::new(),
            Self::Ambisonic(convention, order) => {
                let count = convention.channel_count(order.min(convention.max_order()));
                (0..count).map(|channel| convention.channel_name(channel)).collect()
            }
            Self::Binaural => vec!["EAR_L".to_owned(), "EAR_R".to_owned()],
        }
    }

    fn named(name: &str) -> Option<Self> {
        Layout::from_name(name).map(|layout| Self::layout(layout, ChannelOrder::Wav))
    }

    fn ambix_filling(channels: usize) -> Self {
        Self::Ambisonic(Convention::Ambix, channels.isqrt() - 1)
    }
}

impl From<Layout> for Format {
    /// The layout in WAV order.
    fn from(layout: Layout) -> Self {
        Self::layout(layout, ChannelOrder::Wav)
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Ambisonic(convention, order) => write!(formatter, "{} of order {order}", convention.name()),
            _ => formatter.write_str(self.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Label::*;
    use super::*;

    fn labels(format: Option<Format>) -> Vec<Label> {
        match format {
            Some(Format::Speakers(speakers)) => speakers.labels().to_vec(),
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn every_order_of_a_layout_holds_the_same_channels() {
        for layout in Layout::all() {
            for &order in ChannelOrder::ALL {
                assert!(Speakers::new(layout.labels(order), None).has_same_set(layout.labels(ChannelOrder::Wav)));
            }
        }
    }

    #[test]
    fn a_lone_surround_pair_is_at_110_degrees_whichever_bits_name_it() {
        assert_eq!(Format::from_mask(0x60F, 6), Format::from_mask(0x3F, 6));
        assert_eq!(Format::from_mask(0x70F, 7).unwrap().name(), "6.1");
        assert_eq!(labels(Format::from_mask(0x70F, 7)), [M_L030, M_R030, M_000, LFE1, M_180, M_L110, M_R110]);
    }

    #[test]
    fn a_mask_without_a_layout_is_custom_and_a_short_one_declares_nothing() {
        assert_eq!(Format::from_mask(0x633, 6).unwrap().name(), "custom");
        assert_eq!(labels(Format::from_mask(0x633, 6)), [M_L030, M_R030, M_L135, M_R135, M_L090, M_R090]);
        assert_eq!(Format::from_mask(0x3, 6), None);
        assert_eq!(Format::from_mask(0, 24), None);
    }

    #[test]
    fn an_ambiguous_bus_gets_the_widest_format_that_fits() {
        let names = [4, 10, 11, 14, 20, 32].map(|width| Format::likeliest(width).to_string());
        assert_eq!(names, ["ambix of order 1", "7.1.2", "7.1.2", "9.1.4", "ambix of order 3", "ambix of order 4"]);
    }
}
