//! Which of a host's channels a format lies on.
//!
//! Everything but the engine's edge counts in positions: a format's own channels first, then the rest of the bus. A
//! position is the same as a channel unless the host has labelled a bus that differs from the format.

use std::f32::consts::FRAC_1_SQRT_2;

use super::Bus;
use crate::format::Label::{self, *};
use crate::kit::ChannelMap;
use crate::kit::block::{Channel, MAX_CHANNELS};

/// Hosts have one name for each of these pairs. They are tried in this order.
const INTERCHANGEABLE_LABELS: [[Label; 2]; 8] = [
    [M_L110, M_L135],
    [M_R110, M_R135],
    [M_L110, M_L090],
    [M_R110, M_R090],
    [U_L030, U_L045],
    [U_R030, U_R045],
    [U_L110, U_L135],
    [U_R110, U_R135],
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Patch {
    pub(crate) inputs: ChannelMap,
    pub(crate) outputs: ChannelMap,
    /// The only output plays at −3 dB on the first two positions, which are left and right.
    pub(crate) shares_mono: bool,
}

impl Patch {
    pub(crate) fn new(from: &[Label], to: &[Label], bus: Bus) -> Self {
        Self::default().with_input(from, bus).with_output(to, bus)
    }

    /// Bypass: each channel of the narrower side is joined to the one of the same label.
    pub(crate) fn straight(bus: Bus) -> Self {
        let (inputs, outputs) = (bus.input.labels(), bus.output.labels());
        if bus.width() <= bus.output_width() {
            Self::default().with_output(if bus.width() == 1 && bus.is_unequal() { &[M_000] } else { inputs }, bus)
        } else {
            Self::default().with_input(outputs, bus)
        }
    }

    /// Passes the output at `position` to `write`, with each of the bus's channels that it plays on.
    pub(crate) fn distribute(&self, position: usize, block: &Channel, mut write: impl FnMut(usize, &Channel)) {
        if !self.shares_mono {
            return write(self.outputs.channel(position), block);
        }
        let mut half_power = *block;
        half_power.iter_mut().for_each(|sample| *sample *= FRAC_1_SQRT_2);
        [0, 1].into_iter().for_each(|side| write(self.outputs.channel(side), &half_power));
    }

    fn with_input(self, format: &[Label], bus: Bus) -> Self {
        Self { inputs: by_label(format, bus.input.labels()).unwrap_or_default(), ..self }
    }

    fn with_output(self, format: &[Label], bus: Bus) -> Self {
        let own = by_label(format, bus.output.labels()).filter(|_| format.len() <= bus.output_width());
        let has_pair = format == [M_000] && own.is_none() && bus.output_width() > 1;
        let pair = by_label(&[M_L030, M_R030], bus.output.labels()).filter(|_| has_pair);
        Self { outputs: own.or(pair).unwrap_or_default(), shares_mono: pair.is_some(), ..self }
    }
}

/// Puts each of a format's speakers on the bus's channel of its name. `None` unless all of the smaller set are in the
/// larger. Speakers that a smaller bus lacks come past its end.
pub(crate) fn by_label(format: &[Label], bus: &[Label]) -> Option<ChannelMap> {
    let (mut channels, mut taken) = ([None; MAX_CHANNELS], 0u64);
    let mut join = |own: Label, hosts: Label| {
        if let Some(position) = format.iter().position(|&label| label == own)
            && let Some(channel) = bus.iter().position(|&label| label == hosts)
            && channels[position].is_none()
            && taken >> channel & 1 == 0
        {
            channels[position] = Some(channel as u8);
            taken |= 1 << channel;
        }
    };
    format.iter().for_each(|&label| join(label, label));
    // To choose other speakers, and just as many, is to overrule the host.
    if format.len() != bus.len() {
        for [first, second] in INTERCHANGEABLE_LABELS {
            join(first, second);
            join(second, first);
        }
    }
    (taken != 0 && taken.count_ones() as usize == format.len().min(bus.len())).then(|| ChannelMap::filling(channels))
}
