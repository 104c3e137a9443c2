//! How much ambience Fill gives each speaker: a beam from the listener that grows with the level, and the figure.

use egui::{Align2, Mesh, Pos2, Ui, remap_clamp};
use periphon_dsp::FillLevel;

use super::projection::Projection;
use crate::panel::numbers::{decibels, signed};
use crate::panel::view::View;
use crate::panel::{theme, widgets};

/// A beam has no length at this level, and reaches its speaker at 0 dB.
const FLOOR_DB: f32 = -30.0;
/// The tangent of half a beam's angle.
const HALF_WIDTH: f32 = 0.11;
/// With more speakers than this the figures would cover each other.
const MOST_FIGURES: usize = 14;

/// For the view from above. `marker_size` is that of the speakers, whose figures stand under them.
pub fn show(
    ui: &Ui,
    projection: &Projection,
    marker_size: f32,
    view: &View,
    centre: impl Fn(&FillLevel) -> Option<Pos2>,
) {
    let levels = &view.wiring.fill_levels;
    for (level, speaker) in levels.iter().filter_map(|level| Some((level, centre(level)?))) {
        let level_db = decibels(level.gain);
        let beam = (speaker - projection.listener) * remap_clamp(level_db, FLOOR_DB..=0.0, 0.0..=1.0);
        let (tip, across) = (projection.listener + beam, beam.rot90() * HALF_WIDTH);
        let mut mesh = Mesh::default();
        mesh.colored_vertex(projection.listener, theme::DERIVED.gamma_multiply(0.05));
        mesh.colored_vertex(tip + across, theme::DERIVED.gamma_multiply(0.4));
        mesh.colored_vertex(tip - across, theme::DERIVED.gamma_multiply(0.4));
        mesh.add_triangle(0, 1, 2);
        ui.painter().add(mesh);
        ui.painter().line_segment([tip + across, tip - across], (1.5, theme::DERIVED));

        if levels.len() <= MOST_FIGURES {
            let text = if level.gain > 0.0 { signed(level_db, 1) } else { "off".into() };
            let place = speaker + egui::Vec2::DOWN * (marker_size / 2.0 + 2.0);
            let written = ui.painter().text(place, Align2::CENTER_TOP, &text, theme::font(9.5), theme::DERIVED);
            let name = format!("Ambience in {}: {text}", view.wiring.sources()[level.source].short);
            let control = level.control.map(|param| format!(" {} sets it.", param.spec().name)).unwrap_or_default();
            widgets::announce(ui, written, &name)
                .on_hover_text(format!("This speaker's share of the ambience, in dB.{control}"));
        }
    }
}
