//! Small drawings.

use std::f32::consts::PI;

use egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::panel::theme;

#[derive(Clone, Copy)]
pub enum Icon {
    Undo,
    Redo,
    Cross,
    Sound,
    /// The downward arrow of a closed menu.
    Chevron,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, color: Color32) {
        let mirror = vec2(if matches!(self, Self::Redo) { -1.0 } else { 1.0 }, 1.0);
        let placed = |points: &[Vec2]| points.iter().map(|&offset| centre + mirror * offset).collect::<Vec<_>>();
        let line = |points: &[Vec2]| _ = painter.line(placed(points), Stroke::new(1.4, color));
        let bow = |around: Vec2, radius, from_rad, to_rad| -> Vec<Vec2> {
            arc(around.to_pos2(), radius, from_rad, to_rad).into_iter().map(Pos2::to_vec2).collect()
        };
        match self {
            Self::Undo | Self::Redo => {
                line(&[vec![vec2(-6.0, -2.5)], bow(vec2(2.0, 1.5), 4.0, 0.0, PI), vec![vec2(-2.0, 5.5)]].concat());
                line(&[vec2(-2.5, -6.0), vec2(-6.0, -2.5), vec2(-2.5, 1.0)]);
            }
            Self::Cross => [3.5, -3.5].into_iter().for_each(|y| line(&[vec2(-3.5, y), vec2(3.5, -y)])),
            Self::Sound => {
                let cone = [vec2(-6.5, -2.0), vec2(-1.5, -5.0), vec2(-1.5, 5.0), vec2(-6.5, 2.0)];
                painter.add(Shape::convex_polygon(placed(&cone), color, Stroke::NONE));
                [4.0, 7.5].into_iter().for_each(|radius| line(&bow(vec2(-1.5, 0.0), radius, 0.27 * PI, 0.73 * PI)));
            }
            Self::Chevron => line(&[vec2(-3.5, -1.5), vec2(0.0, 2.0), vec2(3.5, -1.5)]),
        }
    }
}

/// A triangle with an exclamation mark.
pub fn warning_sign(painter: &Painter, centre: Pos2, color: Color32) {
    let corners = [vec2(0.0, -6.5), vec2(7.0, 5.5), vec2(-7.0, 5.5)].map(|offset| centre + offset);
    painter.add(Shape::convex_polygon(corners.to_vec(), color, Stroke::NONE));
    painter.text(centre + vec2(0.0, 1.0), Align2::CENTER_CENTER, "!", theme::bold(9.5), theme::BACKDROP);
}

/// A ring with an i.
pub fn note_sign(painter: &Painter, centre: Pos2, color: Color32) {
    painter.circle_stroke(centre, 6.5, Stroke::new(1.2, color));
    painter.text(centre, Align2::CENTER_CENTER, "i", theme::bold(9.5), color);
}

/// An arrowhead that points the way the signal flows.
pub fn flow_arrow(painter: &Painter, centre: Pos2, size: f32) {
    let points = [vec2(-0.5, -1.0), vec2(0.5, 0.0), vec2(-0.5, 1.0)].map(|offset| centre + size * offset);
    painter.line(points.to_vec(), Stroke::new(1.5, theme::TEXT_FAINT));
}

/// Points along an arc. Angles run clockwise from straight up.
pub fn arc(centre: Pos2, radius: f32, from_rad: f32, to_rad: f32) -> Vec<Pos2> {
    let steps = ((to_rad - from_rad).abs() * radius.sqrt() * 1.2).ceil().max(1.0) as usize;
    let point = |step| {
        let angle = egui::lerp(from_rad..=to_rad, step as f32 / steps as f32);
        centre + radius * vec2(angle.sin(), -angle.cos())
    };
    (0..=steps).map(point).collect()
}

pub fn dashed_circle(painter: &Painter, centre: Pos2, radius: f32, stroke: Stroke) {
    painter.extend(Shape::dashed_line(&arc(centre, radius, 0.0, std::f32::consts::TAU), stroke, 3.5, 2.5));
}
