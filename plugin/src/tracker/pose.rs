//! The orientation of a head, and its way to the audio thread.

use std::sync::atomic::{AtomicU64, Ordering};

use nalgebra::UnitQuaternion;

/// The rotation from facing the front to where the head is. x is to the front, y to the left and z up.
pub(super) type Pose = UnitQuaternion<f64>;

/// As w, x, y and z.
pub(crate) const FACING_FRONT: [f32; 4] = [1.0, 0.0, 0.0, 0.0];

/// Right-handed rotations about z, y and x, of which roll comes first. So positive pitch is downward.
pub(super) fn from_angles([yaw_deg, pitch_deg, roll_deg]: [f64; 3]) -> Pose {
    Pose::from_euler_angles(roll_deg.to_radians(), pitch_deg.to_radians(), yaw_deg.to_radians())
}

/// The reverse of [`from_angles`]. Straight up or down, where yaw and roll are one rotation, it is all yaw.
pub(super) fn to_angles(pose: Pose) -> [f64; 3] {
    let matrix = pose.to_rotation_matrix();
    let level_part = matrix[(0, 0)].hypot(matrix[(1, 0)]);
    let pitch = (-matrix[(2, 0)]).atan2(level_part);
    let (yaw, roll) = if level_part > 1e-7 {
        (matrix[(1, 0)].atan2(matrix[(0, 0)]), matrix[(2, 1)].atan2(matrix[(2, 2)]))
    } else {
        ((-matrix[(0, 1)]).atan2(matrix[(1, 1)]), 0.0)
    };
    [yaw, pitch, roll].map(f64::to_degrees)
}

/// A pose in four times 16 bits, which is good to 0.01°. All zeros face the front.
#[derive(Default)]
pub(super) struct SharedPose(AtomicU64);

impl SharedPose {
    pub(super) fn set(&self, pose: Pose) {
        let parts = [pose.w, pose.i, pose.j, pose.k].map(|part| (part * f64::from(i16::MAX)).round() as i16);
        self.0.store(parts.into_iter().rfold(0, |bits, part| bits << 16 | u64::from(part as u16)), Ordering::Relaxed);
    }

    pub(super) fn get(&self) -> [f32; 4] {
        match self.0.load(Ordering::Relaxed) {
            0 => FACING_FRONT,
            bits => [0, 16, 32, 48].map(|shift| f32::from((bits >> shift) as i16) / f32::from(i16::MAX)),
        }
    }
}
