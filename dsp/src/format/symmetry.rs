//! Labels by their place: mirror images, and the nearest to a direction.

use super::{Label, Speaker};
use crate::geometry::Direction;

impl Label {
    pub(crate) fn is_right(self) -> bool {
        self.direction().is_some_and(|direction| direction.azimuth_deg < 0.0)
    }

    /// The same label on the other side. One in the median plane, or an LFE, is its own.
    pub(crate) fn mirrored(self) -> Self {
        let image = self.direction().map(|direction| Direction { azimuth_deg: -direction.azimuth_deg, ..direction });
        Self::ALL.iter().copied().find(|label| image.is_some() && label.direction() == image).unwrap_or(self)
    }

    /// It is looked for on the left, so that mirrored directions get mirrored labels even where two tie.
    pub(crate) fn nearest(direction: Direction) -> Self {
        let on_left = Direction { azimuth_deg: direction.azimuth_deg.abs(), ..direction }.vector();
        let candidates = Self::ALL.iter().filter(|label| !label.is_right());
        let distances = candidates.filter_map(|&label| Some((label, (label.direction()?.vector() - on_left).norm())));
        let nearest = distances.min_by(|first, second| first.1.total_cmp(&second.1)).map_or(Self::M_000, |each| each.0);
        if direction.azimuth_deg < 0.0 { nearest.mirrored() } else { nearest }
    }
}

impl Speaker {
    /// Its own label, if it has one.
    pub(crate) fn nearest_label(&self) -> Label {
        self.label.unwrap_or_else(|| Label::nearest(self.direction))
    }
}
