//! Ambisonic conventions, each described by how it relates to ACN order with SN3D weights.

use crate::geometry::harmonics::{self, MAX_ORDER, acn, degree_of, order_of};
use crate::geometry::unit_vector;

/// The order and the weights of a scene's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convention {
    /// ACN order, SN3D weights.
    Ambix,
    /// ACN order, N3D weights.
    N3d,
    /// Furse-Malham, up to third order.
    Fuma,
    /// The horizontal plane only: 1, sin φ, cos φ, sin 2φ, …
    Circular,
}

/// Each FuMa channel: its letter, its ACN number, and the square of its gain.
#[rustfmt::skip]
const FUMA: [(&str, usize, f64); 16] = [
    ("W", 0, 0.5),
    ("X", 3, 1.0), ("Y", 1, 1.0), ("Z", 2, 1.0),
    ("R", 6, 1.0), ("S", 7, 4.0 / 3.0), ("T", 5, 4.0 / 3.0), ("U", 8, 4.0 / 3.0), ("V", 4, 4.0 / 3.0),
    ("K", 12, 1.0), ("L", 13, 45.0 / 32.0), ("M", 11, 45.0 / 32.0), ("N", 14, 1.8), ("O", 10, 1.8),
    ("P", 15, 1.6), ("Q", 9, 1.6),
];

/// A channel on the other side of a conversion, and the factor that it is taken with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ChannelGain {
    pub(crate) channel: usize,
    pub(crate) gain: f64,
}

impl Convention {
    /// Every convention.
    pub const ALL: &[Self] = &[Self::Ambix, Self::N3d, Self::Fuma, Self::Circular];

    /// The name that flags, presets and hosts use.
    pub const fn name(self) -> &'static str {
        ["ambix", "n3d", "fuma", "circular"][self as usize]
    }

    /// The highest order that it has.
    pub fn max_order(self) -> usize {
        if self == Self::Fuma { 3 } else { MAX_ORDER }
    }

    /// How many channels it has at this order.
    pub fn channel_count(self, order: usize) -> usize {
        if self == Self::Circular { 2 * order + 1 } else { harmonics::channel_count(order) }
    }

    /// The highest order that fits into so many channels, if first order does.
    pub fn order_within(self, channels: usize) -> Option<usize> {
        (1..=self.max_order()).rfind(|&order| self.channel_count(order) <= channels)
    }

    pub(crate) fn channel_name(self, channel: usize) -> String {
        match self {
            Self::Ambix | Self::N3d => format!("ACN{channel}"),
            Self::Fuma => FUMA[channel].0.to_owned(),
            Self::Circular if channel == 0 => "W".to_owned(),
            Self::Circular => format!("{}{}", ["cos", "sin"][channel % 2], channel.div_ceil(2)),
        }
    }

    /// For each harmonic up to `order`, the channel of this convention that it is read from.
    pub(crate) fn reading(self, order: usize) -> impl Iterator<Item = ChannelGain> {
        let front = harmonics::plane_wave(unit_vector(0.0, 0.0));
        (0..harmonics::channel_count(order)).map(move |harmonic| {
            let (n, m) = (order_of(harmonic), degree_of(harmonic));
            match self {
                Self::Ambix => ChannelGain { channel: harmonic, gain: 1.0 },
                Self::N3d => ChannelGain { channel: harmonic, gain: 1.0 / ((2 * n + 1) as f64).sqrt() },
                Self::Fuma => {
                    let channel = FUMA.iter().position(|row| row.1 == harmonic).unwrap_or_default();
                    ChannelGain { channel, gain: 1.0 / FUMA[channel].2.sqrt() }
                }
                // Filling every harmonic, not only the outermost two of an order, is exact for horizontal sound.
                Self::Circular => {
                    ChannelGain { channel: 2 * m.unsigned_abs() - usize::from(m < 0), gain: front[acn(n, m.abs())] }
                }
            }
        })
    }

    /// For each channel of this convention up to `order`, the harmonic that it is written from.
    pub(crate) fn writing(self, order: usize) -> impl Iterator<Item = ChannelGain> {
        let front = harmonics::plane_wave(unit_vector(0.0, 0.0));
        (0..self.channel_count(order)).map(move |channel| match self {
            Self::Ambix => ChannelGain { channel, gain: 1.0 },
            Self::N3d => ChannelGain { channel, gain: ((2 * order_of(channel) + 1) as f64).sqrt() },
            Self::Fuma => ChannelGain { channel: FUMA[channel].1, gain: FUMA[channel].2.sqrt() },
            Self::Circular => {
                let n = channel.div_ceil(2);
                let m = if channel % 2 == 1 { -(n as isize) } else { n as isize };
                ChannelGain { channel: acn(n, m), gain: 1.0 / front[acn(n, n as isize)] }
            }
        })
    }
}
