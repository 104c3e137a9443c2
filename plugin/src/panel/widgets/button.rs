//! Buttons.

use egui::{Align2, Color32, CursorIcon, Id, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use super::shapes::Icon;
use super::text::{fitted_text, text_width};
use crate::panel::theme;

const FONT_SIZE: f32 = 11.5;
/// How long a button says that it has copied.
const COPIED_SECONDS: f64 = 1.5;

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
    let response = bare_button(ui, rect, id, text, light.is_some());
    plate(ui, &response, light);
    let ink = light.map_or(theme::TEXT, theme::ink_on);
    fitted_text(ui.painter(), rect, Align2::CENTER_CENTER, text, theme::font(FONT_SIZE), ink);
    response
}

/// A button that the caller paints.
pub fn bare_button(ui: &Ui, rect: Rect, id: Id, name: &str, is_on: bool) -> Response {
    let response = ui.interact(rect, id, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, name));
    response.on_hover_cursor(CursorIcon::PointingHand)
}

pub fn button_width(ui: &Ui, text: &str) -> f32 {
    text_width(ui, text, theme::font(FONT_SIZE)) + 18.0
}

/// It has a ground only under the pointer, and Tab passes it by.
pub fn icon_button(ui: &Ui, rect: Rect, icon: Icon, name: &str, color: Color32) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    if response.hovered() {
        plate(ui, &response, None);
    }
    icon.paint(ui.painter(), rect.center(), color);
    response.on_hover_cursor(CursorIcon::PointingHand)
}

/// Copies `contents` when it is clicked, and says so for a moment.
pub fn copy_button(ui: &Ui, rect: Rect, text: &str, contents: impl FnOnce() -> String) -> Response {
    let (id, now_s) = (ui.scope_id().with(text), ui.input(|input| input.time));
    let left_s = ui.data(|data| data.get_temp(id)).map_or(0.0, |until_s: f64| until_s - now_s);
    let has_copied = left_s > 0.0;
    if has_copied {
        ui.ctx().request_repaint_after_secs(left_s as f32);
    }
    let response = button_with_id(ui, rect, id, if has_copied { "Copied" } else { text }, None);
    if response.clicked() {
        ui.ctx().copy_text(contents());
        ui.data_mut(|data| data.insert_temp(id, now_s + COPIED_SECONDS));
    }
    response
}
