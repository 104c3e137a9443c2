//! What scales each source. The sound, the shown gains and the reasons why a control is idle all follow this.

use super::{Controls, Flow, LfeWay, Resources};
use crate::format::{Format, Label, Layer, Speaker};
use crate::param::Param;

/// The parameters that scale sources. To add one, list it here and choose it in [`Flow::own_param`].
pub(super) const LEVEL_PARAMS: [Param; 6] =
    [Param::LfeGain, Param::HeightLevel, Param::CentreTrim, Param::SurroundTrim, Param::HeightTrim, Param::FillLfe];

/// An ear-level channel this far from the front is a surround.
const SURROUND_AZIMUTH_DEG: f32 = 80.0;

/// What one source is scaled by: the product of these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    params: [Option<Param>; 2],
    fixed_gain: f32,
}

impl Level {
    pub(crate) const UNITY: Self = Self { params: [None; 2], fixed_gain: 1.0 };

    pub(crate) fn gain(self, controls: &Controls) -> f32 {
        self.params.into_iter().flatten().fold(self.fixed_gain, |gain, param| gain * controls.level(param))
    }

    pub(crate) fn follows(self, param: Param) -> bool {
        self.params.contains(&Some(param))
    }
}

impl Flow {
    /// The channel and the level of each source that is a loudspeaker's.
    pub(crate) fn levels(&self, resources: &Resources) -> impl Iterator<Item = (usize, Level)> {
        let custom_layout = resources.input_layout.as_deref().filter(|_| self.from == Format::Custom);
        self.sources(resources).speakers.into_iter().filter(|_| !self.has_matrix).map(move |source| {
            let lfe = if source.is_lfe() { self.lfe } else { LfeWay::Kept };
            let in_layout = custom_layout.and_then(|custom_layout| {
                custom_layout.real_speakers().find(|&(channel, _)| channel == source.channel)
            });
            let level = Level {
                params: [self.own_param(&source), (lfe != LfeWay::Kept).then_some(Param::LfeGain)],
                fixed_gain: if lfe == LfeWay::Dropped {
                    0.0
                } else {
                    in_layout.map_or(1.0, |(_, speaker)| speaker.gain)
                },
            };
            (source.channel, level)
        })
    }

    fn own_param(&self, source: &Speaker) -> Option<Param> {
        match source.channel {
            channel if self.derived_heights().contains(&channel) => Some(Param::HeightLevel),
            channel if self.is_filled(channel) => source.is_lfe().then_some(Param::FillLfe),
            _ => source.trim(),
        }
    }
}

impl Speaker {
    /// The trim that scales an input's channel for this speaker.
    pub(crate) fn trim(&self) -> Option<Param> {
        match self.layer {
            Layer::Upper | Layer::Top => Some(Param::HeightTrim),
            Layer::Middle if is_surround(self) => Some(Param::SurroundTrim),
            Layer::Middle if self.nearest_label() == Label::M_000 => Some(Param::CentreTrim),
            Layer::Middle | Layer::Lower | Layer::Lfe => None,
        }
    }
}

/// Whether a channel lies beside or behind the listener. Its label counts, wherever its speaker really stands.
pub(super) fn is_surround(speaker: &Speaker) -> bool {
    speaker.label.and_then(Label::direction).unwrap_or(speaker.direction).azimuth_deg.abs() >= SURROUND_AZIMUTH_DEG
}
