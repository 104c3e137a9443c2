//! The panel's own widgets. Each is given the rectangle it fills, and none knows about parameters.

mod knob;
mod menu;
mod plot;

use std::sync::Arc;

use egui::epaint::TextShape;
use egui::{
    Align, Align2, Color32, CursorIcon, FontId, Galley, Id, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke,
    StrokeKind, Ui, UiBuilder, WidgetInfo, pos2,
    text::{LayoutJob, TextFormat, TextWrapping},
    vec2,
};

pub use self::knob::{Knob, Scale, Turn};
pub use self::menu::{chevron, dropdown, menu_row};
pub use self::plot::Plot;
use super::theme::{self, ROW_HEIGHT};

const CARD_TITLE_HEIGHT: f32 = 30.0;
const CARD_PADDING: f32 = 10.0;

/// The parts of a titled card that are left to fill.
pub struct Card {
    /// The title's row, to the right of the title.
    pub tools: Rect,
    pub body: Rect,
}

pub fn card(ui: &Ui, rect: Rect, title: &str) -> Card {
    ui.painter().rect(rect, 7.0, theme::CARD, Stroke::new(1.0, Color32::from_white_alpha(7)), StrokeKind::Inside);
    let (mut head, body) = rect.shrink2(vec2(CARD_PADDING, 0.0)).split_top_bottom_at_y(rect.top() + CARD_TITLE_HEIGHT);
    let written = heading(ui.painter(), head.left_center(), title, theme::TEXT_SOFT);
    announce(ui, written, title);
    head.min.x = written.right() + CARD_PADDING;
    Card {
        tools: head.shrink2(vec2(0.0, (CARD_TITLE_HEIGHT - 20.0) / 2.0)),
        body: body.with_max_y(body.bottom() - CARD_PADDING + 2.0),
    }
}

/// Small, spaced capitals.
pub fn heading(painter: &Painter, left_centre: Pos2, text: &str, color: Color32) -> Rect {
    let format = TextFormat { font_id: theme::bold(10.0), color, extra_letter_spacing: 0.8, ..TextFormat::default() };
    let galley = painter.layout_job(LayoutJob::single_section(text.to_uppercase(), format));
    let rect = Align2::LEFT_CENTER.anchor_size(left_centre, galley.size());
    painter.galley(rect.min, galley, color);
    rect
}

/// Paints as much of `text` as fits in `rect`, ending with an ellipsis if that is not all.
pub fn fitted_text(painter: &Painter, rect: Rect, align: Align2, text: &str, font: FontId, color: Color32) -> Rect {
    let max_rows = ((rect.height() / (font.size * 1.25)) as usize).max(1);
    let mut job = LayoutJob::simple(text.to_owned(), font, color, rect.width());
    job.wrap = TextWrapping { max_rows, break_anywhere: max_rows == 1, ..job.wrap };
    let galley = painter.layout_job(job);
    let written = align.align_size_within_rect(galley.size(), rect);
    painter.galley(written.min, galley, color);
    written
}

/// Like [`fitted_text`], for text that matters: it is in the accessibility tree, and its tooltip has all of it.
pub fn label(ui: &Ui, rect: Rect, align: Align2, text: &str, font: FontId, color: Color32) -> Rect {
    let whole = ui.painter().layout(text.to_owned(), font.clone(), color, rect.width()).size();
    let written = fitted_text(ui.painter(), rect, align, text, font, color);
    let response = announce(ui, written, text);
    if whole.y > written.height() + 1.0 {
        response.on_hover_text(text);
    }
    written
}

/// Centres a name on a column, with its top or bottom `edge` at `anchor`. A `turned` one reads upward.
pub fn column_name(painter: &Painter, anchor: Pos2, edge: Align, galley: Arc<Galley>, turned: bool) {
    let rect =
        Align2([Align::Center, edge]).anchor_size(anchor, if turned { galley.size().yx() } else { galley.size() });
    let (corner, angle_rad) = if turned { (rect.left_bottom(), -std::f32::consts::FRAC_PI_2) } else { (rect.min, 0.0) };
    painter.add(TextShape::new(corner, galley, theme::TEXT).with_angle(angle_rad));
}

/// Names something painted in the accessibility tree.
pub fn announce(ui: &Ui, rect: Rect, text: &str) -> Response {
    let response = ui.interact(rect, Id::unique((text, rect.left() as i32, rect.top() as i32)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    response
}

/// The ground of a button or a closed menu.
pub fn plate(ui: &Ui, response: &Response, fill: Option<Color32>) {
    let fill = fill.unwrap_or(if response.hovered() { theme::CONTROL_HOVERED } else { theme::CONTROL });
    let outline = if response.has_focus() { Stroke::new(1.0, theme::ACCENT) } else { Stroke::NONE };
    ui.painter().rect(response.rect, 4.0, fill, outline, StrokeKind::Inside);
}

pub fn button(ui: &Ui, rect: Rect, text: &str) -> Response {
    lit_button(ui, rect, text, None)
}

/// A button that is filled with `light`, if there is one, to show that it is on or is the next step.
pub fn lit_button(ui: &Ui, rect: Rect, text: &str, light: Option<Color32>) -> Response {
    button_with_id(ui, rect, ui.scope_id().with(("button", text)), text, light)
}

/// For buttons that may share their text.
pub fn button_with_id(ui: &Ui, rect: Rect, id: Id, text: &str, light: Option<Color32>) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, light.is_some(), text));
    plate(ui, &response, light);
    let ink = light.map_or(theme::TEXT, theme::ink_on);
    fitted_text(ui.painter(), rect, Align2::CENTER_CENTER, text, theme::font(11.5), ink);
    response.on_hover_cursor(CursorIcon::PointingHand)
}

/// A `Ui` of its own for a part of the panel, so that its ids and opacity are its own too.
pub fn region(ui: &mut Ui, rect: Rect, name: &str) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect))
}

/// A triangle with an exclamation mark.
pub fn warning_sign(painter: &Painter, centre: Pos2, color: Color32) {
    let corners = [vec2(0.0, -6.5), vec2(7.0, 5.5), vec2(-7.0, 5.5)].map(|offset| centre + offset);
    painter.add(Shape::convex_polygon(corners.to_vec(), color, Stroke::NONE));
    painter.text(centre + vec2(0.0, 1.0), Align2::CENTER_CENTER, "!", theme::bold(9.5), theme::BACKDROP);
}

/// An arrowhead that points the way the signal flows.
pub fn flow_arrow(painter: &Painter, centre: Pos2, size: f32) {
    let points = [vec2(-0.5, -1.0), vec2(0.5, 0.0), vec2(-0.5, 1.0)].map(|offset| centre + size * offset);
    painter.line(points.to_vec(), Stroke::new(1.5, theme::TEXT_FAINT));
}

/// Points along an arc. Angles run clockwise from straight up.
pub fn arc(centre: Pos2, radius: f32, from_rad: f32, to_rad: f32) -> Vec<Pos2> {
    let steps = ((to_rad - from_rad).abs() * radius.sqrt() * 1.2).ceil().max(1.0) as usize;
    let point = |step| {
        let angle = egui::lerp(from_rad..=to_rad, step as f32 / steps as f32);
        centre + radius * vec2(angle.sin(), -angle.cos())
    };
    (0..=steps).map(point).collect()
}

pub fn dashed_circle(painter: &Painter, centre: Pos2, radius: f32, stroke: Stroke) {
    painter.extend(Shape::dashed_line(&arc(centre, radius, 0.0, std::f32::consts::TAU), stroke, 3.5, 2.5));
}

/// Lays out by cutting strips off a rectangle. Each cut also removes `gap` beyond the strip.
pub trait Cut {
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;

    fn cut_row(&mut self) -> Rect {
        self.cut_top(ROW_HEIGHT, 3.0)
    }
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_max_x((self.left() + width).round());
        self.min = pos2((strip.right() + gap).min(self.right()), self.top());
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_min_x((self.right() - width).round());
        self.max = pos2((strip.left() - gap).max(self.left()), self.bottom());
        strip
    }

    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_max_y((self.top() + height).round());
        self.min = pos2(self.left(), (strip.bottom() + gap).min(self.bottom()));
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_min_y((self.bottom() - height).round());
        self.max = pos2(self.right(), (strip.top() - gap).max(self.top()));
        strip
    }
}
