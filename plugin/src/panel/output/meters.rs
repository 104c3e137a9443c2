//! The output meters, each with a lamp that holds an over until it is cleared.

use egui::{Align2, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::link::Side;
use crate::panel::focus::Focus;
use crate::panel::intents::{Intents, MonitorAction};
use crate::panel::monitor::{FLOOR_DB, Level};
use crate::panel::numbers::signed;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};
use crate::panel::{solo, theme};

const SCALE_WIDTH: f32 = 22.0;
const TICKS_DB: [f32; 7] = [0.0, -6.0, -12.0, -18.0, -24.0, -36.0, -48.0];
const WIDEST_PITCH: f32 = 34.0;

pub fn show(ui: &Ui, mut rect: Rect, view: &View, intents: &mut Intents) {
    let outputs = view.wiring.outputs();
    let pitch = ((rect.width() - SCALE_WIDTH) / outputs.len().max(1) as f32).min(WIDEST_PITCH);
    rect = Rect::from_center_size(rect.center(), vec2(SCALE_WIDTH + pitch * outputs.len() as f32, rect.height()));
    let scale = rect.cut_left(SCALE_WIDTH, 0.0);
    let (whole, is_vertical) = (rect, pitch < 20.0);
    let names = rect.cut_bottom(if is_vertical { 24.0 } else { 14.0 }, 3.0);
    let lamps = rect.cut_top(4.0, 2.0);
    let y_at = |level_db: f32| egui::remap_clamp(level_db, FLOOR_DB..=0.0, rect.bottom()..=rect.top());

    let gap = (pitch * 0.2).clamp(0.5, 4.0);
    for (output, (port, level)) in outputs.iter().zip(&view.readings.levels.outputs).enumerate() {
        let left = rect.left() + output as f32 * pitch;
        let column = |rect: Rect| Rect::from_x_y_ranges(left..=left + pitch - gap, rect.y_range());
        paint_bar(ui.painter(), column(rect), level, view.focus.output() == Some(output), y_at);
        ui.painter().rect_filled(column(lamps), 1.0, if level.over { theme::ALARM } else { theme::WELL });
        let ground = column(names).expand2(vec2(gap / 3.0, 0.0));
        let ink = solo::paint_name_ground(ui.painter(), ground, (Side::To, output), theme::TEXT_SOFT, view);
        if output.is_multiple_of((9.5 / pitch).ceil() as usize) {
            let name = ui.painter().layout_no_wrap(port.short.clone(), theme::font(9.5), ink);
            widgets::column_name(
                ui.painter(),
                ground.center_top() + vec2(0.0, 1.0),
                egui::Align::TOP,
                name,
                is_vertical,
            );
        }
        let place = column(whole).expand2(vec2(gap / 2.0, 0.0));
        let response = ui.interact(place, ui.scope_id().with(("meter", output)), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, format!("{} meter", port.short)));
        solo::operate(ui, &response, Focus::Channels { source: None, output: Some(output) }, view, intents);
    }
    for tick_db in TICKS_DB {
        let y = y_at(tick_db);
        let place = pos2(scale.right() - 4.0, y);
        ui.painter().text(place, Align2::RIGHT_CENTER, signed(tick_db, 0), theme::font(9.0), theme::TEXT_FAINT);
        ui.painter().hline(rect.x_range(), y, Stroke::new(1.0, theme::CARD.gamma_multiply(0.7)));
    }
}

fn paint_bar(painter: &Painter, rect: Rect, level: &Level, in_focus: bool, y_at: impl Fn(f32) -> f32) {
    painter.rect_filled(rect, 1.5, if in_focus { theme::CONTROL } else { theme::WELL });
    if level.now_db > FLOOR_DB {
        let mut bar = egui::Mesh::default();
        let (top, foot) = (y_at(level.now_db), theme::mix(theme::WELL, theme::OUTPUT, 0.4));
        let tip = theme::mix(foot, theme::OUTPUT, level.share() * 1.3);
        for (y, color) in [(top, tip), (rect.bottom(), foot)] {
            bar.colored_vertex(pos2(rect.left(), y), color);
            bar.colored_vertex(pos2(rect.right(), y), color);
        }
        bar.add_triangle(0, 1, 2);
        bar.add_triangle(1, 2, 3);
        painter.add(bar);
    }
    if level.held_db > FLOOR_DB {
        painter.hline(rect.x_range(), y_at(level.held_db), Stroke::new(1.5, theme::TEXT));
    }
}

/// The highest peak since the last click.
pub fn show_peak(ui: &Ui, rect: Rect, view: &View, intents: &mut Intents) {
    let levels = &view.readings.levels;
    let over = levels.outputs.iter().any(|level| level.over);
    let text = match levels.highest_db {
        highest_db if over => format!("OVER {}", signed(highest_db, 1)),
        highest_db if highest_db > FLOOR_DB => format!("peak {}", signed(highest_db, 1)),
        _ => "peak −∞".into(),
    };
    let response = widgets::bare_button(ui, rect, ui.scope_id().with("peak"), &text, over);
    widgets::plate(ui, &response, Some(if over { theme::ALARM } else { theme::WELL }));
    let (font, ink) = if over { (theme::bold(11.0), theme::BACKDROP) } else { (theme::font(11.0), theme::TEXT_SOFT) };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, font, ink);
    if response.on_hover_text("The highest sample so far, in dBFS. Click to clear it.").clicked() {
        intents.monitor_actions.push(MonitorAction::ClearOvers);
    }
}
