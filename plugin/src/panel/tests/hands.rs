//! What the user does with mouse and keyboard.

use std::path::Path;

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, Vec2};
use egui_kittest::kittest::Queryable;

use super::desk::Desk;

impl Desk {
    pub fn point_at(&mut self, place: Pos2) {
        self.harness.hover_at(place);
        self.settle();
    }

    pub fn press(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.harness.step();
    }

    pub fn click(&mut self, name: &str) {
        self.click_times(name, 1);
    }

    pub fn click_times(&mut self, name: &str, times: usize) {
        let place = self.place(name);
        self.harness.hover_at(place);
        // Long enough not to be taken for the second half of a double click.
        self.wait(0.4);
        for _ in 0..times {
            self.press(place, true);
            self.press(place, false);
        }
        self.settle();
    }

    pub fn right_click(&mut self, name: &str) {
        let (pos, button, modifiers) = (self.place(name), PointerButton::Secondary, Modifiers::NONE);
        self.point_at(pos);
        for pressed in [true, false] {
            self.harness.event(Event::PointerButton { pos, button, pressed, modifiers });
        }
        self.settle();
    }

    /// Opens a menu, and clicks one of its choices.
    pub fn pick(&mut self, menu: &str, choice: &str) {
        self.click(menu);
        self.click(choice);
    }

    /// Turns the wheel by so many notches over `name`.
    pub fn scroll(&mut self, name: &str, notches: i32, modifiers: Modifiers) {
        self.point_at(self.place(name));
        for _ in 0..notches.abs() {
            let (unit, delta) = (egui::MouseWheelUnit::Line, Vec2::DOWN * notches.signum() as f32);
            let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
            self.harness.event(Event::MouseWheel { unit, delta, phase, source, modifiers });
        }
        self.wait(0.5);
    }

    /// Presses on `name` and pulls it by `offset`, without letting go. Returns where the pointer is.
    pub fn pull(&mut self, name: &str, offset: Vec2) -> Pos2 {
        let start = self.place(name);
        self.point_at(start);
        self.press(start, true);
        for step in 1..=4 {
            self.harness.hover_at(start + offset * step as f32 / 4.0);
            self.harness.step();
        }
        start + offset
    }

    pub fn drag(&mut self, name: &str, offset: Vec2) {
        let end = self.pull(name, offset);
        self.press(end, false);
        self.settle();
    }

    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn key(&mut self, key: Key) {
        self.harness.key_press(key);
        self.settle();
    }

    pub fn undo(&mut self) {
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
        self.settle();
    }

    /// Clicks what opens the file browser, and gives it `path`.
    pub fn choose_file(&mut self, button: &str, path: &Path) {
        self.click(button);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.write(path.to_str().unwrap());
        self.key(Key::Enter);
    }

    /// Clicks `name`, types, and presses Enter.
    pub fn enter(&mut self, name: &str, text: &str) {
        self.click(name);
        self.write(text);
        self.key(Key::Enter);
    }

    /// The matrix, by way of its copy button.
    pub fn csv(&mut self) -> String {
        self.copied_by("Copy CSV")
    }

    pub fn copied_by(&mut self, button: &str) -> String {
        self.wait(2.0);
        let place = self.place(button);
        self.point_at(place);
        self.press(place, true);
        self.press(place, false);
        match self.harness.output().platform_output.commands.as_slice() {
            [OutputCommand::CopyText(text)] => text.clone(),
            other => panic!("nothing was copied: {other:?}"),
        }
    }

    /// Points at a cell of a matrix of `shape` columns and rows.
    pub fn point_at_cell(&mut self, [column, row]: [usize; 2], shape: [usize; 2]) {
        let cells = self.harness.get_by_label("Gains").rect();
        let share = |index: usize, count: usize| (index as f32 + 0.5) / count as f32;
        self.point_at(cells.lerp_inside(egui::vec2(share(column, shape[0]), share(row, shape[1]))));
    }
}
