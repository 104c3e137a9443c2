//! The lock-free traffic between the audio thread and all others.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering, fence};

use crossbeam::queue::ArrayQueue;
use periphon_dsp::{Burst, Engine, HeadphoneEq, PreparedResources, Snapshot};

/// More than the audio thread can hold at once, and each sender empties the queue first.
const RETIRED_CAPACITY: usize = 8;

pub(crate) struct Exchange {
    incoming: ArrayQueue<Box<PreparedResources>>,
    retired: ArrayQueue<Box<PreparedResources>>,
    headphone_eq: ArrayQueue<Option<HeadphoneEq>>,
    /// Counts the starts and ends of state loads, so it is odd during one.
    load_edges: AtomicU32,
    watching: AtomicBool,
    loudness_restarts: AtomicU32,
    is_bouncing: AtomicBool,
    /// The muted inputs and outputs, as bits.
    mutes: [AtomicU64; 2],
    /// Whether they were set since the audio thread last looked.
    are_mutes_renewed: AtomicBool,
    burst: ArrayQueue<Burst>,
    snapshot: ArrayQueue<Snapshot>,
    full_latency_frames: AtomicU32,
    tail_frames: AtomicU32,
}

/// The side that may allocate, free and wait.
impl Exchange {
    pub(crate) fn new() -> Self {
        Self {
            incoming: ArrayQueue::new(1),
            retired: ArrayQueue::new(RETIRED_CAPACITY),
            headphone_eq: ArrayQueue::new(1),
            load_edges: AtomicU32::new(0),
            watching: AtomicBool::new(false),
            loudness_restarts: AtomicU32::new(0),
            is_bouncing: AtomicBool::new(false),
            mutes: Default::default(),
            are_mutes_renewed: AtomicBool::new(false),
            burst: ArrayQueue::new(1),
            snapshot: ArrayQueue::new(1),
            full_latency_frames: AtomicU32::new(0),
            tail_frames: AtomicU32::new(0),
        }
    }

    /// Replaces any files that the audio thread has not fetched yet.
    pub(crate) fn send_files(&self, files: Box<PreparedResources>) {
        self.free_retired();
        self.incoming.force_push(files);
    }

    pub(crate) fn send_headphone_eq(&self, eq: Option<HeadphoneEq>) {
        self.headphone_eq.force_push(eq);
    }

    /// Makes `files` and whatever `store_params` writes one change for the audio thread. One caller at a time.
    pub(crate) fn load(&self, files: Option<Box<PreparedResources>>, store_params: impl FnOnce()) {
        self.load_edges.fetch_add(1, Ordering::Relaxed);
        fence(Ordering::Release);
        store_params();
        if let Some(files) = files {
            self.send_files(files);
        }
        self.load_edges.fetch_add(1, Ordering::Release);
    }

    /// Forgets everything that was on its way to or from an engine that has stopped.
    pub(crate) fn clear(&self) {
        self.incoming.pop();
        self.snapshot.pop();
        self.free_retired();
    }

    fn free_retired(&self) {
        while self.retired.pop().is_some() {}
    }

    pub(crate) fn set_watching(&self, watching: bool) {
        self.watching.store(watching, Ordering::Relaxed);
        self.burst.pop();
        self.snapshot.pop();
    }

    pub(crate) fn restart_loudness(&self) {
        self.loudness_restarts.fetch_add(1, Ordering::Relaxed);
        self.snapshot.pop();
    }

    /// The inputs and the outputs to silence, a bit for each channel of the bus. They lapse unless they are renewed.
    pub(crate) fn set_mutes(&self, mutes: [u64; 2]) {
        self.mutes.iter().zip(mutes).for_each(|(shared, bits)| shared.store(bits, Ordering::Relaxed));
        self.are_mutes_renewed.store(true, Ordering::Release);
    }

    pub(crate) fn send_burst(&self, burst: Burst) {
        self.burst.force_push(burst);
    }

    pub(crate) fn set_bouncing(&self, is_bouncing: bool) {
        self.is_bouncing.store(is_bouncing, Ordering::Relaxed);
    }

    pub(crate) fn take_snapshot(&self) -> Option<Snapshot> {
        self.free_retired();
        self.snapshot.pop()
    }

    /// `engine` has the default settings, and so the full latency.
    pub(super) fn set_delays(&self, engine: &Engine) {
        self.full_latency_frames.store(engine.latency_frames() as u32, Ordering::Relaxed);
        self.tail_frames.store(engine.tail_frames() as u32, Ordering::Relaxed);
    }

    pub(super) fn full_latency_frames(&self) -> u32 {
        self.full_latency_frames.load(Ordering::Relaxed)
    }

    pub(crate) fn tail_frames(&self) -> u32 {
        self.tail_frames.load(Ordering::Relaxed)
    }
}

/// The audio thread's side.
impl Exchange {
    /// What `read` returns, or `None` if it may have seen half of a load.
    pub(crate) fn between_loads<T>(&self, read: impl FnOnce() -> T) -> Option<T> {
        let edges = self.load_edges.load(Ordering::Acquire);
        let value = read();
        fence(Ordering::Acquire);
        (edges.is_multiple_of(2) && self.load_edges.load(Ordering::Relaxed) == edges).then_some(value)
    }

    /// Puts newer files into `waiting`, and hands back those that were there.
    pub(crate) fn receive_files(&self, waiting: &mut Option<Box<PreparedResources>>) {
        // Only this thread pushes, so a place that is free stays free and nothing is dropped here.
        if !self.retired.is_full()
            && let Some(newer) = self.incoming.pop()
            && let Some(older) = waiting.replace(newer)
        {
            let _ = self.retired.push(older);
        }
    }

    /// Puts a newer equalizer into `eq`.
    pub(crate) fn receive_headphone_eq(&self, eq: &mut Option<HeadphoneEq>) {
        *eq = self.headphone_eq.pop().unwrap_or(*eq);
    }

    /// Hands back the files that `engine` no longer plays, to be freed elsewhere.
    pub(crate) fn retire_files(&self, engine: &mut Engine) {
        while !self.retired.is_full()
            && let Some(files) = engine.take_retired()
        {
            let _ = self.retired.push(files);
        }
    }

    /// Whether the host says that this block is rendered offline.
    pub(crate) fn is_bouncing(&self) -> bool {
        self.is_bouncing.load(Ordering::Relaxed)
    }

    pub(crate) fn loudness_restarts(&self) -> u32 {
        self.loudness_restarts.load(Ordering::Relaxed)
    }

    /// The mutes, if they were set since the last call.
    pub(crate) fn receive_mutes(&self) -> Option<[u64; 2]> {
        let are_renewed = self.are_mutes_renewed.swap(false, Ordering::Acquire);
        are_renewed.then(|| self.mutes.each_ref().map(|bits| bits.load(Ordering::Relaxed)))
    }

    pub(crate) fn receive_burst(&self) -> Option<Burst> {
        self.burst.pop()
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.watching.load(Ordering::Relaxed)
    }

    /// Until the panel takes its snapshot the engine keeps gathering peaks, so a slow panel misses none.
    pub(crate) fn send_snapshot(&self, engine: &mut Engine) {
        if self.snapshot.is_empty() {
            let mut snapshot = Snapshot::default();
            engine.observe(&mut snapshot);
            let _ = self.snapshot.push(snapshot);
        }
    }
}
