//! The channels of an Ambisonic scene.

use std::ops::Range;

use super::{ChannelGain, Convention};
use crate::geometry::harmonics::channel_count;

/// Ambisonic channels: the input's own in their convention, then any upmixed ones, as ACN/SN3D.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scene {
    pub(crate) convention: Convention,
    pub(crate) own_order: usize,
    /// Higher than `own_order` if there is an upmix.
    pub(crate) order: usize,
}

impl Scene {
    pub(crate) const FIRST_ORDER: Self = Self { convention: Convention::Ambix, own_order: 1, order: 1 };

    pub(crate) fn own_channel_count(&self) -> usize {
        self.convention.channel_count(self.own_order)
    }

    pub(crate) fn upmixed_channels(&self) -> Range<usize> {
        channel_count(self.own_order)..channel_count(self.order)
    }

    pub(crate) fn channel_count(&self) -> usize {
        if self.order > self.own_order { channel_count(self.order) } else { self.own_channel_count() }
    }

    /// For each harmonic, the channel that it is read from. The upmixed ones are read times `upmix`.
    pub(crate) fn reading(&self, upmix: f64) -> impl Iterator<Item = ChannelGain> {
        let upmixed = self.upmixed_channels().map(move |channel| ChannelGain { channel, gain: upmix });
        self.convention.reading(self.own_order).chain(upmixed)
    }
}
