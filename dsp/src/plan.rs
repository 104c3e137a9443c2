//! From settings to the stages that run. Working this out never allocates, so the audio thread does it.

mod bus;
mod controls;
mod derivation;
mod files;
mod fill;
mod flow;
mod formats;
mod late_controls;
mod levels;
mod patch;
mod route;

use std::ops::Range;

pub use self::bus::Bus;
pub(crate) use self::controls::{Controls, DistanceControls, FillControls, RoomControls, SceneControls};
pub(crate) use self::derivation::{Derivation, MAX_DERIVATIONS, MAX_DERIVED, Phase, Purpose};
pub use self::files::Files;
pub(crate) use self::fill::{Fill, MAX_PAIRS, MAX_SIDES, Outlet, UNPAIRED};
pub(crate) use self::flow::{Flow, LfeWay, Path, height_mode_applies, pair_to_decode, pair_to_extract};
pub use self::formats::Origin;
pub(crate) use self::formats::{Formats, labels_to_find};
pub(crate) use self::late_controls::LateControls;
pub(crate) use self::levels::Level;
pub(crate) use self::patch::{Patch, by_label};
pub use self::route::Route;
use crate::format::Format;
use crate::param::{Latency, Param, Settings};

/// Why a stage cannot run, as the end of a sentence.
pub(crate) type Obstacle = &'static str;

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
    pub(crate) fn new(settings: &Settings, bus: Bus, files: &Files) -> Self {
        let is_delayed = settings.latency() == Latency::Full;
        if settings.get(Param::Bypass) != 0.0 {
            let passed_through = 0..bus.width().min(bus.output_width());
            return Self { is_delayed, passed_through, patch: Patch::straight(bus), flow: None };
        }
        let formats = Formats::new(settings, bus, files);
        Self {
            is_delayed,
            passed_through: formats.passed_through(bus),
            patch: formats.patch,
            flow: Some(Flow::new(&formats, settings, files)),
        }
    }

    pub(crate) fn output_count(&self) -> usize {
        self.flow.as_ref().map_or(0, |flow| flow.output_count + usize::from(self.patch.shares_mono))
    }

    pub(crate) fn uses_files(&self) -> bool {
        self.flow
            .as_ref()
            .is_some_and(|flow| flow.from == Format::Room || matches!(flow.to, Format::Room | Format::Binaural))
    }
}
