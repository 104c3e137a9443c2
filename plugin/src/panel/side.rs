//! What belongs to the input side, and what to the output side.

use std::sync::Arc;

use periphon_dsp::{ChannelOrder, Files, Param, Room, Settings};

use crate::link::Side;

impl Side {
    /// The parameter that holds its format.
    pub(super) fn param(self) -> Param {
        if self == Self::From { Param::From } else { Param::To }
    }

    pub(super) fn channel_order(self, settings: &Settings) -> ChannelOrder {
        let param = if self == Self::From { Param::FromChannelOrder } else { Param::ToChannelOrder };
        ChannelOrder::ALL[settings.get(param) as usize]
    }

    pub(super) fn room(self, files: &Files) -> Option<&Arc<Room>> {
        if self == Self::From { files.from_room.as_ref() } else { files.to_room.as_ref() }
    }
}
