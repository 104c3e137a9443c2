//! Head tracking by OSC over UDP.
//!
//! All instances in the process share a port and its listening threads. Those hand every instance the latest pose in one
//! atomic word, so the audio thread needs no lock.

mod dialects;
mod head;
mod port;
mod pose;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;
use periphon_dsp::{Settings, TrackerMode};

use self::dialects::Options;
use self::head::Reach;
use self::port::Membership;
pub(crate) use self::pose::FACING_FRONT;
use self::pose::SharedPose;

/// One instance's tracker. Dropping the last one of a port frees that port and its threads.
#[derive(Default)]
pub(crate) struct Tracker {
    pose: Arc<SharedPose>,
    membership: Mutex<Option<Membership>>,
    /// The [`Listening`] that was last followed, or that someone has been asked to follow.
    followed: AtomicU32,
}

/// What the panel shows.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TrackerStatus {
    /// The head's yaw, pitch and roll, once a pose has come.
    pub(crate) pose_deg: Option<[f32; 3]>,
    pub(crate) messages_per_second: u32,
    /// What is wrong, or still awaited, in a sentence.
    pub(crate) problem: Option<String>,
}

/// Where the settings ask to listen, and how to read what comes.
#[derive(Clone, Copy)]
struct Listening {
    port: u16,
    reach: Reach,
    options: Options,
}

impl Listening {
    fn of(settings: &Settings) -> Option<Self> {
        let reach = match settings.tracker() {
            TrackerMode::Local => Reach::Local,
            TrackerMode::Network => Reach::Network,
            _ => return None,
        };
        Some(Self { port: settings.tracker_port(), reach, options: Options::of(settings) })
    }

    fn bits(listening: Option<Self>) -> u32 {
        listening.map_or(0, |Self { port, reach, options }| options.bits() << 17 | u32::from(port) << 1 | reach as u32)
    }
}

/// The side that may allocate and wait.
impl Tracker {
    /// Opens, changes or leaves the port, as the settings of that moment ask.
    pub(crate) fn follow(&self, settings: impl FnOnce() -> Settings) {
        let mut membership = self.membership.lock();
        let wanted = Listening::of(&settings());
        self.followed.store(Listening::bits(wanted), Ordering::Relaxed);
        match (&*membership, wanted) {
            (Some(member), Some(wanted)) if member.listens_at(wanted.port, wanted.reach) => {
                member.set_options(wanted.options)
            }
            _ => {
                // The old port is freed first, since it may be the same one.
                *membership = None;
                *membership = wanted.map(|wanted| Membership::new(wanted, self.pose.clone()));
            }
        }
    }

    /// `None` while the tracker is off.
    pub(crate) fn status(&self) -> Option<TrackerStatus> {
        self.membership.lock().as_ref().map(Membership::status)
    }

    /// Makes the present pose the one that faces the front, for every instance on this port.
    pub(crate) fn face_front(&self) {
        if let Some(member) = &*self.membership.lock() {
            member.face_front();
        }
    }
}

/// The audio thread's side.
impl Tracker {
    /// The head's orientation as w, x, y and z.
    pub(crate) fn orientation(&self) -> [f32; 4] {
        self.pose.get()
    }

    /// Whether another thread must call [`Self::follow`]. Each change says so once.
    pub(crate) fn is_newly_behind(&self, settings: &Settings) -> bool {
        let wanted = Listening::bits(Listening::of(settings));
        self.followed.swap(wanted, Ordering::Relaxed) != wanted
    }
}
