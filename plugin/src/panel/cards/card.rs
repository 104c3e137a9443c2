//! One card: a column of menus beside a row of knobs.

use egui::{Rect, Ui};
use periphon_dsp::Param;

use super::table::{Card, Row};
use super::{file_menu, headphones};
use crate::panel::controls::{self, KNOB_HEIGHT};
use crate::panel::intents::Intents;
use crate::panel::theme::{GAP, ROW_HEIGHT};
use crate::panel::view::View;
use crate::panel::widgets::{self, CARD_PADDING, RectLayout};

pub const HEIGHT: f32 = 110.0;
/// Spare width widens the menus by at most this much. The knobs share the rest.
const MOST_MENU_GROWTH: f32 = 40.0;

impl Row {
    fn caption(self) -> &'static str {
        match self {
            Self::Param(param) => controls::caption(param),
            Self::Hrtf => "HRTF",
            Self::Equalizer(corrected) => corrected.equalizer_name(),
            Self::Pose => "",
        }
    }
}

impl Card {
    pub fn params(&self) -> impl Iterator<Item = Param> {
        let in_rows = self.rows.iter().filter_map(|row| if let Row::Param(param) = *row { Some(param) } else { None });
        in_rows.chain(self.knobs.iter().copied())
    }

    /// Height Level also acts under Fill, which is no reason to show the Decode card.
    pub fn applies(&self, view: &View) -> bool {
        let equalizes = |row: &Row| matches!(*row, Row::Equalizer(corrected) if file_menu::equalizer_idle(corrected, view).is_none());
        self.rows.iter().any(equalizes)
            || self.params().any(|param| param != Param::HeightLevel && view.wiring.idle(param).is_none())
    }

    pub fn is_changed(&self, view: &View) -> bool {
        let has_file = self.rows.iter().any(|row| match row {
            Row::Hrtf => view.sound.resources.hrtf.is_some(),
            Row::Equalizer(corrected) => corrected.equalizer(&view.sound.resources).is_some(),
            _ => false,
        });
        has_file || self.params().any(|param| view.settings.get(param) != param.spec().default)
    }

    /// The least that it needs.
    pub fn width(&self, ui: &Ui) -> f32 {
        let gap = if self.rows.is_empty() || self.knobs.is_empty() { 0.0 } else { GAP };
        2.0 * CARD_PADDING + self.caption_width(ui) + self.menu_width + gap + self.knobs_width(ui)
    }

    pub fn show(&self, ui: &mut Ui, rect: Rect, view: &View, intents: &mut Intents) {
        let widgets::Card { tools, mut body } = widgets::card(ui, rect, self.title);
        if !self.rows.is_empty() {
            let (caption_width, spare) = (self.caption_width(ui), rect.width() - self.width(ui));
            let growth = if self.knobs.is_empty() { spare } else { (spare / 3.0).min(MOST_MENU_GROWTH) };
            let width = caption_width + self.menu_width + growth;
            let mut column = if self.has_knobs_first { body.cut_right(width, GAP) } else { body.cut_left(width, GAP) };
            // Fewer than three rows line up with the knobs' middle.
            column.cut_top((3 - self.rows.len()) as f32 * (ROW_HEIGHT + 3.0) / 2.0, 0.0);
            for &row in self.rows {
                let place = column.cut_row();
                match row {
                    Row::Param(param) => controls::row(ui, place, caption_width, param, view, &mut intents.gestures),
                    Row::Equalizer(corrected) => {
                        file_menu::equalizer(ui, place, caption_width, corrected, view, intents)
                    }
                    Row::Pose => headphones::pose(ui, place, tools, view, intents),
                    Row::Hrtf => headphones::hrtf(ui, place, caption_width, view, intents),
                }
            }
        }
        let mut band = body.cut_top(KNOB_HEIGHT, 0.0);
        let margin = (band.width() - self.knobs_width(ui)) / self.knobs.len().max(1) as f32 / 2.0;
        for &param in self.knobs {
            band.cut_left(margin, 0.0);
            let place = band.cut_left(controls::knob_width(ui, param), margin);
            controls::knob(ui, place, param, view, &mut intents.gestures);
        }
    }

    fn caption_width(&self, ui: &Ui) -> f32 {
        self.rows.iter().map(|row| controls::caption_width(ui, row.caption())).fold(0.0, f32::max)
    }

    fn knobs_width(&self, ui: &Ui) -> f32 {
        self.knobs.iter().map(|&param| controls::knob_width(ui, param)).sum()
    }
}
