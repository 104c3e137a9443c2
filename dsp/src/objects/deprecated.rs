//! The interface that version 0.2.0 had. Programs that use it keep working.
#![allow(deprecated)]

use std::sync::Arc;

use super::{BlockError, ObjectRenderer, Parts, RenderOptions, Track};
use crate::{CustomLayout, Files, Format, Param, Resources, Settings};

/// The earlier form of [`RenderOptions`].
#[deprecated(since = "0.3.0", note = "use `RenderOptions`")]
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    /// See [`RenderOptions::settings`].
    pub settings: &'a Settings,
    /// See [`RenderOptions::resources`].
    pub files: &'a Files,
    /// See [`RenderOptions::automated`].
    pub automated: &'a [Param],
    /// See [`RenderOptions::has_object_distance`].
    pub has_object_distance: bool,
}

/// The earlier form of [`ObjectRenderer`]. It leaves the trims of speakers to the engine.
#[deprecated(since = "0.3.0", note = "use `ObjectRenderer`")]
pub struct ObjectStage(ObjectRenderer);

impl ObjectStage {
    /// See [`ObjectRenderer::new`].
    pub fn new(rate_hz: f32, parts: &Parts, tracks: Vec<Track>, destination: Destination<'_>) -> Option<Self> {
        let Destination { settings, files, automated, has_object_distance } = destination;
        let options = RenderOptions { settings, resources: &Resources::from(files), automated, has_object_distance };
        let mut renderer = ObjectRenderer::new(rate_hz, parts, tracks, options).ok()?;
        if renderer.target.scene_order.is_none() {
            renderer.shared.trims = None;
        }
        // Its callers know of no head-locked pair.
        renderer.lfe.iter_mut().for_each(|lfe| lfe.keep_in_scene());
        Some(Self(renderer))
    }

    /// See [`ObjectRenderer::format`].
    pub fn format(&self) -> (Format, Option<&Arc<CustomLayout>>) {
        self.0.format()
    }

    /// See [`ObjectRenderer::used_params`].
    pub fn used_params(&self) -> &[Param] {
        self.0.used_params()
    }

    /// See [`ObjectRenderer::process`].
    pub fn process(&mut self, tracks: &[&[f32]], outputs: &mut [&mut [f32]]) -> Result<(), BlockError> {
        self.0.process(tracks, outputs)
    }
}
