//! The names that earlier releases had. Programs that use them keep working.
#![allow(deprecated)]

use std::sync::Arc;

use crate::*;

/// The earlier name of [`Hrtf`].
#[deprecated(since = "0.3.0", note = "use `Hrtf`")]
pub type Head = Hrtf;

/// The earlier name of [`CustomLayout`].
#[deprecated(since = "0.3.0", note = "use `CustomLayout`")]
pub type Room = CustomLayout;

/// The earlier name of [`CustomSpeaker`].
#[deprecated(since = "0.3.0", note = "use `CustomSpeaker`")]
pub type RoomSpeaker = CustomSpeaker;

/// The earlier name of [`CustomLayoutError`].
#[deprecated(since = "0.3.0", note = "use `CustomLayoutError`")]
pub type RoomError = CustomLayoutError;

/// The earlier name of [`HrtfError`].
#[deprecated(since = "0.3.0", note = "use `HrtfError`")]
pub type HeadError = HrtfError;

/// The earlier name of [`PreparedResources`].
#[deprecated(since = "0.3.0", note = "use `PreparedResources`")]
pub type PreparedFiles = PreparedResources;

/// The earlier form of [`Resources`].
#[deprecated(since = "0.3.0", note = "use `Resources`")]
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// See [`Resources::input_layout`].
    pub from_room: Option<Arc<CustomLayout>>,
    /// See [`Resources::output_layout`].
    pub to_room: Option<Arc<CustomLayout>>,
    /// See [`Resources::hrtf`].
    pub head: Option<Arc<Hrtf>>,
}

impl From<&Files> for Resources {
    fn from(files: &Files) -> Self {
        let mut resources = Self::default();
        Files { from_room: resources.input_layout, to_room: resources.output_layout, head: resources.hrtf } =
            files.clone();
        resources
    }
}

impl From<&Resources> for Files {
    fn from(resources: &Resources) -> Self {
        let Resources { input_layout, output_layout, hrtf, .. } = resources.clone();
        Self { from_room: input_layout, to_room: output_layout, head: hrtf }
    }
}

impl Engine {
    /// The earlier form of [`Engine::new`].
    #[deprecated(since = "0.3.0", note = "use `Engine::builder` or `Engine::new`")]
    pub fn realtime(rate_hz: f32, bus: Bus, files: &Files, settings: &Settings) -> Self {
        Self::new(rate_hz, bus, &files.into(), settings)
    }

    /// The earlier form of [`Engine::on_demand`].
    #[deprecated(since = "0.3.0", note = "use `Engine::builder` or `Engine::on_demand`")]
    pub fn offline(rate_hz: f32, bus: Bus, files: &Files, settings: &Settings) -> Self {
        Self::on_demand(rate_hz, bus, &files.into(), settings)
    }
}

impl PreparedResources {
    /// The earlier form of [`PreparedResources::at_rate`].
    #[deprecated(since = "0.3.0", note = "use `PreparedResources::at_rate`")]
    pub fn new(files: &Files, rate_hz: f32) -> Self {
        Self::at_rate(&files.into(), rate_hz)
    }
}

impl Routing {
    /// The earlier form of [`Routing::of`].
    #[deprecated(since = "0.3.0", note = "use `Routing::of`")]
    pub fn new(settings: &Settings, bus: Bus, files: &Files) -> Self {
        Self::of(settings, bus, &files.into())
    }
}

impl Bus {
    /// The earlier name of [`Bus::HOST_DEFAULT_WIDTH`].
    #[deprecated(since = "0.3.0", note = "use `Bus::HOST_DEFAULT_WIDTH`")]
    pub const UNCHOSEN_WIDTH: usize = Self::HOST_DEFAULT_WIDTH;

    /// The earlier name of [`Bus::host_default`].
    #[deprecated(since = "0.3.0", note = "use `Bus::host_default`")]
    pub fn unchosen() -> Self {
        Self::host_default()
    }
}

// A variant can be imported with `use`, and a constant cannot. So the released name stays the variant, and the new one
// is a constant that also works in patterns.

#[allow(non_upper_case_globals)]
impl Format {
    /// The loudspeakers of a [`CustomLayout`].
    pub const Custom: Self = Self::Room;
}

#[allow(non_upper_case_globals)]
impl Origin {
    /// The host has left the bus at its default width, so its track is taken to begin as this format does.
    pub const HostDefault: Self = Self::Unchosen;
}

#[allow(non_upper_case_globals)]
impl NoticeKind {
    /// `custom` is chosen and no custom layout is loaded.
    pub const NoCustomLayout: Self = Self::NoRoom;
}

pub(crate) mod bench {
    use crate::{Bus, Engine, Files, Settings};

    /// The earlier form of [`engine_with_scalar_kernels`](crate::bench::engine_with_scalar_kernels).
    #[deprecated(since = "0.3.0", note = "use `engine_with_scalar_kernels`")]
    pub fn scalar_engine(rate_hz: f32, bus: Bus, files: &Files, settings: &Settings) -> Engine {
        crate::bench::engine_with_scalar_kernels(rate_hz, bus, &files.into(), settings)
    }

    /// The earlier form of [`engine_with_baseline_kernels`](crate::bench::engine_with_baseline_kernels).
    #[deprecated(since = "0.3.0", note = "use `engine_with_baseline_kernels`")]
    pub fn baseline_engine(rate_hz: f32, bus: Bus, files: &Files, settings: &Settings) -> Engine {
        crate::bench::engine_with_baseline_kernels(rate_hz, bus, &files.into(), settings)
    }
}
