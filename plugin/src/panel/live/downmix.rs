//! What the active downmix is correcting in each band.

use egui::{Align2, Rect, Ui};
use periphon_dsp::DownmixBands;

use crate::panel::numbers::decibels;
use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, Plot, RectLayout};

/// The correction never goes further.
const RANGE_DB: f32 = 12.0;
const LEAD_DB: f32 = 2.0;

/// Every corrected output has a faint curve. The one in focus, or else the busiest, stands out.
pub fn show(ui: &Ui, rect: Rect, view: &View) {
    let widgets::Card { tools, mut body } = widgets::card(ui, rect, "Active downmix");
    let painter = ui.painter();
    let mut phase_row = body.cut_bottom(10.0, 2.0);
    let plot = Plot::new(painter, body, RANGE_DB);
    let outputs = view.readings.snapshot.downmix.iter().take(view.wiring.outputs().len()).enumerate();
    let corrected: Vec<(usize, &DownmixBands)> =
        outputs.filter_map(|(output, bands)| Some((output, bands.as_ref()?))).collect();
    let curve = |bands: &DownmixBands| DownmixBands::CENTRES_HZ.into_iter().zip(bands.gains.map(decibels));
    for (_, bands) in &corrected {
        plot.curve(painter, curve(bands), theme::OUTPUT.gamma_multiply(0.3), false);
    }

    // The one already shown has a lead, so that outputs that are about as busy do not take turns.
    let id = ui.scope_id().with("downmix");
    let shown: Option<usize> = ui.data(|data| data.get_temp(id));
    let claim = |&(output, bands): &(usize, &DownmixBands)| {
        let mean_db = bands.gains.iter().map(|&gain| decibels(gain).abs()).sum::<f32>() / bands.gains.len() as f32;
        mean_db
            + if view.focus.output() == Some(output) {
                f32::MAX
            } else if shown == Some(output) {
                LEAD_DB
            } else {
                0.0
            }
    };
    let chosen = corrected.iter().max_by(|first, second| claim(first).total_cmp(&claim(second)));
    let Some(&(output, bands)) = chosen else {
        widgets::label(ui, tools, Align2::RIGHT_CENTER, "nothing to correct", theme::font(10.5), theme::TEXT_FAINT);
        return;
    };
    ui.data_mut(|data| data.insert_temp(id, output));
    let caption = format!("dB on {}", view.wiring.outputs()[output].short);
    widgets::label(ui, tools, Align2::RIGHT_CENTER, &caption, theme::font(10.5), theme::OUTPUT);
    plot.curve(painter, curve(bands), theme::OUTPUT, true);

    let label = phase_row.cut_left(56.0, 0.0);
    painter.text(label.left_center(), Align2::LEFT_CENTER, "phase shift", theme::font(9.0), theme::TEXT_FAINT);
    for (frequency_hz, shift_deg) in DownmixBands::CENTRES_HZ.into_iter().zip(bands.turns_deg) {
        let (centre, share) =
            (egui::pos2(plot.x(frequency_hz), phase_row.center().y), (shift_deg.abs() / 180.0).min(1.0));
        painter.circle_filled(centre, 1.2 + 2.8 * share, theme::mix(theme::LINE, theme::VIRTUAL, share * 2.0));
    }
    widgets::announce(ui, phase_row, "Phase shifts")
        .on_hover_text("A dot grows as a channel's phase is shifted in that band, so that the sum does not cancel.");
}
