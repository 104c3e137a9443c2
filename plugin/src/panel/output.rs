//! The output's card: its meters, its loudness against the input's, and its gain.

mod loudness;
mod meters;

use egui::{Rect, Ui};
use periphon_dsp::Param;

use super::controls::{self, KNOB_HEIGHT};
use super::intents::Intents;
use super::view::View;
use super::widgets::{self, RectLayout};

/// The card's width for this many outputs, in a panel with so much to spare.
pub fn width(outputs: usize, is_roomy: bool) -> f32 {
    (outputs as f32 * 10.0 + 42.0).clamp(if is_roomy { 196.0 } else { 180.0 }, if is_roomy { 260.0 } else { 200.0 })
}

/// `is_loudness_open` is whether the loudness view shows.
pub fn show(ui: &mut Ui, rect: Rect, is_loudness_open: &mut bool, view: &View, intents: &mut Intents) {
    let widgets::Card { tools, mut body } = widgets::card(ui, rect, "Output");
    let mut foot = body.cut_bottom(KNOB_HEIGHT, 6.0);
    let readings = body.cut_bottom(loudness::height(view), 4.0);
    meters::show_peak(ui, tools, view, intents);
    meters::show(ui, body, view, intents);
    loudness::show(ui, readings, view);
    controls::knob(ui, foot.cut_left(76.0, 6.0), Param::OutputGain, view, &mut intents.gestures);
    loudness::show_buttons(ui, foot, is_loudness_open, view, intents);
}

/// The meters alone, beside the layout editor.
pub fn show_meters(ui: &mut Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let mut body = widgets::card(ui, rect, "Output").body;
    meters::show_peak(ui, body.cut_top(20.0, 6.0), view, intents);
    meters::show(ui, body, view, intents);
}
