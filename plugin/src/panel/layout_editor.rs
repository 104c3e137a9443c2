//! The editor for custom layouts: a layout's name and file above a table of its speakers.

mod table;

use egui::{Align2, Rect, TextEdit, Ui, vec2};
use periphon_dsp::{CustomLayout, Label, Layout};

use super::controls;
use super::draft::Draft;
use super::intents::{Edit, FileAction, Intents};
use super::numbers::{decibels, signed};
use super::theme::{self, GAP, ROW_HEIGHT};
use super::view::View;
use super::widgets::{self, RectLayout};
use crate::link::Side;

/// Of all but the table's rows.
const FRAME_HEIGHT: f32 = 140.0;

/// The height that shows every speaker.
pub fn height(draft: &Draft) -> f32 {
    FRAME_HEIGHT + table::PITCH * draft.layout.speakers.len() as f32
}

pub fn show(ui: &mut Ui, rect: Rect, draft: &mut Draft, view: &View, intents: &mut Intents) {
    let mut ui = widgets::region(ui, rect, "layout editor");
    let title = if draft.side == Side::From { "Custom input layout" } else { "Custom output layout" };
    let widgets::Card { tools, mut body } = widgets::card(&ui, rect, title);
    body.cut_top(2.0, 0.0);
    let (file_row, tool_row) = (body.cut_top(ROW_HEIGHT, 6.0), body.cut_top(ROW_HEIGHT, GAP));
    show_trim(&ui, body.cut_bottom(16.0, 2.0), draft, view);
    // The table is first, so that a button acts on the value that its click has just entered.
    table::show(&mut ui, body, draft, view, intents);
    show_tools(&ui, tool_row, draft);
    show_file(&mut ui, file_row, draft, view, intents);
    show_state(&ui, tools, draft, view, intents);
}

/// What the selected speaker's distance, delay, gain and polarity come to.
fn show_trim(ui: &Ui, rect: Rect, draft: &Draft, view: &View) {
    let stored = view.wiring.custom_layout(draft.side).filter(|_| draft.fault.is_none());
    let Some(trim) = draft.layout.speakers[draft.selected].channel.and_then(|channel| stored?.trim(channel)) else {
        return;
    };
    let level = if trim.gain == 0.0 { "off".into() } else { format!("{} dB", signed(decibels(trim.gain), 1)) };
    let text = format!(
        "With its distance, speaker {} has a trim of {:.2} ms and {level}{}{}.",
        draft.selected + 1,
        1000.0 * trim.delay_s,
        if trim.gain < 0.0 { ", inverted" } else { "" },
        if draft.side == Side::From { ", which is taken out of the input" } else { "" },
    );
    widgets::label(ui, rect, Align2::LEFT_CENTER, &text, theme::font(10.5), theme::TEXT_SOFT);
}

/// Whether the custom layout plays, and the ways out of the editor.
fn show_state(ui: &Ui, mut rect: Rect, draft: &Draft, view: &View, intents: &mut Intents) {
    let (side, light) = (draft.side, Some(draft.side.color()));
    let plays = side.is_custom(view.settings);
    if widgets::lit_button(ui, rect.cut_right(56.0, 4.0), "Done", light.filter(|_| plays)).clicked() {
        intents.edits.push(Edit::CloseLayoutEditor);
    }
    if !plays {
        if draft.fault.is_none()
            && widgets::lit_button(ui, rect.cut_right(104.0, GAP), "Use this layout", light).clicked()
        {
            intents.edits.push(Edit::UseCustomLayout);
        }
        let text = format!("The {} is still {}.", side.noun(), view.wiring.playing(side));
        widgets::label(ui, rect, Align2::RIGHT_CENTER, &text, theme::font(10.5), theme::TEXT_SOFT);
    }
}

fn show_file(ui: &mut Ui, mut rect: Rect, draft: &mut Draft, view: &View, intents: &mut Intents) {
    let (save, load, start) = (rect.cut_right(56.0, 4.0), rect.cut_right(56.0, 4.0), rect.cut_right(104.0, 4.0));

    // The name is typed apart from the draft, so that it is one step to undo.
    let id = ui.scope_id().with("name");
    let mut name = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_else(|| draft.layout.name.clone());
    let field = TextEdit::singleline(&mut name).id(id).char_limit(60).margin(vec2(6.0, 3.0));
    let place = controls::captioned(ui, rect, "Name", 40.0);
    if ui.place(place, field).accessible_name("Layout name").has_focus() {
        ui.data_mut(|data| data.insert_temp(id, name));
    } else if !ui.input(|input| input.key_pressed(egui::Key::Escape)) {
        draft.layout.name = name;
    }

    let layouts: Vec<Layout> = Layout::all().collect();
    let names: Vec<&str> = layouts.iter().map(|layout| layout.name()).collect();
    if let (_, Some(index)) = widgets::dropdown(ui, start, "Start from", "Start from", &names) {
        let layout = CustomLayout::from_layout(layouts[index], draft.side.channel_order(view.settings));
        intents.edits.push(Edit::ReplaceLayout((&layout).into()));
    }
    if widgets::button(ui, load, "Load…").clicked() {
        intents.edits.push(Edit::Browse(FileAction::LoadLayout));
    }
    if widgets::button(ui, save, "Save…").clicked() {
        intents.edits.push(Edit::Browse(FileAction::SaveLayout(draft.layout.clone())));
    }
}

fn show_tools(ui: &Ui, mut rect: Rect, draft: &mut Draft) {
    let mut button = |text, help| {
        widgets::button(ui, rect.cut_left(widgets::button_width(ui, text), 4.0), text).on_hover_text(help).clicked()
    };
    if button("Add speaker", "Add a speaker on the first free channel.") {
        draft.add();
    }
    if button("Add imaginary", "Add a speaker without a channel, which closes a gap for the panning.") {
        draft.add_imaginary();
    }
    let help = "Labelled speakers follow the downmix rules and must stay near their places. \
                Without labels they may stand anywhere, and sound is panned between them.";
    if draft.layout.speakers.iter().any(|speaker| speaker.label.and_then(Label::direction).is_some())
        && button("Drop labels", help)
    {
        draft.remove_labels();
    }
    let hint = "Azimuth is positive to the left.";
    widgets::fitted_text(ui.painter(), rect, Align2::RIGHT_CENTER, hint, theme::font(10.5), theme::TEXT_FAINT);
}
