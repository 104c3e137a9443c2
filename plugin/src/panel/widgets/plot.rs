//! Decibels over frequency.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, pos2, remap_clamp};

use super::rect_layout::RectLayout;
use crate::panel::numbers::signed;
use crate::panel::theme;

const LOWEST_HZ: f32 = 20.0;
const HIGHEST_HZ: f32 = 20_000.0;

pub struct Plot {
    rect: Rect,
    /// From the middle to the top.
    range_db: f32,
}

impl Plot {
    /// Paints the grid and its scales.
    pub fn new(painter: &Painter, mut rect: Rect, range_db: f32) -> Self {
        rect.cut_left(22.0, 0.0);
        rect.cut_bottom(12.0, 0.0);
        let plot = Self { rect, range_db };
        let caption =
            |position, align, text: &str| painter.text(position, align, text, theme::font(9.0), theme::TEXT_FAINT);
        painter.rect_filled(rect, 4.0, theme::WELL);
        for (frequency_hz, text) in [(100.0, "100"), (1000.0, "1k"), (10_000.0, "10k")] {
            let x = plot.x(frequency_hz);
            painter.vline(x, rect.y_range(), Stroke::new(1.0, theme::CARD));
            caption(pos2(x, rect.bottom() + 2.0), Align2::CENTER_TOP, text);
        }
        caption(rect.left_bottom() + egui::vec2(0.0, 2.0), Align2::LEFT_TOP, "Hz");
        for gain_db in [-2.0, 0.0, 2.0].map(|thirds| (thirds * range_db / 3.0).round()) {
            let y = plot.point(LOWEST_HZ, gain_db).y;
            painter.hline(rect.x_range(), y, Stroke::new(1.0, if gain_db == 0.0 { theme::LINE } else { theme::CARD }));
            caption(pos2(rect.left() - 4.0, y), Align2::RIGHT_CENTER, &signed(gain_db, 0));
        }
        plot
    }

    /// Frequencies that are close enough for a smooth curve.
    pub fn frequencies_hz() -> impl Iterator<Item = f32> {
        (0..=120).map(|step| LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(step as f32 / 120.0))
    }

    /// Draws pairs of frequency and decibels. A `filled` curve is shaded up or down to 0 dB.
    pub fn curve(&self, painter: &Painter, pairs: impl Iterator<Item = (f32, f32)>, color: Color32, filled: bool) {
        let points: Vec<Pos2> = pairs.map(|(frequency_hz, gain_db)| self.point(frequency_hz, gain_db)).collect();
        if filled {
            let mut shade = Mesh::default();
            for (index, &point) in (0..).zip(&points) {
                shade.colored_vertex(point, color.gamma_multiply(0.3));
                shade.colored_vertex(pos2(point.x, self.rect.center().y), color.gamma_multiply(0.08));
                if index > 0 {
                    shade.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                    shade.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
                }
            }
            painter.add(shade);
        }
        painter.line(points, Stroke::new(if filled { 1.6 } else { 1.0 }, color));
    }

    pub fn x(&self, frequency_hz: f32) -> f32 {
        remap_clamp(frequency_hz.ln(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln(), self.rect.x_range())
    }

    fn point(&self, frequency_hz: f32, gain_db: f32) -> Pos2 {
        pos2(
            self.x(frequency_hz),
            remap_clamp(gain_db, -self.range_db..=self.range_db, self.rect.bottom()..=self.rect.top()),
        )
    }
}
