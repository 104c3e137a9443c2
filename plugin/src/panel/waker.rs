//! Lets an idle panel stop drawing. A thread looks for changes instead, which costs far less than a frame.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use egui::Context;
use parking_lot::{Condvar, Mutex, MutexGuard};
use periphon_dsp::{Bus, Loudness, Settings, Snapshot, Specification};

use super::monitor::FLOOR_DB;
use super::numbers::decibels;
use crate::link::Link;
use crate::tracker::TrackerStatus;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// All that the panel shows and that can change without the user's hand on it, apart from the signal.
#[derive(PartialEq)]
pub struct PluginState {
    settings: Settings,
    bus: Bus,
    resources_revision: u64,
    specification: Option<Specification>,
    state_error: Option<String>,
    tracker: Option<TrackerStatus>,
}

impl PluginState {
    pub fn of(link: &Link) -> Self {
        Self {
            settings: link.settings(),
            bus: link.bus(),
            resources_revision: link.resources_revision(),
            specification: link.specification(),
            state_error: link.state_error(),
            tracker: link.tracker_status(),
        }
    }
}

/// The last frame of a panel that has stopped drawing.
pub struct LastFrame {
    pub context: Context,
    pub state: PluginState,
    pub loudness: Option<[Loudness; 2]>,
}

impl LastFrame {
    fn is_outdated_by(&self, snapshot: &Snapshot) -> bool {
        let peaks = snapshot.input_peaks.iter().chain(&snapshot.output_peaks);
        let is_audible = |reading: &Loudness| reading.momentary_lufs.or(reading.short_term_lufs).is_some();
        let integrated = |loudness: Option<[Loudness; 2]>| loudness.map(|[_, output]| output.integrated_lufs);
        // Under Bypass the meter stands still, with its last values.
        let is_measuring = !snapshot.settings.is_bypassed()
            && snapshot.loudness.iter().chain(&self.loudness).flatten().any(is_audible);
        decibels(peaks.copied().fold(0.0, f32::max)) > FLOOR_DB
            || is_measuring
            || snapshot.loudness.is_none()
            || integrated(snapshot.loudness) != integrated(self.loudness)
    }
}

#[derive(Default)]
struct Shared {
    /// `Some` while the panel sleeps.
    last_frame: Option<LastFrame>,
    /// The snapshot that woke the panel.
    snapshot: Option<Box<Snapshot>>,
    is_closing: bool,
}

pub struct Waker {
    link: Arc<Link>,
    shared: Arc<(Mutex<Shared>, Condvar)>,
    thread: Option<JoinHandle<()>>,
}

impl Waker {
    pub fn new(link: Arc<Link>) -> Self {
        let shared = Arc::<(Mutex<Shared>, Condvar)>::default();
        let (thread_link, thread_shared) = (link.clone(), shared.clone());
        let poll = move || poll(&thread_link, &thread_shared.0, &thread_shared.1);
        Self { link, shared, thread: std::thread::Builder::new().name("periphon-waker".into()).spawn(poll).ok() }
    }

    /// Stops looking for changes, and returns the next snapshot. `None` if no audio has played since the last one.
    pub fn begin_frame(&self) -> Option<Snapshot> {
        let mut shared = self.shared.0.lock();
        shared.last_frame = None;
        shared.snapshot.take().map(|snapshot| *snapshot).or_else(|| self.link.take_snapshot())
    }

    /// Asks for a new frame as soon as `last_frame` is out of date.
    pub fn sleep(&self, last_frame: LastFrame) {
        if self.thread.is_none() {
            return last_frame.context.request_repaint_after(POLL_INTERVAL);
        }
        self.shared.0.lock().last_frame = Some(last_frame);
        self.shared.1.notify_one();
    }
}

/// Waits for the thread, so that it does not outlive the plugin's library.
impl Drop for Waker {
    fn drop(&mut self) {
        self.shared.0.lock().is_closing = true;
        self.shared.1.notify_one();
        if let Some(thread) = self.thread.take() {
            _ = thread.join();
        }
    }
}

fn poll(link: &Link, shared: &Mutex<Shared>, changed: &Condvar) {
    let mut shared = shared.lock();
    while !shared.is_closing {
        let Some(last_frame) = &shared.last_frame else {
            changed.wait(&mut shared);
            continue;
        };
        let snapshot = link.take_snapshot().filter(|snapshot| last_frame.is_outdated_by(snapshot));
        if snapshot.is_some() || PluginState::of(link) != last_frame.state {
            let context = last_frame.context.clone();
            (shared.last_frame, shared.snapshot) = (None, snapshot.map(Box::new));
            MutexGuard::unlocked(&mut shared, || context.request_repaint());
        } else {
            changed.wait_for(&mut shared, POLL_INTERVAL);
        }
    }
}
