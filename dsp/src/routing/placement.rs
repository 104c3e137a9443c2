//! Where the panner has put the sources.

use super::Routing;
use crate::geometry::Direction;
use crate::param::Settings;
use crate::plan::Controls;

/// A source that the panner places.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlacedSource {
    /// Its index in [`Routing::sources`].
    pub source: usize,
    /// Where it plays from, before `yaw`, `pitch` and `roll`.
    pub direction: Direction,
    /// The value of `distance`, or that of `distance-reference` if the source does not follow it.
    pub distance_m: f32,
    /// Whether `distance-channels` includes it.
    pub follows_distance: bool,
    /// Its width and height, from 0° to 360°.
    pub size_deg: f32,
}

impl Routing {
    /// Each source that the panner places, which is all but the LFEs. Empty while the panner is off or has no effect.
    pub fn placed_sources(&self) -> Vec<PlacedSource> {
        let Controls { pan, distance, .. } = self.controls();
        let distant = self.flow.distant_sources(&self.flow.inputs(&self.resources));
        let sources = self.flow.sources(&self.resources);
        let placed = sources.mains().filter(|_| self.flow.is_panned).map(|speaker| {
            let follows_distance = distant >> speaker.channel & 1 == 1;
            PlacedSource {
                source: speaker.channel,
                direction: pan.place(speaker.direction),
                distance_m: if follows_distance { distance.distance_m } else { distance.reference_m },
                follows_distance,
                size_deg: pan.size_deg,
            }
        });
        placed.collect()
    }
}

impl Settings {
    /// Where the panner, when it is on, puts a channel whose own direction is `own`.
    pub fn panned(&self, own: Direction) -> Direction {
        Controls::new(self).pan.place(own)
    }
}
