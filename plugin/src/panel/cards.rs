//! The strip of controls. It shows the cards that apply to the present formats, under a tab for every card.

mod card;
mod file_menu;
mod headphones;
mod table;

use egui::{Align2, Rect, Ui, vec2};
use periphon_dsp::{Format, Param};

pub use self::headphones::tracker_warnings;
pub use self::table::CARDS;
use self::table::Card;
use super::controls;
use super::intents::Intents;
use super::theme::{self, GAP, ROW_HEIGHT};
use super::view::View;
use super::widgets::{self, RectLayout};
use crate::link::Side;

pub const HEIGHT: f32 = ROW_HEIGHT + 4.0 + card::HEIGHT;
/// Spare width is shared among the cards, until each has grown by this much.
const MOST_STRETCH: f32 = 1.7;
const TAB_GAP: f32 = 3.0;

#[derive(Default)]
pub struct Cards {
    /// Places in [`CARDS`], the most wanted first. As many as fit are in view.
    wanted: Vec<usize>,
    /// What they were chosen for. Until that changes, no card leaves from under the pointer.
    formats: Option<[Format; 2]>,
    was_panning: bool,
}

impl Cards {
    /// Brings the cards of these parameters into view, of those that are wanted at all.
    pub fn reveal(&mut self, params: &[Param]) {
        let has_one = |card: &Card| card.params().any(|param| params.contains(&param));
        self.wanted.sort_by_key(|&index| !has_one(&CARDS[index]));
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, view: &View, intents: &mut Intents) {
        self.follow(view);
        let mut tabs = rect.cut_top(ROW_HEIGHT, 4.0);
        let caption_width = controls::caption_width(ui, Param::Latency.spec().name);
        controls::row(
            ui,
            tabs.cut_right(caption_width + 60.0, GAP),
            caption_width,
            Param::Latency,
            view,
            &mut intents.gestures,
        );

        let mut shown: Vec<(usize, f32)> = Vec::new();
        let mut spare = rect.width() + GAP;
        for &index in &self.wanted {
            let width = CARDS[index].width(ui);
            if width + GAP <= spare {
                spare -= width + GAP;
                shown.push((index, width));
            }
        }
        shown.sort_by_key(|&(index, _)| index);
        self.show_tabs(ui, tabs, &shown, view);

        let stretch = (1.0 + spare / shown.iter().map(|(_, width)| width).sum::<f32>()).min(MOST_STRETCH);
        for (index, width) in shown {
            let place = rect.cut_left((width * stretch).min(rect.width()), GAP);
            CARDS[index].show(&mut widgets::region(ui, place, CARDS[index].title), place, view, intents);
        }
    }

    fn follow(&mut self, view: &View) {
        let formats = Some(Side::ALL.map(|side| view.wiring.format(side)));
        let has_new_formats = std::mem::replace(&mut self.formats, formats) != formats;
        if has_new_formats {
            self.wanted.clear();
        }
        let is_new = |index: &usize| !self.wanted.contains(index) && CARDS[*index].applies(view);
        let mut new: Vec<usize> = (0..CARDS.len()).filter(is_new).collect();
        new.sort_by_key(|&index| (!CARDS[index].is_changed(view), CARDS[index].rank));
        self.wanted.append(&mut new);

        // The controls that the pucks move come first.
        let is_panning = !view.wiring.placed_sources.is_empty();
        if is_panning && (has_new_formats || !self.was_panning) {
            self.reveal(&[Param::Panner, Param::Distance]);
        }
        self.was_panning = is_panning;
    }

    fn show_tabs(&mut self, ui: &Ui, mut rect: Rect, shown: &[(usize, f32)], view: &View) {
        // The tabs move closer together in a narrow panel.
        let needed: f32 = CARDS.iter().map(|card| widgets::button_width(ui, card.title) + TAB_GAP).sum();
        let padding = ((rect.width() - needed) / CARDS.len() as f32).min(4.0).floor();
        for (index, card) in CARDS.iter().enumerate() {
            let is_shown = shown.iter().any(|&(each, _)| each == index);
            let place = rect.cut_left(widgets::button_width(ui, card.title) + padding, TAB_GAP);
            let name = format!("{} card", card.title);
            let tab = widgets::bare_button(ui, place, ui.scope_id().with(&name), &name, is_shown);
            if is_shown || tab.hovered() || tab.has_focus() {
                widgets::plate(ui, &tab, (!tab.hovered()).then_some(theme::CONTROL));
            }
            let applies = card.applies(view);
            let ink = if is_shown {
                theme::TEXT
            } else if applies {
                theme::TEXT_SOFT
            } else {
                theme::TEXT_FAINT.gamma_multiply(0.8)
            };
            ui.painter().text(place.center(), Align2::CENTER_CENTER, card.title, theme::font(11.5), ink);
            let is_changed = card.is_changed(view);
            if is_changed {
                let color = if applies { theme::ACCENT } else { theme::TEXT_FAINT };
                ui.painter().circle_filled(place.right_top() + vec2(-6.0, 6.0), 2.2, color);
            }
            let tab = tab.on_hover_ui(|ui| {
                ui.label(card.help);
                if is_changed {
                    ui.weak("The dot says that something here is not at its default.");
                }
                controls::explain_idle(
                    ui,
                    card.params().next().and_then(|param| view.wiring.idle(param)).filter(|_| !applies),
                );
            });
            if tab.clicked() {
                self.wanted.retain(|&each| each != index);
                self.wanted.insert(0, index);
            }
        }
    }
}
