//! What the messages of trackers' bridges mean, and the options for bridges that mean something else.

use nalgebra::Quaternion;
use periphon_dsp::{Settings, TrackerQuaternion, TrackerSequence};
use rosc::{OscMessage, OscType};

use super::pose::{self, Pose};

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    /// Periphon's own and ADM-OSC, which agree: the head's angles, with positive pitch upward.
    Listener,
    /// IEM's SceneRotator is told how to rotate the scene.
    Iem,
    /// SPARTA's plugins are told the head's angles. Bridges send them the same quaternion as to SceneRotator.
    Sparta,
    /// The head's quaternion, with x to the right, y down and z to the front.
    OpenTrack,
}

/// The start of an address, in lower case. Whatever starts otherwise is SPARTA's.
const PREFIXES: [(&str, Dialect); 2] = [("/scenerotator/", Dialect::Iem), ("/adm/lis/", Dialect::Listener)];
const PART_NAMES: [&str; 7] = ["yaw", "pitch", "roll", "qw", "qx", "qy", "qz"];

/// How an instance corrects what its bridge sends.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Options {
    /// Yaw, pitch and roll.
    pub(super) inverted: [bool; 3],
    pub(super) is_sequence_reversed: bool,
    pub(super) are_x_and_z_exchanged: bool,
}

impl Options {
    pub(super) fn of(settings: &Settings) -> Self {
        Self {
            inverted: [
                settings.is_tracker_yaw_inverted(),
                settings.is_tracker_pitch_inverted(),
                settings.is_tracker_roll_inverted(),
            ],
            is_sequence_reversed: settings.tracker_sequence() == TrackerSequence::RollPitchYaw,
            are_x_and_z_exchanged: settings.tracker_quaternion() == TrackerQuaternion::Wzyx,
        }
    }

    pub(super) fn bits(self) -> u32 {
        let flags = self.inverted.into_iter().chain([self.is_sequence_reversed, self.are_x_and_z_exchanged]);
        flags.fold(0, |bits, flag| bits << 1 | u32::from(flag))
    }
}

/// A whole pose as a bridge has sent it.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    dialect: Dialect,
    values: Values,
}

#[derive(Clone, Copy)]
enum Values {
    AnglesDeg([f64; 3]),
    Quaternion(Pose),
}

impl Reading {
    pub(super) fn pose(self, options: Options) -> Pose {
        let Self { dialect, values } = self;
        // Right-handed angles about z, y and x.
        let mut angles_deg = match values {
            Values::AnglesDeg([yaw, pitch, roll]) if dialect == Dialect::Listener => [yaw, -pitch, roll],
            Values::AnglesDeg(angles_deg) => angles_deg,
            Values::Quaternion(sent) => {
                let [x, y, z] =
                    if options.are_x_and_z_exchanged { [sent.k, sent.j, sent.i] } else { [sent.i, sent.j, sent.k] };
                let [x, y, z] = if dialect == Dialect::OpenTrack { [z, -x, -y] } else { [x, y, z] };
                pose::to_angles(Pose::new_unchecked(Quaternion::new(sent.w, x, y, z)))
            }
        };
        for (angle_deg, _) in angles_deg.iter_mut().zip(options.inverted).filter(|&(_, is_inverted)| is_inverted) {
            *angle_deg = -*angle_deg;
        }
        let rotation = if options.is_sequence_reversed {
            pose::from_angles(angles_deg.map(|angle_deg| -angle_deg)).inverse()
        } else {
            pose::from_angles(angles_deg)
        };
        let is_of_the_scene = matches!((dialect, values), (Dialect::Iem, _) | (Dialect::Sparta, Values::Quaternion(_)));
        if is_of_the_scene { rotation.inverse() } else { rotation }
    }
}

/// The last angles and quaternion, since some bridges send one part at a time.
pub(super) struct Parts([f64; 7]);

impl Default for Parts {
    fn default() -> Self {
        Self([0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0])
    }
}

impl Parts {
    /// The pose after this message, or why it holds none.
    pub(super) fn read(&mut self, message: &OscMessage) -> Result<Reading, String> {
        let address = message.addr.to_ascii_lowercase();
        let (dialect, name) = match address.as_str() {
            "/periphon/head" => (Dialect::Listener, "ypr"),
            "/bridge/quat" => (Dialect::OpenTrack, "quaternion"),
            _ => (PREFIXES.iter().find_map(|&(prefix, dialect)| Some((dialect, address.strip_prefix(prefix)?))))
                .unwrap_or((Dialect::Sparta, address.trim_start_matches('/'))),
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
        let values = if span.start < 3 {
            Values::AnglesDeg([yaw, pitch, roll])
        } else {
            let quaternion = Pose::try_new(Quaternion::new(w, x, y, z), 1e-6);
            Values::Quaternion(quaternion.ok_or_else(|| format!("{} made a quaternion of zeros", shown()))?)
        };
        Ok(Reading { dialect, values })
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
