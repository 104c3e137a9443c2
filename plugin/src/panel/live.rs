//! The row under the matrix: the route in words, and a card for each stage that follows the signal and for the equalizer.

mod adaptive;
mod ambience;
mod downmix;
pub mod equalizer;
pub mod scene;
pub mod tracked_sources;

use egui::{Rect, Ui};
use periphon_dsp::{Downmix, FillMode, HeightMode, Latency, Param};

use super::focus::Focus;
use super::inspector;
use super::theme::GAP;
use super::view::View;
use super::widgets::RectLayout;

/// In a narrower row, a route's words and curve leave no space for a second card.
const WIDTH_FOR_TWO: f32 = 570.0;

pub fn height(view: &View, available: f32) -> f32 {
    let share = if view.readings.scene.is_some() { 0.35 } else { 0.28 };
    (available * share).clamp(108.0, 260.0)
}

pub fn show(ui: &Ui, mut rect: Rect, is_scene_large: &mut bool, view: &View) {
    let (settings, applies) = (view.settings, |param| view.wiring.idle(param).is_none());
    let corrects_downmix = settings.downmix() == Downmix::Active && settings.latency() == Latency::Full;
    let stages = [
        (!view.wiring.equalizer_curves.is_empty(), equalizer::show as fn(&Ui, Rect, &View)),
        (settings.fill() == FillMode::On && applies(Param::Fill), ambience::show),
        (settings.height_mode() == HeightMode::Adaptive && applies(Param::HeightMode), adaptive::show),
        (corrects_downmix && applies(Param::Downmix), downmix::show),
    ];
    let mut stages: Vec<_> = stages.into_iter().filter_map(|(runs, show)| runs.then_some(show)).collect();
    let width = rect.width();
    if let Some(scene) = &view.readings.scene {
        scene::show(ui, rect.cut_right((rect.height() * 2.0).min(width * 0.5), GAP), scene, is_scene_large, view);
    }
    // Three cards do not fit, so the route then shows only while the pointer asks about one.
    let is_crowded = stages.len() + usize::from(view.readings.scene.is_some()) > 1;
    if is_crowded && view.focus == Focus::Nothing {
        let each = (rect.width() + GAP) / stages.len() as f32 - GAP;
        return stages.into_iter().for_each(|show| show(ui, rect.cut_left(each, GAP), view));
    }
    if view.readings.scene.is_some() || matches!(view.focus, Focus::Cell { .. }) && width < WIDTH_FOR_TWO {
        stages.clear();
    }
    if let Some(show) = stages.last() {
        show(ui, rect.cut_right(width * 0.44, GAP), view);
    }
    inspector::show(ui, rect, view);
}
