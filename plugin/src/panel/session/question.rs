//! Asks before work is replaced.

use egui::{Align2, Context, Id, Modal, Sense, vec2};

use crate::panel::theme::{self, GAP};
use crate::panel::widgets::{self, RectLayout};

/// `None` until the user has answered.
pub fn may_replace(context: &Context, old_name: &str, new_name: &str) -> Option<bool> {
    let modal = Modal::new(Id::unique("question")).show(context, |ui| {
        let (mut rect, _) = ui.allocate_exact_size(vec2(380.0, 116.0), Sense::hover());
        let title = "Replace the edited layout?";
        widgets::label(ui, rect.cut_top(24.0, GAP), Align2::LEFT_CENTER, title, theme::bold(14.0), theme::TEXT);
        let mut buttons = rect.cut_bottom(26.0, GAP);
        let text = format!("“{old_name}” has changes that are in no file, and “{new_name}” would take its place.");
        widgets::label(ui, rect, Align2::LEFT_TOP, &text, theme::font(12.0), theme::TEXT_SOFT);
        let replace = widgets::lit_button(ui, buttons.cut_right(80.0, 6.0), "Replace", Some(theme::ACCENT)).clicked();
        let cancel = widgets::button(ui, buttons.cut_right(80.0, 0.0), "Cancel").clicked();
        (replace || cancel).then_some(replace)
    });
    if modal.should_close() { Some(false) } else { modal.inner }
}
