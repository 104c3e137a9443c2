//! Places widgets by dividing rectangles.

use egui::{Rect, pos2};

use crate::panel::theme::ROW_HEIGHT;

/// Lays out by cutting strips off a rectangle. Each cut also removes `gap` beyond the strip.
pub trait RectLayout {
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;

    fn cut_row(&mut self) -> Rect {
        self.cut_top(ROW_HEIGHT, 3.0)
    }
}

impl RectLayout for Rect {
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_max_x((self.left() + width).round());
        self.min = pos2((strip.right() + gap).min(self.right()), self.top());
        strip
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let strip = self.with_min_x((self.right() - width).round());
        self.max = pos2((strip.left() - gap).max(self.left()), self.bottom());
        strip
    }

    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_max_y((self.top() + height).round());
        self.min = pos2(self.left(), (strip.bottom() + gap).min(self.bottom()));
        strip
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let strip = self.with_min_y((self.bottom() - height).round());
        self.max = pos2(self.right(), (strip.top() - gap).max(self.top()));
        strip
    }
}
