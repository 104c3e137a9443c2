//! How one gain looks: brighter as it rises, another hue and a mark if inverted, a corner if equalized.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};

use periphon_dsp::Route;

use crate::panel::theme;
use crate::panel::wiring::{Wiring, decibels, signed};

/// From the darkest cell to the brightest.
const RANGE_DB: f32 = 36.0;
/// The smallest cell that holds a gain in figures.
pub const SIZE_FOR_NUMBERS: Vec2 = vec2(27.0, 14.0);
/// The smallest that holds it in whole decibels.
const SIZE_FOR_ROUND_NUMBERS: Vec2 = vec2(16.0, 11.0);

/// The gain of the brightest cell: 0 dB, unless all gains are well below, as a decoder's are.
pub fn top_db(wiring: &Wiring) -> f32 {
    let strongest = wiring.routes().iter().map(|route| route.gain.abs()).fold(0.0, f32::max);
    ((decibels(strongest) / 6.0).ceil() * 6.0).clamp(-24.0, 0.0)
}

fn color(over_top_db: f32, inverted: bool) -> Color32 {
    let share = (1.0 + over_top_db / RANGE_DB).clamp(0.0, 1.1);
    let hue = if inverted { theme::INVERTED } else { theme::INPUT };
    theme::mix(theme::mix(theme::WELL, hue, 0.1 + 0.9 * share.powf(2.2)), Color32::WHITE, 3.0 * (share - 1.0))
}

pub fn paint(painter: &Painter, rect: Rect, route: &Route, top_db: f32) {
    let with_number = rect.width() >= SIZE_FOR_ROUND_NUMBERS.x && rect.height() >= SIZE_FOR_ROUND_NUMBERS.y;
    let (gain_db, inverted) = (decibels(route.gain), route.gain < 0.0);
    let fill = color(gain_db - top_db, inverted);
    let ink = theme::ink_on(fill);
    painter.rect_filled(rect, if with_number { 3.0 } else { 0.0 }, fill);
    if with_number {
        let decimals = usize::from(rect.width() >= if gain_db > -9.95 { 24.0 } else { 32.0 });
        let font = theme::font((rect.width() * 0.3).min(rect.height() * 0.62).clamp(8.0, 13.0).round());
        painter.text(rect.center(), Align2::CENTER_CENTER, signed(gain_db, decimals), font, ink);
    }
    if inverted && rect.height() >= 4.0 {
        paint_inversion(painter, rect, if with_number { ink } else { theme::BACKDROP });
    }
    if route.equalizer != 0 {
        paint_corner(painter, rect.right_top(), (rect.size().min_elem() * 0.3).clamp(3.0, 10.0), ink);
    }
}

/// A bar along the cell's foot.
fn paint_inversion(painter: &Painter, rect: Rect, ink: Color32) {
    let (inset, y) = (rect.width() * 0.22, rect.bottom() - (rect.height() * 0.3).min(2.5));
    painter.line_segment([pos2(rect.left() + inset, y), pos2(rect.right() - inset, y)], Stroke::new(1.0, ink));
}

fn paint_corner(painter: &Painter, corner: Pos2, size: f32, ink: Color32) {
    let corner = corner + size * vec2(-0.2, 0.2);
    let points = vec![corner, corner + vec2(0.0, size), corner - vec2(size, 0.0)];
    painter.add(Shape::convex_polygon(points, ink, Stroke::NONE));
}

/// Explains the colours and marks that are in use, from the right end of `rect`, as far as there is space.
pub fn legend(painter: &Painter, rect: Rect, wiring: &Wiring) {
    let mut right = rect.right_center();
    let mut entry = |name: &str, swatch_width: f32| {
        let galley = painter.layout_no_wrap(name.into(), theme::font(10.5), theme::TEXT_SOFT);
        let text = Align2::RIGHT_CENTER.anchor_size(right, galley.size());
        let swatch = Align2::RIGHT_CENTER.anchor_size(text.left_center() - vec2(5.0, 0.0), vec2(swatch_width, 10.0));
        right.x = swatch.left() - 12.0;
        (swatch.left() >= rect.left()).then(|| {
            painter.galley(text.min, galley, theme::TEXT_SOFT);
            swatch
        })
    };
    if wiring.routes().iter().any(|route| route.equalizer != 0)
        && let Some(swatch) = entry("equalizer", 14.0)
    {
        painter.rect_filled(swatch, 2.0, theme::INPUT);
        paint_corner(painter, swatch.right_top(), 6.0, theme::BACKDROP);
    }
    if wiring.routes().iter().any(|route| route.gain < 0.0)
        && let Some(swatch) = entry("inverted", 14.0)
    {
        painter.rect_filled(swatch, 2.0, theme::INVERTED);
        paint_inversion(painter, swatch, theme::BACKDROP);
    }
    if wiring.sources().iter().any(|source| source.is_derived)
        && let Some(swatch) = entry("derived", 5.0)
    {
        painter.text(swatch.center() + vec2(0.0, 2.0), Align2::CENTER_CENTER, "*", theme::bold(14.0), theme::DERIVED);
    }
    let top_db = top_db(wiring);
    if let Some(swatch) = entry(&format!("{} to {} dB", signed(top_db - RANGE_DB, 0), signed(top_db, 0)), 48.0) {
        let mut ramp = Mesh::default();
        for step in 0..12 {
            let strip = Rect::from_min_size(swatch.min + vec2(step as f32 * 4.0, 0.0), vec2(4.0, swatch.height()));
            ramp.add_colored_rect(strip, color(RANGE_DB * (step as f32 / 11.0 - 1.0), false));
        }
        painter.add(ramp);
    }
}
