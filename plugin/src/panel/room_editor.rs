//! The room editor, which takes the controls' place so that the room and the matrix stay in sight.

mod draft;

use egui::{Align2, Rect, ScrollArea, TextEdit, Ui, vec2};
use periphon_dsp::{Label, Layout, MAX_CHANNELS, Room, Settings};

pub use self::draft::{Draft, short_name};
use super::theme::{self, GAP, ROW_HEIGHT};
use super::widgets::{self, Cut, Knob, Scale, Turn};
use super::wiring::{decibels, signed};
use super::{controls, header};
use crate::link::Side;

/// What the editor cannot do by itself.
pub enum Request {
    Load,
    Save,
    Revert,
    Close,
}

/// A number of the selected speaker.
struct Quantity {
    name: &'static str,
    unit: &'static str,
    scale: Scale,
    default: f32,
}

const fn quantity(name: &'static str, unit: &'static str, min: f32, max: f32, default: f32) -> Quantity {
    Quantity { name, unit, scale: Scale { min, max, logarithmic: min > 0.0 }, default }
}

/// `is_valid` says whether the draft is what plays.
pub fn show(ui: &mut Ui, mut rect: Rect, draft: &mut Draft, settings: &Settings, is_valid: bool) -> Option<Request> {
    let mut ui = widgets::region(ui, rect, "room editor");
    let width = rect.width();
    let request = room_card(&mut ui, rect.cut_left(width * 0.27, GAP), draft, settings, is_valid);
    list_card(&mut ui, rect.cut_left(width * 0.4, GAP), draft);
    speaker_card(&mut ui, rect, draft);
    request
}

fn room_card(ui: &mut Ui, rect: Rect, draft: &mut Draft, settings: &Settings, is_valid: bool) -> Option<Request> {
    let mut body = widgets::card(ui, rect, if draft.side == Side::From { "Input room" } else { "Output room" }).body;
    let name = controls::captioned(ui, body.cut_row(), "Name");
    ui.place(name, TextEdit::singleline(&mut draft.name).char_limit(60).margin(vec2(6.0, 3.0)))
        .accessible_name("Room name");

    let layouts: Vec<Layout> = Layout::all().collect();
    let names: Vec<&str> = layouts.iter().map(|layout| layout.name()).collect();
    let row = controls::captioned(ui, body.cut_row(), "Start from");
    if let (_, Some(index)) = widgets::dropdown(ui, row, "Start from", "a named layout…", &names) {
        *draft = Draft::new(draft.side, &Room::from_layout(layouts[index], draft.side.channel_order(settings)));
    }

    let mut request = None;
    let mut files = controls::captioned(ui, body.cut_row(), "File");
    if widgets::button(ui, files.cut_left(files.width() / 2.0 - 2.0, 4.0), "Load…").clicked() {
        request = Some(Request::Load);
    }
    if is_valid && widgets::button(ui, files, "Save…").clicked() {
        request = Some(Request::Save);
    }
    if !is_valid && widgets::button(ui, files, "Revert").on_hover_text("Go back to the room that is playing.").clicked()
    {
        request = Some(Request::Revert);
    }
    if widgets::lit_button(ui, body.cut_bottom(26.0, 2.0), "Done", Some(header::color(draft.side))).clicked() {
        request = Some(Request::Close);
    }
    let hint = "Drag a speaker around from above, or up and down from the side.";
    widgets::label(ui, body, Align2::LEFT_CENTER, hint, theme::font(10.5), theme::TEXT_SOFT);
    request
}

fn list_card(ui: &mut Ui, rect: Rect, draft: &mut Draft) {
    let widgets::Card { mut tools, body } = widgets::card(ui, rect, "Speakers");
    if widgets::button(ui, tools.cut_right(62.0, 4.0), "Remove").clicked() {
        draft.remove();
    }
    if draft.free_channel().is_some() && widgets::button(ui, tools.cut_right(44.0, 4.0), "Add").clicked() {
        draft.add();
    }
    if draft.speakers.iter().any(|speaker| speaker.label.and_then(Label::direction).is_some()) {
        let help = "Labelled speakers follow the downmix rules and must stay near their places. \
                    Without labels they may stand anywhere, and sound is panned between them.";
        if widgets::button(ui, tools.cut_right(84.0, 4.0), "Drop labels").on_hover_text(help).clicked() {
            draft.remove_labels();
        }
    }

    let has_space = draft.speakers.len() <= 16;
    let size = if has_space { vec2((body.width() - 20.0) / 4.0, ROW_HEIGHT + 4.0) } else { vec2(30.0, 19.0) };
    ScrollArea::vertical().show(&mut widgets::region(ui, body, "speakers"), |ui| {
        ui.spacing_mut().item_spacing = vec2(3.0, 3.0);
        ui.horizontal_wrapped(|ui| {
            for (index, speaker) in draft.speakers.iter().enumerate() {
                let (id, rect) = ui.allocate_space(size);
                let light = (index == draft.selected).then_some(header::color(draft.side));
                let is_lfe = speaker.label.is_some_and(|label| label.direction().is_none());
                let text = match short_name(speaker) {
                    name if has_space && !is_lfe => format!("{name}  {}°", signed(speaker.direction.azimuth_deg, 0)),
                    name => name,
                };
                let chip = widgets::button_with_id(ui, rect, id, &text, light);
                if chip.accessible_name(format!("Speaker {}", index + 1)).clicked() {
                    draft.selected = index;
                }
            }
        });
    });
}

fn speaker_card(ui: &mut Ui, rect: Rect, draft: &mut Draft) {
    let speaker = &mut draft.speakers[draft.selected];
    let long_name = speaker.label.map(|label| format!(": {}", label.long_name())).unwrap_or_default();
    let mut body = widgets::card(ui, rect, &format!("Speaker {}{long_name}", draft.selected + 1)).body;
    // Half-typed text belongs to the speaker that it was typed for.
    let mut ui = widgets::region(ui, body, &draft.selected.to_string());

    let mut band = body.cut_top(controls::KNOB_HEIGHT, 5.0);
    let width = band.width() / 4.0;
    let mut knob = |quantity: Quantity, value: f32| quantity.show(&mut ui, band.cut_left(width, 0.0), value);
    let (standard, direction) = (speaker.label.and_then(Label::direction).unwrap_or_default(), &mut speaker.direction);
    let azimuth = quantity("Azimuth", "°", -180.0, 180.0, standard.azimuth_deg);
    direction.azimuth_deg = knob(azimuth, direction.azimuth_deg).unwrap_or(direction.azimuth_deg);
    let elevation = quantity("Elevation", "°", -90.0, 90.0, standard.elevation_deg);
    direction.elevation_deg = knob(elevation, direction.elevation_deg).unwrap_or(direction.elevation_deg);
    speaker.radius_m = knob(quantity("Distance", " m", 0.4, 200.0, 2.0), speaker.radius_m).unwrap_or(speaker.radius_m);
    if let Some(gain_db) = knob(quantity("Gain", " dB", -24.0, 12.0, 0.0), decibels(speaker.gain)) {
        speaker.gain = 10f32.powf(gain_db / 20.0).copysign(speaker.gain);
    }

    let labels: Vec<_> = std::iter::once(None).chain(Label::ALL.iter().copied().map(Some)).collect();
    let name =
        |label: Option<Label>| label.map_or("none".into(), |label| format!("{}  {}", label.short(), label.long_name()));
    if let Some(label) = choose(&ui, body.cut_row(), "Label", speaker.label, &labels, name) {
        speaker.label = label;
    }
    let channels: Vec<_> = std::iter::once(None).chain((0..MAX_CHANNELS).map(Some)).collect();
    let name = |channel: Option<usize>| channel.map_or("none (imaginary)".into(), |channel| (channel + 1).to_string());
    if let Some(channel) = choose(&ui, body.cut_row(), "Channel", speaker.channel, &channels, name) {
        draft.assign(channel);
    }
}

fn choose<T: Copy>(ui: &Ui, row: Rect, caption: &str, now: T, choices: &[T], name: impl Fn(T) -> String) -> Option<T> {
    let names: Vec<String> = choices.iter().map(|&choice| name(choice)).collect();
    let (_, picked) = widgets::dropdown(ui, controls::captioned(ui, row, caption), caption, &name(now), &names);
    picked.map(|index| choices[index])
}

impl Quantity {
    fn show(&self, ui: &mut Ui, rect: Rect, value: f32) -> Option<f32> {
        let Scale { min, max, logarithmic } = self.scale;
        let parse = |text: &str| {
            let number =
                text.to_lowercase().trim().trim_end_matches(&self.unit.trim().to_lowercase()).trim().parse().ok();
            let refusal = || format!("{} takes a number from {min} to {max}{}", self.name, self.unit);
            number.filter(|number| (min..=max).contains(number)).ok_or_else(refusal)
        };
        let knob = Knob {
            name: &format!("Speaker {}", self.name.to_lowercase()),
            caption: self.name,
            scale: self.scale,
            value,
            default: self.default,
            text: &(signed(value, if logarithmic { 2 } else { 1 }).replace('+', "") + self.unit),
            parse: &parse,
        };
        knob.show(ui, rect).1.map(|(Turn::Held(value) | Turn::Set(value))| value)
    }
}
