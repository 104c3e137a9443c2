//! The output meters, each with a lamp that holds an over until it is clicked.

use egui::{Align2, CursorIcon, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::levels::{FLOOR_DB, Level};
use super::theme;
use super::view::{Focus, View};
use super::widgets::{self, Cut};
use super::wiring::signed;

const SCALE_WIDTH: f32 = 22.0;
const TICKS_DB: [f32; 7] = [0.0, -6.0, -12.0, -18.0, -24.0, -36.0, -48.0];

pub struct Shown {
    pub hovered: Option<Focus>,
    pub overs_cleared: bool,
}

/// The card's width for this many outputs.
pub fn width(outputs: usize) -> f32 {
    (outputs as f32 * 10.0).clamp(66.0, 128.0) + SCALE_WIDTH + 20.0
}

pub fn show(ui: &Ui, rect: Rect, view: &View) -> Shown {
    let mut body = widgets::card(ui, rect, "Output").body;
    let levels = &view.levels.outputs[..view.wiring.outputs().len()];
    let readout = body.cut_top(20.0, 6.0);
    let mut scale = body.cut_left(SCALE_WIDTH, 0.0);
    let response = ui.interact(body, ui.scope_id().with("meters"), Sense::CLICK);
    let names = body.cut_bottom(26.0, 3.0);
    let lamps = body.cut_top(6.0, 2.0);
    (scale.min.y, scale.max.y) = (body.top(), body.bottom());
    let y_at = |level_db: f32| egui::remap_clamp(level_db, FLOOR_DB..=0.0, body.bottom()..=body.top());

    let pitch = body.width() / levels.len().max(1) as f32;
    let gap = (pitch * 0.2).clamp(0.5, 4.0);
    for (output, level) in levels.iter().enumerate() {
        let left = body.left() + output as f32 * pitch;
        let column = |rect: Rect| Rect::from_x_y_ranges(left..=left + pitch - gap, rect.y_range());
        paint_bar(ui.painter(), column(body), level, view.focus.output() == Some(output), y_at);
        ui.painter().rect_filled(column(lamps), 1.0, if level.over { theme::ALARM } else { theme::WELL });
        if output.is_multiple_of((9.5 / pitch).ceil() as usize) {
            let name = ui.painter().layout_no_wrap(
                view.wiring.outputs()[output].short.clone(),
                theme::font(9.5),
                theme::TEXT_SOFT,
            );
            widgets::column_name(ui.painter(), column(names).center_top(), egui::Align::TOP, name, pitch < 20.0);
        }
    }
    for tick_db in TICKS_DB {
        let y = y_at(tick_db);
        ui.painter().text(
            pos2(scale.right() - 4.0, y),
            Align2::RIGHT_CENTER,
            signed(tick_db, 0),
            theme::font(9.0),
            theme::TEXT_FAINT,
        );
        ui.painter().hline(body.x_range(), y, Stroke::new(1.0, theme::CARD.gamma_multiply(0.7)));
    }

    let hovered = response.hover_pos().map(|pointer| ((pointer.x - body.left()) / pitch) as usize);
    Shown {
        hovered: hovered
            .filter(|&output| output < levels.len())
            .map(|output| Focus::Channels { source: None, output: Some(output) }),
        overs_cleared: show_readout(ui, readout, view) | response.clicked(),
    }
}

fn paint_bar(painter: &Painter, rect: Rect, level: &Level, in_focus: bool, y_at: impl Fn(f32) -> f32) {
    painter.rect_filled(rect, 1.5, if in_focus { theme::CONTROL } else { theme::WELL });
    if level.now_db > FLOOR_DB {
        let mut bar = egui::Mesh::default();
        let (top, foot) = (y_at(level.now_db), theme::mix(theme::WELL, theme::OUTPUT, 0.4));
        let head = theme::mix(foot, theme::OUTPUT, level.share() * 1.3);
        for (y, color) in [(top, head), (rect.bottom(), foot)] {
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

/// The highest peak since the last click. Returns whether it was clicked.
fn show_readout(ui: &Ui, rect: Rect, view: &View) -> bool {
    let highest_db = view.levels.highest_db;
    let over = view.levels.outputs.iter().any(|level| level.over);
    let text = match highest_db {
        _ if over => format!("OVER {}", signed(highest_db, 1)),
        _ if highest_db > FLOOR_DB => format!("peak {}", signed(highest_db, 1)),
        _ => "peak −∞".into(),
    };
    let response = ui.interact(rect, ui.scope_id().with("peak"), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &text));
    widgets::plate(ui, &response, Some(if over { theme::ALARM } else { theme::WELL }));
    let (font, ink) = if over { (theme::bold(11.0), theme::BACKDROP) } else { (theme::font(11.0), theme::TEXT_SOFT) };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, font, ink);
    response
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text("The highest sample so far, in dBFS. Click to clear it.")
        .clicked()
}
