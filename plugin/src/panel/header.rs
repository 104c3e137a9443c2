//! The top of the panel: from what, to what, and the bypass.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, vec2};
use periphon_dsp::Param;

use super::format_menu::FormatMenu;
use super::gestures::Gestures;
use super::view::View;
use super::widgets::{self, Cut};
use super::{controls, theme};
use crate::link::Side;

pub const HEIGHT: f32 = 70.0;
const CONTROL_HEIGHT: f32 = 28.0;

#[derive(Default)]
pub struct Header {
    menu: FormatMenu,
}

impl Header {
    /// Returns the side whose room the user asks for.
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, view: &View, gestures: &mut Gestures) -> Option<Side> {
        rect = rect.shrink2(vec2(6.0, 0.0));
        paint_logo(ui.painter(), rect.cut_left(if rect.width() < 1100.0 { 128.0 } else { 150.0 }, 8.0).left_center());
        bypass(ui, middle_row(rect.cut_right(70.0, 20.0)), view, gestures);

        let from = rect.cut_left((rect.width() + 30.0) / 2.0, 30.0);
        widgets::flow_arrow(ui.painter(), middle_row(from).right_center() + vec2(15.0, 0.0), 6.0);
        let from_controls = [(Param::FromChannelOrder, "Channels"), (Param::FromOrder, "Order")];
        let from = self.side(ui, from, Side::From, &from_controls, view, gestures);
        let to = self.side(ui, rect, Side::To, &[(Param::ToChannelOrder, "Channels")], view, gestures);
        from.or(to)
    }

    fn side(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        side: Side,
        menus: &[(Param, &str)],
        view: &View,
        gestures: &mut Gestures,
    ) -> Option<Side> {
        let param = side.param();
        let mut ui = widgets::region(ui, rect, param.spec().id);
        let mut row = middle_row(rect);
        let below = rect.with_min_y(row.bottom() + 2.0);
        let above = |control: Rect| control.left_top() + vec2(1.0, -9.0);

        let room = widgets::button(&ui, row.cut_right(58.0, 5.0), "Room…");
        let room = room.accessible_name(format!("{} room", param.spec().name));
        let mut wants_room = room.on_hover_text("Switch to a room of your own, and load, edit or save it.").clicked();
        for &(param, caption) in menus.iter().rev() {
            let rect = row.cut_right(58.0, 5.0);
            let mut ui = controls::dimmed_if_idle(&mut ui, rect, param, view);
            ui.painter().text(above(rect), Align2::LEFT_CENTER, caption, theme::font(10.0), theme::TEXT_SOFT);
            controls::menu(&mut ui, rect, param, view, gestures);
        }
        widgets::heading(ui.painter(), above(row), param.spec().name, color(side));
        if let Some(value) = self.menu.show(&ui, row, side, view) {
            gestures.set(param, value);
            wants_room |= param.display(value) == "custom" && view.wiring.room(side).is_none();
        }
        widgets::label(
            &ui,
            below,
            Align2::LEFT_CENTER,
            &view.wiring.describe(side),
            theme::font(10.5),
            theme::TEXT_SOFT,
        );
        wants_room.then_some(side)
    }
}

pub fn color(side: Side) -> Color32 {
    if side == Side::From { theme::INPUT } else { theme::OUTPUT }
}

fn middle_row(rect: Rect) -> Rect {
    Rect::from_center_size(rect.center(), vec2(rect.width(), CONTROL_HEIGHT))
}

fn bypass(ui: &Ui, rect: Rect, view: &View, gestures: &mut Gestures) {
    let on = view.settings.get(Param::Bypass) != 0.0;
    let button = widgets::lit_button(ui, rect, "Bypass", on.then_some(theme::WARNING));
    if button.clicked() {
        gestures.set(Param::Bypass, f32::from(!on));
    }
    controls::explain(button, Param::Bypass, view);
}

/// A sphere with its equator, and the name.
fn paint_logo(painter: &Painter, left_centre: Pos2) {
    let centre = left_centre + vec2(15.0, 0.0);
    painter.circle_stroke(centre, 13.0, Stroke::new(1.8, theme::INPUT));
    painter.add(Shape::ellipse_stroke(centre, vec2(13.0, 5.0), Stroke::new(1.5, theme::OUTPUT)));
    painter.circle_filled(centre, 2.2, theme::TEXT);
    painter.text(centre + vec2(22.0, 0.0), Align2::LEFT_CENTER, "Periphon", theme::bold(18.0), theme::TEXT);
}
