//! What `from`, `to` and the orders come to on one bus.

use std::ops::Range;

use super::{Bus, Patch, Resources};
use crate::format::{ChannelOrder, Format, Label, Layout};
use crate::param::{InputFormat, OutputFormat, Settings};

/// What `order auto` upmixes to when the format changes.
const USUAL_ORDER: usize = 3;

/// Where the input's format comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// `from` names it.
    Chosen,
    /// The host or the file says so.
    Declared,
    /// So many channels nearly always mean it.
    Usual,
    /// So many channels are ambiguous, and this is the likeliest format that fits.
    Guessed,
    /// The earlier name of [`Origin::HostDefault`].
    #[deprecated(since = "0.3.0", note = "use `Origin::HostDefault`")]
    Unchosen,
}

pub(crate) struct Formats {
    pub(crate) from: Format,
    pub(crate) origin: Origin,
    pub(crate) to: Format,
    /// What was asked for, and how many channels it needs. It differs from `to` where it does not fit.
    pub(crate) wanted: (Format, usize),
    /// `to` is `same`, on a bus that is the same in and out.
    pub(crate) is_same: bool,
    pub(crate) patch: Patch,
    pub(crate) input_count: usize,
    pub(crate) output_count: usize,
    /// The order that a scene is upmixed, cut or encoded to.
    pub(crate) order: usize,
    /// The bus has enough of the input's channels for the stages that analyse them. They are sized for the bus.
    pub(crate) may_analyse: bool,
}

impl Formats {
    pub(crate) fn new(settings: &Settings, bus: Bus, resources: &Resources) -> Self {
        let (from, origin) = input_format(settings, bus, resources);
        let choice = match settings.output() {
            OutputFormat::Custom if resources.output_layout.is_none() => OutputFormat::Same,
            choice => choice,
        };
        let follows_output = choice == OutputFormat::Same && bus.is_unequal();
        let is_same = choice == OutputFormat::Same && !follows_output;
        let unchanged = if follows_output { bus.output_format() } else { from };
        let input_order = if let Format::Ambisonic(_, order) = from { order } else { 1 };
        let order = settings.order().unwrap_or(match (choice, unchanged) {
            (OutputFormat::Same, Format::Ambisonic(_, order)) => order,
            _ if is_same => input_order,
            _ => input_order.max(USUAL_ORDER),
        });
        let arranged = |layout: Layout| bus.output.arrange(layout, settings.output_channel_order());
        let wanted = match (choice, unchanged) {
            (OutputFormat::Layout(layout), _) => arranged(layout),
            (OutputFormat::Custom, _) => Format::Custom,
            (OutputFormat::Binaural, _) => Format::Binaural,
            (OutputFormat::Ambisonic(convention), _) | (_, Format::Ambisonic(convention, _)) => {
                Format::Ambisonic(convention, order)
            }
            (_, Format::Speakers(speakers)) => speakers.layout().map_or(unchanged, arranged),
            _ => unchanged,
        };

        let output_layout =
            if is_same { resources.input_layout.as_deref() } else { resources.output_layout.as_deref() };
        let wanted_count = wanted.channel_count_with(output_layout);
        let fitting = match wanted {
            Format::Ambisonic(convention, order) => {
                convention.order_within(bus.output_width()).map(|most| Format::Ambisonic(convention, order.min(most)))
            }
            _ => Some(wanted).filter(|_| wanted_count <= bus.output_width()),
        };
        let to = fitting.unwrap_or_else(|| bus.output_format());
        let order = match to {
            Format::Ambisonic(_, order) => order,
            // Mono is W alone.
            Format::Speakers(speakers) if speakers.layout() == Some(Layout::MONO) => order.min(input_order),
            _ => order,
        };
        let (input_count, output_count) =
            (from.channel_count_with(resources.input_layout.as_deref()), to.channel_count_with(output_layout));
        let mut patch = Patch::new(
            labels_to_find(&from, settings.input_channel_order()),
            labels_to_find(&to, settings.output_channel_order()),
            bus,
        );
        if is_same && patch.shares_mono {
            // The second channel is taken: it passes through.
            patch = Patch::default();
        }
        let may_analyse =
            input_count <= bus.input_capacity() && (bus.holds_ambisonics() || !matches!(from, Format::Ambisonic(..)));
        let wanted = (wanted, wanted_count);
        Self { from, origin, to, wanted, is_same, patch, input_count, output_count, order, may_analyse }
    }

    pub(crate) fn passed_through(&self, bus: Bus) -> Range<usize> {
        let end = bus.width().min(bus.output_width());
        if self.is_same { self.input_count.max(self.output_count).min(end)..end } else { bus.width()..bus.width() }
    }
}

/// Only the default order yields to a host's labels.
pub(crate) fn labels_to_find(format: &Format, order: ChannelOrder) -> &[Label] {
    match format {
        Format::Speakers(speakers) if order == ChannelOrder::Wav => speakers.labels(),
        _ => &[],
    }
}

fn input_format(settings: &Settings, bus: Bus, resources: &Resources) -> (Format, Origin) {
    let channel_order = settings.input_channel_order();
    let (format, origin) = match settings.input() {
        InputFormat::Layout(layout) => (bus.input.arrange(layout, channel_order), Origin::Chosen),
        InputFormat::Custom if resources.input_layout.is_some() => (Format::Custom, Origin::Chosen),
        InputFormat::Ambisonic(convention) => {
            (Format::Ambisonic(convention, convention.order_within(bus.width()).unwrap_or(1)), Origin::Chosen)
        }
        _ => (bus.declared().map(|format| (format, Origin::Declared)))
            .or_else(|| Some((bus.usual()?, if bus.is_host_default() { Origin::HostDefault } else { Origin::Usual })))
            .unwrap_or_else(|| (Format::likeliest(bus.width()), Origin::Guessed)),
    };
    let format = match format {
        Format::Ambisonic(convention, order) => {
            Format::Ambisonic(convention, settings.input_order().unwrap_or(order).min(convention.max_order()))
        }
        Format::Speakers(speakers) if channel_order != ChannelOrder::Wav => {
            speakers.layout().map_or(format, |layout| Format::layout(layout, channel_order))
        }
        _ => format,
    };
    (format, origin)
}
