//! The line at the foot of the panel, where warnings appear one at a time. It never changes its size.

use egui::{Align2, Rect, Ui, vec2};

use super::intents::{Edit, Intents};
use super::theme;
use super::warning::{Severity, Warning};
use super::widgets::{self, Icon, RectLayout};

pub const HEIGHT: f32 = 30.0;
/// Keeps the buttons clear of the window's corner grip.
const GRIP_WIDTH: f32 = 8.0;

#[derive(Default)]
pub struct StatusLine {
    /// The topics of the warnings that the user has put away. One that goes and comes back is shown again.
    dismissed: Vec<String>,
    /// The topics of the last frame's warnings.
    known: Vec<String>,
    page: usize,
}

/// A warning whose numbers count on is still the same warning.
fn topic(warning: &Warning) -> String {
    warning.text.replace(|letter: char| letter.is_ascii_digit(), "")
}

impl StatusLine {
    pub fn show(&mut self, ui: &Ui, rect: Rect, warnings: &[Warning], intents: &mut Intents) {
        let topics: Vec<String> = warnings.iter().map(topic).collect();
        self.dismissed.retain(|topic| topics.contains(topic));
        let open: Vec<&Warning> = warnings.iter().filter(|warning| !self.dismissed.contains(&topic(warning))).collect();
        // What is new comes to the front, but a note hides no warning.
        let hides_a_warning = |new: &Warning| new.severity == Severity::Note && open[0].severity != Severity::Note;
        let newest = open.iter().position(|warning| !self.known.contains(&topic(warning)) && !hides_a_warning(warning));
        (self.page, self.known) = (newest.unwrap_or(self.page) % open.len().max(1), topics);
        match open.get(self.page) {
            Some(warning) => self.show_warning(ui, rect, warning, open.len(), intents),
            None => self.show_calm(ui, rect),
        }
    }

    fn show_warning(&mut self, ui: &Ui, mut rect: Rect, warning: &Warning, count: usize, intents: &mut Intents) {
        let (color, sign): (_, fn(_, _, _)) = match warning.severity {
            Severity::Error => (theme::ALARM, widgets::warning_sign),
            Severity::Warning => (theme::WARNING, widgets::warning_sign),
            Severity::Note => (theme::ACCENT, widgets::note_sign),
        };
        let is_note = warning.severity == Severity::Note;
        ui.painter().rect_filled(
            rect,
            6.0,
            if is_note { theme::CARD } else { theme::mix(theme::BACKDROP, color, 0.15) },
        );
        sign(ui.painter(), rect.cut_left(32.0, 0.0).center(), color);
        rect.cut_right(GRIP_WIDTH, 0.0);
        let mut button = |width| rect.cut_right(width, 6.0).shrink2(vec2(0.0, 4.0));
        if widgets::icon_button(ui, button(22.0), Icon::Cross, "Dismiss", theme::TEXT_SOFT)
            .on_hover_text("Dismiss")
            .clicked()
        {
            match warning.severity {
                Severity::Error => intents.edits.push(Edit::DismissError),
                _ => self.dismissed.push(topic(warning)),
            }
        }
        if count > 1 {
            let pager = widgets::button_with_id(
                ui,
                button(54.0),
                ui.scope_id().with("pager"),
                &format!("{} of {count}", self.page + 1),
                None,
            );
            self.page += usize::from(pager.on_hover_text("Show the next warning.").clicked());
        }
        for (name, edit) in warning.remedies.iter().rev() {
            if widgets::lit_button(ui, button(widgets::button_width(ui, name)), name, (!is_note).then_some(color))
                .clicked()
            {
                intents.edits.push(edit.clone());
            }
        }
        widgets::label(ui, rect, Align2::LEFT_CENTER, &warning.text, theme::font(11.5), theme::TEXT);
    }

    fn show_calm(&mut self, ui: &Ui, rect: Rect) {
        let mut line = rect.shrink2(vec2(widgets::CARD_PADDING, 4.0));
        if self.dismissed.is_empty() {
            widgets::label(ui, line, Align2::LEFT_CENTER, "No warnings", theme::font(11.0), theme::TEXT_FAINT);
        } else {
            let text = format!("Show {} dismissed", self.dismissed.len());
            if widgets::button(ui, line.cut_left(widgets::button_width(ui, &text), 0.0), &text).clicked() {
                self.dismissed.clear();
            }
        }
    }
}
