//! A format as a file holds it, and Periphon's own tag for that.

use std::sync::Arc;

use periphon_dsp::{ChannelOrder, Convention, CustomLayout, Format, Label, Layout};
use periphon_files::{layout_to_json, parse_layout};
use serde_json::{Value, json};

use crate::phrases::excerpt;

const STEREO_MASK: u32 = 0x3;

/// A format with all that is needed to name its channels and to declare it in a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Content {
    /// The speaker layout, the Ambisonic convention and order, or binaural.
    pub format: Format,
    /// Present exactly if `format` is [`Format::Custom`].
    pub custom_layout: Option<Arc<CustomLayout>>,
    /// The WAV channel mask, or 0 if none describes these channels in this order.
    pub mask: u32,
}

impl Content {
    /// A format with its usual mask. `custom_layout` counts only if `format` is [`Format::Custom`].
    pub fn new(format: Format, custom_layout: Option<&Arc<CustomLayout>>) -> Self {
        let mask = match format {
            Format::Speakers(speakers) => speakers
                .layout()
                .filter(|layout| layout.labels(ChannelOrder::Wav) == speakers.labels())
                .map_or(0, Layout::wav_mask),
            Format::Binaural => STEREO_MASK,
            _ => 0,
        };
        Self { format, custom_layout: custom_layout.filter(|_| format == Format::Custom).cloned(), mask }
    }

    /// How many channels the format has.
    pub fn channel_count(&self) -> usize {
        self.format.channel_count().or(self.custom_layout.as_deref().map(CustomLayout::channel_count)).unwrap_or(0)
    }

    /// Each channel's name, such as `M_L030` or `ACN2`. A speaker without a label goes by its number.
    pub fn names(&self) -> Vec<String> {
        let Some(layout) = &self.custom_layout else { return self.format.channel_names() };
        let name = |channel| {
            let label = layout
                .speakers()
                .iter()
                .find(|speaker| speaker.channel == Some(channel))
                .and_then(|speaker| speaker.label);
            label.map_or_else(|| (channel + 1).to_string(), |label| label.name().to_owned())
        };
        (0..layout.channel_count()).map(name).collect()
    }

    /// Each channel's name as engineers write it, such as `L`.
    pub fn short_names(&self) -> Vec<String> {
        if matches!(self.format, Format::Ambisonic(..)) {
            // FuMa's L, R and T are no speakers.
            return self.names();
        }
        self.names()
            .into_iter()
            .map(|name| Label::parse(&name).map_or(name, |label| label.short().to_owned()))
            .collect()
    }

    /// One line of JSON that [`Self::from_text`] reads back, in this and every later release.
    pub(crate) fn to_text(&self) -> String {
        let mut value = json!({"format": self.format.name(), "channels": self.names(), "mask": self.mask});
        if let Some(layout) = &self.custom_layout {
            value["room"] = serde_json::from_str(&layout_to_json(layout)).unwrap_or_default();
        }
        value.to_string()
    }

    /// Whether the text of [`Self::to_text`] is that of a binaural rendering.
    pub(crate) fn is_binaural_tag(text: &str) -> bool {
        serde_json::from_str::<Value>(text).is_ok_and(|value| value["format"] == Format::Binaural.name())
    }

    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let value: Value = serde_json::from_str(text).ok()?;
        if let Some(layout) = value.get("room") {
            return Some(Self::new(Format::Custom, Some(&Arc::new(parse_layout(layout.to_string()).ok()?))));
        }
        let (name, channels) = (value["format"].as_str()?, value["channels"].as_array()?);
        let format = if let Some(&convention) = Convention::ALL.iter().find(|convention| convention.name() == name) {
            Format::Ambisonic(convention, convention.order_within(channels.len())?)
        } else if name == Format::Binaural.name() {
            // Nothing can be made of two ear signals but stereo.
            Format::usual(2)?
        } else {
            let labels: Vec<Label> = channels.iter().map(|name| Label::parse(name.as_str()?)).collect::<Option<_>>()?;
            // Two layouts can have the same channels and yet convert differently, so the name counts.
            let named = Layout::from_name(name).and_then(|layout| {
                ChannelOrder::ALL
                    .iter()
                    .find(|&&order| layout.labels(order) == labels)
                    .map(|&order| Format::layout(layout, order))
            });
            named.or_else(|| Format::from_labels(&labels))?
        };
        Some(Self { format, custom_layout: None, mask: value["mask"].as_u64()?.try_into().ok()? })
    }
}

impl std::fmt::Display for Content {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (&self.custom_layout, self.format) {
            (Some(layout), _) => write!(out, "the layout {:?}", excerpt(layout.name())),
            (None, Format::Speakers(speakers)) if speakers.layout().is_none() => {
                write!(out, "custom ({})", self.short_names().join(" "))
            }
            (None, format) => format.fmt(out),
        }
    }
}
