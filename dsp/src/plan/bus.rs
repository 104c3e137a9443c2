//! The channels that the engine is given.

use crate::format::{ChannelOrder, Format, Layout};
use crate::kit::block::MAX_CHANNELS;

/// How many channels come in, what they are said to be, and how many may go out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bus {
    width: usize,
    declared: Option<Format>,
    is_host: bool,
}

impl Bus {
    /// A host's bus of 1 to 64 channels. The output must fit into the same channels.
    pub fn host(width: usize, declared: Option<Format>) -> Self {
        let declared = declared.and_then(|format| match format {
            Format::Room => None,
            Format::Binaural => Some(Format::layout(Layout::STEREO, ChannelOrder::Wav)),
            Format::Ambisonic(convention, order) => {
                Some(Format::Ambisonic(convention, order.clamp(1, convention.max_order())))
            }
            Format::Speakers(_) => Some(format),
        });
        let width = width.clamp(1, MAX_CHANNELS);
        Self { width, declared: declared.filter(|format| format.channel_count() <= Some(width)), is_host: true }
    }

    /// A file of 1 to 64 channels. The output may have any number up to 64.
    pub fn file(channels: usize, declared: Option<Format>) -> Self {
        Self { is_host: false, ..Self::host(channels, declared) }
    }

    pub fn width(self) -> usize {
        self.width
    }

    pub fn declared(self) -> Option<Format> {
        self.declared
    }

    pub(crate) fn output_limit(self) -> usize {
        if self.is_host { self.width } else { MAX_CHANNELS }
    }

    /// A layout in a channel order. A host that has declared these very speakers knows where they are, so the
    /// default order yields to the host's.
    pub(crate) fn arrange(self, layout: Layout, order: ChannelOrder) -> Format {
        match self.declared {
            Some(Format::Speakers(speakers))
                if self.is_host && order == ChannelOrder::Wav && speakers.has_same_set(layout.labels(order)) =>
            {
                Format::Speakers(speakers.named(layout))
            }
            _ => Format::layout(layout, order),
        }
    }
}
