//! Marks the sources that the `tracked` upmix follows.

use egui::{Align2, Pos2, Rect, Stroke, Ui, Vec2};
use periphon_dsp::Direction;

use crate::panel::numbers::signed;
use crate::panel::view::View;
use crate::panel::{theme, widgets};

/// A source this far below the strongest is drawn at its faintest.
const FADE_DB: f32 = 30.0;

/// A numbered ring for each source. A source keeps its number for as long as it is tracked.
pub fn show(ui: &Ui, view: &View, radius: f32, point: impl Fn(Direction) -> Pos2) {
    let slots = view.readings.snapshot.tracked_sources();
    let strongest = slots.iter().flatten().map(|source| source.power).fold(f32::MIN_POSITIVE, f32::max);
    for (number, source) in (1..).zip(slots).filter_map(|(number, slot)| Some((number, slot?))) {
        let direction = view.readings.rotation.with_head(source.direction);
        let (centre, mut painter) = (point(direction), ui.painter().clone());
        painter.multiply_opacity((1.0 + 10.0 * (source.power / strongest).log10() / FADE_DB).clamp(0.35, 1.0));
        painter.circle(centre, radius, theme::BACKDROP.gamma_multiply(0.7), Stroke::new(1.6, theme::DERIVED));
        painter.text(centre, Align2::CENTER_CENTER, number, theme::bold((1.2 * radius).round()), theme::TEXT);
        let [azimuth, elevation] = [direction.azimuth_deg, direction.elevation_deg].map(|angle| signed(angle, 0));
        let name = format!("Tracked source {number}: azimuth {azimuth}°, elevation {elevation}°");
        widgets::announce(ui, Rect::from_center_size(centre, Vec2::splat(2.0 * radius)), &name).on_hover_text(&name);
    }
}
