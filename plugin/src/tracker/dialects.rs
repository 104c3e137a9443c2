//! What the messages of trackers' bridges mean. Each acts as it does in the plugin that it was made for, with that
//! plugin's default settings.

use nalgebra::Quaternion;
use rosc::{OscMessage, OscType};

use super::pose::{self, Pose};

#[derive(Clone, Copy)]
enum Dialect {
    Periphon,
    /// IEM's SceneRotator.
    Iem,
    /// SPARTA's Rotator.
    Sparta,
}

/// The last angles and quaternion, since some bridges send one part at a time.
pub(super) struct Parts([f64; 7]);

const PART_NAMES: [&str; 7] = ["yaw", "pitch", "roll", "qw", "qx", "qy", "qz"];

impl Default for Parts {
    fn default() -> Self {
        Self([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0])
    }
}

impl Parts {
    /// The pose after this message, or why it holds none.
    pub(super) fn read(&mut self, message: &OscMessage) -> Result<Pose, String> {
        let address = message.addr.to_ascii_lowercase();
        let (dialect, name) = match address.strip_prefix("/scenerotator/") {
            Some(name) => (Dialect::Iem, name),
            None if address == "/periphon/head" => (Dialect::Periphon, "ypr"),
            None => (Dialect::Sparta, address.trim_start_matches('/')),
        };
        let shown = || message.addr.escape_debug().take(40).collect::<String>();
        let span = match (name, PART_NAMES.iter().position(|&part| part == name)) {
            ("ypr", _) => 0..3,
            ("quaternion" | "quaternions", _) => 3..7,
            (_, Some(part)) => part..part + 1,
            (_, None) => return Err(format!("{} is not an address for a pose", shown())),
        };
        let values: Vec<f64> = message.args.iter().map(number).collect::<Option<_>>().unwrap_or_default();
        if values.len() != span.len() {
            let numbers = if span.len() == 1 { "number" } else { "numbers" };
            return Err(format!("{} needs {} finite {numbers}", shown(), span.len()));
        }
        self.0[span.clone()].copy_from_slice(&values);
        let [yaw, pitch, roll, w, x, y, z] = self.0;
        let scene = |w, x, y, z| Pose::try_new(Quaternion::new(w, x, y, z), 1e-6).map(|turn| turn.inverse());
        match (dialect, span.start < 3) {
            (Dialect::Periphon, _) => Some(pose::from_angles([yaw, -pitch, roll])),
            // SceneRotator is told how to turn the scene, and SPARTA how the head has turned.
            (Dialect::Iem, true) => Some(pose::from_angles([yaw, pitch, roll]).inverse()),
            (Dialect::Sparta, true) => Some(pose::from_angles([yaw, pitch, roll])),
            (Dialect::Iem, false) => scene(w, x, y, z),
            // SPARTA turns the scene by its quaternion, with x and z exchanged.
            (Dialect::Sparta, false) => scene(w, z, y, x),
        }
        .ok_or_else(|| format!("{} made a quaternion of zeros", shown()))
    }
}

fn number(argument: &OscType) -> Option<f64> {
    let value = match *argument {
        OscType::Float(value) => value,
        OscType::Double(value) => value as f32,
        OscType::Int(value) => value as f32,
        _ => return None,
    };
    value.is_finite().then_some(value.into())
}
