//! The matrix's cells and the channel names along its edges.

use egui::emath::GuiRounding;
use egui::{
    Align, Align2, Color32, CursorIcon, Painter, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use periphon_dsp::Port;

use super::typing::{self, Typing};
use super::{cell, trims};
use crate::link::Side;
use crate::panel::focus::Focus;
use crate::panel::intents::Intents;
use crate::panel::view::View;
use crate::panel::wiring::source_color;
use crate::panel::{solo, theme, widgets};

/// The width of the outputs' names and the height of the sources'.
const EDGES: Vec2 = vec2(40.0, 30.0);
const LARGEST_CELL: Vec2 = vec2(76.0, 48.0);
const ZOOMED_CELL: Vec2 = vec2(38.0, 21.0);

pub struct Grid {
    /// What is on screen, names included.
    frame: Rect,
    /// The first cell's corner, which lies outside the frame once the grid is scrolled.
    origin: Pos2,
    cell: Vec2,
}

impl Grid {
    /// `shape` is the number of columns and rows.
    pub fn fit(rect: Rect, shape: Vec2) -> Self {
        let cell = ((rect.size() - EDGES) / shape.max(Vec2::ONE)).min(LARGEST_CELL);
        let cell = cell.min(vec2((cell.y * 3.0).max(ZOOMED_CELL.x), (cell.x * 1.2).max(26.0)));
        let frame = Rect::from_center_size(rect.center(), EDGES + cell * shape);
        Self { frame, origin: frame.min + EDGES, cell }
    }

    pub fn zoomed_size(shape: Vec2) -> Vec2 {
        EDGES + ZOOMED_CELL * shape
    }

    /// The part in `frame` of a grid that begins at `corner`. The names stay at the frame's edges.
    pub fn zoomed(frame: Rect, corner: Pos2) -> Self {
        Self { frame, origin: corner + EDGES, cell: ZOOMED_CELL }
    }

    pub fn shows_numbers(&self) -> bool {
        self.cell.x >= cell::SIZE_FOR_NUMBERS.x && self.cell.y >= cell::SIZE_FOR_NUMBERS.y
    }

    pub fn show(&self, ui: &mut Ui, typing: &mut Typing, view: &View, intents: &mut Intents) {
        let cells = Rect::from_min_max(self.frame.min + EDGES, self.frame.max);
        self.paint_cells(&ui.painter_at(cells.expand(1.0)), view);
        self.paint_source_names(
            &ui.painter_at(self.frame.with_min_x(cells.left() - 8.0).expand2(vec2(4.0, 0.0))),
            view,
        );
        self.paint_output_names(&ui.painter_at(self.frame.with_min_y(cells.top()).expand2(vec2(0.0, 4.0))), view);

        // The cells take clicks, or else one beside a name would solo that channel.
        let response = ui.interact(cells, ui.scope_id().with("cells"), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Grid, true, "Gains"));
        let (sources, outputs) = (view.wiring.columns(), view.wiring.outputs());
        let cell_at = |pointer: Pos2| {
            let place = (pointer - self.origin) / self.cell;
            [(place.x as usize).min(sources.len() - 1), place.y as usize]
        };
        if let Some(cell @ [source, output]) = response.hover_pos().map(cell_at) {
            intents.hovered = Focus::Cell { source, output }.within(view.wiring);
            if typing::is_possible(cell, view) {
                ui.ctx().set_cursor_icon(CursorIcon::Text);
            }
        }
        let clicked = response.interact_pointer_pos().filter(|_| response.clicked()).map(cell_at);

        let (top, left) = (
            cells.with_min_y(self.frame.top()).with_max_y(cells.top()),
            cells.with_min_x(self.frame.left()).with_max_x(cells.left()),
        );
        let columns = sources.iter().enumerate().map(|(source, port)| {
            let place = Rect::from_x_y_ranges(self.rect(source, 0).x_range(), top.y_range()).intersect(top);
            (place, port, "column", Focus::Channels { source: Some(source), output: None })
        });
        let rows = outputs.iter().enumerate().map(|(output, port)| {
            let place = Rect::from_x_y_ranges(left.x_range(), self.rect(0, output).y_range()).intersect(left);
            (place, port, "row", Focus::Channels { source: None, output: Some(output) })
        });
        for (index, (place, port, kind, focus)) in
            columns.chain(rows).enumerate().filter(|(_, (place, ..))| place.is_positive())
        {
            let edge = ui.interact(place, response.id.with(index), Sense::CLICK);
            edge.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{} {kind}", name(port))));
            solo::operate(ui, &edge, focus, view, intents);
        }
        typing.show(ui, cells, |[source, output]| self.rect(source, output), clicked, view, intents);
    }

    /// To the right of the frame.
    pub fn show_trims(&self, ui: &Ui, view: &View) {
        if trims::apply(view) {
            let rows = self.frame.with_min_y(self.frame.top() + EDGES.y);
            trims::show(ui, self.frame.right(), rows, |output| self.rect(0, output), view);
        }
    }

    fn rect(&self, source: usize, output: usize) -> Rect {
        Rect::from_min_size(self.origin + self.cell * vec2(source as f32, output as f32), self.cell)
    }

    fn paint_cells(&self, painter: &Painter, view: &View) {
        let (columns, rows) = (view.wiring.columns().len(), view.wiring.outputs().len());
        let whole = Rect::from_min_size(self.origin, self.cell * vec2(columns as f32, rows as f32));
        let gutter = if self.shows_numbers() { 2.0 } else { f32::from(self.cell.min_elem() >= 7.0) };
        let cells =
            (0..rows).flat_map(|output| (0..columns).map(move |source| (source, output))).map(|(source, output)| {
                let rect = self.rect(source, output).round_to_pixels(painter.pixels_per_point());
                (Rect::from_min_max(rect.min, rect.max - Vec2::splat(gutter)), view.wiring.feeds.get(source, output))
            });
        cell::paint_all(
            painter,
            cells.filter(|(rect, _)| painter.clip_rect().intersects(*rect)),
            self.cell - Vec2::splat(gutter),
            view.wiring,
        );

        // What is not heard fades.
        let veil = theme::CARD.gamma_multiply(0.72);
        for source in
            (0..view.wiring.ports(Side::From).len()).filter(|&source| view.listening.is_silenced(Side::From, source))
        {
            painter.rect_filled(self.rect(source, 0).with_max_y(whole.bottom()), 0.0, veil);
        }
        for output in (0..rows).filter(|&output| view.listening.is_silenced(Side::To, output)) {
            painter.rect_filled(self.rect(0, output).with_max_x(whole.right()), 0.0, veil);
        }

        let wash = Color32::from_white_alpha(14);
        if let Some(source) = view.focus.source().filter(|&source| source < columns) {
            painter.rect_filled(self.rect(source, 0).with_max_y(whole.bottom()), 0.0, wash);
        }
        if let Some(output) = view.focus.output() {
            painter.rect_filled(self.rect(0, output).with_max_x(whole.right()), 0.0, wash);
        }
        if let Focus::Cell { source, output } = view.focus {
            let rect = self.rect(source, output).translate(Vec2::splat(-gutter / 2.0));
            painter.rect_stroke(rect, gutter * 2.0, Stroke::new(1.5, Color32::WHITE), StrokeKind::Middle);
        }
    }

    fn paint_source_names(&self, painter: &Painter, view: &View) {
        let sources = view.wiring.columns();
        let font_size = if self.cell.x >= 30.0 { 11.0 } else { 9.0 };
        let longest = sources.iter().map(|channel| name(channel).chars().count()).max().unwrap_or(1);
        let stride = (longest as f32 * font_size * 0.62 / self.cell.x).ceil() as usize;
        let is_vertical = stride > 1 && self.cell.x >= font_size;
        for (source, channel) in sources.iter().enumerate() {
            let column = self.rect(source, 0);
            let foot = self.frame.top() + EDGES.y - 4.0;
            let ground = Rect::from_x_y_ranges(
                column.left()..=column.right() - 2.0,
                foot - if is_vertical { 26.0 } else { 18.0 }..=foot - 3.0,
            );
            let ink = match channel.is_derived {
                true => source_color(channel),
                false => solo::paint_name_ground(painter, ground, (Side::From, source), source_color(channel), view),
            };
            if is_vertical || is_named(source, stride, view.focus.source()) {
                let font =
                    if view.focus.source() == Some(source) { theme::bold(font_size) } else { theme::font(font_size) };
                let galley = painter.layout_no_wrap(name(channel), font, ink);
                widgets::column_name(
                    painter,
                    pos2(column.center().x - 1.0, foot - 4.0),
                    Align::BOTTOM,
                    galley,
                    is_vertical,
                );
            }
            // The channel's level, as a lamp under its name.
            let lamp = Rect::from_x_y_ranges(column.left()..=column.right() - 2.0, foot - 2.0..=foot);
            painter.rect_filled(
                lamp,
                1.0,
                theme::mix(theme::LINE, source_color(channel), view.readings.levels.sources[source].share()),
            );
        }
    }

    fn paint_output_names(&self, painter: &Painter, view: &View) {
        let font_size = if self.cell.y >= 16.0 { 11.0 } else { 9.0 };
        let stride = (font_size / self.cell.y).ceil() as usize;
        for (output, channel) in view.wiring.outputs().iter().enumerate() {
            let row = self.rect(0, output);
            let edge = self.frame.left() + EDGES.x - 4.0;
            let height = (row.height() - 2.0).clamp(2.0, 16.0);
            let ground = Rect::from_center_size(pos2(edge - 19.0, row.center().y - 1.0), vec2(32.0, height));
            let ink = solo::paint_name_ground(painter, ground, (Side::To, output), theme::OUTPUT, view);
            if is_named(output, stride, view.focus.output()) {
                let font =
                    if view.focus.output() == Some(output) { theme::bold(font_size) } else { theme::font(font_size) };
                painter.text(pos2(edge - 6.0, row.center().y - 1.0), Align2::RIGHT_CENTER, name(channel), font, ink);
            }
            let lamp = Rect::from_x_y_ranges(edge - 2.0..=edge, row.top()..=row.bottom() - self.cell.y.min(16.0) / 8.0);
            painter.rect_filled(
                lamp,
                1.0,
                theme::mix(theme::LINE, theme::OUTPUT, view.readings.levels.outputs[output].share()),
            );
        }
    }
}

/// Where names would collide, only every `stride`th is written, and they make way for the one in focus.
fn is_named(index: usize, stride: usize, focused: Option<usize>) -> bool {
    match focused {
        Some(focused) if index.abs_diff(focused) < stride => index == focused,
        _ => index.is_multiple_of(stride.max(1)),
    }
}

fn name(channel: &Port) -> String {
    if channel.is_derived { format!("{}*", channel.short) } else { channel.short.clone() }
}
