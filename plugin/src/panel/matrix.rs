//! The matrix as a heat map: a column for each source and a row for each output.

mod cell;
mod csv;
mod grid;

use egui::{Align2, Rect, ScrollArea, Ui, vec2};

use self::grid::Grid;
use super::theme;
use super::view::{Focus, View};
use super::widgets::{self, Cut};

/// How long the copy button says that it has copied.
const COPIED_SECONDS: f64 = 1.5;

#[derive(Default)]
pub struct Matrix {
    /// Whether a matrix too large for its numbers scrolls instead of shrinking.
    zoomed: bool,
    copied_until_s: f64,
}

impl Matrix {
    /// Returns what the pointer is over.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, view: &View) -> Option<Focus> {
        let widgets::Card { mut tools, body } = widgets::card(ui, rect, "Matrix");
        let shape = vec2(view.wiring.sources().len() as f32, view.wiring.outputs().len() as f32);
        self.copy_button(ui, tools.cut_right(78.0, 6.0), view);
        let fitted = Grid::fit(body, shape);
        if !fitted.shows_numbers() {
            let button =
                widgets::lit_button(ui, tools.cut_right(54.0, 6.0), "Zoom", self.zoomed.then_some(theme::ACCENT));
            self.zoomed ^=
                button.on_hover_text("Scroll through cells that are large enough for their gains.").clicked();
        }
        let size = format!("{} in × {} out", shape.x, shape.y);
        tools.min.x =
            widgets::label(ui, tools, Align2::LEFT_CENTER, &size, theme::font(10.5), theme::TEXT_FAINT).right();
        cell::legend(ui.painter(), tools.shrink2(vec2(8.0, 0.0)), view.wiring);

        if fitted.shows_numbers() || !self.zoomed {
            return fitted.show(ui, view);
        }
        let mut ui = widgets::region(ui, body, "zoomed matrix");
        ui.shrink_clip_rect(body);
        let scrolled = ScrollArea::both().auto_shrink(false).show(&mut ui, |ui| {
            let (_, whole) = ui.allocate_space(Grid::zoomed_size(shape));
            Grid::zoomed(body, whole.min).show(ui, view)
        });
        scrolled.inner
    }

    fn copy_button(&mut self, ui: &Ui, rect: Rect, view: &View) {
        let now_s = ui.input(|input| input.time);
        let copied = now_s < self.copied_until_s;
        let button = widgets::button(ui, rect, if copied { "Copied" } else { "Copy CSV" });
        if button.on_hover_text("Copy the linear gains, a row for each output, to paste into a spreadsheet.").clicked()
        {
            ui.ctx().copy_text(csv::table(view.wiring));
            self.copied_until_s = now_s + COPIED_SECONDS;
        }
    }
}
