//! The panel's own widgets. Each is given the rectangle it fills, and none knows about parameters.

mod button;
mod field;
mod knob;
mod menu;
mod pacer;
mod plot;
mod rect_layout;
mod shapes;
mod text;

use egui::{Color32, Rect, Stroke, StrokeKind, Ui, UiBuilder, vec2};

pub use self::button::{
    bare_button, button, button_width, button_with_id, copy_button, icon_button, lit_button, plate,
};
pub use self::field::{Field, is_typing};
pub use self::knob::{Knob, Scale, Turn};
pub use self::menu::{detailed_dropdown, dropdown, menu_row};
pub use self::pacer::Pacer;
pub use self::plot::Plot;
pub use self::rect_layout::RectLayout;
pub use self::shapes::{Icon, arc, dashed_circle, flow_arrow, note_sign, warning_sign};
pub use self::text::{announce, column_name, fitted_text, heading, label, text_width};
use super::theme;

const CARD_TITLE_HEIGHT: f32 = 30.0;
pub const CARD_PADDING: f32 = 10.0;

/// The parts of a titled card that are left to fill.
pub struct Card {
    /// The title's row, to the right of the title.
    pub tools: Rect,
    pub body: Rect,
}

pub fn card(ui: &Ui, rect: Rect, title: &str) -> Card {
    ui.painter().rect(rect, 7.0, theme::CARD, Stroke::new(1.0, Color32::from_white_alpha(7)), StrokeKind::Inside);
    let (mut title_row, body) =
        rect.shrink2(vec2(CARD_PADDING, 0.0)).split_top_bottom_at_y(rect.top() + CARD_TITLE_HEIGHT);
    let written = heading(ui.painter(), title_row.left_center(), title, theme::TEXT_SOFT);
    announce(ui, written, title);
    title_row.min.x = written.right() + CARD_PADDING;
    Card {
        tools: title_row.shrink2(vec2(0.0, (CARD_TITLE_HEIGHT - 20.0) / 2.0)),
        body: body.with_max_y(body.bottom() - CARD_PADDING + 2.0),
    }
}

/// A `Ui` of its own for a part of the panel, so that its ids and opacity are its own too.
pub fn region(ui: &mut Ui, rect: Rect, name: &str) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect))
}
