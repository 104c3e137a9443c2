//! Drop-down menus.

use egui::{
    Align2, Color32, Painter, Popup, Pos2, Rect, Response, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo, vec2,
};

use super::{Cut, fitted_text, plate};
use crate::panel::theme::{self, ROW_HEIGHT};

/// A menu of `choices` that shows `shown` while closed. Returns the choice that was just picked, if any.
pub fn dropdown<T: AsRef<str>>(
    ui: &Ui,
    rect: Rect,
    name: &str,
    shown: &str,
    choices: &[T],
) -> (Response, Option<usize>) {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(shown.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    plate(ui, &response, None);
    let mut inside = rect.shrink2(vec2(7.0, 0.0));
    chevron(ui.painter(), inside.cut_right(7.0, 2.0).center(), theme::TEXT_SOFT);
    fitted_text(ui.painter(), inside, Align2::LEFT_CENTER, shown, theme::font(11.5), theme::TEXT);

    let mut picked = None;
    Popup::menu(&response).gap(3.0).show(|ui| {
        ui.set_width((rect.width() - 16.0).max(96.0));
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().max_height(14.5 * ROW_HEIGHT).show(ui, |ui| {
            for (index, choice) in choices.iter().map(AsRef::as_ref).enumerate() {
                if menu_row(ui, choice, choice == shown).clicked() {
                    picked = Some(index);
                }
            }
        });
    });
    (response, picked)
}

/// One line of a menu or list, as wide as the `Ui`.
pub fn menu_row(ui: &mut Ui, text: &str, selected: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::MenuItem, true, selected, text));
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 4.0, theme::CONTROL_HOVERED);
    } else if selected {
        ui.painter().rect_filled(rect, 4.0, theme::mix(theme::CARD, theme::ACCENT, 0.2));
    }
    let (font, color) = if selected { (theme::bold(12.0), theme::ACCENT) } else { (theme::font(12.0), theme::TEXT) };
    fitted_text(ui.painter(), rect.shrink2(vec2(8.0, 0.0)), Align2::LEFT_CENTER, text, font, color);
    response
}

/// The downward arrow of a closed menu.
pub fn chevron(painter: &Painter, centre: Pos2, color: Color32) {
    let points = [vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)].map(|offset| centre + offset);
    painter.line(points.to_vec(), Stroke::new(1.4, color));
}
