//! How `height-mode adaptive` is deciding, for each height channel and band.

use egui::{Align2, Rect, Ui, pos2};

use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};

/// From the top row down.
const BANDS: [(usize, &str); 3] = [(2, "high"), (1, "mid"), (0, "low")];

pub fn show(ui: &Ui, rect: Rect, view: &View) {
    let widgets::Card { tools, mut body } = widgets::card(ui, rect, "Adaptive height");
    let painter = ui.painter();
    let channels = &view.wiring.virtual_speakers;
    // Before any audio, every channel is virtual.
    let weights = |source: usize| view.readings.snapshot.height_weights[source].unwrap_or([1.0; 3]);
    let folded = channels.iter().filter(|(source, _)| weights(*source).iter().any(|&weight| weight < 0.5)).count();
    let summary = if folded == 0 { "all virtual".into() } else { format!("applause: {folded} folded") };
    widgets::label(ui, tools, Align2::RIGHT_CENTER, &summary, theme::font(10.5), theme::VIRTUAL);

    let mut captions = body.cut_left(28.0, 0.0);
    let names = body.cut_bottom(13.0, 1.0);
    let (pitch, row_height) = (body.width() / channels.len().max(1) as f32, body.height() / BANDS.len() as f32);
    for (band, caption) in BANDS {
        let row = body.cut_top(row_height - 2.0, 2.0);
        painter.text(
            captions.cut_top(row_height - 2.0, 2.0).left_center(),
            Align2::LEFT_CENTER,
            caption,
            theme::font(9.5),
            theme::TEXT_FAINT,
        );
        for (column, &(source, _)) in channels.iter().enumerate() {
            let left = row.left() + column as f32 * pitch;
            let cell = Rect::from_x_y_ranges(left..=left + pitch - 2.0, row.y_range());
            let weight = weights(source)[band];
            painter.rect_filled(cell, 3.0, theme::WELL);
            painter.rect_filled(
                cell.with_max_x(cell.left() + weight * cell.width()),
                3.0,
                theme::mix(theme::WELL, theme::VIRTUAL, 0.42),
            );
            if cell.width() > 38.0 {
                painter.text(
                    cell.center(),
                    Align2::CENTER_CENTER,
                    if weight < 0.5 { "fold" } else { "virtual" },
                    theme::font(10.0),
                    theme::TEXT,
                );
            }
            if band == 0 {
                let name = &view.wiring.sources()[source].short;
                painter.text(
                    pos2(cell.center().x, names.center().y),
                    Align2::CENTER_CENTER,
                    name,
                    theme::font(9.5),
                    theme::TEXT_SOFT,
                );
            }
        }
    }
}
