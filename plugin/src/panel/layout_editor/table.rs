//! Every speaker of a custom layout, a row each. Tab moves along a row, and Enter down a column.

use std::ops::RangeInclusive;

use egui::{Align2, Id, Rect, ScrollArea, Ui, vec2};
use periphon_dsp::{CustomLayout, CustomSpeaker, Label, MAX_CHANNELS};

use crate::link::Side;
use crate::panel::change::UncheckedLayout;
use crate::panel::draft::Draft;
use crate::panel::intents::{Intents, MonitorAction};
use crate::panel::numbers::{decibels, gain_of, signed};
use crate::panel::theme::{self, ROW_HEIGHT};
use crate::panel::units;
use crate::panel::view::View;
use crate::panel::widgets::{self, Field, Icon, RectLayout};

pub const PITCH: f32 = ROW_HEIGHT + 3.0;
const TITLES: [&str; 9] = ["Label", "Channel", "Azimuth", "Elevation", "Distance", "Delay", "Gain", "Ø", "Noise"];
const IMAGINARY: &str = "imaginary";

/// One of a speaker's numbers.
struct Quantity {
    name: &'static str,
    unit: &'static str,
    range: RangeInclusive<f32>,
    decimals: usize,
    applies: fn(&CustomSpeaker) -> bool,
    get: fn(&UncheckedLayout, usize) -> f32,
    set: fn(&mut UncheckedLayout, usize, f32),
}

fn has_place(speaker: &CustomSpeaker) -> bool {
    speaker.label.is_none_or(|label| label.direction().is_some())
}

const QUANTITIES: [Quantity; 5] = [
    Quantity {
        name: "azimuth",
        unit: "°",
        range: -360.0..=360.0,
        decimals: 1,
        applies: has_place,
        get: |layout, index| layout.speakers[index].direction.azimuth_deg,
        set: |layout, index, angle_deg| layout.speakers[index].direction.azimuth_deg = units::wrapped_deg(angle_deg),
    },
    Quantity {
        name: "elevation",
        unit: "°",
        range: -90.0..=90.0,
        decimals: 1,
        applies: has_place,
        get: |layout, index| layout.speakers[index].direction.elevation_deg,
        set: |layout, index, angle_deg| layout.speakers[index].direction.elevation_deg = angle_deg,
    },
    Quantity {
        name: "distance",
        unit: " m",
        range: 0.4..=200.0,
        decimals: 2,
        applies: |speaker| speaker.channel.is_some(),
        get: |layout, index| layout.speakers[index].radius_m,
        set: |layout, index, radius_m| layout.speakers[index].radius_m = radius_m,
    },
    Quantity {
        name: "delay",
        unit: " ms",
        range: CustomLayout::DELAYS_MS,
        decimals: 2,
        applies: |speaker| speaker.channel.is_some(),
        get: |layout, index| layout.delays_ms[index],
        set: |layout, index, delay_ms| layout.delays_ms[index] = delay_ms,
    },
    Quantity {
        name: "gain",
        unit: " dB",
        range: f32::NEG_INFINITY..=24.0,
        decimals: 1,
        applies: |_| true,
        get: |layout, index| {
            Some(layout.speakers[index].gain).filter(|&gain| gain != 0.0).map_or(f32::NEG_INFINITY, decibels)
        },
        set: |layout, index, gain_db| {
            layout.speakers[index].gain = gain_of(gain_db).copysign(layout.speakers[index].gain)
        },
    },
];

/// The places of a row's number, of its cells in the order of [`TITLES`], and of its remove button.
fn columns(mut row: Rect) -> (Rect, [Rect; 9], Rect) {
    row.cut_right(6.0, 0.0);
    let (number, remove) = (row.cut_left(18.0, 2.0), row.cut_right(18.0, 0.0));
    let (noise, polarity) = (row.cut_right(30.0, 0.0), row.cut_right(22.0, 0.0));
    let width = row.width() / 7.0 - 2.0;
    let cell = |column| match column {
        7 => polarity,
        8 => noise,
        _ => row.cut_left(width, 2.0),
    };
    (number, std::array::from_fn(cell), remove)
}

pub fn show(ui: &mut Ui, mut rect: Rect, draft: &mut Draft, view: &View, intents: &mut Intents) {
    for (cell, title) in columns(rect.cut_top(16.0, 3.0)).1.into_iter().zip(TITLES) {
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, title, theme::font(10.5), theme::TEXT_SOFT);
    }
    let mut ui = widgets::region(ui, rect, "speakers");
    ui.shrink_clip_rect(rect);
    let id = ui.scope_id();
    // A speaker that is added, or picked in the custom layout, is scrolled to.
    let is_newly_selected =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, 0), draft.selected) != draft.selected);
    ScrollArea::vertical().auto_shrink(false).show(&mut ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut removed = None;
        for index in 0..draft.layout.speakers.len() {
            let (_, place) = ui.allocate_space(vec2(rect.width(), PITCH));
            if is_newly_selected && index == draft.selected {
                ui.scroll_to_rect(place, None);
            }
            let mut row = Row { ui: widgets::region(ui, place, &index.to_string()), table: id, index, draft };
            if row.show(place, view, intents) {
                removed = Some(index);
            }
        }
        removed.inspect(|&index| draft.remove(index));
    });
}

struct Row<'a> {
    ui: Ui,
    table: Id,
    index: usize,
    draft: &'a mut Draft,
}

impl Row<'_> {
    /// Returns whether the speaker is to be removed.
    fn show(&mut self, rect: Rect, view: &View, intents: &mut Intents) -> bool {
        let is_at_fault = self.draft.fault == Some(Some(self.index));
        let color = if is_at_fault { theme::WARNING } else { self.draft.side.color() };
        let is_lit = is_at_fault || self.draft.selected == self.index;
        if is_lit {
            self.ui.painter().rect_filled(
                rect,
                4.0,
                theme::mix(theme::CARD, color, if is_at_fault { 0.3 } else { 0.14 }),
            );
        }
        let (number, [label, channel, numbers @ .., polarity, noise], remove) = columns(rect.shrink2(vec2(0.0, 1.5)));
        let ink = if is_lit { color } else { theme::TEXT_FAINT };
        self.ui.painter().text(number.center(), Align2::CENTER_CENTER, self.index + 1, theme::bold(10.5), ink);

        self.label(label);
        self.channel(channel);
        for (quantity, cell) in QUANTITIES.iter().zip(numbers) {
            self.quantity(quantity, cell);
        }
        self.polarity(polarity);
        self.noise(noise, view, intents);
        self.draft.layout.speakers.len() > 1
            && widgets::icon_button(&self.ui, remove, Icon::Cross, &self.name("removal"), theme::TEXT_FAINT)
                .on_hover_text("Remove this speaker.")
                .clicked()
    }

    fn name(&self, part: &str) -> String {
        format!("Speaker {} {part}", self.index + 1)
    }

    fn speaker(&mut self) -> &mut CustomSpeaker {
        &mut self.draft.layout.speakers[self.index]
    }

    fn label(&mut self, rect: Rect) {
        let labels: Vec<_> = std::iter::once(None).chain(Label::ALL.iter().copied().map(Some)).collect();
        let row = |label: Option<Label>| label.map_or(("none", ""), |label| (label.short(), label.long_name()));
        let rows: Vec<_> = labels.iter().copied().map(row).collect();
        let shown = row(self.speaker().label).0;
        if let (_, Some(picked)) = widgets::detailed_dropdown(&self.ui, rect, &self.name("label"), shown, &rows) {
            (self.speaker().label, self.draft.selected) = (labels[picked], self.index);
        }
    }

    fn channel(&mut self, rect: Rect) {
        let text = self.speaker().channel.map_or(IMAGINARY.into(), |channel| (channel + 1).to_string());
        let parse = |text: &str| match text.trim().parse::<usize>() {
            Ok(number @ 1..=MAX_CHANNELS) => Ok(Some(number - 1)),
            _ if IMAGINARY.starts_with(&text.trim().to_lowercase()) => Ok(None),
            _ => Err(format!("A channel is a number from 1 to {MAX_CHANNELS}, or empty for an imaginary speaker")),
        };
        if let Some(channel) = self.field(rect, "channel", &text, &parse) {
            self.draft.assign(self.index, channel);
        }
    }

    fn quantity(&mut self, quantity: &Quantity, rect: Rect) {
        if !(quantity.applies)(self.speaker()) {
            self.ui.painter().text(rect.center(), Align2::CENTER_CENTER, "–", theme::font(11.5), theme::TEXT_FAINT);
            return;
        }
        let (value, Quantity { name, unit, range, .. }) = ((quantity.get)(&self.draft.layout, self.index), quantity);
        let text =
            if value.is_finite() { signed(value, quantity.decimals).replace('+', "") + unit } else { "off".into() };
        let parse = |text: &str| {
            let refusal = || format!("The {name} is a number from {} to {}{unit}", range.start(), range.end());
            units::parse(text, unit).filter(|number| range.contains(number)).ok_or_else(refusal)
        };
        if let Some(value) = self.field(rect, name, &text, &parse) {
            (quantity.set)(&mut self.draft.layout, self.index, value);
        }
    }

    fn field<T>(&mut self, rect: Rect, part: &str, text: &str, parse: &dyn Fn(&str) -> Result<T, String>) -> Option<T> {
        let (table, speakers) = (self.table, &self.draft.layout.speakers);
        let id = |index: usize| table.with((part, index));
        let has_field =
            |&index: &usize| QUANTITIES.iter().all(|each| each.name != part || (each.applies)(&speakers[index]));
        let below = (self.index + 1..speakers.len()).find(has_field).map(id);
        let field = Field { id: id(self.index), name: &self.name(part), text, ground: theme::WELL, parse, below };
        let (response, typed) = field.show(&mut self.ui, rect);
        if response.has_focus() {
            self.draft.selected = self.index;
        }
        typed
    }

    fn polarity(&mut self, rect: Rect) {
        if self.speaker().channel.is_none() {
            return;
        }
        let light = self.speaker().gain.is_sign_negative().then_some(theme::INVERTED);
        let button = widgets::lit_button(&self.ui, rect, "Ø", light).accessible_name(self.name("polarity"));
        if button.on_hover_text("Invert this speaker's polarity.").clicked() {
            (self.speaker().gain, self.draft.selected) = (-self.speaker().gain, self.index);
        }
    }

    fn noise(&mut self, rect: Rect, view: &View, intents: &mut Intents) {
        let (side, speaker) = (self.draft.side, *self.speaker());
        let channel = match speaker.channel {
            None => Err("An imaginary speaker has no channel to play on."),
            Some(channel) if channel >= view.wiring.bus_width(side) => Err("The track does not have this channel."),
            Some(channel) => Ok(channel),
        };
        let color = if channel.is_ok() { side.color() } else { theme::TEXT_FAINT.gamma_multiply(0.5) };
        let button = widgets::icon_button(&self.ui, rect, Icon::Sound, &self.name("noise"), color);
        let button = button.on_hover_text(channel.err().unwrap_or("Play a burst of pink noise on this speaker."));
        if let (true, Ok(channel)) = (button.clicked(), channel) {
            // Noise at the output passes no stage, so it takes its gains along. It never gets Output Gain's boost.
            let gain = speaker.gain * gain_of(view.settings.output_gain_db().min(0.0));
            intents.monitor_actions.push(MonitorAction::Noise {
                side,
                channel,
                gain: if side == Side::To { gain } else { 1.0 },
            });
            self.draft.selected = self.index;
        }
    }
}
