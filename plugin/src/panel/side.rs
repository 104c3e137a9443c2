//! What belongs to the input side, and what to the output side.

use std::sync::Arc;

use egui::Color32;
use periphon_dsp::{ChannelOrder, CustomLayout, Param, Resources, Settings};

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
        ChannelOrder::ALL[settings.get(self.channel_order_param()) as usize]
    }

    pub(super) fn room(self, files: &Resources) -> Option<&Arc<CustomLayout>> {
        if self == Self::From { files.input_layout.as_ref() } else { files.output_layout.as_ref() }
    }
}
