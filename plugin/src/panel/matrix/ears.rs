//! For headphones: the frequency response from one column of the matrix to each ear.

use egui::{Align2, Color32, Rect, Ui};

use crate::panel::numbers::decibels;
use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, Plot, RectLayout};

const RANGE_DB: f32 = 27.0;
const EARS: [(&str, Color32); 2] = [("left ear", theme::OUTPUT), ("right ear", theme::VIRTUAL)];

pub fn show(ui: &Ui, mut rect: Rect, column: usize, view: &View) {
    let Some(port) = view.wiring.columns().get(column) else { return };
    let mut captions = rect.cut_top(14.0, 3.0);
    for (name, color) in EARS.into_iter().rev() {
        let written = ui.painter().text(captions.right_center(), Align2::RIGHT_CENTER, name, theme::font(10.5), color);
        captions.cut_right(written.width(), 10.0);
    }
    let hrtf = view.sound.resources.hrtf.as_ref().map_or("KEMAR", |hrtf| hrtf.name());
    let title = format!("{} through the HRTF {hrtf}, dB", port.long_name);
    widgets::label(ui, captions, Align2::LEFT_CENTER, &title, theme::font(10.5), theme::TEXT_SOFT);

    let plot = Plot::new(ui.painter(), rect, RANGE_DB);
    for (ear, (_, color)) in EARS.into_iter().enumerate().rev() {
        let Some(feed) = view.wiring.feeds.get(column, ear) else { continue };
        let curve =
            Plot::frequencies_hz().map(|frequency_hz| (frequency_hz, decibels(feed.route.gain_at(frequency_hz))));
        plot.curve(ui.painter(), curve, color, true);
    }
}
