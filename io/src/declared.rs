//! What a file says its channels are.

use std::sync::Arc;

use periphon_dsp::{Convention, CustomLayout, CustomSpeaker, Format, Label};

use crate::phrases::{channel_counts, excerpt};
use crate::roles::{Role, scene_among, settled, shortened};
use crate::{ChannelMap, Content, channel_numbers};

pub(crate) const OWN_TAG: &str = "Periphon's own tag";
const MASK: &str = "its channel mask";
pub(crate) const TRACK_FUNCTIONS: &str = "its track functions";
pub(crate) const TRACK_NAMES: &str = "its track names";
pub(crate) const FIXED_ORDER: &str = "its format's fixed order";
/// "Plays on every speaker", which names none.
const ALL_SPEAKERS_MASK: u32 = 0x8000_0000;

/// The channels of an `.amb` file by their number. The height has a lower order than the plane in some.
const AMB_LETTERS: [&str; 11] = [
    "W",
    "WY",
    "WXY",
    "WXYZ",
    "WXYUV",
    "WXYZUV",
    "WXYUVPQ",
    "WXYZUVPQ",
    "WXYZRSTUV",
    "WXYZRSTUVPQ",
    "WXYZRSTUVKLMNOPQ",
];

/// What a file says its channels are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Declared {
    /// The file does not say.
    #[default]
    Nothing,
    /// The file's channels are exactly those of a format.
    Content {
        /// The format.
        content: Content,
        /// The part of the file that says so, such as `its channel mask`.
        by: &'static str,
    },
    /// The format's channels have to be made from the file's.
    Mapped {
        /// The format.
        content: Content,
        /// The part of the file that says so.
        by: &'static str,
        /// How its channels are made.
        mapping: Mapping,
    },
    /// Channels that are none of Periphon's formats, and why.
    Unplayable(String),
}

/// How a format's channels are made from a file's, where the file has other channels or another order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// Pass this to [`Reader::mapped`](crate::Reader::mapped).
    pub map: ChannelMap,
    /// The name of each of the file's channels.
    pub names: Vec<String>,
}

impl Declared {
    /// The format, if the file's channels are just its own.
    pub fn as_content(&self) -> Option<&Content> {
        match self {
            Self::Content { content, .. } => Some(content),
            _ => None,
        }
    }

    /// Whether a copy of the channels, in their order, can be declared as clearly as they are here.
    pub fn survives_a_copy(&self) -> bool {
        match self {
            Self::Content { content, by } => {
                content.mask != 0
                    || [OWN_TAG, TRACK_NAMES].contains(by)
                    || !matches!(content.format, Format::Speakers(_))
            }
            // Their names say it.
            Self::Mapped { content, by, .. } => {
                matches!(content.format, Format::Speakers(_)) || [TRACK_NAMES, TRACK_FUNCTIONS].contains(by)
            }
            _ => false,
        }
    }

    /// Whether it rests only on a channel mask or a format's fixed order. Programs write those without being told
    /// what the channels are.
    pub fn is_routine(&self) -> bool {
        matches!(self, Self::Content { by: MASK | FIXED_ORDER, .. })
    }

    /// Whether it rests only on the order that FLAC or Vorbis prescribes for so many channels.
    pub fn is_implicit(&self) -> bool {
        matches!(self, Self::Content { by: FIXED_ORDER, .. })
    }

    /// Whether it may really be first-order Ambisonics. Converters give any four channels a speaker mask or a fixed
    /// order.
    pub fn may_hide_a_scene(&self) -> bool {
        self.is_routine() && self.as_content().is_some_and(|content| content.channel_count() == 4)
    }

    pub(crate) fn or(self, other: impl FnOnce() -> Self) -> Self {
        if matches!(self, Self::Nothing) { other() } else { self }
    }

    pub(crate) fn by(self, by: &'static str) -> Self {
        if let Self::Content { content, .. } = self { Self::Content { content, by } } else { self }
    }

    /// What [`Content::to_text`] wrote, or else `others`. A tool that rewrites a file copies the tag along even where
    /// it changes the channels, so the tag counts only in a file that `is_own` and has the tag's `mask`.
    pub(crate) fn tagged(
        tag: &str,
        is_own: bool,
        mask: u32,
        channels: usize,
        others: Self,
        warnings: &mut Vec<String>,
    ) -> Self {
        let why = match Content::from_text(tag) {
            Some(content) if is_own && (content.mask, content.channel_count()) == (mask, channels) => {
                return Self::Content { content, by: OWN_TAG };
            }
            Some(content) if others.as_content().is_some_and(|other| other.format == content.format) => return others,
            Some(content) => format!("says {content}, because another program has written the file since"),
            None => "cannot be read".to_owned(),
        };
        warnings.push(format!("ignored Periphon's tag in it, which {why}"));
        others
    }

    pub(crate) fn mask(mask: u32, channels: usize, warnings: &mut Vec<String>) -> Self {
        let content = Format::from_mask(mask, channels).map(|format| Content { format, custom_layout: None, mask });
        if content.is_none() && mask != 0 && mask != ALL_SPEAKERS_MASK {
            warnings.push(format!("ignored its channel mask {mask:#X}, which does not name all {channels} channels"));
        }
        Self::fitting(content, channels, MASK)
    }

    pub(crate) fn ambisonic(convention: Convention, channels: usize, by: &'static str) -> Self {
        let letters = AMB_LETTERS.iter().find(|letters| convention == Convention::Fuma && letters.len() == channels);
        if let Some(letters) = letters {
            return Self::named(&letters.chars().map(String::from).collect::<Vec<_>>(), by);
        }
        // More channels of FuMa could be any mixed order, but ACN numbers them.
        let Some(order) = convention.order_within(channels).filter(|_| convention != Convention::Fuma) else {
            let (name, counts) = (convention.name(), channel_counts(convention));
            return Self::Unplayable(format!(
                "{by} says {name}, but {channels} channels are no full order; {name} has {counts}"
            ));
        };
        let is_used = |index: usize| index < convention.channel_count(order);
        let role = |index| if is_used(index) { Role::Harmonic(convention, index) } else { Role::Aside("Spare") };
        Self::roles(&(0..channels).map(role).collect::<Vec<_>>(), by)
    }

    /// One name for each channel. Nothing, unless all of them fit one format.
    pub(crate) fn named(names: &[impl AsRef<str>], by: &'static str) -> Self {
        let capsules = names.iter().filter(|name| Role::parse(name.as_ref()) == Some(Role::Capsule));
        if capsules.count() >= 4 {
            return Self::Unplayable(format!(
                "by {by} it holds A-format, the raw capsules of a microphone, which needs its maker's converter to \
                 B-format first"
            ));
        }
        let usual = Role::parse_all(names).map_or(Self::Nothing, |roles| Self::roles(&roles, by));
        // Some of MPEG-H's layouts have speakers just where their short names say, and not where editors mean them.
        let literal =
            names.iter().map(|name| Label::parse(name.as_ref()).map(Role::Speaker)).collect::<Option<Vec<_>>>();
        let literal = literal.map_or(Self::Nothing, |roles| Self::roles(&roles, by));
        let is_named =
            |declared: &Self| declared.as_content().is_some_and(|it| it.format.name() != Format::Custom.name());
        if is_named(&literal) && !is_named(&usual) { literal } else { usual }
    }

    /// A scene on some of a recorder's tracks. `titles` are what messages call the tracks.
    pub(crate) fn scene_among(names: &[&str], titles: &[&str], by: &'static str) -> Option<Self> {
        let mut declared = Self::roles(&scene_among(names)?, by);
        let Self::Mapped { mapping, .. } = &mut declared else { return None };
        for channel in mapping.map.left_out(names.len()) {
            let title = titles[channel];
            mapping.names[channel] = if title.is_empty() { (channel + 1).to_string() } else { excerpt(title) };
        }
        Some(declared)
    }

    /// One role for each channel. Nothing, unless they make one format.
    pub(crate) fn roles(roles: &[Role], by: &'static str) -> Self {
        let roles = settled(roles);
        if roles.iter().filter(|&&role| role == Role::MidOrSide).count() > 1 {
            return Self::Unplayable(format!(
                "by {by} it holds mid and side, not speaker signals; decode it to stereo first"
            ));
        }
        let Some((content, picks)) = scene_of(&roles).or_else(|| speakers_of(&roles)) else { return Self::Nothing };
        let map = ChannelMap::picking(picks);
        if map.changes_nothing(roles.len()) {
            return Self::fitting(Some(content), roles.len(), by);
        }
        let names = roles.iter().zip(1..).map(|(role, number)| role.name().unwrap_or_else(|| number.to_string()));
        Self::Mapped { content, by, mapping: Mapping { map, names: names.collect() } }
    }

    /// An editor may keep a description while it changes the channels, and then the description is stale.
    fn fitting(content: Option<Content>, channels: usize, by: &'static str) -> Self {
        let Some(content) = content.filter(|content| content.channel_count() == channels) else { return Self::Nothing };
        // Many writers call a file's first channel left, even its only one.
        let is_lone_left = matches!(content.format, Format::Speakers(speakers) if speakers.labels() == [Label::M_L030]);
        let mono = Format::usual(1).filter(|_| is_lone_left).map(|mono| Content::new(mono, None));
        Self::Content { content: mono.unwrap_or(content), by }
    }
}

impl Mapping {
    /// The names as engineers write them, such as `Ls`, where that is unambiguous.
    pub fn short_names(&self) -> Vec<String> {
        shortened(&self.names)
    }

    /// Says which of the file's channels are not played, apart from the last `locked`, and which of `content`'s are silent.
    pub fn remarks(&self, content: &Content, locked: usize) -> impl Iterator<Item = String> {
        let (left_out, silent) = (self.map.left_out(self.names.len() - locked), self.map.silent());
        let listed = |channels: &[usize], names: &[String]| {
            channels.iter().map(|&channel| names[channel].as_str()).collect::<Vec<_>>().join(" ")
        };
        let left_out = (!left_out.is_empty()).then(|| {
            let names = listed(&left_out, &self.names);
            let is_numbered = names.chars().all(|c| c.is_numeric() || c == ' ');
            let names = if is_numbered { String::new() } else { format!(" ({})", excerpt(&names)) };
            format!("{} left out{names}, as no part of its {content}", channel_numbers(&left_out))
        });
        let silent = (!silent.is_empty())
            .then(|| format!("its {content} has silence for {}", listed(&silent, &content.names())));
        left_out.into_iter().chain(silent)
    }
}

/// The smallest scene that holds these harmonics, and which channel each of its own is. Anything else is left out.
fn scene_of(roles: &[Role]) -> Option<(Content, Vec<Option<usize>>)> {
    let harmonic =
        |role: &Role| if let Role::Harmonic(convention, index) = *role { Some((convention, index)) } else { None };
    let (convention, highest) = roles.iter().filter_map(harmonic).max_by_key(|&(_, index)| index)?;
    let order = (1..=convention.max_order()).find(|&order| convention.channel_count(order) > highest)?;
    let place = |index| roles.iter().position(|&role| role == Role::Harmonic(convention, index));
    let picks: Vec<_> = (0..convention.channel_count(order)).map(place).collect();
    let is_whole = picks[0].is_some() && picks.iter().flatten().count() == roles.iter().filter_map(harmonic).count();
    is_whole.then(|| (Content::new(Format::Ambisonic(convention, order), None), picks))
}

/// The speakers, and which channel each is. Where one has no label, all form a custom layout.
fn speakers_of(roles: &[Role]) -> Option<(Content, Vec<Option<usize>>)> {
    let (mut picks, mut speakers) = (Vec::new(), Vec::new());
    for (index, role) in roles.iter().enumerate() {
        let (direction, label) = match *role {
            Role::Speaker(label) => (label.direction().unwrap_or_default(), Some(label)),
            Role::Placed(direction) => (direction, None),
            Role::Aside(_) => continue,
            _ => return None,
        };
        speakers.push(CustomSpeaker { direction, radius_m: 1.0, gain: 1.0, channel: Some(picks.len()), label });
        picks.push(Some(index));
    }
    let content = match speakers.iter().map(|speaker| speaker.label).collect::<Option<Vec<_>>>() {
        Some(labels) => Content::new(Format::from_labels(&labels)?, None),
        None => {
            Content::new(Format::Custom, Some(&Arc::new(CustomLayout::new("as the file places it", speakers).ok()?)))
        }
    };
    Some((content, picks))
}
