//! The output's loudness over the whole measurement, with the limiter's reduction hanging from the top.

use egui::{Align2, Color32, Mesh, Painter, Rect, Shape, Stroke, Ui, pos2, remap_clamp, vec2};
use periphon_dsp::{LoudnessHistory, LoudnessPoint};

use crate::panel::numbers::{clock, signed};
use crate::panel::theme;
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};

const LOWEST_LUFS: f32 = -48.0;
const GRID_LU: usize = 6;
const TIME_DIVISIONS: usize = 4;

/// The plot's area and scales. Its top is 0 LUFS, so a reduction in dB is read on the same scale.
struct Axes<'a> {
    rect: Rect,
    history: &'a LoudnessHistory,
}

pub fn show(ui: &Ui, mut rect: Rect, view: &View) {
    let (painter, history) = (ui.painter(), &*view.readings.history);
    let legend = rect.cut_bottom(14.0, 16.0);
    rect.cut_left(24.0, 0.0);
    rect.cut_top(4.0, 0.0);
    let axes = Axes { rect, history };
    axes.paint_grid(painter);

    let momentary = theme::mix(theme::WELL, theme::OUTPUT, 0.28);
    axes.paint_area(painter, rect.bottom(), momentary, |point| point.momentary_lufs);
    let limiter = theme::mix(theme::WELL, theme::ALARM, 0.6);
    axes.paint_area(painter, rect.top(), limiter, |point| -point.limiter_reduction_db);
    let mut entries = vec![("momentary", momentary), ("short-term", theme::OUTPUT), ("integrated", theme::TEXT)];
    if let Some(specification) = view.specification {
        let (target_lufs, tolerance_lu) = (specification.loudness_lufs() as f32, specification.tolerance_lu() as f32);
        let band = axes.y(target_lufs + tolerance_lu)..=axes.y(target_lufs - tolerance_lu);
        painter.rect_filled(Rect::from_x_y_ranges(rect.x_range(), band), 0.0, theme::DERIVED.gamma_multiply(0.25));
        painter.hline(rect.x_range(), axes.y(target_lufs), (1.0, theme::DERIVED));
        entries.push(("target", theme::DERIVED));
    }
    if history.points().iter().any(|point| point.limiter_reduction_db > 0.0) {
        entries.push(("limiter", limiter));
    }
    let short_term = (1..).zip(history.points()).map(|(end, point)| pos2(axes.x(end), axes.y(point.short_term_lufs)));
    painter.line(short_term.collect(), Stroke::new(1.6, theme::OUTPUT));
    if let Some(integrated_lufs) = view.readings.loudness.and_then(|[_, output]| output.integrated_lufs) {
        let ends = [rect.left(), rect.right()].map(|x| pos2(x, axes.y(integrated_lufs as f32)));
        painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, theme::TEXT), 5.0, 4.0));
    }
    paint_legend(painter, legend, &entries);

    let response = widgets::announce(ui, rect, "Loudness history");
    let Some(pointer) = response.hover_pos() else { return };
    let seconds = f64::from(remap_clamp(pointer.x, rect.x_range(), 0.0..=1.0)) * history.capacity_seconds();
    if let Some(point) = history.points().get((seconds / history.point_seconds()) as usize) {
        painter.vline(pointer.x, rect.y_range(), (1.0, theme::TEXT_FAINT));
        let level = |lufs: f32| if lufs.is_finite() { format!("{} LUFS", signed(lufs, 1)) } else { "silent".into() };
        let (momentary, short_term) = (level(point.momentary_lufs), level(point.short_term_lufs));
        response
            .on_hover_text_at_pointer(format!("{}\nMomentary {momentary}\nShort-term {short_term}", clock(seconds)));
    }
}

impl Axes<'_> {
    /// Where so many points end.
    fn x(&self, points: usize) -> f32 {
        let share = points as f64 * self.history.point_seconds() / self.history.capacity_seconds();
        egui::lerp(self.rect.x_range(), share as f32)
    }

    fn y(&self, lufs: f32) -> f32 {
        remap_clamp(lufs, LOWEST_LUFS..=0.0, self.rect.bottom()..=self.rect.top())
    }

    fn paint_grid(&self, painter: &Painter) {
        let caption =
            |place, align, text: String| painter.text(place, align, text, theme::font(9.0), theme::TEXT_FAINT);
        painter.rect_filled(self.rect, 4.0, theme::WELL);
        for lufs in (0..=-LOWEST_LUFS as usize).step_by(GRID_LU).map(|below| -(below as f32)) {
            painter.hline(self.rect.x_range(), self.y(lufs), (1.0, theme::CARD));
            caption(pos2(self.rect.left() - 4.0, self.y(lufs)), Align2::RIGHT_CENTER, signed(lufs, 0));
        }
        for division in 0..=TIME_DIVISIONS {
            let share = division as f32 / TIME_DIVISIONS as f32;
            let x = egui::lerp(self.rect.x_range(), share);
            painter.vline(x, self.rect.y_range(), (1.0, theme::CARD));
            let align = if division == TIME_DIVISIONS { Align2::RIGHT_TOP } else { Align2::CENTER_TOP };
            caption(
                pos2(x, self.rect.bottom() + 3.0),
                align,
                clock(f64::from(share) * self.history.capacity_seconds()),
            );
        }
    }

    /// Fills the space between the line `base_y` and each point's `level`.
    fn paint_area(&self, painter: &Painter, base_y: f32, color: Color32, level: impl Fn(&LoudnessPoint) -> f32) {
        let mut mesh = Mesh::default();
        for (index, point) in self.history.points().iter().enumerate() {
            let corners = (pos2(self.x(index), base_y), pos2(self.x(index + 1), self.y(level(point))));
            mesh.add_colored_rect(Rect::from_two_pos(corners.0, corners.1), color);
        }
        painter.add(mesh);
    }
}

fn paint_legend(painter: &Painter, mut rect: Rect, entries: &[(&str, Color32)]) {
    for &(name, color) in entries {
        painter.rect_filled(Rect::from_center_size(rect.cut_left(9.0, 4.0).center(), vec2(9.0, 4.0)), 1.0, color);
        let written = painter.text(rect.left_center(), Align2::LEFT_CENTER, name, theme::font(10.0), theme::TEXT_SOFT);
        rect.cut_left(written.width(), 9.0);
    }
}
