//! The loudness view, which takes the matrix's place: the output against a specification, and its history.

pub mod compliance;
mod history;

use egui::{Align2, Color32, Rect, Ui, vec2};
use periphon_dsp::{LimiterMode, Specification};

use self::compliance::Compliance;
use super::intents::{Edit, Intents};
use super::numbers::{clock, reading, signed};
use super::theme::{self, GAP};
use super::view::View;
use super::widgets::{self, RectLayout};

const NO_SPECIFICATION: &str = "No specification";

pub fn show(ui: &Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let widgets::Card { mut tools, mut body } = widgets::card(ui, rect, "Loudness");
    show_menu(ui, tools.cut_right(128.0, GAP), view, intents);
    let output = view.readings.loudness.unwrap_or_default()[1];
    let compliance = view.specification.and_then(|specification| Compliance::of(&output, specification));

    let mut headline = body.cut_top(44.0, GAP);
    let integrated = format!("{} LUFS", reading(output.integrated_lufs));
    let color = compliance.as_ref().map_or(theme::TEXT, Compliance::color);
    show_figure(ui, headline.cut_left(150.0, GAP), "Integrated loudness", &integrated, 24.0, color);
    let sentence = match (&compliance, view.specification) {
        (Some(compliance), _) => compliance.sentence(),
        (None, Some(_)) => "Play the programme from its start to its end.".into(),
        (None, None) => "Choose a specification to compare the output with.".into(),
    };
    let color = compliance.as_ref().map_or(theme::TEXT_FAINT, Compliance::color);
    widgets::label(ui, headline, Align2::LEFT_CENTER, &sentence, theme::font(11.5), color);

    let history = &view.readings.history;
    let mut figures = vec![
        ("Range", output.range_lu.map_or("–".into(), |range_lu| format!("{range_lu:.1} LU"))),
        ("Time measured", clock(history.seconds())),
        ("Max. true peak", format!("{} dBTP", reading(output.true_peak_dbtp))),
        ("Max. momentary", format!("{} LUFS", reading(output.max_momentary_lufs))),
        ("Max. short-term", format!("{} LUFS", reading(output.max_short_term_lufs))),
    ];
    let reduction_db = history.points().iter().map(|point| point.limiter_reduction_db).fold(0.0, f32::max);
    if reduction_db > 0.0 || view.settings.limiter() == LimiterMode::On {
        figures.push(("Max. reduction", format!("{reduction_db:.1} dB")));
    }
    let per_row = if body.width() >= 540.0 { 6 } else { 3 };
    for row in figures.chunks(per_row) {
        let mut line = body.cut_top(32.0, 6.0);
        let width = line.width() / per_row as f32;
        for (caption, text) in row {
            show_figure(ui, line.cut_left(width, 0.0), caption, text, 13.0, theme::TEXT);
        }
    }
    history::show(ui, body, view);
}

fn show_menu(ui: &Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let describe = |each: &Specification| {
        let [loudness, peak] = [each.loudness_lufs(), each.true_peak_dbtp()].map(|level| signed(level as f32, 0));
        format!("{loudness} LUFS ±{} LU, {peak} dBTP", each.tolerance_lu())
    };
    let details: Vec<String> = Specification::ALL.iter().map(describe).collect();
    let mut rows = vec![(NO_SPECIFICATION, "")];
    rows.extend(Specification::ALL.iter().zip(&details).map(|(each, detail)| (each.title(), detail.as_str())));
    let shown = view.specification.map_or(NO_SPECIFICATION, Specification::title);
    let (menu, picked) = widgets::detailed_dropdown(ui, rect, "Specification", shown, &rows);
    menu.on_hover_text("What the output's loudness and true peak are compared with. It does not change the sound.");
    intents.edits.extend(picked.map(|row| Edit::Specify(row.checked_sub(1).map(|index| Specification::ALL[index]))));
}

fn show_figure(ui: &Ui, rect: Rect, caption: &str, text: &str, font_size: f32, color: Color32) {
    ui.painter().text(rect.left_top(), Align2::LEFT_TOP, caption, theme::font(10.5), theme::TEXT_SOFT);
    ui.painter().text(rect.left_top() + vec2(0.0, 14.0), Align2::LEFT_TOP, text, theme::bold(font_size), color);
    widgets::announce(ui, rect, &format!("{caption}: {text}"));
}
