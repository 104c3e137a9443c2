//! What the room shows where there are no speakers: where an Ambisonic input's axes point, and the headphones.

use egui::{Align2, Painter, Stroke, Ui, vec2};
use periphon_dsp::{Direction, Format, Param};

use super::projection::{Projection, Viewpoint};
use crate::link::Side;
use crate::panel::view::View;
use crate::panel::{theme, widgets};

/// Each is a name and a vector: to the front, to the left, and up.
const AXES: [(&str, [f32; 3]); 4] =
    [("front", [1.0, 0.0, 0.0]), ("left", [0.0, 1.0, 0.0]), ("right", [0.0, -1.0, 0.0]), ("top", [0.0, 0.0, 1.0])];

pub fn has_axes(view: &View) -> bool {
    matches!(view.wiring.format(Side::From), Format::Ambisonic(..))
        && matches!(view.wiring.format(Side::To), Format::Ambisonic(..) | Format::Binaural)
}

/// Each axis of the input's scene, where it is heard after the rotation.
fn axes(view: &View) -> impl Iterator<Item = (&'static str, Direction)> {
    let turns = [(Param::Roll, 1, 2), (Param::Pitch, 0, 2), (Param::Yaw, 0, 1)];
    let turns = turns.map(|(param, from, towards)| (view.settings.get(param).to_radians().sin_cos(), from, towards));
    AXES.into_iter().map(move |(name, mut vector)| {
        for ((sin, cos), from, towards) in turns {
            (vector[from], vector[towards]) =
                (cos * vector[from] - sin * vector[towards], sin * vector[from] + cos * vector[towards]);
        }
        let [front, left, up] = vector;
        (name, Direction::new(left.atan2(front).to_degrees(), up.clamp(-1.0, 1.0).asin().to_degrees()))
    })
}

pub fn paint(ui: &Ui, projection: &Projection, view: &View) {
    if has_axes(view) {
        for (name, direction) in axes(view) {
            paint_axis(ui, projection, name, direction);
        }
    }
    if view.wiring.format(Side::To) == Format::Binaural && projection.viewpoint == Viewpoint::Above {
        paint_headphones(ui.painter(), projection, view);
    }
}

fn paint_axis(ui: &Ui, projection: &Projection, name: &str, direction: Direction) {
    let (centre, is_above) = (projection.point(direction), projection.viewpoint == Viewpoint::Above);
    // An axis that points at the eye would hide the listener.
    if centre.distance(projection.listener) < 30.0 {
        return;
    }
    let galley = ui.painter().layout_no_wrap(name.into(), theme::font(10.0), theme::TEXT);
    let pill = Align2::CENTER_CENTER.anchor_size(centre, galley.size() + vec2(12.0, 4.0));
    let strength = if name == "front" { 1.0 } else { 0.45 };
    ui.painter()
        .line_segment([projection.listener, centre], Stroke::new(1.0, theme::INPUT.gamma_multiply(0.5 * strength)));
    let outline = Stroke::new(1.2, theme::INPUT.gamma_multiply(strength));
    ui.painter().rect(
        pill,
        9.0,
        theme::mix(theme::WELL, theme::INPUT, 0.25 * strength),
        outline,
        egui::StrokeKind::Inside,
    );
    ui.painter().galley(pill.center() - galley.size() / 2.0, galley, theme::TEXT);
    if is_above {
        widgets::announce(ui, pill, &format!("The scene's {name}"));
    }
}

/// A cup on each ear, which brightens with its level.
fn paint_headphones(painter: &Painter, projection: &Projection, view: &View) {
    for (level, across) in view.readings.levels.outputs.iter().zip([-12.5, 12.5]) {
        let cup = egui::Rect::from_center_size(projection.listener + vec2(across, 0.0), vec2(6.0, 15.0));
        painter.rect_filled(cup, 3.0, theme::mix(theme::LINE, theme::OUTPUT, 0.4 + 0.6 * level.share()));
    }
}
