//! What is known of the head from the packets so far.

use std::time::{Duration, Instant};

use rosc::OscPacket;

use super::TrackerStatus;
use super::dialects::{Options, Parts, Reading};
use super::pose::{self, Pose};

/// A tracker that is quiet for longer has stopped, and a dropped packet is no longer worth a mention.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whose packets count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Local,
    Network,
}

#[derive(Default)]
pub(super) struct TrackedHead {
    parts: Parts,
    /// The tracker's own last pose, and when it came.
    last: Option<(Reading, Instant)>,
    /// The tracker's own pose when the listener faced the front.
    front: Option<Reading>,
    /// Why the last packet that held no pose was dropped, and when.
    dropped: Option<(String, Instant)>,
    poses: Rate,
}

impl TrackedHead {
    pub(super) fn receive(&mut self, packet: Option<&OscPacket>, now: Instant) {
        match packet {
            Some(OscPacket::Message(message)) => match self.parts.read(message) {
                Ok(reading) => {
                    self.last = Some((reading, now));
                    self.poses.count(now);
                }
                Err(reason) => self.dropped = Some((reason, now)),
            },
            // A pose is always wanted at once, so a bundle's time is not looked at.
            Some(OscPacket::Bundle(bundle)) if !bundle.content.is_empty() => {
                bundle.content.iter().for_each(|packet| self.receive(Some(packet), now));
            }
            _ => self.dropped = Some(("they are not valid OSC".into(), now)),
        }
    }

    /// The front's heading is where the screen is. Its tilt is how the tracker sits on the head.
    pub(super) fn pose(&self, options: Options) -> Pose {
        let front = self.front.map_or(Pose::identity(), |front| front.pose(options));
        let heading = pose::from_angles([pose::to_angles(front)[0], 0.0, 0.0]);
        let tilt = heading.inverse() * front;
        self.last.map_or(Pose::identity(), |(last, _)| heading.inverse() * last.pose(options) * tilt.inverse())
    }

    pub(super) fn face_front(&mut self) {
        self.front = self.last.map(|(last, _)| last);
    }

    pub(super) fn status(&self, port: u16, options: Options, now: Instant) -> TrackerStatus {
        let [yaw, pitch, roll] = pose::to_angles(self.pose(options));
        let dropped = self.dropped.as_ref().filter(|(_, when)| now - *when < PATIENCE);
        let problem = match (self.last.map(|(_, when)| now - when), dropped) {
            // Phones send much else beside the pose, so dropped packets matter only while no pose comes.
            (Some(quiet), _) if quiet < PATIENCE => None,
            (_, Some((reason, _))) => Some(format!("Packets arrive but are dropped: {reason}.")),
            (Some(quiet), None) => Some(format!("No pose for {} s. The last one is held.", quiet.as_secs())),
            (None, None) => Some(format!("Waiting for a tracker on UDP port {port}.")),
        };
        TrackerStatus {
            pose_deg: self.last.map(|_| [yaw, -pitch, roll].map(|angle_deg| angle_deg as f32)),
            messages_per_second: self.poses.per_second(now),
            problem,
        }
    }
}

/// Counts events, a second at a time.
#[derive(Default)]
pub(super) struct Rate {
    started: Option<Instant>,
    present: u32,
    previous: u32,
}

impl Rate {
    const PERIOD: Duration = Duration::from_secs(1);

    pub(super) fn count(&mut self, now: Instant) {
        if self.started.is_none_or(|started| now - started >= Self::PERIOD) {
            *self = Self { started: Some(now), present: 0, previous: self.per_second(now) };
        }
        self.present += 1;
    }

    pub(super) fn per_second(&self, now: Instant) -> u32 {
        match self.started.map(|started| now - started) {
            Some(age) if age < Self::PERIOD => self.previous.max(self.present),
            Some(age) if age < 2 * Self::PERIOD => self.present,
            _ => 0,
        }
    }
}
