//! Directions, rotations, spherical harmonics and panning. These modules compute gains. They process no audio.

mod harmonic_rotation;
pub(crate) mod harmonics;
mod panner;
mod triangulation;
mod vbap;

pub(crate) use harmonic_rotation::HarmonicRotation;
pub(crate) use panner::{Extent, Gains, PanGains, Panner, Rear};
pub(crate) use panner::{harmonic_gains, order_weights};
pub(crate) use triangulation::{Loudspeaker, Triangulation};
pub(crate) use vbap::nearest;

/// x points to the front, y to the left, z up.
pub(crate) type Vector = nalgebra::Vector3<f64>;

/// Where something is, as the listener sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Direction {
    /// 0 in front, positive to the left.
    pub azimuth_deg: f32,
    /// Positive upward.
    pub elevation_deg: f32,
}

impl Direction {
    /// The direction with that azimuth and elevation.
    pub const fn new(azimuth_deg: f32, elevation_deg: f32) -> Self {
        Self { azimuth_deg, elevation_deg }
    }

    /// Where `vector` points. It need not have unit length.
    pub(crate) fn of(vector: Vector) -> Self {
        let angles = [vector.y.atan2(vector.x), vector.z.atan2(vector.xy().norm())];
        let [azimuth_deg, elevation_deg] = angles.map(|angle| angle.to_degrees() as f32);
        Self::new(azimuth_deg, elevation_deg)
    }

    /// The unit vector that points there.
    pub(crate) fn vector(self) -> Vector {
        unit_vector(self.azimuth_deg.into(), self.elevation_deg.into())
    }

    /// As [`Self::vector`], except that an angle that is not finite gives the front.
    pub(crate) fn finite_vector(self) -> Vector {
        if self.azimuth_deg.is_finite() && self.elevation_deg.is_finite() { self.vector() } else { Vector::x() }
    }

    pub(crate) fn angle_to_deg(self, other: Self) -> f32 {
        self.vector().angle(&other.vector()).to_degrees() as f32
    }
}

pub(crate) fn unit_vector(azimuth_deg: f64, elevation_deg: f64) -> Vector {
    let (left, front) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    Vector::new(front * level, left * level, up)
}

/// The same angle, above −180° and up to 180°.
pub(crate) fn wrap_deg(angle_deg: f32) -> f32 {
    if angle_deg > -180.0 && angle_deg <= 180.0 { angle_deg } else { 180.0 - (180.0 - angle_deg).rem_euclid(360.0) }
}

/// A rotation of the scene: roll first, then pitch, then yaw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rotation {
    pub(crate) yaw_deg: f32,
    pub(crate) pitch_deg: f32,
    pub(crate) roll_deg: f32,
    /// How the listener's head has turned. The scene turns against it, last of all.
    pub(crate) head: nalgebra::UnitQuaternion<f64>,
}

impl Rotation {
    /// `matrix() * u` is where a source at `u` ends up.
    pub(crate) fn matrix(self) -> nalgebra::Rotation3<f64> {
        let radians = |angle_deg: f32| f64::from(angle_deg).to_radians();
        // A right-handed rotation about y would lower a front source; positive pitch raises it.
        let (roll, pitch, yaw) = (radians(self.roll_deg), -radians(self.pitch_deg), radians(self.yaw_deg));
        self.head.inverse().to_rotation_matrix() * nalgebra::Rotation3::from_euler_angles(roll, pitch, yaw)
    }
}
