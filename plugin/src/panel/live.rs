//! The row under the matrix: the route in words, and a card for each stage that follows the signal.

mod adaptive;
mod downmix;
mod scene;

use egui::{Rect, Ui};
use periphon_dsp::Param;

pub use self::scene::Scene;
use super::inspector;
use super::theme::GAP;
use super::view::{Focus, View};
use super::widgets::Cut;

/// In a narrower row, a route's words and curve leave no space for a second card.
const WIDTH_FOR_TWO: f32 = 600.0;

pub fn height(view: &View, available: f32) -> f32 {
    let share = if view.scene.is_some() { 0.35 } else { 0.28 };
    (available * share).clamp(118.0, 260.0)
}

pub fn show(ui: &Ui, mut rect: Rect, view: &View) {
    let runs =
        |param: Param, name: &str| param.display(view.settings.get(param)) == name && view.wiring.idle(param).is_none();
    let adaptive = runs(Param::HeightMode, "adaptive");
    let downmix = runs(Param::Downmix, "active") && runs(Param::Latency, "full");
    let width = rect.width();
    if let Some(scene) = view.scene {
        scene.show(ui, rect.cut_right((rect.height() * 2.0).min(width * 0.56), GAP), view);
    }
    // Three cards do not fit, so the route shows only while the pointer asks about one.
    let asking = view.focus != Focus::Nothing;
    if adaptive && downmix && !asking {
        adaptive::show(ui, rect.cut_left((width - GAP) / 2.0, GAP), view);
        return downmix::show(ui, rect, view);
    }
    if matches!(view.focus, Focus::Cell { .. }) && width < WIDTH_FOR_TWO {
        return inspector::show(ui, rect, view);
    }
    if downmix {
        downmix::show(ui, rect.cut_right(width * 0.38, GAP), view);
    } else if adaptive {
        adaptive::show(ui, rect.cut_right(width * 0.42, GAP), view);
    }
    inspector::show(ui, rect, view);
}
