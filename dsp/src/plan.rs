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
mod placement;
mod resources;
mod route;

use std::ops::Range;

pub use self::bus::Bus;
pub(crate) use self::controls::{Controls, DistanceControls, SceneControls};
pub(crate) use self::derivation::{Derivation, MAX_DERIVATIONS, MAX_DERIVED, Phase, Purpose};
pub(crate) use self::fill::{Fill, FillControls, FillGroup, MAX_PAIRS, MAX_SIDES, Outlet, UNPAIRED};
pub(crate) use self::flow::{
    Flow, LfeWay, Path, bass_management_applies, height_mode_applies, pair_to_decode, pair_to_extract,
};
pub use self::formats::Origin;
pub(crate) use self::formats::{Formats, labels_to_find};
pub(crate) use self::late_controls::LateControls;
pub(crate) use self::levels::Level;
pub(crate) use self::patch::{Patch, by_label};
pub(crate) use self::placement::{PanControls, panner_applies};
pub use self::resources::Resources;
pub use self::route::Route;
use crate::format::Format;
use crate::param::{Latency, LimiterMode, Settings};

/// Why a stage cannot run, as the end of a sentence.
pub(crate) type IdleReason = &'static str;

/// Everything that cannot glide. Between two plans, the engine crossfades.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub(crate) is_delayed: bool,
    /// Under bypass, the limiter only adds its delay.
    pub(crate) is_limited: bool,
    /// The bus's channels that are only delayed.
    pub(crate) passed_through: Range<usize>,
    pub(crate) patch: Patch,
    /// `None` under bypass.
    pub(crate) flow: Option<Flow>,
}

impl Plan {
    pub(crate) fn new(settings: &Settings, bus: Bus, resources: &Resources) -> Self {
        let is_delayed = settings.latency() == Latency::Full;
        let is_limited = settings.limiter() == LimiterMode::On;
        if settings.is_bypassed() {
            let passed_through = 0..bus.width().min(bus.output_width());
            return Self { is_delayed, is_limited, passed_through, patch: Patch::straight(bus), flow: None };
        }
        let formats = Formats::new(settings, bus, resources);
        Self {
            is_delayed,
            is_limited,
            passed_through: formats.passed_through(bus),
            patch: formats.patch,
            flow: Some(Flow::new(&formats, settings, resources)),
        }
    }

    pub(crate) fn output_count(&self) -> usize {
        self.flow.as_ref().map_or(0, |flow| flow.output_count)
    }

    pub(crate) fn is_binaural(&self) -> bool {
        self.flow.as_ref().is_some_and(|flow| flow.to == Format::Binaural)
    }

    /// Whether the two chains' outputs can be summed before the output stage corrects them.
    pub(crate) fn has_same_output(&self, other: &Self) -> bool {
        let wiring = |plan: &Self| (plan.is_limited, plan.patch.outputs, plan.patch.shares_mono);
        let flows = self.flow.as_ref().zip(other.flow.as_ref());
        wiring(self) == wiring(other) && flows.is_some_and(|(own, other)| own.has_same_output(other))
    }

    /// The bus's channels that carry an LFE, as bits.
    pub(crate) fn lfe_channels(&self, resources: &Resources) -> u64 {
        let speakers = self.flow.as_ref().and_then(|flow| flow.outputs(resources)).unwrap_or_default();
        speakers.lfes().fold(0, |lfes, lfe| lfes | 1 << self.patch.outputs.channel(lfe.channel))
    }

    pub(crate) fn uses_resources(&self) -> bool {
        let has_custom_format =
            |flow: &Flow| flow.from == Format::Custom || matches!(flow.to, Format::Custom | Format::Binaural);
        self.flow.as_ref().is_some_and(|flow| has_custom_format(flow) || flow.is_equalized || flow.has_matrix)
    }
}
