//! Where Yaw, Pitch, Roll and the head tracker move a sound.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};
use periphon_dsp::{Direction, Param, Settings, TrackerMode};

use super::wiring::Wiring;

/// The rotation that is heard. A control that has no effect on the present formats is left out.
#[derive(Clone, Copy, Default)]
pub struct Rotation {
    /// By Yaw, Pitch and Roll.
    scene: UnitQuaternion<f32>,
    /// The listener's head, while it is tracked. The scene moves against it.
    head: Option<UnitQuaternion<f32>>,
    is_tilted: bool,
}

impl Rotation {
    /// `head` is the tracker's orientation as w, x, y and z.
    pub fn new(settings: &Settings, wiring: &Wiring, [w, x, y, z]: [f32; 4]) -> Self {
        if wiring.idle(Param::Yaw).is_some() {
            return Self::default();
        }
        let is_tracked = settings.tracker() != TrackerMode::Off && wiring.idle(Param::Tracker).is_none();
        // A right-handed rotation about y lowers a source in front, and positive pitch raises it.
        let [roll, pitch, yaw] = [settings.roll_deg(), -settings.pitch_deg(), settings.yaw_deg()].map(f32::to_radians);
        Self {
            scene: UnitQuaternion::from_euler_angles(roll, pitch, yaw),
            head: is_tracked.then(|| UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z))),
            is_tilted: is_tracked || roll != 0.0 || pitch != 0.0,
        }
    }

    /// Whether any sound is moved.
    pub fn is_active(&self) -> bool {
        self.head.is_some() || self.scene != UnitQuaternion::identity()
    }

    /// Whether a sound at ear level may be moved below it.
    pub fn is_tilted(&self) -> bool {
        self.is_tilted
    }

    /// Where a sound from `direction` is heard, relative to the listener's head.
    pub fn apply(&self, direction: Direction) -> Direction {
        rotated(self.head.unwrap_or_default().inverse() * self.scene, direction)
    }

    /// The reverse of [`Self::apply`].
    pub fn undo(&self, heard: Direction) -> Direction {
        rotated(self.scene.inverse() * self.head.unwrap_or_default(), heard)
    }

    /// The reverse of [`Self::without_head`].
    pub fn with_head(&self, direction: Direction) -> Direction {
        rotated(self.head.unwrap_or_default().inverse(), direction)
    }

    /// The direction in the room that lies at `direction` from the listener's head.
    pub fn without_head(&self, direction: Direction) -> Direction {
        rotated(self.head.unwrap_or_default(), direction)
    }
}

fn rotated(rotation: UnitQuaternion<f32>, direction: Direction) -> Direction {
    if rotation == UnitQuaternion::identity() {
        return direction;
    }
    let (left, front) = direction.azimuth_deg.to_radians().sin_cos();
    let (up, level) = direction.elevation_deg.to_radians().sin_cos();
    let moved = rotation * Vector3::new(front * level, left * level, up);
    Direction::new(moved.y.atan2(moved.x).to_degrees(), moved.z.clamp(-1.0, 1.0).asin().to_degrees())
}
