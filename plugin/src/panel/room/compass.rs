//! The axes of an Ambisonic input after the rotation, and the headphones.

use egui::{Align2, Painter, Pos2, Stroke, Ui, vec2};
use periphon_dsp::{Direction, Format};

use super::projection::{Projection, Viewpoint};
use crate::link::Side;
use crate::panel::view::View;
use crate::panel::{theme, widgets};

const AXES: [(&str, Direction); 4] = [
    ("front", Direction::new(0.0, 0.0)),
    ("left", Direction::new(90.0, 0.0)),
    ("right", Direction::new(-90.0, 0.0)),
    ("top", Direction::new(0.0, 90.0)),
];
/// Among speakers, the axes end this far from the listener, as a share of the speakers' distance.
const REACH_AMONG_SPEAKERS: f32 = 0.76;

/// Among speakers the axes are drawn only while the scene is rotated.
pub fn has_axes(view: &View) -> bool {
    matches!(view.wiring.format(Side::From), Format::Ambisonic(..))
        && (!has_speakers(view) || view.readings.rotation.is_active())
}

fn has_speakers(view: &View) -> bool {
    !matches!(view.wiring.format(Side::To), Format::Ambisonic(..) | Format::Binaural)
}

pub fn paint(ui: &Ui, projection: &Projection, view: &View) {
    if has_axes(view) {
        let reach = if has_speakers(view) { REACH_AMONG_SPEAKERS } else { 1.0 };
        for (name, direction) in AXES {
            let heard = projection.point(view.readings.rotation.apply(direction));
            paint_axis(ui, projection, name, projection.listener.lerp(heard, reach));
        }
    }
    if view.wiring.format(Side::To) == Format::Binaural && projection.viewpoint == Viewpoint::Above {
        paint_headphones(ui.painter(), projection, view);
    }
}

fn paint_axis(ui: &Ui, projection: &Projection, name: &str, centre: Pos2) {
    let is_above = projection.viewpoint == Viewpoint::Above;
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
