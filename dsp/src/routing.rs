//! What the engine does under given settings, for people to read. The stages themselves are asked.

mod coverage;
mod fill;
mod idle;
mod notices;
mod placement;
mod ports;
mod resources;
mod tracing;

use std::ops::Range;
use std::sync::OnceLock;

pub use self::fill::FillLevel;
pub use self::notices::{Notice, NoticeKind};
pub use self::placement::PlacedSource;
pub use self::ports::Port;
use crate::engine::Snapshot;
use crate::format::Format;
use crate::geometry::Direction;
use crate::param::{BassManagement, HeightExtract, Latency, LimiterMode, Param, Settings};
use crate::plan::{Bus, Controls, Flow, Formats, Origin, Resources, Route};
use crate::render::rules;
use crate::sources;

/// The formats, channels and gains that settings come to. `bypass` is left out of account. Not for the audio thread.
pub struct Routing {
    settings: Settings,
    bus: Bus,
    resources: Resources,
    formats: Formats,
    flow: Flow,
    sources: Vec<Port>,
    outputs: Vec<Port>,
    routes: OnceLock<Vec<Route>>,
}

impl Routing {
    /// Works out what an engine would do with these settings, bus and resources.
    pub fn of(settings: &Settings, bus: Bus, resources: &Resources) -> Self {
        let formats = Formats::new(settings, bus, resources);
        let flow = Flow::new(&formats, settings, resources);
        let (sources, outputs) = (ports::sources(&formats, &flow, resources), ports::outputs(&flow, resources));
        Self {
            settings: *settings,
            bus,
            resources: resources.clone(),
            formats,
            flow,
            sources,
            outputs,
            routes: OnceLock::new(),
        }
    }

    /// The format that the input is read as.
    pub fn from(&self) -> Format {
        self.formats.from
    }

    /// Why the input is taken to be [`Self::from`].
    pub fn origin(&self) -> Origin {
        self.formats.origin
    }

    /// What is really rendered, which differs from `to` where that does not fit the bus.
    pub fn to(&self) -> Format {
        self.formats.to
    }

    /// The order at which a scene is rotated and decoded or written. `None` where nothing is Ambisonic.
    pub fn scene_order(&self) -> Option<usize> {
        let encoded = matches!(self.to(), Format::Ambisonic(..)).then_some(self.formats.order);
        self.flow.scene.map(|scene| scene.order).or(encoded)
    }

    /// The input format's channels, in the bus's order.
    pub fn inputs(&self) -> &[Port] {
        &self.sources[..self.formats.input_count]
    }

    /// The inputs, followed by the channels that are derived or upmixed from them.
    pub fn sources(&self) -> &[Port] {
        &self.sources
    }

    /// The output format's channels, in the bus's order.
    pub fn outputs(&self) -> &[Port] {
        &self.outputs
    }

    /// The bus's channel that an input is read from. It is `index` unless the host has labelled another one.
    pub fn input_channel(&self, index: usize) -> usize {
        self.formats.patch.inputs.channel(index)
    }

    /// The bus's channel that an output plays on. Mono on a bus without a centre plays on that of index 1 too.
    pub fn output_channel(&self, index: usize) -> usize {
        self.formats.patch.outputs.channel(index)
    }

    /// The bus's channels past both formats that come out untouched, under `to same`.
    pub fn passed_through(&self) -> Range<usize> {
        self.formats.passed_through(self.bus)
    }

    /// Every gain from a source to an output that is not zero, before the output stage.
    pub fn routes(&self) -> &[Route] {
        self.routes.get_or_init(|| tracing::to_outputs(&self.flow, &self.controls(), &self.resources))
    }

    /// How sources are derived from other sources, in the order of the signal flow. Steered stages show their passive
    /// form, and `fill` the gain of the part that it moves.
    pub fn derivations(&self) -> Vec<Route> {
        sources::routes(&self.flow, &self.controls(), &self.resources)
    }

    /// The gains from the inputs themselves to the outputs, with every stage that follows the signal in its passive form.
    pub fn passive_routes(&self) -> Vec<Route> {
        let mut live = self.settings.with_latency(Latency::Live);
        if self.flow.fill.is_some() {
            // Fill's passive form is the plain conversion, and no extraction takes its place.
            live = live.with_height_extract(HeightExtract::Off);
        }
        let passive = Self::of(&live, self.bus, &self.resources);
        tracing::from_inputs(&passive.flow, &self.controls(), &self.resources, passive.routes())
    }

    /// The outputs that `fill` gives sources of their own. [`Self::derivations`] says what feeds them.
    pub fn filled_outputs(&self) -> Vec<usize> {
        coverage::filled_outputs(self)
    }

    /// Each source that a height mode renders, with the direction that it is aimed at.
    pub fn virtual_sources(&self) -> Vec<(usize, Direction)> {
        rules::virtual_sources(&self.flow, &self.controls(), &self.resources)
    }

    /// Whether the output is the input, bit for bit.
    pub fn is_untouched(&self) -> bool {
        let Controls { distance, output_gain, .. } = self.controls();
        let is_straight = |route: &Route| route.input == route.output && route.gain == 1.0 && route.equalizer == 0;
        self.from() == self.to()
            && self.formats.is_same
            && self.formats.patch.inputs == self.formats.patch.outputs
            && self.flow.derivations.is_empty()
            && self.flow.fill.is_none()
            && !self.flow.is_tracked
            && !self.flow.is_equalized
            && self.flow.bass_management == BassManagement::Off
            && self.settings.limiter() == LimiterMode::Off
            && (distance.distance_m, output_gain) == (distance.reference_m, 1.0)
            && self.routes().iter().all(is_straight)
    }

    /// What the user should be told about these settings.
    pub fn notices(&self) -> Vec<Notice> {
        notices::all(self).into_iter().chain(coverage::notices(self)).chain(resources::notices(self)).collect()
    }

    /// A warning if there is signal on inputs that are neither converted nor passed through.
    pub fn unused_input_notice(&self, snapshot: &Snapshot) -> Option<Notice> {
        notices::unused_inputs(self, &snapshot.input_peaks)
    }

    /// Why moving this parameter would change nothing now, as a clause: "the input has no LFE".
    pub fn idle(&self, param: Param) -> Option<&'static str> {
        idle::reason(self, param).err()
    }

    fn controls(&self) -> Controls {
        Controls::new(&self.settings)
    }
}
