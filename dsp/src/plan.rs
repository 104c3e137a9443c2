//! From settings to the stages that run. Working this out never allocates, so the audio thread does it.

mod bus;
mod controls;
mod derivation;
mod fill;
mod flow;
mod formats;
mod late_controls;
mod levels;
mod patch;
mod resources;
mod route;

use std::ops::Range;

pub use self::bus::Bus;
pub(crate) use self::controls::{Controls, DistanceControls, FillControls, ReverbControls, SceneControls};
pub(crate) use self::derivation::{Derivation, MAX_DERIVATIONS, MAX_DERIVED, Phase, Purpose};
pub(crate) use self::fill::{Fill, MAX_PAIRS, MAX_SIDES, Outlet, UNPAIRED};
pub(crate) use self::flow::{Flow, LfeWay, Path, height_mode_applies, pair_to_decode, pair_to_extract};
pub use self::formats::Origin;
pub(crate) use self::formats::{Formats, labels_to_find};
pub(crate) use self::late_controls::LateControls;
pub(crate) use self::levels::Level;
pub(crate) use self::patch::{Patch, by_label};
pub use self::resources::Resources;
pub use self::route::Route;
use crate::format::Format;
use crate::param::{Latency, Settings};

/// Why a stage cannot run, as the end of a sentence.
pub(crate) type IdleReason = &'static str;

/// Everything that cannot glide. Between two plans, the engine crossfades.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub(crate) is_delayed: bool,
    /// The bus's channels that are only delayed.
    pub(crate) passed_through: Range<usize>,
    pub(crate) patch: Patch,
    /// `None` under bypass.
    pub(crate) flow: Option<Flow>,
}

impl Plan {
    pub(crate) fn new(settings: &Settings, bus: Bus, resources: &Resources) -> Self {
        let is_delayed = settings.latency() == Latency::Full;
        if settings.is_bypassed() {
            let passed_through = 0..bus.width().min(bus.output_width());
            return Self { is_delayed, passed_through, patch: Patch::straight(bus), flow: None };
        }
        let formats = Formats::new(settings, bus, resources);
        Self {
            is_delayed,
            passed_through: formats.passed_through(bus),
            patch: formats.patch,
            flow: Some(Flow::new(&formats, settings, resources)),
        }
    }

    pub(crate) fn output_count(&self) -> usize {
        self.flow.as_ref().map_or(0, |flow| flow.output_count + usize::from(self.patch.shares_mono))
    }

    pub(crate) fn uses_resources(&self) -> bool {
        self.flow
            .as_ref()
            .is_some_and(|flow| flow.from == Format::Custom || matches!(flow.to, Format::Custom | Format::Binaural))
    }
}
