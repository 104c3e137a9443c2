//! What belongs to the input side, and what to the output side.

use std::sync::Arc;

use egui::Color32;
use periphon_dsp::{ChannelOrder, CustomLayout, InputFormat, OutputFormat, Param, Resources, Settings};

use super::change::Change;
use super::theme;
use crate::link::Side;

impl Side {
    pub(super) const ALL: [Self; 2] = [Self::From, Self::To];

    pub(super) fn noun(self) -> &'static str {
        if self == Self::From { "input" } else { "output" }
    }

    /// Follows a channel's name.
    pub(super) fn suffix(self) -> &'static str {
        if self == Self::From { "in" } else { "out" }
    }

    pub(super) fn color(self) -> Color32 {
        if self == Self::From { theme::INPUT } else { theme::OUTPUT }
    }

    pub(super) fn channel_order_param(self) -> Param {
        if self == Self::From { Param::FromChannelOrder } else { Param::ToChannelOrder }
    }

    /// The parameter that holds its format.
    pub(super) fn param(self) -> Param {
        if self == Self::From { Param::From } else { Param::To }
    }

    pub(super) fn channel_order(self, settings: &Settings) -> ChannelOrder {
        if self == Self::From { settings.input_channel_order() } else { settings.output_channel_order() }
    }

    /// Sets the side's format to `custom`.
    pub(super) fn custom_choice(self) -> Change {
        let custom = Settings::default().with_input(InputFormat::Custom).with_output(OutputFormat::Custom);
        Change::taken_from(&custom, self.param())
    }

    /// Whether the side's format is set to `custom`.
    pub(super) fn is_custom(self, settings: &Settings) -> bool {
        Change::taken_from(settings, self.param()) == self.custom_choice()
    }

    pub(super) fn custom_layout(self, resources: &Resources) -> Option<&Arc<CustomLayout>> {
        if self == Self::From { resources.input_layout.as_ref() } else { resources.output_layout.as_ref() }
    }
}
