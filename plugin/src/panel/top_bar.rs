//! The panel's first line: presets, A and B, undo, the solo lamp and the bypass.

use egui::{Align2, Key, Modifiers, Painter, Pos2, Rect, Shape, Stroke, Ui, vec2};
use periphon_dsp::Param;
use periphon_files::BuiltInPreset;

use super::intents::{Edit, FileAction, Intents};
use super::memory::Step;
use super::view::View;
use super::widgets::{self, Icon, RectLayout};
use super::{controls, solo, theme};

pub const HEIGHT: f32 = 24.0;
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// `whole` is the panel.
pub fn show(ui: &mut Ui, mut rect: Rect, whole: Rect, view: &View, intents: &mut Intents) {
    paint_logo(ui, rect.cut_left(150.0, 0.0));
    presets(ui, rect.cut_left(if rect.width() < 1000.0 { 184.0 } else { 220.0 }, 12.0), view, intents);
    compare(ui, rect.cut_left(104.0, 10.0), view, intents);
    let history = &view.memory.history;
    retrace(ui, rect.cut_left(28.0, 0.0), (Icon::Undo, "Undo", Edit::Undo), history.next_undo(), intents);
    retrace(ui, rect.cut_left(28.0, 10.0), (Icon::Redo, "Redo", Edit::Redo), history.next_redo(), intents);

    let is_bypassed = view.settings.is_bypassed();
    let bypass = widgets::lit_button(ui, rect.cut_right(64.0, 6.0), "Bypass", is_bypassed.then_some(theme::WARNING));
    if bypass.clicked() {
        intents.gestures.set(Param::Bypass, f32::from(!is_bypassed));
    }
    controls::explain(bypass, Param::Bypass, view);
    let line = || view.sound.to_preset().render_line();
    widgets::copy_button(ui, rect.cut_right(118.0, 12.0), "Copy as command", line).on_hover_ui(|ui| {
        ui.label("Copy the command that renders a file with these settings:");
        ui.weak(line());
    });
    solo::show_lamp(ui, rect, whole, view, intents);
}

/// Ctrl+Z, and Ctrl+Shift+Z or Ctrl+Y.
pub fn shortcut(ui: &Ui) -> Option<Edit> {
    let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
    if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(Modifiers::COMMAND, Key::Y) {
        Some(Edit::Redo)
    } else {
        pressed(Modifiers::COMMAND, Key::Z).then_some(Edit::Undo)
    }
}

fn presets(ui: &Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let (shown, is_changed) = view.memory.preset.as_ref().map_or(("Presets", false), |(name, settings)| {
        let differs = |&param: &Param| !param.spec().is_plugin_only && settings.get(param) != view.settings.get(param);
        (name, Param::ALL.iter().any(differs))
    });
    let mut choices =
        vec![("Load…", "", Edit::Browse(FileAction::LoadPreset)), ("Save…", "", Edit::Browse(FileAction::SavePreset))];
    choices.extend(
        BuiltInPreset::ALL.iter().map(|&preset| (preset.name(), preset.description(), Edit::LoadPreset(preset))),
    );
    let rows: Vec<_> = choices.iter().map(|&(name, detail, _)| (name, detail)).collect();
    let shown = if is_changed { &format!("{shown} *") } else { shown };
    if let (_, Some(index)) = widgets::detailed_dropdown(ui, rect, "Presets", shown, &rows) {
        intents.edits.push(choices.swap_remove(index).2);
    }
}

fn compare(ui: &Ui, mut rect: Rect, view: &View, intents: &mut Intents) {
    for (name, is_b) in [("A", false), ("B", true)] {
        let plays = view.memory.is_b == is_b;
        let button = widgets::lit_button(ui, rect.cut_left(26.0, 1.0), name, plays.then_some(theme::ACCENT));
        // Either button switches, so that two settings can be compared without looking.
        if button.on_hover_text("Switch between two settings. Both are saved with the project.").clicked() {
            intents.edits.push(Edit::Compare);
        }
    }
    rect.cut_left(2.0, 0.0);
    let (text, help) = if view.memory.is_b { ("A ← B", "Copy B to A.") } else { ("A → B", "Copy A to B.") };
    if widgets::button(ui, rect, text).on_hover_text(help).clicked() {
        intents.edits.push(Edit::CopyToOther);
    }
}

fn retrace(ui: &Ui, rect: Rect, (icon, name, edit): (Icon, &str, Edit), step: Option<&Step>, intents: &mut Intents) {
    let color = if step.is_some() { theme::TEXT } else { theme::TEXT.gamma_multiply(0.25) };
    let button = widgets::icon_button(ui, rect, icon, name, color).on_hover_ui(|ui| {
        ui.label(step.map_or(format!("Nothing to {}", name.to_lowercase()), |step| format!("{name} {}", step.name)));
    });
    if button.clicked() {
        intents.edits.push(edit);
    }
}

/// A sphere with its equator, the name and the version.
fn paint_logo(ui: &Ui, mut rect: Rect) {
    paint_sphere(ui.painter(), rect.cut_left(24.0, 6.0).center());
    let name = ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, "Periphon", theme::bold(16.0), theme::TEXT);
    let rest = rect.with_min_x(name.right() + 6.0).with_max_y(name.bottom() - 1.5);
    widgets::label(ui, rest, Align2::LEFT_BOTTOM, VERSION, theme::font(10.0), theme::TEXT_FAINT);
}

fn paint_sphere(painter: &Painter, centre: Pos2) {
    painter.circle_stroke(centre, 10.0, Stroke::new(1.6, theme::INPUT));
    painter.add(Shape::ellipse_stroke(centre, vec2(10.0, 4.0), Stroke::new(1.3, theme::OUTPUT)));
    painter.circle_filled(centre, 1.8, theme::TEXT);
}
