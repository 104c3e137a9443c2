//! The room view: every speaker from above and from the side, with its level and its routes.

mod backdrop;
mod compass;
mod distance;
mod fill_levels;
mod markers;
mod projection;
mod pucks;

use egui::epaint::QuadraticBezierShape;
use egui::{
    Align2, Color32, CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2,
};
use periphon_dsp::{Direction, Format, Route};

use self::markers::Marker;
use self::projection::{Projection, Viewpoint};
use self::pucks::Puck;
use super::draft::Draft;
use super::focus::Focus;
use super::intents::Intents;
use super::live::tracked_sources;
use super::view::View;
use super::widgets::{self, RectLayout};
use super::{solo, theme};

/// The side view's share of the card's height.
const SIDE_SHARE: f32 = 0.33;
/// Its share of the card's width while the panner is on, when it shows the whole sphere beside the other view.
const PANNER_SIDE_SHARE: f32 = 0.39;

/// One of the two views, laid out.
struct Drawing<'a> {
    view: &'a View<'a>,
    markers: &'a [Marker],
    projection: Projection,
    centres: Vec<Pos2>,
    pucks: Vec<Puck>,
    marker_size: f32,
}

/// With a `draft`, its speakers can be picked and dragged.
pub fn show(ui: &mut Ui, rect: Rect, view: &View, mut draft: Option<&mut Draft>, intents: &mut Intents) {
    let card = widgets::card(ui, rect, "Room");
    let mut markers =
        markers::collect(view, draft.as_ref().map(|draft| (draft.side, draft.layout.speakers.as_slice())));
    // A custom layout that does not play yet is shown alone.
    let plays = draft.as_ref().is_none_or(|draft| view.wiring.format(draft.side) == Format::Custom);
    if plays {
        backdrop::legend(ui.painter(), card.tools, view, &markers);
    } else {
        markers.retain(|marker| marker.speaker.is_some());
    }

    let elevations = markers.iter().filter_map(|marker| marker.direction).map(|direction| direction.elevation_deg);
    // The drawing must keep its scale while markers move, so it then has space below the ears.
    let lowest_deg = match draft {
        Some(_) => -30.0,
        None if view.readings.rotation.is_tilted() => -90.0,
        None => elevations.fold(0.0, f32::min),
    };
    let has_overlays =
        compass::has_axes(view) || !view.wiring.fill_levels.is_empty() || !view.wiring.placed_sources.is_empty();
    let has_space = draft.is_none() && markers.len() <= 18 && !has_overlays;
    let (mut above, divider) = (card.body, Stroke::new(1.0, theme::BACKDROP));
    let views = if draft.is_none() && !view.wiring.placed_sources.is_empty() {
        let side = above.cut_right(above.width() * PANNER_SIDE_SHARE, 12.0);
        ui.painter().vline(side.left() - 6.0, card.body.y_range(), divider);
        let speakers = view.wiring.outputs().iter().filter_map(|port| port.direction);
        let lowest_deg = speakers.map(|direction| direction.elevation_deg).fold(0.0, f32::min);
        [(Viewpoint::Above, above, lowest_deg), (Viewpoint::Side, side, -90.0)]
    } else {
        let side = above.cut_bottom(above.height() * SIDE_SHARE, 4.0);
        ui.painter().hline(rect.shrink(1.0).x_range(), side.top() - 2.0, divider);
        [(Viewpoint::Above, above, lowest_deg), (Viewpoint::Side, side, lowest_deg)]
    };

    for (viewpoint, area, lowest_deg) in views {
        let title = &format!("from {}", viewpoint.name());
        let mut ui = widgets::region(ui, area, title);
        ui.shrink_clip_rect(rect.shrink(1.0));
        let selected = draft.as_ref().map(|draft| draft.selected);
        let drawing = Drawing::new(view, &markers, viewpoint, area, lowest_deg, selected);
        ui.painter().text(
            area.left_top() + vec2(0.0, 3.0),
            Align2::LEFT_TOP,
            title,
            theme::font(10.0),
            theme::TEXT_FAINT,
        );
        backdrop::paint(ui.painter(), &drawing.projection, lowest_deg, has_space);
        if let (Viewpoint::Above, Some(scene)) = (viewpoint, &view.readings.scene) {
            let glow = |brightness: f32| theme::INPUT.gamma_multiply(0.55 * brightness.powi(2));
            ui.painter().add(scene.mesh(0.0, |direction| drawing.projection.point(direction), glow));
        }
        if viewpoint == Viewpoint::Above && draft.is_none() && drawing.pucks.is_empty() {
            fill_levels::show(&ui, &drawing.projection, drawing.marker_size, view, |level| match level.output {
                Some(output) => drawing.centre_of(|marker| marker.output == Some(output)),
                None => drawing.source_centre(level.source),
            });
        }
        backdrop::listener(ui.painter(), &drawing.projection);
        if viewpoint == Viewpoint::Above && draft.is_none() {
            distance::show(&ui, &drawing.projection, view, &mut intents.gestures);
        }
        if plays {
            compass::paint(&ui, &drawing.projection, view);
            drawing.paint_panning(ui.painter());
            drawing.paint_routes(ui.painter());
            drawing.paint_derivations(ui.painter());
            drawing.paint_virtual_speakers(ui.painter());
        }
        drawing.show_markers(&ui, draft.as_deref_mut(), intents);
        if viewpoint == Viewpoint::Above && draft.is_none() {
            tracked_sources::show(&ui, view, 8.0, |direction| drawing.projection.point(direction));
        }
        for puck in &drawing.pucks {
            puck.show(&ui, &drawing.projection, (drawing.marker_size * 0.78).max(15.0), view, intents);
        }
    }
}

impl<'a> Drawing<'a> {
    fn new(
        view: &'a View,
        markers: &'a [Marker],
        viewpoint: Viewpoint,
        area: Rect,
        lowest_deg: f32,
        selected: Option<usize>,
    ) -> Self {
        // Markers shrink as the view fills up.
        let space_each = (area.width().min(area.height() * 2.0) * area.height() / markers.len().max(1) as f32).sqrt();
        let marker_size = match viewpoint {
            Viewpoint::Above => (space_each * 0.42).min(area.size().min_elem() * 0.1).clamp(14.0, 34.0),
            Viewpoint::Side => (space_each * 0.45).min(area.height() * 0.15).min(area.width() * 0.1).clamp(11.0, 26.0),
        };
        let projection = Projection::fit(viewpoint, area.shrink(marker_size * 0.5 + 5.0), lowest_deg);
        let mut corner = area.right_top() + marker_size * vec2(0.6, 0.7);
        let mut centres: Vec<Pos2> = markers
            .iter()
            .map(|marker| match marker.direction {
                Some(direction) => projection.point(direction),
                None => {
                    corner.x -= marker_size * 1.25;
                    corner
                }
            })
            .collect();

        markers::spread(markers, &mut centres, marker_size * 1.04, selected);
        let pucks = if selected.is_none() { pucks::collect(view, &projection) } else { Vec::new() };
        Self { view, markers, projection, centres, pucks, marker_size }
    }

    /// An LFE has no direction, and only the view from above has a corner for it.
    fn leaves_out(&self, marker: &Marker) -> bool {
        marker.direction.is_none() && self.projection.viewpoint == Viewpoint::Side
    }

    fn centre_of(&self, wanted: impl Fn(&Marker) -> bool) -> Option<Pos2> {
        self.markers.iter().position(wanted).map(|index| self.centres[index])
    }

    fn source_centre(&self, source: usize) -> Option<Pos2> {
        let puck = self.pucks.iter().find(|puck| puck.source == source).map(|puck| puck.centre);
        puck.or_else(|| self.centre_of(|marker| marker.source == Some(source) && !self.leaves_out(marker)))
    }

    /// A line from each puck to each speaker that plays it, thicker as the gain rises. Without speakers it leads to the
    /// listener.
    fn paint_panning(&self, painter: &Painter) {
        for puck in &self.pucks {
            puck.paint_size(painter, &self.projection, self.marker_size * 0.6);
            painter.line_segment([self.projection.listener, puck.centre], (1.0, theme::INPUT.gamma_multiply(0.25)));
            for route in self.view.wiring.routes().iter().filter(|route| route.input == puck.source) {
                let is_speaker = |marker: &Marker| marker.output == Some(route.output) && marker.direction.is_some();
                let Some(speaker) = self.centre_of(is_speaker) else { continue };
                let is_lit = self.view.focus == Focus::Nothing || self.view.focus.holds(route);
                let gain = route.gain.abs().min(1.0);
                let color = theme::INPUT.gamma_multiply((0.3 + 0.65 * gain) * if is_lit { 1.0 } else { 0.3 });
                painter.line_segment([puck.centre, speaker], (0.6 + 0.16 * self.marker_size * gain, color));
            }
        }
    }

    /// The routes in focus, thicker as their gain rises. With nothing in focus, a hint of all of them.
    fn paint_routes(&self, painter: &Painter) {
        let view = self.view;
        let overview = view.focus == Focus::Nothing;
        if overview && (self.projection.viewpoint == Viewpoint::Side || view.wiring.routes().len() > 80) {
            return;
        }
        for route in view.wiring.routes().iter().filter(|route| overview || view.focus.holds(route)) {
            let is_end = |marker: &&Marker| marker.source == Some(route.input) || marker.output == Some(route.output);
            let is_panned = self.pucks.iter().any(|puck| puck.source == route.input);
            if is_panned || self.markers.iter().filter(is_end).any(|marker| self.leaves_out(marker)) {
                continue;
            }
            let ends = (
                self.centre_of(|marker| marker.source == Some(route.input)),
                self.centre_of(|marker| marker.output == Some(route.output)),
            );
            // An Ambisonic channel or an ear has no place of its own, and is drawn as the listener.
            let (from, to) = match ends {
                (Some(from), Some(to)) => (from, to),
                _ if overview => continue,
                (from, to) => (from.unwrap_or(self.projection.listener), to.unwrap_or(self.projection.listener)),
            };
            let strength = route.gain.abs().min(1.4);
            let color = if route.gain < 0.0 { theme::INVERTED } else { theme::INPUT };
            let stroke = match overview {
                true => Stroke::new(0.6 + 1.2 * strength, color.gamma_multiply(0.3)),
                false => Stroke::new(0.7 + 5.0 * strength, color.gamma_multiply(0.9)),
            };
            if from != to {
                let inward = if self.projection.viewpoint == Viewpoint::Above { 0.25 } else { 0.0 };
                let bend = from.lerp(to, 0.5).lerp(self.projection.listener, inward);
                painter.add(QuadraticBezierShape::from_points_stroke(
                    [from, bend, to],
                    false,
                    Color32::TRANSPARENT,
                    stroke,
                ));
            } else if !overview {
                // A channel that stays where it is gets a ring.
                painter.circle_stroke(from, self.marker_size * 0.72 + stroke.width / 2.0, stroke);
            }
        }
    }

    /// Where the derived channel in focus comes from, or what is derived from the input in focus. With nothing in focus,
    /// a hint of all but the ambience, which has its beams.
    fn paint_derivations(&self, painter: &Painter) {
        let overview = self.view.focus == Focus::Nothing && self.projection.viewpoint == Viewpoint::Above;
        let hint = theme::DERIVED.gamma_multiply(0.4);
        let has_beam = |route: &Route| self.view.wiring.fill_levels.iter().any(|level| level.source == route.output);
        let in_focus = |route: &&Route| {
            overview && !has_beam(route) || [Some(route.input), Some(route.output)].contains(&self.view.focus.source())
        };
        for route in self.view.wiring.derivations.iter().filter(in_focus) {
            if let [Some(from), Some(to)] = [route.input, route.output].map(|source| self.source_centre(source)) {
                let stroke = match overview {
                    true => Stroke::new(0.6 + 1.2 * route.gain.abs(), hint),
                    false => Stroke::new(0.7 + 3.0 * route.gain.abs(), theme::DERIVED),
                };
                painter.extend(egui::Shape::dashed_line(&[from, to], stroke, 5.0, 3.0));
            }
        }
    }

    fn paint_virtual_speakers(&self, painter: &Painter) {
        let stroke = Stroke::new(1.4, theme::VIRTUAL);
        for &(source, aim) in &self.view.wiring.virtual_speakers {
            let (aimed, radius) = (self.projection.point(aim), self.marker_size * 0.62);
            widgets::dashed_circle(painter, aimed, radius, stroke);
            if let Some(from) =
                self.centre_of(|marker| marker.source == Some(source)).filter(|from| from.distance(aimed) > radius)
            {
                let edge = aimed + radius * (from - aimed).normalized();
                painter.line_segment([from, edge], Stroke::new(1.0, theme::VIRTUAL.gamma_multiply(0.6)));
            }
        }
    }

    fn show_markers(&self, ui: &Ui, mut draft: Option<&mut Draft>, intents: &mut Intents) {
        for (index, (marker, &centre)) in self.markers.iter().zip(&self.centres).enumerate() {
            if self.leaves_out(marker) {
                continue;
            }
            marker.paint(
                ui.painter(),
                self.view,
                centre,
                self.marker_size,
                self.projection.viewpoint == Viewpoint::Above && self.marker_size >= 20.0,
            );
            let rect = Rect::from_center_size(centre, Vec2::splat(self.marker_size));
            let sense = if marker.speaker.is_some() { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
            let response = ui.interact(rect, ui.scope_id().with(index), sense);
            let viewpoint = self.projection.viewpoint.name();
            response
                .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{} from {viewpoint}", marker.label)));
            if marker.speaker.is_none() {
                solo::operate(ui, &response, marker.focus(), self.view, intents);
            } else if response.hovered() || response.dragged() {
                intents.hovered = marker.focus();
            }
            if let (Some(speaker), Some(draft)) = (marker.speaker, draft.as_deref_mut()) {
                self.edit(ui, response, marker.direction, speaker, draft);
            }
        }
    }

    fn edit(&self, ui: &Ui, response: Response, direction: Option<Direction>, speaker: usize, draft: &mut Draft) {
        if response.is_pointer_button_down_on() || response.clicked() {
            draft.selected = speaker;
        }
        if draft.selected == speaker {
            ui.painter().rect_stroke(
                response.rect.expand(3.0),
                7.0,
                Stroke::new(1.5, theme::TEXT),
                egui::StrokeKind::Outside,
            );
        }
        let Some(direction) = direction else { return };
        if response.drag_started() {
            ui.data_mut(|data| data.insert_temp(response.id, direction));
        }
        if let (Some(offset), Some(start)) = (response.total_drag_delta(), ui.data(|data| data.get_temp(response.id))) {
            draft.layout.speakers[speaker].direction = self.projection.dragged(start, offset);
        }
        response.on_hover_and_drag_cursor(CursorIcon::Grab);
    }
}
