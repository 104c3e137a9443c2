//! Drop-down menus.

use egui::{
    Align2, EventFilter, Key, Popup, Rect, Response, Role, ScrollArea, Sense, StrokeKind, Ui, WidgetInfo, vec2,
};

use super::button::plate;
use super::rect_layout::RectLayout;
use super::shapes::Icon;
use super::text::{fitted_text, text_width};
use crate::panel::theme::{self, ROW_HEIGHT};

/// A menu of `choices` that shows `shown` while closed. Returns the choice that was just picked, if any.
///
/// While it is open, the arrow keys move and Enter picks.
pub fn dropdown(ui: &Ui, rect: Rect, name: &str, shown: &str, choices: &[&str]) -> (Response, Option<usize>) {
    detailed_dropdown(ui, rect, name, shown, &choices.iter().map(|&choice| (choice, "")).collect::<Vec<_>>())
}

/// A [`dropdown`] with a few words after each choice.
pub fn detailed_dropdown(
    ui: &Ui,
    rect: Rect,
    name: &str,
    shown: &str,
    choices: &[(&str, &str)],
) -> (Response, Option<usize>) {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(shown.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    plate(ui, &response, None);
    let mut inside = rect.shrink2(vec2(7.0, 0.0));
    Icon::Chevron.paint(ui.painter(), inside.cut_right(7.0, 2.0).center(), theme::TEXT_SOFT);
    fitted_text(ui.painter(), inside, Align2::LEFT_CENTER, shown, theme::font(11.5), theme::TEXT);

    let was_open = Popup::is_id_open(ui.ctx(), Popup::default_response_id(&response));
    if !was_open && !response.clicked() {
        return (response, None);
    }
    if response.clicked() {
        response.request_focus();
    }
    let arrows = EventFilter { vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));

    let selected = choices.iter().position(|&(choice, _)| choice == shown);
    let mut cursor: Option<usize> = ui.data(|data| data.get_temp(response.id)).flatten().filter(|_| was_open);
    let step = ui.input(|input| input.num_presses(Key::ArrowDown) as isize - input.num_presses(Key::ArrowUp) as isize);
    if step != 0 {
        cursor = Some(cursor.or(selected).map_or(0, |row| row.saturating_add_signed(step)).min(choices.len() - 1));
    }
    ui.data_mut(|data| data.insert_temp(response.id, cursor));
    // Enter on the button also counts as a click on it, which closes the menu.
    let mut picked = cursor.filter(|_| response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)));

    Popup::menu(&response).gap(3.0).show(|ui| {
        let widths = |&(choice, detail): &(&str, &str)| {
            vec2(text_width(ui, choice, theme::bold(12.0)), text_width(ui, detail, theme::font(11.0)))
        };
        let [choice_width, detail_width] = choices.iter().map(widths).fold(egui::Vec2::ZERO, egui::Vec2::max).into();
        let choice_width = choice_width.min(340.0) + 24.0;
        ui.set_width(
            (choice_width + if detail_width > 0.0 { detail_width + 16.0 } else { 0.0 }).max(rect.width() - 16.0),
        );
        ui.spacing_mut().item_spacing.y = 0.0;
        let height = (choices.len() as f32).min(20.5) * ROW_HEIGHT;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for (index, &(choice, detail)) in choices.iter().enumerate() {
                let row = menu_row(ui, choice, selected == Some(index));
                let place = row.rect.left_center() + vec2(choice_width, 0.0);
                ui.painter().text(place, Align2::LEFT_CENTER, detail, theme::font(11.0), theme::TEXT_SOFT);
                if cursor == Some(index) {
                    ui.painter().rect_stroke(row.rect, 4.0, (1.0, theme::ACCENT), StrokeKind::Inside);
                    if step != 0 {
                        row.scroll_to_me(None);
                    }
                }
                if row.clicked() {
                    picked = Some(index);
                    // The host's keys work again, the space bar above all.
                    response.surrender_focus();
                    ui.close();
                }
            }
        });
    });
    (response, picked.filter(|&index| index < choices.len()))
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
