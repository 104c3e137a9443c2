//! The ring that shows, and sets, how far away the source is.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, remap, vec2};
use periphon_dsp::{Param, Settings};

use super::projection::Projection;
use crate::panel::gestures::Gestures;
use crate::panel::view::View;
use crate::panel::widgets::{self, Turn};
use crate::panel::{controls, theme};

/// The ring's radius at the least distance, as a share of the speakers' ring.
const NEAREST: f32 = 0.14;
const FARTHEST: f32 = 1.0 + Projection::MARGIN;
/// Clockwise from the front: behind the listener, where no named layout has a speaker.
const HANDLE_RAD: f32 = 2.76;
/// Within this many points of the speakers' ring, a drag snaps to the reference, where the sound is untouched.
const SNAP: f32 = 1.5;

/// At the reference distance the ring lies on the speakers' ring.
pub fn show(ui: &Ui, projection: &Projection, view: &View, gestures: &mut Gestures) {
    if view.wiring.idle(Param::Distance).is_some() {
        return;
    }
    let (distance_m, reference_m) = (view.settings.distance_m(), view.settings.distance_reference_m());
    let radius = projection.radius * reach(view.settings);
    let outward = vec2(HANDLE_RAD.sin(), -HANDLE_RAD.cos());
    let handle = Rect::from_center_size(projection.listener + radius * outward, vec2(38.0, 16.0));

    let id = ui.scope_id().with("distance");
    let pointer = ui.input(|input| input.pointer.latest_pos());
    let on_ring = pointer.filter(|pointer| (pointer.distance(projection.listener) - radius).abs() < 4.0);
    let grip = on_ring.map_or(handle, |pointer| Rect::from_center_size(pointer, vec2(12.0, 12.0)));
    let ring = ui.interact(grip, id.with("ring"), Sense::click_and_drag());
    let knob = ui.interact(handle, id, Sense::click_and_drag());
    knob.widget_info(|| WidgetInfo::slider(true, distance_m.into(), "Distance ring"));
    let lit = [&ring, &knob].iter().any(|response| response.hovered() || response.dragged());

    if ring.double_clicked() || knob.double_clicked() {
        gestures.turn(Param::Distance, Turn::Set(reference_m));
    } else if let Some(pointer) = pointer.filter(|_| ring.dragged() || knob.dragged()) {
        let pulled = pointer.distance(projection.listener);
        let snapped = (pulled - projection.radius).abs() < SNAP;
        let distance_m = if snapped { reference_m } else { at_reach(pulled / projection.radius, view.settings) };
        gestures.turn(Param::Distance, Turn::Held(distance_m));
    }

    let color = if lit || distance_m != reference_m { theme::TEXT } else { theme::TEXT_FAINT };
    widgets::dashed_circle(ui.painter(), projection.listener, radius, Stroke::new(1.1, color.gamma_multiply(0.8)));
    ui.painter().rect(handle, 9.0, theme::CONTROL, Stroke::new(1.0, color), StrokeKind::Inside);
    let text = format!("{distance_m:.*} m", usize::from(distance_m < 9.95) + usize::from(distance_m < 0.995));
    ui.painter().text(handle.center(), Align2::CENTER_CENTER, text, theme::font(10.0), theme::TEXT);
    ring.on_hover_and_drag_cursor(CursorIcon::Grab);
    knob.on_hover_and_drag_cursor(CursorIcon::Grab)
        .on_hover_text("Source distance. Drag it in or out; a double click returns it to the reference.");
}

/// The ring's radius at these settings, as a share of the speakers' ring.
pub fn reach(settings: &Settings) -> f32 {
    let Some(scale) = controls::scale(Param::Distance) else { return 1.0 };
    let (position, reference) =
        (scale.position(settings.distance_m()), scale.position(settings.distance_reference_m()));
    if position < reference {
        remap(position, 0.0..=reference, NEAREST..=1.0)
    } else {
        remap(position, reference..=1.0, 1.0..=FARTHEST)
    }
}

/// The distance in metres at which the ring has this [`reach`].
pub fn at_reach(reach: f32, settings: &Settings) -> f32 {
    let Some(scale) = controls::scale(Param::Distance) else { return settings.distance_m() };
    let reference = scale.position(settings.distance_reference_m());
    scale.value(if reach < 1.0 {
        remap(reach, NEAREST..=1.0, 0.0..=reference)
    } else {
        remap(reach, 1.0..=FARTHEST, reference..=1.0)
    })
}
