//! Text that is painted into a given place.

use std::sync::Arc;

use egui::epaint::TextShape;
use egui::text::{LayoutJob, TextFormat, TextWrapping};
use egui::{Align, Align2, Color32, FontId, Galley, Id, Painter, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo};

use crate::panel::theme;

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
    write(painter, rect, align, text, font, color).0
}

/// Returns where the text lies, and whether it was cut short.
fn write(painter: &Painter, rect: Rect, align: Align2, text: &str, font: FontId, color: Color32) -> (Rect, bool) {
    let max_rows = ((rect.height() / (font.size * 1.25)) as usize).max(1);
    let mut job = LayoutJob::simple(text.to_owned(), font, color, rect.width());
    job.wrap = TextWrapping { max_rows, break_anywhere: max_rows == 1, ..job.wrap };
    let galley = painter.layout_job(job);
    let (written, is_cut_short) = (align.align_size_within_rect(galley.size(), rect), galley.elided);
    painter.galley(written.min, galley, color);
    (written, is_cut_short)
}

pub fn text_width(ui: &Ui, text: &str, font: FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font, theme::TEXT).size().x.ceil()
}

/// Like [`fitted_text`], for text that matters: it is in the accessibility tree, and its tooltip has all of it.
pub fn label(ui: &Ui, rect: Rect, align: Align2, text: &str, font: FontId, color: Color32) -> Rect {
    let (written, is_cut_short) = write(ui.painter(), rect, align, text, font, color);
    let response = announce(ui, written, text);
    if is_cut_short {
        response.on_hover_text(text);
    }
    written
}

/// Centres a name on a column, with its top or bottom `edge` at `anchor`. A vertical one reads upward.
pub fn column_name(painter: &Painter, anchor: Pos2, edge: Align, galley: Arc<Galley>, is_vertical: bool) {
    let rect =
        Align2([Align::Center, edge]).anchor_size(anchor, if is_vertical { galley.size().yx() } else { galley.size() });
    let (corner, angle_rad) =
        if is_vertical { (rect.left_bottom(), -std::f32::consts::FRAC_PI_2) } else { (rect.min, 0.0) };
    painter.add(TextShape::new(corner, galley, theme::TEXT).with_angle(angle_rad));
}

/// Names something painted in the accessibility tree.
pub fn announce(ui: &Ui, rect: Rect, text: &str) -> Response {
    let response = ui.interact(rect, Id::unique((text, rect.left() as i32, rect.top() as i32)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    response
}
