//! A map of where sound comes from in an Ambisonic scene.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};
use periphon_dsp::Direction;

use super::tracked_sources;
use crate::panel::monitor::{RANGE_DB, Scene};
use crate::panel::numbers::signed;
use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};

/// Dark to bright, so that it reads without hue.
const RAMP: [Color32; 5] = [
    theme::WELL,
    Color32::from_rgb(22, 58, 110),
    Color32::from_rgb(38, 132, 190),
    Color32::from_rgb(120, 214, 226),
    Color32::from_rgb(255, 248, 214),
];

/// A large map has degrees and a scale.
pub fn show(ui: &Ui, rect: Rect, scene: &Scene, is_large: &mut bool, view: &View) {
    let widgets::Card { mut tools, mut body } = widgets::card(ui, rect, "Scene");
    let has_scales = *is_large;
    *is_large ^=
        widgets::button(ui, tools.cut_right(62.0, 8.0), if has_scales { "Shrink" } else { "Enlarge" }).clicked();
    let mut order = format!("order {}", view.wiring.routing.scene_order().unwrap_or(1));
    if let count @ 1.. = view.readings.snapshot.tracked_sources().iter().flatten().count() {
        order += &format!(", {count} tracked");
    }
    let caption = match scene.spread() {
        Some(share) if has_scales => format!("{order}, {:.0} % within 3 dB", 100.0 * share),
        _ => order,
    };
    widgets::label(ui, tools, Align2::RIGHT_CENTER, &caption, theme::font(10.5), theme::TEXT_FAINT);
    if has_scales {
        show_foot(ui, body.cut_bottom(26.0, 4.0), scene);
        body = body.shrink2(vec2(0.0, 4.0));
    }

    let painter = ui.painter();
    let half_height = (body.height() / 2.0).min(body.width() / 4.0);
    let point = |direction: Direction| body.center() + half_height * hammer(direction);
    painter.add(scene.mesh(-90.0, point, ramp));
    paint_grid(painter, if has_scales { 30 } else { 90 }, point);
    let write = |direction: Direction, offset, align, text: &str| {
        let ink = theme::ink_on(ramp(scene.brightness_at(direction))).gamma_multiply(0.75);
        painter.text(point(direction) + offset, align, text, theme::font(if has_scales { 10.0 } else { 9.0 }), ink)
    };
    let names = [(150.0, "back"), (90.0, "left"), (0.0, "front"), (-90.0, "right"), (-150.0, "back")];
    for (azimuth_deg, name) in names.into_iter().filter(|&(_, name)| half_height > 50.0 || name != "back") {
        let place = Direction::new(azimuth_deg, 0.0);
        write(place, vec2(0.0, if has_scales { 17.0 } else { 5.0 }), Align2::CENTER_TOP, name);
    }
    if has_scales {
        for azimuth_deg in (-5..=5).map(|step| step as f32 * 30.0) {
            let text = format!("{}°", signed(azimuth_deg, 0));
            let written = write(Direction::new(azimuth_deg, 0.0), vec2(0.0, 4.0), Align2::CENTER_TOP, &text);
            widgets::announce(ui, written, &format!("Azimuth {text}"));
        }
        for elevation_deg in [-60.0, -30.0, 30.0, 60.0] {
            let text = format!("{}°", signed(elevation_deg, 0));
            write(Direction::new(0.0, elevation_deg), vec2(3.0, -1.0), Align2::LEFT_BOTTOM, &text);
        }
    }
    for direction in view.wiring.outputs().iter().filter_map(|port| port.direction) {
        painter.add(Shape::rect_filled(Rect::from_center_size(point(direction), vec2(4.5, 4.5)), 1.0, theme::OUTPUT));
    }
    tracked_sources::show(ui, view, if has_scales { 9.0 } else { 6.5 }, point);
}

fn paint_grid(painter: &Painter, step_deg: usize, point: impl Fn(Direction) -> Pos2) {
    let grid = Stroke::new(1.0, Color32::from_white_alpha(20));
    for azimuth_deg in (-180..=180).step_by(step_deg) {
        let stroke = if i32::abs(azimuth_deg) == 180 { Stroke::new(1.5, theme::LINE) } else { grid };
        painter.line(
            (-18..=18).map(|step| point(Direction::new(azimuth_deg as f32, step as f32 * 5.0))).collect(),
            stroke,
        );
    }
    for elevation_deg in (-90..90).step_by(step_deg.min(45)).skip(1) {
        painter.line(
            (-18..=18).map(|step| point(Direction::new(step as f32 * 10.0, elevation_deg as f32))).collect(),
            grid,
        );
    }
}

/// The strongest direction, and what the colours mean.
fn show_foot(ui: &Ui, mut rect: Rect, scene: &Scene) {
    const STEP_DB: f32 = 3.0;
    let scale = rect.cut_right(200.0, 16.0).shrink2(vec2(12.0, 0.0));
    let (mut bar, steps) = (Mesh::default(), (RANGE_DB / STEP_DB) as usize);
    for stripe in 0..44 {
        let [left, right] = [stripe, stripe + 1].map(|edge| egui::lerp(scale.x_range(), edge as f32 / 44.0));
        bar.add_colored_rect(
            Rect::from_x_y_ranges(left..=right, scale.top()..=scale.top() + 9.0),
            ramp(stripe as f32 / 43.0),
        );
    }
    ui.painter().add(bar);
    for step in 0..=steps {
        let place = pos2(egui::lerp(scale.x_range(), step as f32 / steps as f32), scale.bottom());
        let text = signed(step as f32 * STEP_DB - RANGE_DB, 0) + if step == steps { " dB" } else { "" };
        ui.painter().text(place, Align2::CENTER_BOTTOM, text, theme::font(10.0), theme::TEXT_SOFT);
    }
    widgets::announce(ui, scale, "Scale in dB below the strongest direction");
    if let Some(peak) = scene.peak() {
        let text = format!("Strongest from {}°, {}° high", signed(peak.azimuth_deg, 0), signed(peak.elevation_deg, 0));
        widgets::label(ui, rect, Align2::LEFT_CENTER, &text, theme::font(11.0), theme::TEXT_SOFT);
    }
}

/// Hammer's equal-area projection, onto an ellipse 4 wide and 2 high. Left is left.
fn hammer(direction: Direction) -> egui::Vec2 {
    let (up, level) = direction.elevation_deg.to_radians().sin_cos();
    let (left, front) = (direction.azimuth_deg.to_radians() / 2.0).sin_cos();
    vec2(-2.0 * level * left, -up) / (1.0 + level * front).sqrt()
}

fn ramp(brightness: f32) -> Color32 {
    let position = brightness.clamp(0.0, 1.0) * (RAMP.len() - 1) as f32;
    let lower = (position as usize).min(RAMP.len() - 2);
    theme::mix(RAMP[lower], RAMP[lower + 1], position - lower as f32)
}
