//! The From and To menus: grouped, searchable, and with every format's channels in their order.

mod entries;

use egui::{
    Align2, EventFilter, Key, Popup, PopupCloseBehavior, Rect, Role, ScrollArea, Sense, StrokeKind, TextEdit, Ui,
    WidgetInfo, vec2,
};

use self::entries::Entry;
use super::change::Change;
use super::view::View;
use super::widgets::{self, Icon, RectLayout};
use super::{controls, theme};
use crate::link::Side;
use periphon_dsp::Convention;

const WIDTH: f32 = 600.0;
const LIST_HEIGHT: f32 = 470.0;

#[derive(Default)]
pub struct FormatMenu {
    search: String,
    /// The entry that Enter picks, once the user has typed or used the arrow keys.
    cursor: Option<usize>,
    /// Whether the list has been scrolled to the present choice since it opened.
    has_scrolled: bool,
}

/// A format's value and, for Ambisonic input, perhaps its order.
#[derive(Clone, Copy)]
pub struct Pick {
    pub value: f32,
    order: Option<usize>,
}

impl Pick {
    pub fn changes(self, side: Side) -> Vec<Change> {
        let order = self.order.and_then(Change::input_order);
        [Change::Param(side.param(), self.value)].into_iter().chain(order).collect()
    }
}

impl FormatMenu {
    pub fn show(&mut self, ui: &Ui, rect: Rect, side: Side, view: &View) -> Option<Pick> {
        let param = side.param();
        let title = view.wiring.title(side, view.settings);
        let button = ui.interact(rect, ui.scope_id().with("format"), Sense::click());
        button.widget_info(|| WidgetInfo {
            current_text_value: Some(title.clone()),
            ..WidgetInfo::labeled(Role::ComboBox, true, param.spec().name)
        });
        widgets::plate(ui, &button, None);
        ui.painter().rect_stroke(rect, 4.0, (1.0, side.color().gamma_multiply(0.45)), StrokeKind::Inside);
        let mut inside = rect.shrink2(vec2(10.0, 0.0));
        Icon::Chevron.paint(ui.painter(), inside.cut_right(7.0, 4.0).center(), theme::TEXT_SOFT);
        widgets::fitted_text(ui.painter(), inside, Align2::LEFT_CENTER, &title, theme::bold(14.0), theme::TEXT);

        if button.clicked() {
            *self = Self::default();
        }
        let popup = Popup::menu(&button).gap(3.0).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let picked = popup.show(|ui| self.contents(ui, side, view)).and_then(|shown| shown.inner);
        let picked = picked.or(button.double_clicked().then_some(Pick { value: param.spec().default, order: None }));
        controls::explain(button, param, view);
        picked
    }

    fn contents(&mut self, ui: &mut Ui, side: Side, view: &View) -> Option<Pick> {
        ui.set_width(WIDTH);
        let arrows = EventFilter { vertical_arrows: true, horizontal_arrows: true, ..EventFilter::default() };
        let field = TextEdit::singleline(&mut self.search).hint_text("Search by name, channel or number of channels");
        let field = field.desired_width(f32::INFINITY).margin(vec2(8.0, 6.0)).char_limit(64).event_filter(arrows);
        let field = ui.add(field).accessible_name("Search formats");
        field.request_focus();

        let entries = entries::matching(side, view, &self.search);
        let selected = entries.iter().position(|entry| entry.value == view.settings.get(side.param()));
        let step =
            ui.input(|input| input.num_presses(Key::ArrowDown) as isize - input.num_presses(Key::ArrowUp) as isize);
        if field.changed() {
            self.cursor = entries::best(&entries, &self.search);
        } else if step != 0 {
            let moved = self.cursor.or(selected).unwrap_or(0).saturating_add_signed(step);
            self.cursor = Some(moved.min(entries.len().saturating_sub(1)));
        }
        let entered = self
            .cursor
            .and_then(|cursor| entries.get(cursor))
            .filter(|_| ui.input(|input| input.key_pressed(Key::Enter)));
        let mut picked = entered.map(|entry| Pick { value: entry.value, order: None });

        let list = ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        list.auto_shrink([false, true]).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if entries.is_empty() {
                ui.weak("No format matches.");
            }
            for (index, entry) in entries.iter().enumerate() {
                if index == 0 || entries[index - 1].group != entry.group {
                    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 26.0));
                    widgets::heading(
                        ui.painter(),
                        rect.left_center() + vec2(8.0, 3.0),
                        entry.group.title(),
                        theme::TEXT_FAINT,
                    );
                }
                let row = widgets::menu_row(ui, entry.name, selected == Some(index));
                paint_details(ui, row.rect, entry, view.wiring.bus_width(side), self.cursor == Some(index));
                if self.cursor == Some(index) && (step != 0 || field.changed()) {
                    row.scroll_to_me(None);
                }
                if selected == Some(index) && !self.has_scrolled && !ui.is_sizing_pass() {
                    row.scroll_to_me_animation(Some(egui::Align::Center), egui::style::ScrollAnimation::none());
                    self.has_scrolled = true;
                }
                let order = if side == Side::From {
                    pick_order(ui, row.rect, entry, view.wiring.bus_width(side))
                } else {
                    None
                };
                if row.clicked() || order.is_some() {
                    picked = Some(Pick { value: entry.value, order });
                }
                if entry.channels > Some(14) {
                    row.on_hover_text(&entry.detail);
                }
            }
        });
        if picked.is_some() {
            field.surrender_focus();
            ui.close();
        }
        picked
    }
}

/// A button for each order that the bus can hold. The number of channels does not tell: first order is often on a
/// wider track.
fn pick_order(ui: &Ui, row: Rect, entry: &Entry, bus_width: usize) -> Option<usize> {
    let convention = Convention::ALL.iter().find(|convention| convention.name() == entry.name)?;
    let (mut rest, mut picked) = (row.shrink2(vec2(8.0, 2.0)), None);
    for order in (1..=convention.order_within(bus_width)?).rev() {
        let name = format!("{}, order {order}", entry.name);
        let button =
            widgets::button_with_id(ui, rest.cut_right(19.0, 2.0), ui.scope_id().with(&name), &order.to_string(), None);
        picked = picked.or(button.accessible_name(name).clicked().then_some(order));
    }
    ui.painter().text(
        rest.right_center() - vec2(4.0, 0.0),
        Align2::RIGHT_CENTER,
        "order",
        theme::font(11.0),
        theme::TEXT_FAINT,
    );
    picked
}

fn paint_details(ui: &Ui, row: Rect, entry: &Entry, bus_width: usize, at_cursor: bool) {
    if at_cursor {
        ui.painter().rect_stroke(row, 4.0, (1.0, theme::ACCENT), StrokeKind::Inside);
    }
    let mut rest = row.shrink2(vec2(8.0, 0.0));
    rest.cut_left(96.0, 0.0);
    let count = rest.cut_left(36.0, 14.0);
    let write = |rect, align, text: &str, color| {
        widgets::fitted_text(ui.painter(), rect, align, text, theme::font(11.0), color)
    };
    if let Some(channels) = entry.channels {
        write(count, Align2::RIGHT_CENTER, &format!("{channels} ch"), theme::TEXT_FAINT);
        if channels > bus_width {
            write(
                rest.cut_right(88.0, 4.0),
                Align2::RIGHT_CENTER,
                "bus too narrow",
                theme::WARNING.gamma_multiply(0.8),
            );
        }
    }
    write(rest, Align2::LEFT_CENTER, &entry.detail, theme::TEXT_SOFT);
}
