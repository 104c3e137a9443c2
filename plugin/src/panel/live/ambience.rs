//! How much of the input `fill` finds to be ambience, and where it takes it.

use egui::{Align2, Rect, Ui};

use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};

pub fn show(ui: &Ui, rect: Rect, view: &View) {
    let widgets::Card { tools, mut body } = widgets::card(ui, rect, "Ambience");
    let share = view.readings.ambience_share();
    let caption = share.map_or("no signal".into(), |share| format!("{:.0} % of the input", 100.0 * share));
    widgets::label(ui, tools, Align2::RIGHT_CENTER, &caption, theme::font(10.5), theme::DERIVED);

    let bar = body.cut_top(12.0, 6.0);
    ui.painter().rect_filled(bar, 3.0, theme::WELL);
    if let Some(share) = share {
        let (direct, ambience) = bar.split_left_right_at_fraction(1.0 - share);
        ui.painter().rect_filled(direct, 3.0, theme::mix(theme::WELL, theme::INPUT, 0.5));
        ui.painter().rect_filled(ambience, 3.0, theme::DERIVED);
    }

    // A line for each origin: `L → Lss Ltf`.
    let mut lines: Vec<(&str, String)> = Vec::new();
    for (port, origin) in view.wiring.sources().iter().zip(&view.wiring.origins) {
        let Some(origin) = origin else { continue };
        match lines.iter_mut().find(|(known, _)| known == origin) {
            Some((_, names)) => *names += &format!("\u{a0}{}", port.short),
            None => lines.push((origin, port.short.clone())),
        }
    }
    let lines: Vec<String> = lines.iter().map(|(origin, names)| format!("{origin}\u{a0}→\u{a0}{names}")).collect();
    let text = lines.join(if lines.len() as f32 * 14.0 <= body.height() { "\n" } else { ", " });
    widgets::label(ui, body, Align2::LEFT_TOP, &text, theme::font(11.0), theme::TEXT_SOFT);
}
