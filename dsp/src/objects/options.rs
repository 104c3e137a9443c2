//! What an object renderer is told beforehand.

use crate::format::{Label, Layer};
use crate::param::{Param, Settings};
use crate::plan::Resources;

/// What a programme is made of.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// The speakers of its beds, each once.
    pub labels: Vec<Label>,
    /// The highest order among its scenes.
    pub scene_order: Option<usize>,
    /// Whether any track has a position.
    pub is_panned: bool,
    /// Whether any track is for one ear.
    pub has_binaural: bool,
}

impl Parts {
    pub(super) fn has_lfe(&self) -> bool {
        self.labels.iter().any(|label| label.layer() == Layer::Lfe)
    }
}

/// What the engine will do with the renderer's output.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RenderOptions<'a> {
    /// The settings at the start.
    pub settings: &'a Settings,
    /// The custom output layout, if the settings choose one.
    pub resources: &'a Resources,
    /// The parameters that will change during the render.
    pub automated: &'a [Param],
    /// Whether each object passes through the distance stage, at its own distance.
    pub has_object_distance: bool,
}

impl<'a> RenderOptions<'a> {
    /// Options without automation, and without object distance.
    pub fn new(settings: &'a Settings, resources: &'a Resources) -> Self {
        Self { settings, resources, automated: &[], has_object_distance: false }
    }

    /// Whether the parameter is away from its default at any time.
    pub(super) fn is_moved(&self, param: Param) -> bool {
        !self.settings.is_default(param) || self.automated.contains(&param)
    }
}

/// The output is to be the same as the input, and the programme has no single format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoOutputFormat;

impl std::fmt::Display for NoOutputFormat {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the programme has no format of its own, so the settings must name an output")
    }
}

impl std::error::Error for NoOutputFormat {}
