//! Where a direction lies in the view from above and in the view from the side.

use egui::{Pos2, Rect, Vec2, vec2};
use periphon_dsp::Direction;

/// From above, how far outside the ear-level ring the nadir would lie, as a share of its radius.
const BELOW_REACH: f32 = 0.4;
/// From the side, the eye is a little raised, so that left and right speakers do not hide each other. This is how far,
/// as a share of the view's height, the nearest speaker lies below the ears.
const SIDE_TILT: f32 = 0.14;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Viewpoint {
    /// Front is up. Height draws a speaker inward, and those below the ears lie outside the ring.
    Above,
    /// From the listener's right: front is to the right.
    Side,
}

impl Viewpoint {
    /// Follows "from".
    pub fn name(self) -> &'static str {
        if self == Self::Above { "above" } else { "the side" }
    }
}

#[derive(Clone, Copy)]
pub struct Projection {
    pub viewpoint: Viewpoint,
    pub listener: Pos2,
    /// Of the ear-level ring.
    pub radius: f32,
    /// From the ears to the zenith, in the side view.
    height: f32,
    tilt: f32,
}

impl Projection {
    /// How far beyond the ear-level ring the view from above always has room, as a share of its radius.
    pub const MARGIN: f32 = 0.2;

    /// Fills `rect`, with room for speakers down to `lowest_deg`.
    pub fn fit(viewpoint: Viewpoint, rect: Rect, lowest_deg: f32) -> Self {
        match viewpoint {
            Viewpoint::Above => {
                let reach = reach_from_above(lowest_deg).max(1.0 + Self::MARGIN / 2.0);
                Self {
                    viewpoint,
                    listener: rect.center(),
                    radius: rect.size().min_elem() / 2.0 / reach,
                    height: 0.0,
                    tilt: 0.0,
                }
            }
            Viewpoint::Side => {
                let radius = (rect.width() / 2.0).min(rect.height() * 1.6);
                let tilt = SIDE_TILT * rect.height().min(1.5 * radius);
                let depth = -lowest_deg.min(0.0).to_radians().sin();
                let height = ((rect.height() - tilt) / (1.0 + depth)).min(radius);
                let spare = rect.height() - tilt - height * (1.0 + depth);
                Self { viewpoint, listener: rect.center_top() + vec2(0.0, spare / 2.0 + height), radius, height, tilt }
            }
        }
    }

    pub fn point(&self, direction: Direction) -> Pos2 {
        let (left, front) = direction.azimuth_deg.to_radians().sin_cos();
        let (up, level) = direction.elevation_deg.to_radians().sin_cos();
        self.listener
            + match self.viewpoint {
                Viewpoint::Above => self.radius * reach_from_above(direction.elevation_deg) * vec2(-left, -front),
                Viewpoint::Side => vec2(self.radius * level * front, -self.tilt * level * left - self.height * up),
            }
    }

    /// Where a drag by `offset` takes `start`, in whole degrees: around from above, up and down from the side.
    pub fn dragged(&self, start: Direction, offset: Vec2) -> Direction {
        match self.viewpoint {
            Viewpoint::Above => {
                let towards = self.point(start) + offset - self.listener;
                // Adding zero turns −0 into 0.
                Direction::new((-towards.x).atan2(-towards.y).to_degrees().round() + 0.0, start.elevation_deg)
            }
            Viewpoint::Side => {
                let up = start.elevation_deg.to_radians().sin() - offset.y / self.height;
                Direction::new(start.azimuth_deg, up.clamp(-1.0, 1.0).asin().to_degrees().round() + 0.0)
            }
        }
    }

    /// The circle of all directions at one elevation.
    pub fn ring(&self, elevation_deg: f32) -> Vec<Pos2> {
        (0..90).map(|step| self.point(Direction::new(step as f32 * 4.0, elevation_deg))).collect()
    }
}

fn reach_from_above(elevation_deg: f32) -> f32 {
    if elevation_deg >= 0.0 {
        1.0 - elevation_deg / 90.0
    } else {
        1.0 + BELOW_REACH * elevation_deg / (elevation_deg - 15.0)
    }
}
