//! The sources that the panner places. From above a puck sets azimuth and distance, and from the side elevation.

use egui::{Align2, CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use periphon_dsp::{Direction, Param, Settings};

use super::distance;
use super::projection::{Projection, Viewpoint};
use crate::link::Side;
use crate::panel::change::Change;
use crate::panel::focus::Focus;
use crate::panel::intents::{Edit, Intents};
use crate::panel::numbers::signed;
use crate::panel::view::View;
use crate::panel::widgets::{self, Turn};
use crate::panel::wiring::source_color;
use crate::panel::{solo, theme, units};

/// From above, a raised puck moves inward as speakers do, but stops here, so that it can still be dragged around.
const STEEPEST_DEG: f32 = 65.0;
/// Within this many points of the reference distance a puck snaps to it, so that circling leaves the timbre alone.
const SNAP_POINTS: f32 = 7.0;
const PARAMS: [Param; 3] = [Param::PanAzimuth, Param::PanElevation, Param::Distance];

/// A source at its place in one of the views.
pub struct Puck {
    pub source: usize,
    pub centre: Pos2,
    /// The channel's direction without the panner.
    own: Direction,
    /// Its direction after the panner and the rotation.
    heard: Direction,
    follows_distance: bool,
    size_deg: f32,
}

/// A puck as it was when a drag began.
#[derive(Clone, Copy)]
struct Grab {
    centre: Pos2,
    heard: Direction,
    settings: Settings,
}

/// The places come from the present settings, which are newer than the wiring during a drag.
pub fn collect(view: &View, projection: &Projection) -> Vec<Puck> {
    let pucks = view.wiring.placed_sources.iter().filter(|placed| view.wiring.is_in_use(placed.source));
    let pucks = pucks.filter_map(|placed| {
        let own = view.wiring.sources()[placed.source].direction?;
        let heard = view.readings.rotation.apply(view.settings.panned(own));
        let reach = if placed.follows_distance { distance::reach(view.settings) } else { 1.0 };
        let centre = match projection.viewpoint {
            Viewpoint::Above => projection.listener.lerp(at_reference(projection, heard), reach),
            Viewpoint::Side => projection.point(heard),
        };
        let (source, follows_distance, size_deg) = (placed.source, placed.follows_distance, placed.size_deg);
        Some(Puck { source, centre, own, heard, follows_distance, size_deg })
    });
    pucks.collect()
}

/// Where a puck at the reference distance lies in the view from above.
fn at_reference(projection: &Projection, heard: Direction) -> Pos2 {
    projection.point(Direction::new(heard.azimuth_deg, heard.elevation_deg.clamp(0.0, STEEPEST_DEG)))
}

impl Puck {
    /// An arc that covers the source's width, in the view from above.
    pub fn paint_size(&self, painter: &Painter, projection: &Projection, thickness: f32) {
        if self.size_deg > 0.0 && projection.viewpoint == Viewpoint::Above {
            let (middle_rad, half_rad) = (-self.heard.azimuth_deg.to_radians(), self.size_deg.to_radians() / 2.0);
            let radius = self.centre.distance(projection.listener);
            let arc = widgets::arc(projection.listener, radius, middle_rad - half_rad, middle_rad + half_rad);
            painter.line(arc, Stroke::new(thickness.min(radius), theme::INPUT.gamma_multiply(0.16)));
        }
    }

    pub fn show(&self, ui: &Ui, projection: &Projection, diameter: f32, view: &View, intents: &mut Intents) {
        let port = &view.wiring.sources()[self.source];
        let rect = Rect::from_center_size(self.centre, Vec2::splat(diameter + 4.0));
        let response = ui.interact(rect, ui.scope_id().with(("puck", self.source)), Sense::CLICK | Sense::DRAG);
        let name = format!("{} puck from {}", port.short, projection.viewpoint.name());
        response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, &name));
        if response.hovered() || response.dragged() {
            intents.hovered = Focus::Channels { source: Some(self.source), output: None };
        }
        if response.double_clicked() {
            let home = Settings::default().with_distance_m(view.settings.distance_reference_m()).unwrap_or_default();
            intents
                .edits
                .push(Edit::Apply("position".into(), PARAMS.map(|param| Change::taken_from(&home, param)).into()));
        }
        self.drag(ui, &response, projection, view, intents);
        self.paint(ui.painter(), diameter, response.hovered() || response.dragged(), view);
        response.on_hover_and_drag_cursor(CursorIcon::Grab).on_hover_ui(|ui| {
            let Direction { azimuth_deg, elevation_deg } = view.settings.panned(self.own);
            ui.label(format!(
                "{}: azimuth {}°, elevation {}°",
                port.short,
                signed(azimuth_deg, 0),
                signed(elevation_deg, 0)
            ));
            ui.weak(match projection.viewpoint {
                Viewpoint::Above => {
                    "Drag to set azimuth and distance. Shift keeps the distance. Double-click to reset."
                }
                Viewpoint::Side => "Drag up or down to set the elevation. Double-click to reset.",
            });
        });
    }

    /// Holds the view's parameters from the first frame of a drag to the last, so that each is one gesture.
    fn drag(&self, ui: &Ui, response: &Response, projection: &Projection, view: &View, intents: &mut Intents) {
        if response.drag_started() {
            let grab = Grab { centre: self.centre, heard: self.heard, settings: *view.settings };
            ui.data_mut(|data| data.insert_temp(response.id, grab));
        }
        let (Some(offset), Some(grab)) =
            (response.total_drag_delta(), ui.data(|data| data.get_temp::<Grab>(response.id)))
        else {
            return;
        };
        let mut hold = |param, value: f32| intents.gestures.turn(param, Turn::Held(value));
        let rounded = |angle_deg: f32| (angle_deg * 10.0).round() / 10.0 + 0.0;
        let rotation = &view.readings.rotation;
        if projection.viewpoint == Viewpoint::Side {
            let placed = rotation.undo(projection.dragged(grab.heard, offset));
            return hold(
                Param::PanElevation,
                rounded(placed.elevation_deg - self.own.elevation_deg).clamp(-90.0, 90.0),
            );
        }

        let towards = grab.centre + offset - projection.listener;
        let heard_deg = (-towards.x).atan2(-towards.y).to_degrees();
        let placed =
            rotation.undo(Direction::new(heard_deg, grab.heard.elevation_deg.clamp(-STEEPEST_DEG, STEEPEST_DEG)));
        let moved_deg = placed.azimuth_deg - grab.settings.panned(self.own).azimuth_deg;
        hold(Param::PanAzimuth, rounded(units::wrapped_deg(grab.settings.pan_azimuth_deg() + moved_deg)));
        if self.follows_distance {
            let reference_points = at_reference(projection, grab.heard).distance(projection.listener);
            let distance_m = match ui.input(|input| input.modifiers.shift) {
                true => grab.settings.distance_m(),
                false if (towards.length() - reference_points).abs() < SNAP_POINTS => {
                    view.settings.distance_reference_m()
                }
                false => distance::at_reach(towards.length() / reference_points, view.settings),
            };
            hold(Param::Distance, distance_m);
        }
    }

    fn paint(&self, painter: &Painter, diameter: f32, is_lit: bool, view: &View) {
        let (port, radius) = (&view.wiring.sources()[self.source], diameter / 2.0);
        let (color, level) = (source_color(port), view.readings.levels.sources[self.source].share());
        let is_input = !port.is_derived;
        let is_silenced = is_input && view.listening.is_silenced(Side::From, self.source);
        let fill = theme::mix(theme::WELL, color, if is_silenced { 0.35 } else { 1.0 });
        painter.circle_filled(self.centre, radius * (1.0 + 0.7 * level), color.gamma_multiply(0.25 * level));
        painter.circle_filled(self.centre + vec2(0.0, 1.5), radius + 1.0, theme::BACKDROP.gamma_multiply(0.6));
        painter.circle(self.centre, radius, fill, Stroke::new(if is_lit { 2.2 } else { 1.2 }, theme::TEXT));
        let font = theme::bold((diameter * if port.short.chars().count() > 2 { 0.4 } else { 0.5 }).round().max(7.0));
        painter.text(self.centre, Align2::CENTER_CENTER, &port.short, font, theme::ink_on(fill));
        if let Some(mark) = view.listening.mark_of(Side::From, self.source).filter(|_| is_input) {
            solo::paint_badge(painter, self.centre - Vec2::splat(radius), mark);
        }
    }
}
