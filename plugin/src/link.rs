//! What the host's threads, the audio thread and the panel share.

mod exchange;
mod host_window;
mod outbox;
mod snapshots;

use std::sync::Arc;

use parking_lot::Mutex;
use periphon_dsp::{
    Bus, CustomLayout, Engine, Param, PreparedResources, Resources, Settings, Snapshot, Specification,
    SuspendedLoudness,
};
use periphon_files::Comparison;

use self::exchange::Exchange;
pub(crate) use self::exchange::Monitoring;
use self::host_window::HostWindow;
use self::outbox::Outbox;
use self::snapshots::SnapshotReceiver;
pub(crate) use self::snapshots::SnapshotSender;
use crate::params::HostParams;
use crate::state::{Project, State};
use crate::tracker::{Tracker, TrackerStatus};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    From,
    To,
}

/// One instance of the plugin, without its engine. The audio thread uses only `params`, `exchange` and its side
/// of `tracker`, which have no locks.
pub(crate) struct Link {
    params: Arc<HostParams>,
    exchange: Exchange,
    snapshots: SnapshotReceiver,
    outbox: Outbox,
    host_window: HostWindow,
    tracker: Tracker,
    /// Only ever held for a copy, so the panel can read it in every frame.
    shown: Mutex<Shown>,
    /// The sample rate of the running engine, if there is one. Held while resources are prepared for that engine, so that
    /// changes reach it in order.
    running_rate_hz: Mutex<Option<f32>>,
    /// While no engine runs: the last one's measurement, and how many restarts of it that engine had seen.
    suspended_loudness: Mutex<Option<(SuspendedLoudness, u32)>>,
}

struct Shown {
    project: Project,
    resources_revision: u64,
    state_loads: u64,
    state_error: Option<String>,
    bus: Bus,
}

impl Link {
    pub(crate) fn new() -> Self {
        let shown = Shown {
            project: Project::default(),
            resources_revision: 0,
            state_loads: 0,
            state_error: None,
            bus: Bus::host_default(),
        };
        Self {
            params: Arc::new(HostParams::new()),
            exchange: Exchange::new(),
            snapshots: SnapshotReceiver::default(),
            outbox: Outbox::default(),
            host_window: HostWindow::new(),
            tracker: Tracker::default(),
            shown: Mutex::new(shown),
            running_rate_hz: Mutex::new(None),
            suspended_loudness: Mutex::new(None),
        }
    }

    pub(crate) fn params(&self) -> &Arc<HostParams> {
        &self.params
    }

    pub(crate) fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    pub(crate) fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    pub(crate) fn host_window(&self) -> &HostWindow {
        &self.host_window
    }

    /// Tells the host that something saved has changed that is no parameter. For any thread but the audio thread.
    pub(crate) fn mark_changed(&self) {
        self.outbox.post_project_changed();
    }

    pub(crate) fn settings(&self) -> Settings {
        self.params.settings()
    }

    pub(crate) fn bus(&self) -> Bus {
        self.shown.lock().bus
    }

    /// Takes effect when the engine next starts.
    pub(crate) fn set_bus(&self, bus: Bus) {
        self.shown.lock().bus = bus;
    }

    /// Width and height in logical pixels, once the user has chosen them.
    pub(crate) fn panel_size(&self) -> Option<[u32; 2]> {
        self.shown.lock().project.panel_size
    }

    pub(crate) fn set_panel_size(&self, size: [u32; 2]) {
        self.shown.lock().project.panel_size = Some(size);
    }

    /// The setting that does not play, once the user has compared two.
    pub(crate) fn comparison(&self) -> Option<Comparison> {
        self.shown.lock().project.comparison.clone()
    }

    pub(crate) fn set_comparison(&self, comparison: Comparison) {
        self.shown.lock().project.comparison = Some(comparison);
    }

    /// The delivery specification that the panel compares the loudness with.
    pub(crate) fn specification(&self) -> Option<Specification> {
        self.shown.lock().project.specification
    }

    pub(crate) fn set_specification(&self, specification: Option<Specification>) {
        self.shown.lock().project.specification = specification;
        self.mark_changed();
    }

    /// How many states the host has loaded.
    pub(crate) fn state_loads(&self) -> u64 {
        self.shown.lock().state_loads
    }

    pub(crate) fn resources(&self) -> Resources {
        self.shown.lock().project.resources.clone()
    }

    /// Changes whenever [`Self::resources`] does.
    pub(crate) fn resources_revision(&self) -> u64 {
        self.shown.lock().resources_revision
    }

    /// Blocks while the layout is prepared for the engine.
    pub(crate) fn set_custom_layout(&self, side: Side, layout: Option<Arc<CustomLayout>>) {
        self.change_resources(|resources| match side {
            Side::From => resources.input_layout = layout,
            Side::To => resources.output_layout = layout,
        });
    }

    pub(crate) fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    /// Opens or closes the tracker's port, as the settings ask. For any thread but the audio thread.
    pub(crate) fn update_tracker(&self) {
        self.tracker.follow(|| self.settings());
    }

    /// `None` while the tracker is off.
    pub(crate) fn tracker_status(&self) -> Option<TrackerStatus> {
        // No audio may be running to notice a change.
        self.update_tracker();
        self.tracker.status()
    }

    pub(crate) fn face_front(&self) {
        self.tracker.face_front();
    }

    /// Blocks while the resources are prepared for the engine.
    pub(crate) fn change_resources(&self, change: impl FnOnce(&mut Resources)) {
        let running_rate_hz = self.running_rate_hz.lock();
        let resources = {
            let mut shown = self.shown.lock();
            change(&mut shown.project.resources);
            shown.resources_revision += 1;
            shown.project.resources.clone()
        };
        if let Some(rate_hz) = *running_rate_hz {
            self.exchange.send_resources(Box::new(PreparedResources::at_rate(&resources, rate_hz)));
        }
        drop(running_rate_hz);
        self.mark_changed();
    }

    /// Meters and maps cost the audio thread work only while someone watches.
    pub(crate) fn set_watching(&self, watching: bool) {
        self.exchange.set_watching(watching);
        self.snapshots.take();
    }

    /// Starts the snapshots' loudness from nothing. It goes on when nobody watches.
    pub(crate) fn restart_loudness(&self) {
        self.exchange.restart_loudness();
        self.snapshots.take();
    }

    /// `None` if no audio has played since the last one.
    pub(crate) fn take_snapshot(&self) -> Option<Snapshot> {
        self.exchange.free_retired();
        self.snapshots.take()
    }

    /// The audio thread's end of the way that snapshots take from now on.
    pub(crate) fn connect_snapshots(&self, rate_hz: f32) -> SnapshotSender {
        self.snapshots.connect(rate_hz)
    }

    pub(crate) fn save_state(&self) -> Vec<u8> {
        let values = Param::ALL.iter().map(|&param| (param, self.params.stored(param))).collect();
        let project = self.shown.lock().project.clone();
        State { values, project, remark: None }.to_bytes()
    }

    /// Loads all of a state or, returning `false`, none of it. The next block that starts after this call glides to it.
    pub(crate) fn load_state(&self, bytes: &[u8]) -> bool {
        let state = match State::from_bytes(bytes) {
            Ok(state) => state,
            Err(error) => {
                self.shown.lock().state_error = Some(error);
                return false;
            }
        };
        let running_rate_hz = self.running_rate_hz.lock();
        let prepared =
            running_rate_hz.map(|rate_hz| Box::new(PreparedResources::at_rate(&state.project.resources, rate_hz)));
        self.exchange.load(prepared, || {
            for &(param, value) in &state.values {
                self.params.store(param, value);
            }
        });
        self.update_tracker();
        let mut shown = self.shown.lock();
        shown.project = state.project;
        shown.resources_revision += 1;
        shown.state_loads += 1;
        shown.state_error = state.remark;
        true
    }

    /// Why the last state that the host offered was refused, or what was left out of it.
    pub(crate) fn state_error(&self) -> Option<String> {
        self.shown.lock().state_error.clone()
    }

    /// Works out the latency and the tail, which hosts ask for before there is an engine.
    pub(crate) fn set_rate(&self, rate_hz: f32) {
        self.exchange.set_rate(rate_hz);
    }

    /// Follows `latency` and `limiter` at once, whether or not audio runs. For any thread.
    pub(crate) fn latency_frames(&self) -> u32 {
        self.exchange.latency_frames(&self.settings())
    }

    /// Builds an engine for the present bus, resources and settings. Later resources reach it through the exchange.
    pub(crate) fn start_engine(&self, rate_hz: f32) -> Engine {
        let mut running_rate_hz = self.running_rate_hz.lock();
        *running_rate_hz = Some(rate_hz);
        self.set_rate(rate_hz);
        Engine::new(rate_hz, self.bus(), &self.resources(), &self.settings())
    }

    /// Keeps a loudness measurement for the next engine, and returns the one that was kept. Hosts restart the plugin
    /// whenever its latency changes.
    pub(crate) fn swap_loudness(&self, kept: Option<(SuspendedLoudness, u32)>) -> Option<(SuspendedLoudness, u32)> {
        std::mem::replace(&mut self.suspended_loudness.lock(), kept)
    }

    pub(crate) fn engine_stopped(&self) {
        let mut running_rate_hz = self.running_rate_hz.lock();
        *running_rate_hz = None;
        self.exchange.clear();
        self.snapshots.disconnect();
    }
}
