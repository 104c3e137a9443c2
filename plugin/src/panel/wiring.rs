//! The engine's [`Routing`], with what the panel asks of it in every frame worked out once.

mod feeds;

use std::sync::Arc;
use std::time::Instant;

use egui::Color32;
use periphon_dsp::{
    Bus, CustomLayout, Direction, FillLevel, Format, Layout, MAX_CHANNELS, NoticeKind, Origin, Param, PlacedSource,
    Port, Resources, Route, Routing, Settings, SpeakerTrim,
};

pub use self::feeds::{Feed, FeedKind, Feeds};
use super::change::UncheckedLayout;
use super::theme;
use super::worker::Worker;
use crate::link::{Link, Side};

pub struct Wiring {
    pub routing: Routing,
    /// From sources to the sources that are derived from them.
    pub derivations: Vec<Route>,
    /// By source: what a derived one is made from, such as `L` or `L+R`.
    pub origins: Vec<Option<String>>,
    pub virtual_speakers: Vec<(usize, Direction)>,
    /// The sources that the panner places. Empty while it is off.
    pub placed_sources: Vec<PlacedSource>,
    /// The ambience in each speaker that Fill feeds.
    pub fill_levels: Vec<FillLevel>,
    /// By output, while an equalizer plays.
    pub equalizer_curves: Vec<Vec<f32>>,
    pub notices: Vec<periphon_dsp::Notice>,
    bus: Bus,
    pub is_untouched: bool,
    resources: Resources,
    /// Why each parameter is idle, in the order of `Param::ALL`.
    idle: Vec<Option<&'static str>>,
    pub feeds: Feeds,
}

impl Wiring {
    fn new(settings: &Settings, bus: Bus, resources: Resources) -> Self {
        let routing = Routing::of(settings, bus, &resources);
        let columns = routing.sources().len();
        // The header says what `auto` assumed, and a stage that cannot apply is dimmed.
        let mut notices = routing.notices();
        notices.retain(|notice| !matches!(notice.kind, NoticeKind::Assumed | NoticeKind::StageIdle));
        // A derived channel that is turned off is not worth showing.
        let steps = routing.derivations();
        let is_used = |source: usize| routing.routes().iter().chain(&steps).any(|route| route.input == source);
        let derivations: Vec<Route> = steps.iter().filter(|step| is_used(step.output)).cloned().collect();
        let origin = |source: usize| {
            let feeding = derivations.iter().filter(|route| route.output == source);
            let names: Vec<&str> = feeding.map(|route| routing.sources()[route.input].short.as_str()).collect();
            (!names.is_empty()).then(|| if names.len() > 2 { "all".into() } else { names.join("+") })
        };
        Self {
            origins: (0..columns).map(origin).collect(),
            feeds: Feeds::new(&routing, &derivations),
            derivations,
            placed_sources: routing.placed_sources(),
            fill_levels: routing.fill_levels(),
            equalizer_curves: super::live::equalizer::curves(&routing),
            virtual_speakers: routing.virtual_sources(),
            idle: Param::ALL.iter().map(|&param| routing.idle(param)).collect(),
            bus,
            is_untouched: routing.is_untouched(),
            notices,
            routing,
            resources,
        }
    }

    pub fn sources(&self) -> &[Port] {
        self.routing.sources()
    }

    pub fn outputs(&self) -> &[Port] {
        self.routing.outputs()
    }

    /// `false` for a derived channel that is turned off.
    pub fn is_in_use(&self, source: usize) -> bool {
        !self.sources()[source].is_derived || self.origins[source].is_some()
    }

    /// The inputs or the outputs.
    pub fn ports(&self, side: Side) -> &[Port] {
        if side == Side::From { self.routing.inputs() } else { self.outputs() }
    }

    pub fn bus_width(&self, side: Side) -> usize {
        if side == Side::From { self.bus.width() } else { self.bus.output_width() }
    }

    /// The bus's channels that a set of ports lies on. Both sets have a bit for each.
    pub fn on_bus(&self, side: Side, mut ports: u64) -> u64 {
        // Mono may play on a second channel too.
        if side == Side::To && self.outputs().len() == 1 {
            ports = ports & !2 | (ports & 1) << 1;
        }
        let channel = |port| {
            if side == Side::From { self.routing.input_channel(port) } else { self.routing.output_channel(port) }
        };
        (0..MAX_CHANNELS).filter(|port| ports >> port & 1 == 1).fold(0, |channels, port| channels | 1 << channel(port))
    }

    pub fn routes(&self) -> &[Route] {
        self.routing.routes()
    }

    /// The sources that have a column in the matrix.
    pub fn columns(&self) -> &[Port] {
        &self.sources()[..self.feeds.column_count()]
    }

    /// Why a parameter has no effect now, as a clause.
    pub fn idle(&self, param: Param) -> Option<&'static str> {
        self.idle[param as usize]
    }

    pub fn format(&self, side: Side) -> Format {
        if side == Side::From { self.routing.from() } else { self.routing.to() }
    }

    /// The side's stored custom layout, whether or not it plays.
    pub fn custom_layout(&self, side: Side) -> Option<&CustomLayout> {
        side.custom_layout(&self.resources).map(Arc::as_ref)
    }

    /// The delay and gain that a custom layout gives this output. `None` if no custom layout plays.
    pub fn trim(&self, output: usize) -> Option<SpeakerTrim> {
        self.custom_layout(Side::To).filter(|_| self.format(Side::To) == Format::Custom)?.trim(output)
    }

    /// What a side without a custom layout starts from: the layout that plays, or else a usual one.
    pub fn first_custom_layout(&self, side: Side, settings: &Settings) -> UncheckedLayout {
        let layout = if let Format::Speakers(speakers) = self.format(side) { speakers.layout() } else { None };
        let layout = layout.unwrap_or(if self.bus_width(side) < 6 { Layout::STEREO } else { Layout::SURROUND_5_1 });
        (&CustomLayout::from_layout(layout, side.channel_order(settings))).into()
    }

    /// The name of the format that plays.
    pub fn playing(&self, side: Side) -> String {
        match (self.format(side), self.custom_layout(side)) {
            (Format::Custom, Some(layout)) => format!("custom: {}", layout.name()),
            (Format::Ambisonic(convention, order), _) => format!("{}, order {order}", convention.name()),
            (format, _) => format.name().to_owned(),
        }
    }

    /// The choice, and what it comes to if that is something else: `auto → 5.1`.
    pub fn title(&self, side: Side, settings: &Settings) -> String {
        let (chosen, playing) = (side.param().display(settings.get(side.param())), self.playing(side));
        if chosen == self.format(side).name() { playing } else { format!("{chosen} → {playing}") }
    }

    /// Why `auto` decided as it did, or else the channels in their order.
    pub fn describe(&self, side: Side) -> String {
        let width = self.bus.width();
        let ports = match (side, self.routing.origin()) {
            (Side::From, Origin::Declared) => return "as the host declares".into(),
            (Side::From, Origin::HostDefault) => return "assumed: the host has not said the track's width".into(),
            (Side::From, Origin::Usual) => {
                return format!("the usual one for {width} channels");
            }
            (Side::From, Origin::Guessed) => {
                return format!("a guess for {width} channels");
            }
            _ => self.ports(side),
        };
        match ports {
            [first, .., last] if first.short.parse::<usize>().is_ok() => {
                format!("{} channels, {} to {}", ports.len(), first.name, last.name)
            }
            _ => ports.iter().map(|port| port.short.as_str()).collect::<Vec<_>>().join("  "),
        }
    }
}

/// Keeps a [`Wiring`] up with the plugin. An HRTF's routes take long to measure, so a worker makes it.
pub struct WiringUpdater {
    worker: Worker<(Wiring, Instant)>,
    /// What the latest wiring was asked for.
    asked: Option<(Settings, Bus, u64)>,

    /// Under continuous automation the worker rests for as long as it worked.
    resting_until: Instant,
    is_behind: bool,
}

impl WiringUpdater {
    pub fn new() -> Self {
        Self { worker: Worker::new(), asked: None, resting_until: Instant::now(), is_behind: true }
    }

    /// A newer wiring, if one is ready.
    pub fn update(&mut self, link: &Link, settings: Settings) -> Option<Wiring> {
        let finished = self.worker.finished().map(|(wiring, rested)| {
            self.resting_until = rested;
            wiring
        });
        let wanted = (settings, link.bus(), link.resources_revision());
        if self.asked != Some(wanted) && !self.worker.is_busy() && Instant::now() >= self.resting_until {
            let resources = link.resources();
            self.worker.start(move || {
                let start = Instant::now();
                (Wiring::new(&settings, wanted.1, resources), start + 2 * start.elapsed())
            });
            self.asked = Some(wanted);
        }
        self.is_behind = self.worker.is_busy() || self.asked != Some(wanted);
        finished
    }

    pub fn is_behind(&self) -> bool {
        self.is_behind
    }
}

pub fn source_color(port: &Port) -> Color32 {
    if port.is_derived { theme::DERIVED } else { theme::INPUT }
}
