//! What `from`, `to` and the orders come to on one bus.

use std::ops::Range;

use super::{Bus, Files, Patch};
use crate::format::{ChannelOrder, Format, Label, Layout, Room};
use crate::param::{FormatChoice, Param, Settings};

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
    /// The host has asked for no bus, so its track is taken to begin as this format does.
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
}

impl Formats {
    pub(crate) fn new(settings: &Settings, bus: Bus, files: &Files) -> Self {
        let (from, origin) = input_format(settings, bus, files);
        let choice = match settings.format(Param::To) {
            FormatChoice::Custom if files.to_room.is_none() => FormatChoice::Default,
            choice => choice,
        };
        let follows_output = choice == FormatChoice::Default && bus.is_unequal();
        let is_same = choice == FormatChoice::Default && !follows_output;
        let unchanged = if follows_output { bus.output_format() } else { from };
        let input_order = if let Format::Ambisonic(_, order) = from { order } else { 1 };
        let order = settings.order(Param::Order).unwrap_or(match (choice, unchanged) {
            (FormatChoice::Default, Format::Ambisonic(_, order)) => order,
            _ if is_same => input_order,
            _ => input_order.max(USUAL_ORDER),
        });
        let arranged = |layout: Layout| bus.output.arrange(layout, settings.channel_order(Param::ToChannelOrder));
        let wanted = match (choice, unchanged) {
            (FormatChoice::Layout(layout), _) => arranged(layout),
            (FormatChoice::Custom, _) => Format::Room,
            (FormatChoice::Binaural, _) => Format::Binaural,
            (FormatChoice::Ambisonic(convention), _) | (_, Format::Ambisonic(convention, _)) => {
                Format::Ambisonic(convention, order)
            }
            (_, Format::Speakers(speakers)) => speakers.layout().map_or(unchanged, arranged),
            _ => unchanged,
        };

        let to_room = if is_same { files.from_room.as_deref() } else { files.to_room.as_deref() };
        let wanted_count = channel_count(&wanted, to_room);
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
            (channel_count(&from, files.from_room.as_deref()), channel_count(&to, to_room));
        let mut patch = Patch::new(
            labels_to_find(&from, settings.channel_order(Param::FromChannelOrder)),
            labels_to_find(&to, settings.channel_order(Param::ToChannelOrder)),
            bus,
        );
        if is_same && patch.shares_mono {
            // The second channel is taken: it passes through.
            patch = Patch::default();
        }
        Self { from, origin, to, wanted: (wanted, wanted_count), is_same, patch, input_count, output_count, order }
    }

    pub(crate) fn passed_through(&self, bus: Bus) -> Range<usize> {
        let first = if self.is_same { self.input_count.max(self.output_count).min(bus.width()) } else { bus.width() };
        first..bus.width()
    }
}

/// Only the default order yields to a host's labels.
pub(crate) fn labels_to_find(format: &Format, order: ChannelOrder) -> &[Label] {
    match format {
        Format::Speakers(speakers) if order == ChannelOrder::Wav => speakers.labels(),
        _ => &[],
    }
}

fn input_format(settings: &Settings, bus: Bus, files: &Files) -> (Format, Origin) {
    let channel_order = settings.channel_order(Param::FromChannelOrder);
    let (format, origin) = match settings.format(Param::From) {
        FormatChoice::Layout(layout) => (bus.input.arrange(layout, channel_order), Origin::Chosen),
        FormatChoice::Custom if files.from_room.is_some() => (Format::Room, Origin::Chosen),
        FormatChoice::Ambisonic(convention) => {
            (Format::Ambisonic(convention, convention.order_within(bus.width()).unwrap_or(1)), Origin::Chosen)
        }
        _ => (bus.declared().map(|format| (format, Origin::Declared)))
            .or_else(|| Some((bus.usual()?, if bus.is_unchosen() { Origin::Unchosen } else { Origin::Usual })))
            .unwrap_or_else(|| (Format::likeliest(bus.width()), Origin::Guessed)),
    };
    let format = match format {
        Format::Ambisonic(convention, order) => {
            Format::Ambisonic(convention, settings.order(Param::FromOrder).unwrap_or(order).min(convention.max_order()))
        }
        Format::Speakers(speakers) if channel_order != ChannelOrder::Wav => {
            speakers.layout().map_or(format, |layout| Format::layout(layout, channel_order))
        }
        _ => format,
    };
    (format, origin)
}

fn channel_count(format: &Format, room: Option<&Room>) -> usize {
    format.channel_count().or(room.map(Room::channel_count)).unwrap_or(0)
}
