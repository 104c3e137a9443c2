//! The channels that the engine is given.

use super::by_label;
use crate::format::{ChannelOrder, Format, Label, Layout, SpeakerLayout};
use crate::kit::Setup;
use crate::kit::block::MAX_CHANNELS;

/// How many channels come in and may go out, and what they are said to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bus {
    pub(crate) input: End,
    pub(crate) output: End,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    File,
    Host,
    HostDefault,
    /// The host has chosen the output alone.
    HostDefaultInput,
}

/// A bus's input or its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub(crate) width: usize,
    pub(crate) declared: Option<Format>,
    /// A host's labels say where each speaker is. A file's say only what `auto` means.
    is_wired: bool,
}

impl Bus {
    /// Holds every named layout, and third order.
    pub const HOST_DEFAULT_WIDTH: usize = 24;

    /// A host's bus of 1 to 64 channels, the same in and out.
    pub fn host(width: usize, declared: Option<Format>) -> Self {
        let end = End::new(width, declared);
        Self { input: end, output: end, kind: Kind::Host }
    }

    /// The bus of a host that has not asked for one, and so pads its track's channels with silence.
    pub fn host_default() -> Self {
        Self { kind: Kind::HostDefault, ..Self::host(Self::HOST_DEFAULT_WIDTH, None) }
    }

    /// A file of 1 to 64 channels. The output may have any number up to 64.
    pub fn file(channels: usize, declared: Option<Format>) -> Self {
        let input = End { is_wired: false, ..End::new(channels, declared) };
        Self { input, output: End::new(MAX_CHANNELS, None), kind: Kind::File }
    }

    /// A host's bus with this input and another output. The engine is then given the wider of the two.
    pub fn with_output(self, width: usize, declared: Option<Format>) -> Self {
        let kind = if self.is_host_default() { Kind::HostDefaultInput } else { Kind::Host };
        Self { output: End::new(width, declared), kind, ..self }
    }

    /// A file's bus whose output may have only so many channels.
    pub(crate) fn with_output_limit(self, width: usize) -> Self {
        Self { output: End::new(width, None), ..self }
    }

    /// The widest input format that the stages which analyse the input have room for. `from` may be wider than the
    /// bus, as when a 7.1.4 preset is loaded on a 5.1 track.
    pub(crate) fn input_capacity(self) -> usize {
        self.width().max(Layout::SURROUND_5_1.channel_count())
    }

    /// How far into a format's channels the bus's signal can reach. A host's labels spread it over a wider layout.
    fn sounding_inputs(self) -> usize {
        let last_position = |layout: Layout| {
            let map = by_label(layout.labels(ChannelOrder::Wav), self.input.labels())?;
            (0..layout.channel_count()).rfind(|&position| map.channel(position) < self.width())
        };
        Layout::all().filter_map(last_position).fold(self.width(), |count, position| count.max(position + 1))
    }

    /// Whether the input is wide enough for any Ambisonic format. The narrowest is first-order `circular`.
    pub(crate) fn holds_ambisonics(self) -> bool {
        self.width() >= 3
    }

    /// `setup`, with room for no more channels than can occur on this bus.
    pub(crate) fn size(self, setup: Setup) -> Setup {
        // For Ambisonics and headphones, fill makes 7.1.4.
        let filled = self.output_width().max(Layout::SURROUND_7_1_4.channel_count());
        let sounding_inputs = self.sounding_inputs().max(self.input_capacity());
        let speaker_sources = (self.input_capacity() + filled).clamp(sounding_inputs, MAX_CHANNELS);
        Setup {
            input_channels: self.input_capacity(),
            sounding_inputs,
            source_channels: if self.holds_ambisonics() { MAX_CHANNELS } else { speaker_sources },
            speaker_sources,
            output_channels: self.output_width(),
            has_upmix: self.holds_ambisonics(),
            ..setup
        }
    }

    /// The number of input channels.
    pub fn width(self) -> usize {
        self.input.width
    }

    /// The format that the host or the file declares for the input.
    pub fn declared(self) -> Option<Format> {
        self.input.declared
    }

    /// The most channels that can go out.
    pub fn output_width(self) -> usize {
        self.output.width
    }

    /// Whether the host has left the input as it was.
    pub(crate) fn is_host_default(self) -> bool {
        matches!(self.kind, Kind::HostDefault | Kind::HostDefaultInput)
    }

    /// Whether the output is another bus than the input, so that nothing can pass through it unconverted.
    pub(crate) fn is_unequal(self) -> bool {
        let Self { input, output, kind } = self;
        // A host may narrow the input to its track and leave the output as it was.
        let is_padded = output == Self::host_default().output && input.width < output.width;
        matches!(kind, Kind::Host | Kind::HostDefaultInput)
            && !is_padded
            && (input.width != output.width || output.declared.is_some_and(|_| input != output))
    }

    /// Works out the panner and the decoder of declared speakers, which need not be a named layout.
    pub(crate) fn prepare(self) {
        for declared in [self.input.declared, self.output.declared] {
            if let Some(Format::Speakers(speakers)) = declared
                && let Some(triangulation) = SpeakerLayout::of_speakers(&speakers).triangulation()
            {
                triangulation.prepare();
            }
        }
    }

    /// The format that an undeclared input nearly always has, if there is one.
    pub(crate) fn usual(self) -> Option<Format> {
        // The first channels of 7.1.4 are also those of stereo, 5.1 and 7.1.
        Format::usual(if self.is_host_default() { 12 } else { self.width() })
    }

    /// What the output is for, as far as anyone can tell.
    pub(crate) fn output_format(self) -> Format {
        let padded = self.usual().filter(|_| self.kind == Kind::HostDefault);
        self.output.declared.or(padded).unwrap_or_else(|| Format::likeliest(self.output.width))
    }
}

impl End {
    fn new(width: usize, declared: Option<Format>) -> Self {
        let declared = declared.and_then(|format| match format {
            Format::Custom => None,
            Format::Binaural => Some(Format::layout(Layout::STEREO, ChannelOrder::Wav)),
            Format::Ambisonic(convention, order) => {
                Some(Format::Ambisonic(convention, order.clamp(1, convention.max_order())))
            }
            Format::Speakers(_) => Some(format),
        });
        let width = width.clamp(1, MAX_CHANNELS);
        Self { width, declared: declared.filter(|format| format.channel_count() <= Some(width)), is_wired: true }
    }

    /// The speakers that the host has put on the channels. Empty if it has named none.
    pub(crate) fn labels(&self) -> &[Label] {
        match &self.declared {
            Some(Format::Speakers(speakers)) if self.is_wired => speakers.labels(),
            _ => &[],
        }
    }

    /// A layout in a channel order. A host that has declared these very speakers knows where they are, so the
    /// default order yields to the host's.
    pub(crate) fn arrange(self, layout: Layout, order: ChannelOrder) -> Format {
        match self.declared {
            Some(Format::Speakers(speakers))
                if self.is_wired && order == ChannelOrder::Wav && speakers.has_same_set(layout.labels(order)) =>
            {
                Format::Speakers(speakers.named(layout))
            }
            _ => Format::layout(layout, order),
        }
    }
}
