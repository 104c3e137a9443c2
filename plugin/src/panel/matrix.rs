//! The matrix as a heat map: a column for each input and a row for each output.

mod cell;
mod csv;
mod grid;

use egui::{Align2, Rect, ScrollArea, Ui, vec2};

use self::grid::Grid;
use super::intents::Intents;
use super::theme;
use super::view::View;
use super::widgets::{self, RectLayout};

#[derive(Default)]
pub struct Matrix {
    /// Whether a matrix too large for its numbers scrolls instead of shrinking.
    zoomed: bool,
}

impl Matrix {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, view: &View, intents: &mut Intents) {
        let widgets::Card { mut tools, body } = widgets::card(ui, rect, "Matrix");
        let shape = vec2(view.wiring.columns().len() as f32, view.wiring.outputs().len() as f32);
        widgets::copy_button(ui, tools.cut_right(78.0, 6.0), "Copy CSV", || csv::table(view.wiring))
            .on_hover_text("Copy the linear gains, a row for each output, to paste into a spreadsheet.");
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
            return fitted.show(ui, view, intents);
        }
        let mut ui = widgets::region(ui, body, "zoomed matrix");
        ui.shrink_clip_rect(body);
        ScrollArea::both().auto_shrink(false).show(&mut ui, |ui| {
            let (_, whole) = ui.allocate_space(Grid::zoomed_size(shape));
            Grid::zoomed(body, whole.min).show(ui, view, intents)
        });
    }
}
