//! The loudness of input and output side by side, and the buttons that go with it.

use egui::{Align2, Color32, Rect, Stroke, Ui};
use periphon_dsp::{Format, LimiterMode, Param};

use crate::link::Side;
use crate::panel::intents::{Intents, MonitorAction};
use crate::panel::loudness::compliance::Compliance;
use crate::panel::numbers::{reading, signed};
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};
use crate::panel::{controls, theme};

const LINE_HEIGHT: f32 = 15.0;
const COLUMN_WIDTH: f32 = 44.0;
/// The reduction that fills the limiter's bar.
const FULL_REDUCTION_DB: f32 = 12.0;

pub fn height(view: &View) -> f32 {
    let lines = 5 + usize::from(view.settings.limiter() == LimiterMode::On) + usize::from(view.specification.is_some());
    lines as f32 * LINE_HEIGHT + 5.0
}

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
            widgets::announce(ui, written, &title).on_hover_text("Ambisonics is measured on its W channel.");
        }
    }
    let write = |cell: Rect, name: &str, value: Option<f64>, color: Color32| {
        ui.painter().text(cell.right_center(), Align2::RIGHT_CENTER, reading(value), theme::font(11.5), color);
        widgets::announce(ui, cell, &format!("{name} {}", reading(value)));
    };
    let pairs = [
        ("Momentary", [input.momentary_lufs, output.momentary_lufs]),
        ("Short-term", [input.short_term_lufs, output.short_term_lufs]),
        ("Integrated", [input.integrated_lufs, output.integrated_lufs]),
    ];
    for (caption, values) in pairs {
        for ((side, cell), value) in Side::ALL.into_iter().zip(line(caption, theme::TEXT_SOFT)).zip(values) {
            write(cell, &format!("{caption} {}", side.suffix()), value, theme::TEXT);
        }
    }

    let compliance = view.specification.and_then(|specification| Compliance::of(&output, specification));
    if let Some(specification) = view.specification {
        let is_met = compliance.as_ref().map(Compliance::is_loudness_met);
        let color = is_met.map_or(theme::TEXT, |is_met| if is_met { theme::DERIVED } else { theme::WARNING });
        let cell = line(&format!("{}, LU", specification.title()), theme::TEXT_SOFT)[1];
        write(cell, "Off target", compliance.as_ref().map(|compliance| compliance.offset_lu), color);
    }
    let color = match compliance {
        _ if output.true_peak_dbtp > Some(0.0) => theme::ALARM,
        Some(compliance) if !compliance.is_peak_met() => theme::WARNING,
        _ => theme::TEXT,
    };
    write(line("True peak, dBTP", theme::TEXT_SOFT)[1], "True peak", output.true_peak_dbtp, color);

    if view.settings.limiter() == LimiterMode::On {
        let ([bar, figure], reduction_db) = (line("Limiter, dB", theme::TEXT_SOFT), view.readings.levels.reduction_db);
        let bar = bar.expand2(egui::vec2(8.0, -4.5));
        let left = bar.right() - bar.width() * (reduction_db / FULL_REDUCTION_DB).min(1.0);
        ui.painter().rect_filled(bar, 2.0, theme::WELL);
        ui.painter().rect_filled(bar.with_min_x(left), 2.0, theme::ALARM);
        write(figure, "Limiter reduction", Some((-reduction_db).into()), theme::TEXT);
    }
}

/// `is_open` is whether the loudness view shows.
pub fn show_buttons(ui: &mut Ui, mut rect: Rect, is_open: &mut bool, view: &View, intents: &mut Intents) {
    let button = widgets::lit_button(ui, rect.cut_top(21.0, 3.0), "Loudness", is_open.then_some(theme::ACCENT));
    let help = "Shows the loudness history, the range and the distance from a specification in the matrix's place.";
    *is_open ^= button.on_hover_text(help).clicked();

    let (place, gain_db) = (rect.cut_top(21.0, 3.0), matching_gain_db(view));
    let mut dimmed = widgets::region(ui, place, "match");
    dimmed.multiply_opacity(if gain_db.is_ok() { 1.0 } else { theme::IDLE_OPACITY });
    let button = widgets::button(&dimmed, place, "Match").on_hover_ui(|ui| {
        ui.label(
            "Sets Output Gain so that the output is as loud as the input, over what has played since your last change.",
        );
        match gain_db {
            Ok(gain_db) => _ = ui.weak(format!("That is {} dB now.", signed(gain_db, 1))),
            Err(reason) => controls::explain_idle(ui, Some(reason)),
        }
    });
    if let (true, Ok(gain_db)) = (button.clicked(), gain_db) {
        intents.gestures.set(Param::OutputGain, gain_db);
    }
    let help = "Starts the measurement afresh, as a change of format does. It goes on while the panel is closed.";
    if widgets::button(ui, rect.cut_top(21.0, 0.0), "Reset").on_hover_text(help).clicked() {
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
    let gain_db = view.readings.loudness_match.gain_db().ok_or("nothing has played since the last change")?;
    let matched = view.settings.with_output_gain_db((gain_db * 10.0).round() / 10.0);
    matched.map(|settings| settings.output_gain_db()).map_err(|_| "the difference is beyond the range of Output Gain")
}
