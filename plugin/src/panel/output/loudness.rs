//! The loudness of input and output side by side, and the button that makes them agree.

use egui::{Align2, Rect, Stroke, Ui, vec2};
use periphon_dsp::{Format, Param, ParamKind};

use crate::link::Side;
use crate::panel::intents::{Intents, MonitorAction};
use crate::panel::numbers::signed;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};
use crate::panel::{controls, theme};

pub const HEIGHT: f32 = 4.0 * LINE_HEIGHT + 5.0;
const LINE_HEIGHT: f32 = 15.0;
const COLUMN_WIDTH: f32 = 44.0;

pub fn show(ui: &Ui, mut rect: Rect, view: &View) {
    ui.painter().hline(rect.x_range(), rect.cut_top(1.0, 4.0).top(), Stroke::new(1.0, theme::LINE));
    let [input, output] = view.readings.loudness.unwrap_or_default();
    let mut line = |caption: &str, color| {
        let mut line = rect.cut_top(LINE_HEIGHT, 0.0);
        ui.painter().text(line.left_center(), Align2::LEFT_CENTER, caption, theme::font(10.5), color);
        let output = line.cut_right(COLUMN_WIDTH, 0.0);
        [line.cut_right(COLUMN_WIDTH, 0.0), output]
    };
    for (side, cell) in Side::ALL.into_iter().zip(line("LUFS", theme::TEXT_FAINT)) {
        let is_scene = matches!(view.wiring.format(side), Format::Ambisonic(..));
        let title = format!("{}{}", side.suffix(), if is_scene { ", W" } else { "" });
        let written =
            ui.painter().text(cell.right_center(), Align2::RIGHT_CENTER, &title, theme::bold(10.5), side.color());
        if is_scene {
            widgets::announce(ui, written, &title).on_hover_text("A scene is measured on its W channel.");
        }
    }
    let write = |cell: Rect, name: &str, value: Option<f64>, color| {
        let text = value.map_or("–".into(), |value| signed(value as f32, 1));
        ui.painter().text(cell.right_center(), Align2::RIGHT_CENTER, &text, theme::font(11.5), color);
        widgets::announce(ui, cell, &format!("{name} {text}"));
    };
    let pairs = [
        ("Short-term", [input.short_term_lufs, output.short_term_lufs]),
        ("Integrated", [input.integrated_lufs, output.integrated_lufs]),
    ];
    for (caption, values) in pairs {
        for ((side, cell), value) in Side::ALL.into_iter().zip(line(caption, theme::TEXT_SOFT)).zip(values) {
            write(cell, &format!("{caption} {}", side.suffix()), value, theme::TEXT);
        }
    }
    let color = if output.true_peak_dbtp > Some(0.0) { theme::ALARM } else { theme::TEXT };
    write(line("True peak, dBTP", theme::TEXT_SOFT)[1], "True peak", output.true_peak_dbtp, color);
}

pub fn show_buttons(ui: &mut Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let mut rect = rect.shrink2(vec2(0.0, 9.0));
    let (place, gain_db) = (rect.cut_top(24.0, 4.0), matching_gain_db(view));
    let mut dimmed = widgets::region(ui, place, "match");
    dimmed.multiply_opacity(if gain_db.is_ok() { 1.0 } else { theme::IDLE_OPACITY });
    let button = widgets::button(&dimmed, place, "Match").on_hover_ui(|ui| {
        ui.label("Sets Output Gain so that the output's integrated loudness is the input's.");
        match gain_db {
            Ok(gain_db) => _ = ui.weak(format!("That is {} dB now.", signed(gain_db, 1))),
            Err(reason) => controls::explain_idle(ui, Some(reason)),
        }
    });
    if let (true, Ok(gain_db)) = (button.clicked(), gain_db) {
        intents.gestures.set(Param::OutputGain, gain_db);
    }
    let help = "Starts the reading afresh, as every change in the panel does. It goes on while the panel is closed.";
    if widgets::button(ui, rect, "Reset").on_hover_text(help).clicked() {
        intents.monitor_actions.push(MonitorAction::RestartLoudness);
    }
}

/// An error is a clause that says why there is none.
fn matching_gain_db(view: &View) -> Result<f32, &'static str> {
    if view.listening.lamp().is_some() {
        return Err("something is soloed or muted");
    }
    if view.settings.is_bypassed() {
        return Err("Bypass is on");
    }
    let integrated = view.readings.loudness.unwrap_or_default().map(|reading| reading.integrated_lufs);
    let [Some(input_lufs), Some(output_lufs)] = integrated else {
        return Err("nothing has been measured; play some of the mix");
    };
    let gain_db = ((view.settings.output_gain_db() + (input_lufs - output_lufs) as f32) * 10.0).round() / 10.0;
    match Param::OutputGain.spec().kind {
        ParamKind::Number { min, max, .. } if (min..=max).contains(&gain_db) => Ok(gain_db),
        _ => Err("the difference is beyond the range of Output Gain"),
    }
}
