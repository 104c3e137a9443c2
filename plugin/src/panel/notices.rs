//! Warnings and errors, in a strip under the header.

use egui::{Align2, Rect, Ui, vec2};

use super::theme;
use super::widgets::{self, Cut};

const FONT_SIZE: f32 = 11.5;
/// More than this are folded into the last line, so that the views keep their space.
const MOST_LINES: usize = 3;

pub struct Notice {
    /// What is wrong, and the remedy.
    pub text: String,
    /// A failed action, which stays until it is dismissed. A warning goes when its cause does.
    pub is_error: bool,
}

/// Takes the space it needs from the top of `rect`. Returns whether an error was dismissed.
pub fn show(ui: &Ui, rect: &mut Rect, notices: &[Notice]) -> bool {
    let mut dismissed = false;
    for (index, notice) in notices.iter().enumerate().take(MOST_LINES) {
        let hidden = if index + 1 == MOST_LINES { &notices[MOST_LINES..] } else { &[] };
        let tail_width = if notice.is_error || !hidden.is_empty() { 72.0 } else { 0.0 };
        let text = ui.painter().layout(
            notice.text.clone(),
            theme::font(FONT_SIZE),
            theme::TEXT,
            rect.width() - tail_width - 44.0,
        );
        let mut line = rect.cut_top(if text.rows.len() > 1 { 38.0 } else { 24.0 }, 4.0);

        let color = if notice.is_error { theme::ALARM } else { theme::WARNING };
        ui.painter().rect_filled(line, 5.0, theme::mix(theme::BACKDROP, color, 0.15));
        widgets::warning_sign(ui.painter(), line.cut_left(32.0, 0.0).center(), color);
        let tail = line.cut_right(tail_width, 8.0);
        let tail = Rect::from_center_size(tail.center(), vec2(tail_width - 6.0, 18.0));
        widgets::label(ui, line, Align2::LEFT_CENTER, &notice.text, theme::font(FONT_SIZE), theme::TEXT);
        if notice.is_error {
            dismissed |= widgets::button(ui, tail, "Dismiss").clicked();
        } else if !hidden.is_empty() {
            let texts: Vec<_> = hidden.iter().map(|notice| notice.text.as_str()).collect();
            widgets::button(ui, tail, &format!("{} more", hidden.len())).on_hover_text(texts.join("\n\n"));
        }
    }
    if !notices.is_empty() {
        rect.cut_top(0.0, theme::GAP - 4.0);
    }
    dismissed
}
