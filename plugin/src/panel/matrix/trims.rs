//! A custom layout's delay and gain for each output, beside the matrix's rows.

use egui::{Align2, Rect, Ui, pos2};

use crate::panel::view::View;
use crate::panel::{numbers, theme, widgets};

const COLUMN_WIDTH: f32 = 54.0;
pub const WIDTH: f32 = 2.0 * COLUMN_WIDTH;
/// In lower rows there are no figures, and the Route card gives them.
const LEAST_ROW_HEIGHT: f32 = 9.0;

pub fn apply(view: &View) -> bool {
    (0..view.wiring.outputs().len()).any(|output| view.wiring.trim(output).is_some())
}

/// The columns start at `left`. `rows` is the part of the grid that is in view, and `row` gives an output's place.
pub fn show(ui: &Ui, left: f32, rows: Rect, row: impl Fn(usize) -> Rect, view: &View) {
    let row_height = row(0).height();
    if row_height < LEAST_ROW_HEIGHT {
        return;
    }
    let write = |y: f32, texts: [&str; 2], color| {
        for (right, text) in [left + COLUMN_WIDTH, left + WIDTH].into_iter().zip(texts) {
            ui.painter().text(pos2(right, y), Align2::RIGHT_CENTER, text, theme::font(row_height.min(10.5)), color);
        }
    };
    write(rows.top() - 14.0, ["Delay", "Gain"], theme::OUTPUT);
    for (output, port) in view.wiring.outputs().iter().enumerate() {
        let place = Rect::from_x_y_ranges(left..=left + WIDTH, row(output).y_range());
        let Some(trim) = view.wiring.trim(output).filter(|_| rows.y_range().contains(place.center().y)) else {
            continue;
        };
        let [delay, gain] = numbers::trim(trim);
        let color = if trim.delay_s == 0.0 && trim.gain == 1.0 { theme::TEXT_FAINT } else { theme::TEXT };
        write(place.center().y - 1.0, [&delay, &gain], color);
        widgets::announce(ui, place, &format!("{} trim: {delay}, {gain}", port.short))
            .on_hover_text("The delay and gain that the custom layout applies after the matrix, for its distance and its own settings.");
    }
}
