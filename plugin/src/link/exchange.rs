//! The traffic between the audio thread and all others. The audio thread never waits for another, not even by spinning.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering, fence};

use crossbeam::atomic::AtomicCell;
use parking_lot::Mutex;
use periphon_dsp::{Burst, Bus, Engine, Latency, LimiterMode, PreparedResources, Resources, Settings};
use triple_buffer::{Input, Output, triple_buffer};

/// More than the audio thread can hold at once, and each sender frees them all first.
const RETIRED_CAPACITY: usize = 8;

/// Changes hands in one atomic swap.
type Slot = AtomicCell<Option<Box<PreparedResources>>>;
const _: () = assert!(Slot::is_lock_free());

/// What the panel's buttons do to the sound for as long as the panel is in sight.
#[derive(Clone, Copy, Default)]
pub(crate) struct Monitoring {
    /// The inputs and the outputs to silence, a bit for each channel of the bus.
    pub(crate) mutes: [u64; 2],
    pub(crate) is_dimmed: bool,
    pub(crate) is_mono: bool,
}

pub(crate) struct Exchange {
    incoming: Slot,
    retired: [Slot; RETIRED_CAPACITY],
    /// Counts the starts and ends of state loads, so it is odd during one.
    load_edges: AtomicU32,
    watching: AtomicBool,
    loudness_restarts: AtomicU32,
    is_bouncing: AtomicBool,
    /// The audio thread has the other ends of these two, and never takes their locks.
    monitoring: Mutex<Option<Input<Monitoring>>>,
    bursts: Mutex<Option<Input<Option<Burst>>>>,
    /// What `latency` at `full` adds, and what the limiter adds.
    latency_parts_frames: [AtomicU32; 2],
    tail_frames: AtomicU32,
}

/// The side that may allocate, free and wait.
impl Exchange {
    pub(crate) fn new() -> Self {
        Self {
            incoming: Slot::default(),
            retired: Default::default(),
            load_edges: AtomicU32::new(0),
            watching: AtomicBool::new(false),
            loudness_restarts: AtomicU32::new(0),
            is_bouncing: AtomicBool::new(false),
            monitoring: Mutex::default(),
            bursts: Mutex::default(),
            latency_parts_frames: Default::default(),
            tail_frames: AtomicU32::new(0),
        }
    }

    /// Replaces any resources that the audio thread has not fetched yet.
    pub(crate) fn send_resources(&self, resources: Box<PreparedResources>) {
        self.free_retired();
        self.incoming.store(Some(resources));
    }

    /// Makes `resources` and whatever `store_params` writes one change for the audio thread. One caller at a time.
    pub(crate) fn load(&self, resources: Option<Box<PreparedResources>>, store_params: impl FnOnce()) {
        self.load_edges.fetch_add(1, Ordering::Relaxed);
        fence(Ordering::Release);
        store_params();
        if let Some(resources) = resources {
            self.send_resources(resources);
        }
        self.load_edges.fetch_add(1, Ordering::Release);
    }

    /// Forgets everything that was on its way to or from an engine that has stopped.
    pub(crate) fn clear(&self) {
        self.incoming.take();
        self.free_retired();
    }

    pub(super) fn free_retired(&self) {
        self.retired.iter().for_each(|slot| drop(slot.take()));
    }

    pub(super) fn set_watching(&self, watching: bool) {
        self.watching.store(watching, Ordering::Relaxed);
        self.write_burst(None);
    }

    pub(super) fn restart_loudness(&self) {
        self.loudness_restarts.fetch_add(1, Ordering::Relaxed);
    }

    /// It lapses unless it is renewed.
    pub(crate) fn set_monitoring(&self, monitoring: Monitoring) {
        self.monitoring.lock().iter_mut().for_each(|input| input.write(monitoring));
    }

    /// The audio thread's end of the way that [`Monitoring`] takes from now on.
    pub(crate) fn connect_monitoring(&self) -> Output<Monitoring> {
        let (input, output) = triple_buffer(&Monitoring::default());
        *self.monitoring.lock() = Some(input);
        output
    }

    /// The audio thread's end of the way that bursts take from now on.
    pub(crate) fn connect_bursts(&self) -> Output<Option<Burst>> {
        let (input, output) = triple_buffer(&None);
        *self.bursts.lock() = Some(input);
        output
    }

    pub(crate) fn send_burst(&self, burst: Burst) {
        self.write_burst(Some(burst));
    }

    fn write_burst(&self, burst: Option<Burst>) {
        self.bursts.lock().iter_mut().for_each(|input| input.write(burst));
    }

    pub(crate) fn set_bouncing(&self, is_bouncing: bool) {
        self.is_bouncing.store(is_bouncing, Ordering::Relaxed);
    }

    /// Works out the latencies and the tail, which depend on nothing but the rate.
    pub(super) fn set_rate(&self, rate_hz: f32) {
        let mut engine = Engine::on_demand(rate_hz, Bus::host(1, None), &Resources::default(), &Settings::default());
        let parts = [(Latency::Full, LimiterMode::Off), (Latency::Live, LimiterMode::On)];
        for (shared, (latency, limiter)) in self.latency_parts_frames.iter().zip(parts) {
            engine.set_settings(&Settings::default().with_latency(latency).with_limiter(limiter));
            shared.store(engine.latency_frames() as u32, Ordering::Relaxed);
        }
        self.tail_frames.store(engine.tail_frames() as u32, Ordering::Relaxed);
    }

    pub(super) fn latency_frames(&self, settings: &Settings) -> u32 {
        let [full, limiter] = self.latency_parts_frames.each_ref().map(|part| part.load(Ordering::Relaxed));
        u32::from(settings.latency() == Latency::Full) * full
            + u32::from(settings.limiter() == LimiterMode::On) * limiter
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

    /// Puts newer resources into `waiting`, and hands back those that were there.
    pub(crate) fn receive_resources(&self, waiting: &mut Option<Box<PreparedResources>>) {
        if let Some(older) = self.incoming.take().and_then(|newer| waiting.replace(newer)) {
            self.retire(older);
        }
    }

    /// Hands back resources that no longer play, to be freed elsewhere.
    pub(crate) fn retire(&self, resources: Box<PreparedResources>) {
        // Each full slot passes what it held on to the next. Were none empty, a leak would be better than a free.
        let left_over = self.retired.iter().try_fold(resources, |resources, slot| slot.swap(Some(resources)));
        std::mem::forget(left_over);
    }

    /// Whether the host says that this block is rendered offline.
    pub(crate) fn is_bouncing(&self) -> bool {
        self.is_bouncing.load(Ordering::Relaxed)
    }

    pub(crate) fn loudness_restarts(&self) -> u32 {
        self.loudness_restarts.load(Ordering::Relaxed)
    }

    pub(crate) fn is_watched(&self) -> bool {
        self.watching.load(Ordering::Relaxed)
    }
}
