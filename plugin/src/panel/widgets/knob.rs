//! A knob with its caption above and its value, which can be typed, below.

use egui::{
    Align2, Color32, CursorIcon, Event, EventFilter, Key, MouseWheelUnit, Rect, Response, Sense, Stroke, Ui,
    WidgetInfo, vec2,
};

use super::field::Field;
use super::rect_layout::RectLayout;
use super::shapes::arc;
use super::text::fitted_text;
use crate::panel::theme;

/// How far the pointer moves for the whole range.
const TRAVEL_POINTS: f32 = 200.0;
/// How much slower it turns while Shift is held.
const FINE: f32 = 0.1;
/// How far a touchpad scrolls for one step.
const POINTS_PER_STEP: f32 = 12.0;
/// Steps that follow each other this closely are one gesture.
const STEPPING_SECONDS: f64 = 0.4;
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
        self.rounded(value)
    }

    /// `value` after so many steps of the wheel or an arrow key. Steps land on round numbers.
    fn stepped(self, value: f32, steps: f32, is_fine: bool) -> f32 {
        let size = match (self.logarithmic, is_fine) {
            (true, true) => {
                if value < 10.0 {
                    0.01
                } else {
                    0.1
                }
            }
            (true, false) => {
                if value < 1.0 {
                    0.05
                } else if value < 10.0 {
                    0.1
                } else {
                    1.0
                }
            }
            (false, true) => 0.1,
            (false, false) => {
                if self.max - self.min < 100.0 {
                    0.5
                } else {
                    1.0
                }
            }
        };
        self.rounded(((value / size).round() + steps) * size)
    }

    fn rounded(self, value: f32) -> f32 {
        let steps_per_unit = if self.logarithmic && value < 10.0 { 100.0 } else { 10.0 };
        ((value * steps_per_unit).round() / steps_per_unit).clamp(self.min, self.max)
    }
}

/// What the user did to a knob in this frame.
pub enum Turn {
    /// It is held, at this value.
    Held(f32),
    /// It was set in one step: typed or reset.
    Set(f32),
}

pub struct Knob<'a> {
    pub name: &'a str,
    pub caption: &'a str,
    pub scale: Scale,
    /// The knob points where the sound goes: a whole circle, on which positive values lie to the left.
    pub is_azimuth: bool,
    pub value: f32,
    pub default: f32,
    /// The value with its unit.
    pub text: &'a str,
    pub parse: &'a dyn Fn(&str) -> Result<f32, String>,
}

/// A knob that is being turned in steps. It keeps its own value, which comes back from the host late.
#[derive(Clone, Copy)]
struct Stepping {
    value: f32,
    /// What a touchpad has scrolled that is less than a step.
    rest: f32,
    last_s: f64,
}

impl Knob<'_> {
    pub fn show(&self, ui: &mut Ui, mut rect: Rect) -> (Response, Option<Turn>) {
        let id = ui.scope_id().with(self.name);
        let value = rect.cut_bottom(16.0, 0.0);
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, self.value.into(), self.name));
        let turn = self.drag(ui, &response).or_else(|| self.step(ui, &response).map(Turn::Held));

        let caption = rect.cut_top(14.0, 1.0).expand2(vec2(4.0, 0.0));
        fitted_text(ui.painter(), caption, Align2::CENTER_CENTER, self.caption, theme::font(11.0), theme::TEXT_SOFT);
        self.paint(ui, rect, &response);
        let name = format!("{} value", self.name);
        let field = Field {
            id: id.with("field"),
            name: &name,
            text: self.text,
            ground: Color32::TRANSPARENT,
            parse: self.parse,
            below: None,
        };
        let (_, typed) = field.show(ui, Rect::from_center_size(value.center(), value.size().min(vec2(68.0, 16.0))));
        if response.clicked() || response.drag_started() {
            response.request_focus();
        }
        if response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            ui.memory_mut(|memory| memory.request_focus(field.id));
        }
        (response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical), typed.map(Turn::Set).or(turn))
    }

    /// The sign of the change that a clockwise movement makes.
    fn clockwise(&self) -> f32 {
        if self.is_azimuth { -1.0 } else { 1.0 }
    }

    fn drag(&self, ui: &Ui, response: &Response) -> Option<Turn> {
        if response.double_clicked() {
            return Some(Turn::Set(self.default));
        }
        if !response.dragged() {
            return None;
        }
        // The drag keeps its own position: the value is rounded, and comes back from the host late.
        let held = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
        let speed = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        let moved = self.clockwise() * speed * (response.drag_delta().x - response.drag_delta().y) / TRAVEL_POINTS;
        let held = (held.unwrap_or(self.scale.position(self.value)) + moved).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, held));
        Some(Turn::Held(self.scale.value(held)))
    }

    /// The value while the wheel or the arrow keys turn the knob, and for a moment after.
    fn step(&self, ui: &Ui, response: &Response) -> Option<f32> {
        let (is_hovered, has_focus) = (response.hovered(), response.has_focus());
        if has_focus {
            let arrows = EventFilter { vertical_arrows: true, horizontal_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        }
        let (mut steps, mut is_fine, mut is_interrupted) = (0.0, false, false);
        let now_s = ui.input(|input| {
            for event in &input.events {
                let (moved, modifiers) = match *event {
                    Event::MouseWheel { unit, delta, modifiers, .. } if is_hovered => {
                        // Some systems turn the wheel sideways while Shift is held.
                        let moved = if modifiers.shift { delta.x + delta.y } else { delta.y };
                        (if unit == MouseWheelUnit::Point { moved / POINTS_PER_STEP } else { moved }, modifiers)
                    }
                    Event::Key { key: Key::ArrowUp | Key::ArrowRight, pressed: true, modifiers, .. } if has_focus => {
                        (1.0, modifiers)
                    }
                    Event::Key { key: Key::ArrowDown | Key::ArrowLeft, pressed: true, modifiers, .. } if has_focus => {
                        (-1.0, modifiers)
                    }
                    Event::Key { pressed: true, .. } | Event::PointerButton { .. } | Event::MouseWheel { .. } => {
                        is_interrupted = true;
                        continue;
                    }
                    _ => continue,
                };
                (steps, is_fine) = (steps + self.clockwise() * moved, modifiers.shift);
            }
            input.time
        });

        let earlier = ui.data(|data| data.get_temp::<Stepping>(response.id));
        let mut stepping = earlier.filter(|stepping| !is_interrupted && now_s - stepping.last_s < STEPPING_SECONDS);
        if steps != 0.0 {
            let (mut value, steps) = stepping.map_or((self.value, steps), |so_far| (so_far.value, so_far.rest + steps));
            if steps.abs() >= 1.0 {
                value = self.scale.stepped(value, steps.trunc(), is_fine);
            }
            stepping = Some(Stepping { value, rest: steps.fract(), last_s: now_s });
        }
        match (stepping, earlier) {
            (Some(stepping), _) => _ = ui.data_mut(|data| data.insert_temp(response.id, stepping)),
            (None, Some(_)) => ui.data_mut(|data| data.remove::<Stepping>(response.id)),
            (None, None) => {}
        }
        stepping.map(|stepping| stepping.value)
    }

    fn paint(&self, ui: &Ui, rect: Rect, response: &Response) {
        let painter = ui.painter();
        let radius = rect.height().min(rect.width()) / 2.0 - 1.0;
        let centre = rect.center() + vec2(0.0, 2.0);
        let sweep_rad = if self.is_azimuth { std::f32::consts::PI } else { SWEEP_RAD };
        let angle = |value| self.clockwise() * sweep_rad * (2.0 * self.scale.position(value) - 1.0);
        // The arc grows from the default, so whatever has been changed stands out.
        let (rest, now) = (angle(self.default), angle(self.value));
        painter.line(arc(centre, radius, -sweep_rad, sweep_rad), Stroke::new(2.5, theme::LINE));
        let (from, to) = (rest.min(now) - 0.06, rest.max(now) + 0.06);
        painter.line(arc(centre, radius, from, to), Stroke::new(2.5, theme::ACCENT));

        let cap = radius - 4.5;
        painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, theme::BACKDROP);
        let is_lit = response.hovered() || response.dragged();
        let fill = theme::mix(theme::CONTROL_HOVERED, theme::TEXT_FAINT, if is_lit { 0.3 } else { 0.0 });
        let rim = if response.has_focus() { theme::ACCENT } else { theme::mix(fill, theme::TEXT, 0.1) };
        painter.circle(centre, cap, fill, Stroke::new(1.0, rim));
        let pointing = vec2(now.sin(), -now.cos());
        painter.line_segment([centre + pointing * cap * 0.3, centre + pointing * cap], Stroke::new(2.0, theme::TEXT));
    }
}
