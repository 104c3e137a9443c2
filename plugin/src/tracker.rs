//! Head tracking by OSC over UDP.
//!
//! Each port has one thread, which all instances in the process share. It hands every instance the latest pose in one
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
use periphon_dsp::{Param, Settings};

use self::head::Reach;
use self::port::Membership;
pub(crate) use self::pose::FACING_FRONT;
use self::pose::SharedPose;

/// One instance's tracker. Dropping the last one of a port frees that port and its thread.
#[derive(Default)]
pub(crate) struct Tracker {
    pose: Arc<SharedPose>,
    membership: Mutex<Option<Membership>>,
    /// The [`Wish`] that was last followed, or that someone has been asked to follow.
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

/// Where the settings ask to listen.
#[derive(Clone, Copy, PartialEq)]
struct Wish {
    port: u16,
    reach: Reach,
}

impl Wish {
    fn of(settings: &Settings) -> Option<Self> {
        let reach = match settings.get(Param::Tracker) as usize {
            0 => return None,
            1 => Reach::Local,
            _ => Reach::Network,
        };
        Some(Self { port: settings.get(Param::TrackerPort).round() as u16, reach })
    }

    fn bits(wish: Option<Self>) -> u32 {
        wish.map_or(0, |wish| u32::from(wish.port) << 1 | wish.reach as u32)
    }
}

/// The side that may allocate and wait.
impl Tracker {
    /// Opens, changes or leaves the port, as the settings of that moment ask.
    pub(crate) fn follow(&self, settings: impl FnOnce() -> Settings) {
        let mut membership = self.membership.lock();
        let wish = Wish::of(&settings());
        self.followed.store(Wish::bits(wish), Ordering::Relaxed);
        if membership.as_ref().map(|member| Wish { port: member.port(), reach: member.reach() }) != wish {
            *membership = None;
            *membership = wish.map(|wish| Membership::new(wish.port, wish.reach, self.pose.clone()));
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
        let wish = Wish::bits(Wish::of(settings));
        self.followed.swap(wish, Ordering::Relaxed) != wish
    }
}
