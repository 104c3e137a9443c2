//! Panning onto a speaker layout.

use super::{Label, Layer, SpeakerLayout};
use crate::geometry::{Direction, Extent, PanGains};
use crate::kit::simd::Cpu;

/// The height speakers that [`SpeakerLayout::pan_with_heights`] adds, in the order of their gains.
pub(crate) const ADDED_HEIGHTS: [Label; 4] = [Label::U_L045, Label::U_R045, Label::U_L135, Label::U_R135];

impl SpeakerLayout<'_> {
    /// The gain of a source on each channel. Together they have unit power, unless the layout has only LFEs.
    pub(crate) fn pan(&self, cpu: Cpu, direction: Direction, extent: Extent) -> PanGains {
        let Some(triangulation) = self.triangulation() else { return [0.0; _] };
        self.by_channel(&triangulation.panner().gains(cpu, direction.finite_vector(), extent))
    }

    /// As [`Self::pan`], with the gains of the [`ADDED_HEIGHTS`] if the layout has no heights of its own.
    pub(crate) fn pan_with_heights(&self, cpu: Cpu, direction: Direction, extent: Extent) -> (PanGains, [f32; 4]) {
        let Some((panner, heights)) = self.triangulation().and_then(|each| each.panner_with_heights()) else {
            return (self.pan(cpu, direction, extent), [0.0; _]);
        };
        let gains = panner.gains(cpu, direction.finite_vector(), extent);
        (self.by_channel(&gains), heights.map(|index| gains[index]))
    }

    fn by_channel(&self, triangulated: &PanGains) -> PanGains {
        let mut gains = [0.0; _];
        self.triangulated_mains().for_each(|(index, speaker)| gains[speaker.channel] = triangulated[index]);
        gains
    }
}

impl Label {
    /// Where ITU-R BS.2051 puts this speaker in a layout of `all`. Its layers are 30° apart. An LFE has no place.
    pub(crate) fn nominal_direction(self, all: impl Iterator<Item = Self>) -> Option<Direction> {
        let elevation_deg = match self.layer() {
            Layer::Upper if self == Self::U_180 && has_high_rear_speaker(all) => 45.0,
            Layer::Upper => 30.0,
            Layer::Lower => -30.0,
            _ => return self.direction(),
        };
        Some(Direction { elevation_deg, ..self.direction()? })
    }
}

/// Whether the heights are those of 3+7+0, whose `U_180` is the recommendation's `UH+180`.
fn has_high_rear_speaker(labels: impl Iterator<Item = Label>) -> bool {
    let heights = labels.filter(|label| matches!(label.layer(), Layer::Upper | Layer::Top));
    let bits = |bits: u64, label: Label| bits | 1 << label as u32;
    heights.fold(0, bits) == [Label::U_L045, Label::U_R045, Label::U_180].into_iter().fold(0, bits)
}
