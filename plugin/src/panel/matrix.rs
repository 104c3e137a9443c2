//! The matrix as a heat map: a column for each input and a row for each output.

mod cell;
mod csv;
mod ears;
mod grid;
mod trims;
pub mod typing;

use egui::{Align2, Rect, ScrollArea, Ui, vec2};
use periphon_dsp::Format;

use self::grid::Grid;
use self::typing::Typing;
use super::change::Change;
use super::intents::{Edit, FileAction, Intents};
use super::theme;
use super::view::View;
use super::widgets::{self, RectLayout};
use crate::link::Side;

#[derive(Default)]
pub struct Matrix {
    /// Whether a matrix too large for its numbers scrolls instead of shrinking.
    zoomed: bool,
    typing: Typing,
    /// For headphones: the column that was pointed at last, whose responses are drawn.
    plotted_column: usize,
}

impl Matrix {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, view: &View, intents: &mut Intents) {
        let widgets::Card { mut tools, mut body } = widgets::card(ui, rect, "Matrix");
        let shape = vec2(view.wiring.columns().len() as f32, view.wiring.outputs().len() as f32);
        show_tools(ui, &mut tools, view, intents);
        if view.wiring.format(Side::To) == Format::Binaural {
            let columns = view.wiring.columns().len();
            let pointed_at = view.focus.source().filter(|&source| source < columns);
            self.plotted_column = pointed_at.unwrap_or(self.plotted_column).min(columns.saturating_sub(1));
            let grid_height = (body.height() * 0.4).clamp(76.0, 110.0);
            ears::show(ui, body.cut_bottom(body.height() - grid_height - 8.0, 8.0), self.plotted_column, view);
        }
        if trims::apply(view) {
            body.cut_right(trims::WIDTH, 0.0);
        }
        let fitted = Grid::fit(body, shape);
        if !fitted.shows_numbers() {
            let button =
                widgets::lit_button(ui, tools.cut_right(54.0, 6.0), "Zoom", self.zoomed.then_some(theme::ACCENT));
            self.zoomed ^=
                button.on_hover_text("Scroll through cells that are large enough for their gains.").clicked();
        }
        let custom = if view.wiring.routing.plays_custom_matrix() { "custom, " } else { "" };
        let size = format!("{custom}{} in × {} out", shape.x, shape.y);
        tools.min.x =
            widgets::label(ui, tools, Align2::LEFT_CENTER, &size, theme::font(10.5), theme::TEXT_FAINT).right();
        cell::legend(ui.painter(), tools.shrink2(vec2(8.0, 0.0)), view.wiring);

        if fitted.shows_numbers() || !self.zoomed {
            fitted.show_trims(ui, view);
            return fitted.show(ui, &mut self.typing, view, intents);
        }
        let mut clipped = widgets::region(ui, body, "zoomed matrix");
        clipped.shrink_clip_rect(body);
        let scrolled = ScrollArea::both().auto_shrink(false).show(&mut clipped, |ui| {
            let (_, whole) = ui.allocate_space(Grid::zoomed_size(shape));
            let grid = Grid::zoomed(body, whole.min);
            grid.show(ui, &mut self.typing, view, intents);
            grid
        });
        scrolled.inner.show_trims(ui, view);
    }
}

/// Takes the buttons' places from the right end of `tools`.
fn show_tools(ui: &Ui, tools: &mut Rect, view: &View, intents: &mut Intents) {
    widgets::copy_button(ui, tools.cut_right(72.0, 4.0), "Copy CSV", || csv::table(view.wiring)).on_hover_text(
        "Copy the linear gains, a row for each output, for a spreadsheet or for the command's --matrix.",
    );
    if let Some(matrix) = &view.sound.resources.matrix {
        let button = widgets::lit_button(ui, tools.cut_right(72.0, 4.0), "Use rules", Some(theme::ACCENT));
        if button
            .on_hover_text(format!("Drop the custom matrix “{}”, and convert by the rules again.", matrix.name()))
            .clicked()
        {
            intents.edits.push(Edit::Apply("Matrix".into(), vec![Change::Matrix(None)]));
        }
    }
    if view.wiring.format(Side::To) != Format::Binaural {
        let button = widgets::button(ui, tools.cut_right(50.0, 4.0), "Load…").accessible_name("Load a matrix…");
        if button.on_hover_text(format!("Load a matrix of your own from a CSV file. {}", typing::HINT)).clicked() {
            intents.edits.push(Edit::Browse(FileAction::LoadMatrix));
        }
    }
}
