//! A knob with its caption above and its value, which can be typed, below.

use egui::{
    Align2, CursorIcon, EventFilter, Id, Key, Margin, Rect, Response, RichText, Role, Sense, Stroke, TextEdit, Tooltip,
    Ui, WidgetInfo,
    text::{CCursor, CCursorRange},
    vec2,
};

use super::{Cut, arc, fitted_text};
use crate::panel::theme;

/// How far the pointer moves for the whole range.
const TRAVEL_POINTS: f32 = 200.0;
/// How much slower it turns while Shift is held.
const FINE: f32 = 0.1;
const KEY_STEP: f32 = 0.01;
/// The angle from straight up to either end.
const SWEEP_RAD: f32 = 2.4;

/// How values spread over a knob's travel.
#[derive(Clone, Copy)]
pub struct Scale {
    pub min: f32,
    pub max: f32,
    pub logarithmic: bool,
}

impl Scale {
    /// From 0 at `min` to 1 at `max`.
    pub fn position(self, value: f32) -> f32 {
        let warp = |value: f32| if self.logarithmic { value.ln() } else { value };
        egui::remap_clamp(warp(value), warp(self.min)..=warp(self.max), 0.0..=1.0)
    }

    /// The value at `position`, rounded to what a person would type.
    pub fn value(self, position: f32) -> f32 {
        let position = position.clamp(0.0, 1.0);
        let value = match self.logarithmic {
            true => self.min * (self.max / self.min).powf(position),
            false => egui::lerp(self.min..=self.max, position),
        };
        let steps_per_unit = if self.logarithmic && value < 10.0 { 100.0 } else { 10.0 };
        ((value * steps_per_unit).round() / steps_per_unit).clamp(self.min, self.max)
    }
}

/// What the user did to a knob in this frame.
pub enum Turn {
    /// It is held, at this value.
    Held(f32),
    /// It was set in one step: typed, nudged with a key, or reset.
    Set(f32),
}

pub struct Knob<'a> {
    /// The full name, which is unique in the panel.
    pub name: &'a str,
    pub caption: &'a str,
    pub scale: Scale,
    pub value: f32,
    pub default: f32,
    /// The value with its unit.
    pub text: &'a str,
    pub parse: &'a dyn Fn(&str) -> Result<f32, String>,
}

#[derive(Clone)]
struct Typing {
    text: String,
    error: Option<String>,
}

impl Knob<'_> {
    pub fn show(&self, ui: &mut Ui, mut rect: Rect) -> (Response, Option<Turn>) {
        let id = ui.scope_id().with(self.name);
        let field = rect.cut_bottom(16.0, 0.0);
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, self.value.into(), self.name));
        let turn = self.turn(ui, &response);

        let caption = rect.cut_top(14.0, 1.0).expand2(vec2(4.0, 0.0));
        fitted_text(ui.painter(), caption, Align2::CENTER_CENTER, self.caption, theme::font(11.0), theme::TEXT_SOFT);
        self.paint(ui, rect, response.hovered() || response.dragged() || response.has_focus());
        let typed = self.field(ui, field, id.with("field"));
        (response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical), typed.map(Turn::Set).or(turn))
    }

    fn turn(&self, ui: &Ui, response: &Response) -> Option<Turn> {
        let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        let position = self.scale.position(self.value);
        if response.double_clicked() {
            return Some(Turn::Set(self.default));
        }
        if response.dragged() {
            // The drag keeps its own position: the value is rounded, and comes back from the host late.
            let held = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
            let moved = response.drag_delta();
            let held = (held.unwrap_or(position) + speed * (moved.x - moved.y) / TRAVEL_POINTS).clamp(0.0, 1.0);
            ui.data_mut(|data| data.insert_temp(response.id, held));
            return Some(Turn::Held(self.scale.value(held)));
        }
        if response.has_focus() {
            let arrows = EventFilter { vertical_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
            let steps =
                ui.input(|input| input.num_presses(Key::ArrowUp) as f32 - input.num_presses(Key::ArrowDown) as f32);
            return (steps != 0.0).then(|| Turn::Set(self.scale.value(position + steps * KEY_STEP)));
        }
        None
    }

    fn paint(&self, ui: &Ui, rect: Rect, lit: bool) {
        let painter = ui.painter();
        let radius = rect.height().min(rect.width()) / 2.0 - 1.0;
        let centre = rect.center() + vec2(0.0, 2.0);
        let angle = |value| SWEEP_RAD * (2.0 * self.scale.position(value) - 1.0);
        // The arc grows from the default, so whatever has been changed stands out.
        let (rest, now) = (angle(self.default), angle(self.value));
        painter.line(arc(centre, radius, -SWEEP_RAD, SWEEP_RAD), Stroke::new(2.5, theme::LINE));
        let (from, to) = (rest.min(now) - 0.06, rest.max(now) + 0.06);
        painter.line(arc(centre, radius, from, to), Stroke::new(2.5, theme::ACCENT));

        let cap = radius - 4.5;
        painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, theme::BACKDROP);
        let fill = theme::mix(theme::CONTROL_HOVERED, theme::TEXT_FAINT, if lit { 0.3 } else { 0.0 });
        painter.circle(centre, cap, fill, Stroke::new(1.0, theme::mix(fill, theme::TEXT, 0.1)));
        let pointing = vec2(now.sin(), -now.cos());
        painter.line_segment([centre + pointing * cap * 0.3, centre + pointing * cap], Stroke::new(2.0, theme::TEXT));
    }

    /// The value as text, which a click turns into a text field. Returns a value that was just entered.
    fn field(&self, ui: &mut Ui, rect: Rect, id: Id) -> Option<f32> {
        let editor_id = id.with("editor");
        let name = format!("{} value", self.name);
        let Some(mut typing) = ui.data(|data| data.get_temp::<Typing>(id)) else {
            let response = ui.interact(rect, id, Sense::click()).on_hover_cursor(CursorIcon::Text);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(rect, 3.0, theme::CONTROL);
            }
            fitted_text(ui.painter(), rect, Align2::CENTER_CENTER, self.text, theme::font(11.5), theme::TEXT);
            if response.clicked() {
                self.start_typing(ui, id, editor_id);
            }
            return None;
        };

        let editor = TextEdit::singleline(&mut typing.text).id(editor_id).font(theme::font(11.5)).char_limit(24);
        let editor = editor.align(Align2::CENTER_CENTER).margin(Margin::symmetric(2, 1));
        let response = ui.place(rect, editor).accessible_name(name);
        if let Some(error) = &typing.error {
            let mut tooltip = Tooltip::for_widget(&response);
            tooltip.popup = tooltip.popup.open(true);
            tooltip.show(|ui| ui.label(RichText::new(error).color(theme::WARNING)));
        }
        if !response.has_focus() {
            let (entered, escaped) = ui.input(|input| (input.key_pressed(Key::Enter), input.key_pressed(Key::Escape)));
            match (self.parse)(&typing.text.replace('−', "-").replace(',', ".")) {
                Err(error) if entered => {
                    typing.error = Some(error);
                    response.request_focus();
                }
                result => {
                    ui.data_mut(|data| data.remove::<Typing>(id));
                    // Untouched text is a rounded value, which must not replace the exact one.
                    return result.ok().filter(|_| !escaped && typing.text != self.text);
                }
            }
        }
        ui.data_mut(|data| data.insert_temp(id, typing));
        None
    }

    fn start_typing(&self, ui: &Ui, id: Id, editor_id: Id) {
        let mut state = TextEdit::load_state(ui.ctx(), editor_id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(self.text.chars().count()))));
        state.store(ui.ctx(), editor_id);
        ui.memory_mut(|memory| memory.request_focus(editor_id));
        ui.data_mut(|data| data.insert_temp(id, Typing { text: self.text.to_owned(), error: None }));
    }
}
