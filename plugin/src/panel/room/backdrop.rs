//! What lies under the markers: the layers' rings, the listener and the legend.

use egui::{Align2, Painter, Rect, Shape, Stroke, pos2, vec2};
use periphon_dsp::Direction;

use super::markers::{self, Marker};
use super::projection::{Projection, Viewpoint};
use crate::panel::view::View;

use crate::panel::{theme, widgets};

const UPPER_DEG: f32 = 35.0;
const LOWER_DEG: f32 = -15.0;

/// The rings are named only if the room `has_space`.
pub fn paint(painter: &Painter, projection: &Projection, lowest_deg: f32, has_space: bool) {
    let line = Stroke::new(1.0, theme::LINE);
    let faint = Stroke::new(1.0, theme::LINE.gamma_multiply(0.55));
    let at = |azimuth_deg, elevation_deg| projection.point(Direction::new(azimuth_deg, elevation_deg));
    let caption = |position, align, text| painter.text(position, align, text, theme::font(9.5), theme::TEXT_FAINT);

    painter.add(Shape::convex_polygon(projection.ring(0.0), theme::WELL, line));
    painter.add(Shape::convex_polygon(projection.ring(UPPER_DEG), theme::TEXT.gamma_multiply(0.025), line));
    if lowest_deg <= LOWER_DEG {
        painter.add(Shape::closed_line(projection.ring(LOWER_DEG), faint));
    }
    match projection.viewpoint {
        Viewpoint::Above => {
            for azimuth_deg in (0..12).map(|step| step as f32 * 30.0) {
                painter.line_segment([at(azimuth_deg, 78.0), at(azimuth_deg, 0.0)], faint);
            }
            if has_space {
                caption(at(159.0, 0.0) + vec2(0.0, 4.0), Align2::CENTER_TOP, "ear level");
                caption(at(159.0, UPPER_DEG) + vec2(-4.0, 5.0), Align2::CENTER_TOP, "upper");
            }
        }
        Viewpoint::Side => {
            let steps = if lowest_deg <= -90.0 { 120 } else { 60 };
            painter.line((0..=steps).map(|step| at(0.0, step as f32 * 3.0)).collect(), faint);
            let top = at(0.0, if lowest_deg <= -90.0 { -90.0 } else { 50.0 }).y;
            caption(pos2(at(180.0, 0.0).x - 6.0, top), Align2::LEFT_CENTER, "behind");
            caption(pos2(at(0.0, 0.0).x + 6.0, top), Align2::RIGHT_CENTER, "ahead");
        }
    }
}

/// A head whose nose points to the front.
pub fn listener(painter: &Painter, projection: &Projection) {
    let (centre, color) = (projection.listener, theme::mix(theme::LINE, theme::TEXT_FAINT, 0.55));
    let (front, radius) = match projection.viewpoint {
        Viewpoint::Above => (vec2(0.0, -1.0), 8.0),
        Viewpoint::Side => (vec2(1.0, 0.0), 6.5),
    };
    let across = front.rot90() * radius;
    let nose = [across * 0.5 + front * radius * 0.7, front * radius * 1.5, -across * 0.5 + front * radius * 0.7];
    painter.add(Shape::convex_polygon(nose.map(|offset| centre + offset).to_vec(), color, Stroke::NONE));
    painter.circle_filled(centre, radius, color);
    if projection.viewpoint == Viewpoint::Above {
        for ear in [across, -across] {
            painter.add(Shape::ellipse_filled(centre + ear, vec2(2.0, 3.2), color));
        }
    }
}

/// Names the kinds of marker that are in the room, from the right end of `rect`.
pub fn legend(painter: &Painter, rect: Rect, view: &View, markers: &[Marker]) {
    let placed = view.wiring.placed_sources.iter().map(|placed| placed.source);
    let sources = markers.iter().filter_map(|marker| marker.source).chain(placed);
    let has = |derived| sources.clone().any(|source| view.wiring.sources()[source].is_derived == derived);
    let mut right = rect.right_center();
    let mut entry = |name: &str| {
        let text = painter.text(right, Align2::RIGHT_CENTER, name, theme::font(10.5), theme::TEXT_SOFT);
        right.x = text.left() - 22.0;
        text.left_center() - vec2(8.0, 0.0)
    };
    if !view.wiring.virtual_speakers.is_empty() {
        widgets::dashed_circle(painter, entry("virtual"), 4.8, Stroke::new(1.3, theme::VIRTUAL));
    }
    if markers.iter().any(|marker| marker.output.is_some()) {
        markers::paint_output(painter, entry("out"), 9.0, 0.0, true);
    }
    if has(true) {
        markers::paint_source(painter, entry("derived"), 11.0, 0.0, true);
    }
    if has(false) {
        markers::paint_source(painter, entry("in"), 11.0, 0.0, false);
    }
}
