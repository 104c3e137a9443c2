//! How one gain looks: brighter as it rises, another hue and a mark if inverted, a corner if equalized.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::panel::numbers::{FAINTEST_ROUTE_DB, decibels, signed};
use crate::panel::theme;
use crate::panel::wiring::{Feed, FeedKind, Wiring, source_color};

/// From the darkest cell to the brightest.
const RANGE_DB: f32 = 36.0;
/// The smallest cell that holds a gain in figures.
pub const SIZE_FOR_NUMBERS: Vec2 = vec2(27.0, 14.0);
/// The smallest that holds it in whole decibels.
const SIZE_FOR_ROUND_NUMBERS: Vec2 = vec2(16.0, 11.0);

/// The gain of the brightest cell: 0 dB, unless all gains are well below, as a decoder's are.
fn top_db(wiring: &Wiring) -> f32 {
    let strongest = wiring.feeds.iter().map(|feed| feed.route.gain.abs()).fold(0.0, f32::max);
    ((decibels(strongest) / 6.0).ceil() * 6.0).clamp(-24.0, 0.0)
}

fn color(over_top_db: f32, hue: Color32) -> Color32 {
    let share = (1.0 + over_top_db / RANGE_DB).clamp(0.0, 1.1);
    theme::mix(theme::mix(theme::WELL, hue, 0.1 + 0.9 * share.powf(1.8)), Color32::WHITE, 3.0 * (share - 1.0))
}

fn upmixed_color() -> Color32 {
    theme::mix(theme::WELL, theme::DERIVED, 0.4)
}

fn is_inverted(feed: &Feed) -> bool {
    feed.route.gain < 0.0 && feed.kind != FeedKind::Upmixed
}

/// Paints the gains of many cells. Thousands of small ones go into one mesh, which is far quicker than a shape for each.
///
/// `size` is a cell's before it is rounded to pixels, so that all figures are alike.
pub fn paint_all<'a>(
    painter: &Painter,
    cells: impl Iterator<Item = (Rect, Option<&'a Feed>)>,
    size: Vec2,
    wiring: &Wiring,
) {
    let (mut small, top_db) = (Mesh::default(), top_db(wiring));
    let is_large = size.x >= SIZE_FOR_ROUND_NUMBERS.x && size.y >= SIZE_FOR_ROUND_NUMBERS.y;
    let fill = |feed: &Feed| {
        let hue = match feed.kind {
            FeedKind::Upmixed => return upmixed_color(),
            _ if is_inverted(feed) => theme::INVERTED,
            FeedKind::Derived => theme::DERIVED,
            FeedKind::Direct => source_color(&wiring.sources()[feed.route.input]),
        };
        color(decibels(feed.route.gain) - top_db, hue)
    };
    for (rect, feed) in cells {
        let fill = feed.map_or(theme::WELL, fill);
        if is_large {
            painter.rect_filled(rect, 3.0, fill);
        } else {
            small.add_colored_rect(rect, fill);
        }
        let Some(feed @ Feed { route, kind }) = feed else { continue };
        let ink = theme::ink_on(fill);
        if is_large && *kind == FeedKind::Upmixed {
            painter.text(rect.center(), Align2::CENTER_CENTER, "~", theme::font(13.0), ink);
        } else if is_large {
            paint_number(painter, rect.center(), size, decibels(route.gain), ink);
        }
        if is_inverted(feed) && rect.height() >= 4.0 {
            small.add_colored_rect(inversion_bar(rect), if is_large { ink } else { theme::BACKDROP });
        }
        if route.equalizer != 0 {
            let first = small.vertices.len() as u32;
            corner(rect, (rect.size().min_elem() * 0.3).clamp(3.0, 10.0))
                .into_iter()
                .for_each(|point| small.colored_vertex(point, ink));
            small.add_triangle(first, first + 1, first + 2);
        }
    }
    painter.add(small);
}

fn paint_number(painter: &Painter, centre: Pos2, size: Vec2, gain_db: f32, ink: Color32) {
    let decimals = usize::from(size.x >= if gain_db > -9.95 { 24.0 } else { 32.0 });
    let font = theme::font((size.x * 0.3).min(size.y * 0.62).clamp(8.0, 13.0).round());
    painter.text(centre, Align2::CENTER_CENTER, figure(gain_db, decimals), font, ink);
}

fn figure(gain_db: f32, decimals: usize) -> String {
    if gain_db < FAINTEST_ROUTE_DB { "·".into() } else { signed(gain_db, decimals) }
}

/// A bar along the cell's foot.
fn inversion_bar(cell: Rect) -> Rect {
    let centre = cell.center_bottom() - vec2(0.0, (cell.height() * 0.35).min(2.5));
    Rect::from_center_size(centre, vec2(cell.width() * 0.56, 1.0))
}

fn corner(cell: Rect, size: f32) -> [Pos2; 3] {
    let tip = cell.right_top() + size * vec2(-0.2, 0.2);
    [tip, tip + vec2(0.0, size), tip - vec2(size, 0.0)]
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
    if wiring.feeds.iter().any(|feed| feed.route.equalizer != 0)
        && let Some(swatch) = entry("equalizer", 14.0)
    {
        painter.rect_filled(swatch, 2.0, theme::INPUT);
        painter.add(Shape::convex_polygon(corner(swatch, 6.0).to_vec(), theme::BACKDROP, Stroke::NONE));
    }
    if wiring.feeds.iter().any(is_inverted)
        && let Some(swatch) = entry("inverted", 14.0)
    {
        painter.rect_filled(swatch, 2.0, theme::INVERTED);
        painter.rect_filled(inversion_bar(swatch), 0.0, theme::BACKDROP);
    }
    for (kind, name) in [(FeedKind::Derived, "derived"), (FeedKind::Upmixed, "follows the signal")] {
        if wiring.feeds.iter().any(|feed| feed.kind == kind)
            && let Some(swatch) = entry(name, 14.0)
        {
            painter.rect_filled(swatch, 2.0, if kind == FeedKind::Derived { theme::DERIVED } else { upmixed_color() });
        }
    }
    if wiring.columns().iter().any(|source| source.is_derived)
        && let Some(swatch) = entry("upmixed", 5.0)
    {
        painter.text(swatch.center() + vec2(0.0, 2.0), Align2::CENTER_CENTER, "*", theme::bold(14.0), theme::DERIVED);
    }
    let top_db = top_db(wiring);
    if let Some(swatch) = entry(&format!("{} to {} dB", signed(top_db - RANGE_DB, 0), signed(top_db, 0)), 48.0) {
        let mut ramp = Mesh::default();
        for step in 0..12 {
            let strip = Rect::from_min_size(swatch.min + vec2(step as f32 * 4.0, 0.0), vec2(4.0, swatch.height()));
            ramp.add_colored_rect(strip, color(RANGE_DB * (step as f32 / 11.0 - 1.0), theme::INPUT));
        }
        painter.add(ramp);
    }
}
