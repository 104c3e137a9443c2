//! Keeps a quick user's input where it was aimed.
//!
//! egui finds the focus and the pointer's target once a frame. In a slow frame, what was typed on either side of Tab
//! would land in one field, and a click where the pointer went afterwards.

use egui::{Context, Event, Key, Plugin, RawInput, Ui};

/// Gives Tab, Enter and Escape a frame of their own, and ends a frame before the pointer leaves a click.
#[derive(Default)]
pub struct Pacer {
    waiting: Vec<Event>,
}

impl Plugin for Pacer {
    fn debug_name(&self) -> &'static str {
        "pacer"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        self.waiting.append(&mut input.events);
        let moves_on =
            |event: &Event| matches!(event, Event::Key { key: Key::Tab | Key::Enter | Key::Escape, pressed: true, .. });
        let mut has_clicked = false;
        let must_wait = |event: &Event| {
            has_clicked |= matches!(event, Event::PointerButton { .. });
            moves_on(event) || has_clicked && matches!(event, Event::PointerMoved(_) | Event::Text(_))
        };
        let count = self.waiting.iter().position(must_wait).map_or(self.waiting.len(), |index| index.max(1));
        input.events.extend(self.waiting.drain(..count));
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
