//! Channels as users name them in equalizer and matrix files.

use super::Label::{self, *};
use super::{Convention, CustomLayout, Format};
use crate::kit::block::MAX_CHANNELS;

/// Names that stand for the first of these speakers that a format has. They are Equalizer APO's, and `Ls` and `Rs`,
/// which in 7.1 are the side speakers.
const ALIASES: [(&str, &[Label]); 9] = [
    ("Ls", &[M_L110, M_L090]),
    ("Rs", &[M_R110, M_R090]),
    ("SL", &[M_L090, M_L110]),
    ("SR", &[M_R090, M_R110]),
    ("RL", &[M_L135, M_L110]),
    ("RR", &[M_R135, M_R110]),
    ("RC", &[M_180, M_R015]),
    ("SUB", &[LFE1]),
    ("LFE", &[LFE1]),
];

/// A channel's number, a speaker's name or an Ambisonic component's. Finding it in a format never allocates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ChannelName {
    text: String,
    /// Counted from 0.
    channel: Option<usize>,
    labels: Vec<Label>,
    /// Its channel under each of [`Convention::ALL`].
    components: [Option<usize>; Convention::ALL.len()],
}

impl ChannelName {
    /// `None` if no format has such a channel. Letter case is ignored, except that `Rc` is the right centre and `RC`
    /// the rear centre.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let channel = text.parse::<usize>().ok().filter(|number| (1..=MAX_CHANNELS).contains(number)).map(|n| n - 1);
        let alias = ALIASES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text) && text != M_R015.short());
        let labels = alias.map_or_else(|| Label::parse(text).into_iter().collect(), |(_, labels)| labels.to_vec());
        let components = std::array::from_fn(|index| {
            let convention = Convention::ALL[index];
            let mut channels = 0..convention.channel_count(convention.max_order());
            channels.find(|&channel| convention.channel_name(channel).eq_ignore_ascii_case(text))
        });
        let is_known = channel.is_some() || !labels.is_empty() || components.iter().any(Option::is_some);
        is_known.then(|| Self { text: text.to_owned(), channel, labels, components })
    }

    /// Says that `text` is no channel's name.
    pub(crate) fn refusal(text: &str) -> String {
        let shown: String = text.chars().take(40).map(|each| if each.is_control() { ' ' } else { each }).collect();
        format!(
            "there is no channel '{shown}'; use a speaker's name such as L or Lss, or a number from 1 to {MAX_CHANNELS}"
        )
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Whether both stand for the same channel in every format.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        (self.channel, &self.labels, self.components) == (other.channel, &other.labels, other.components)
    }

    /// The channels that it names, as bits. Several subwoofers may share a name.
    pub(crate) fn find(&self, format: &NamedChannels) -> u64 {
        let component = format.convention.and_then(|convention| self.components[convention as usize]);
        if let Some(channel) = self.channel.or(component) {
            return u64::from(channel < format.count) << channel;
        }
        let with_label = |label: &Label| {
            let channels = (0..format.count).filter(|&channel| format.labels[channel] == Some(*label));
            channels.fold(0, |bits, channel| bits | 1 << channel)
        };
        self.labels.iter().map(with_label).find(|&bits| bits != 0).unwrap_or(0)
    }
}

/// What a format's channels can be called.
pub(crate) struct NamedChannels {
    pub(crate) count: usize,
    labels: [Option<Label>; MAX_CHANNELS],
    convention: Option<Convention>,
}

impl NamedChannels {
    /// `custom_layout` counts only if the format is a custom layout. The two ears are L and R.
    pub(crate) fn new(format: Format, custom_layout: Option<&CustomLayout>) -> Self {
        let mut named = Self { count: format.channel_count_with(custom_layout), labels: [None; _], convention: None };
        match format {
            Format::Speakers(speakers) => {
                named.labels.iter_mut().zip(speakers.labels()).for_each(|(slot, &label)| *slot = Some(label));
            }
            Format::Custom => {
                let speakers = custom_layout.into_iter().flat_map(CustomLayout::real_speakers);
                speakers.for_each(|(channel, speaker)| named.labels[channel] = speaker.label);
            }
            Format::Ambisonic(convention, _) => named.convention = Some(convention),
            Format::Binaural => named.labels[..2].copy_from_slice(&[Some(M_L030), Some(M_R030)]),
        }
        named
    }

    /// The shortest text that names this channel and no other.
    pub(crate) fn name_of(&self, channel: usize) -> ChannelName {
        let texts = [
            self.labels[channel].map(|label| label.short().to_owned()),
            self.convention.map(|convention| convention.channel_name(channel)),
        ];
        let mut names = texts.into_iter().flatten().filter_map(|text| ChannelName::parse(&text));
        names.find(|name| name.find(self) == 1 << channel).unwrap_or_else(|| ChannelName {
            text: (channel + 1).to_string(),
            channel: Some(channel),
            labels: Vec::new(),
            components: [None; _],
        })
    }
}
