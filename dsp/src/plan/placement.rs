//! Where the panner puts each source, and which channels the distance stage works on.

use super::levels::is_surround;
use super::{Controls, Flow, IdleReason};
use crate::format::{Label, Layer, Speaker, SpeakerLayout};
use crate::geometry::{Direction, wrap_deg};
use crate::param::DistanceChannels;

/// How the panner moves and spreads all sources.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PanControls {
    pub(crate) azimuth_deg: f32,
    pub(crate) elevation_deg: f32,
    /// The factor on each channel's own azimuth.
    pub(crate) width: f32,
    /// The width and height of each source, up to 360°.
    pub(crate) size_deg: f32,
}

impl PanControls {
    /// Leaves every channel as a point in its own direction.
    pub(crate) const UNMOVED: Self = Self { azimuth_deg: 0.0, elevation_deg: 0.0, width: 1.0, size_deg: 0.0 };

    /// Where a channel plays whose own direction is `own`.
    pub(crate) fn place(self, own: Direction) -> Direction {
        // Scaling the azimuth of a rear centre would have to choose a side, and left must mirror right.
        let width = if own.azimuth_deg.abs() == 180.0 { 1.0 } else { self.width };
        Direction::new(
            wrap_deg(own.azimuth_deg * width + self.azimuth_deg),
            (own.elevation_deg + self.elevation_deg).clamp(-90.0, 90.0),
        )
    }
}

impl DistanceChannels {
    /// Whether the distance stage works on this channel of the input.
    pub(crate) fn contains(self, speaker: &Speaker) -> bool {
        match self {
            Self::All => true,
            _ if speaker.is_lfe() => false,
            Self::Centre => speaker.layer == Layer::Middle && speaker.nearest_label() == Label::M_000,
            Self::Fronts => !speaker.is_height() && !is_surround(speaker),
            Self::Surrounds => !speaker.is_height() && is_surround(speaker),
            Self::Heights => speaker.is_height(),
        }
    }
}

impl Flow {
    /// The panner's controls, as far as they act.
    pub(crate) fn pan(&self, controls: &Controls) -> PanControls {
        if self.is_panned { controls.pan } else { PanControls::UNMOVED }
    }

    /// The sources that have passed the distance stage, as bits by channel. A derived source has passed it if all main
    /// channels of the input have.
    pub(crate) fn distant_sources(&self, inputs: &SpeakerLayout<'_>) -> u64 {
        let members = inputs.speakers.iter().filter(|speaker| self.distance_channels.contains(speaker));
        let is_whole = inputs.mains().all(|speaker| self.distance_channels.contains(speaker));
        if is_whole { u64::MAX } else { members.fold(0, |bits, speaker| bits | 1 << speaker.channel) }
    }
}

/// Whether the panner has channels to place, and somewhere to place them. `outputs` is `None` unless they are speakers.
pub(crate) fn panner_applies(
    inputs: &SpeakerLayout<'_>,
    outputs: Option<&SpeakerLayout<'_>>,
) -> Result<(), IdleReason> {
    if inputs.mains().next().is_none() {
        Err("the input has only LFE channels")
    } else if outputs.is_some_and(|outputs| outputs.mains().count() < 2) {
        Err("the output has fewer than two speakers to pan between")
    } else {
        Ok(())
    }
}
