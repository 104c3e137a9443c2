//! Where each part of the panel goes.

use egui::{Rect, Ui, Vec2, vec2};

use super::cards::{self, Cards};
use super::draft::Draft;
use super::header::{self, Header};
use super::intents::Intents;
use super::matrix::Matrix;
use super::status::{self, StatusLine};
use super::theme::GAP;
use super::view::View;
use super::warning::Warning;
use super::widgets::RectLayout;
use super::{layout_editor, live, loudness, output, room, top_bar};

pub const LEAST_SIZE: Vec2 = vec2(980.0, 660.0);
/// Under the layout editor, the matrix stays in sight where it gets this much.
const LEAST_MATRIX_HEIGHT: f32 = 170.0;
/// What the panner's wider room view leaves to the matrix.
const LEAST_MATRIX_WIDTH: f32 = 310.0;
const LEAST_EDITOR_WIDTH: f32 = 530.0;

#[derive(Default)]
pub struct Parts {
    pub cards: Cards,
    header: Header,
    matrix: Matrix,
    status: StatusLine,
    is_scene_large: bool,
    is_loudness_open: bool,
}

impl Parts {
    /// With a `draft`, the layout editor takes the controls' place.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        view: &View,
        draft: Option<&mut Draft>,
        warnings: &[Warning],
        intents: &mut Intents,
    ) {
        // No part is made for less, so a smaller window cuts the panel off.
        let whole = Rect::from_min_size(ui.max_rect().min, ui.max_rect().size().max(LEAST_SIZE));
        let mut rect = whole.shrink(GAP);
        top_bar::show(ui, rect.cut_top(top_bar::HEIGHT, 6.0), whole, view, intents);
        self.header.show(ui, rect.cut_top(header::HEIGHT, 6.0), view, intents);
        rect.max.y += GAP / 2.0;
        let foot = rect.cut_bottom(status::HEIGHT, GAP / 2.0);
        match draft {
            Some(draft) => self.show_editor(ui, rect, draft, view, intents),
            None => self.show_mix(ui, rect, view, intents),
        }
        self.status.show(ui, foot, warnings, intents);
    }

    fn show_mix(&mut self, ui: &mut Ui, mut rect: Rect, view: &View, intents: &mut Intents) {
        let strip = rect.cut_bottom(cards::HEIGHT, 6.0);
        let usual_width = (rect.height() * 0.76).max(290.0).min(rect.width() * 0.4);
        let output = rect.cut_right(output::width(view.wiring.outputs().len(), rect.width() > 1100.0), GAP);
        let panner_width = (rect.height() * 1.4).min(rect.width() - LEAST_MATRIX_WIDTH).max(usual_width);
        let room_width = if view.wiring.placed_sources.is_empty() { usual_width } else { panner_width };
        room::show(ui, rect.cut_left(room_width, GAP), view, None, intents);
        match &view.readings.scene {
            _ if self.is_loudness_open => loudness::show(ui, rect, view, intents),
            Some(scene) if self.is_scene_large => live::scene::show(ui, rect, scene, &mut self.is_scene_large, view),
            _ => {
                let below = rect.cut_bottom(live::height(view, rect.height()), GAP);
                self.matrix.show(ui, rect, view, intents);
                live::show(ui, below, &mut self.is_scene_large, view);
            }
        }
        output::show(ui, output, &mut self.is_loudness_open, view, intents);
        self.cards.show(ui, strip, view, intents);
    }

    fn show_editor(&mut self, ui: &mut Ui, mut rect: Rect, draft: &mut Draft, view: &View, intents: &mut Intents) {
        let meters = rect.cut_right(rect.width() * 0.12, GAP);
        let room_width = (rect.height() * 0.76).min(rect.width() - LEAST_EDITOR_WIDTH - GAP);
        room::show(ui, rect.cut_left(room_width, GAP), view, Some(draft), intents);
        let spare = rect.height() - layout_editor::height(draft) - GAP;
        if spare >= LEAST_MATRIX_HEIGHT {
            self.matrix.show(ui, rect.cut_bottom(spare, GAP), view, intents);
        }
        layout_editor::show(ui, rect, draft, view, intents);
        output::show_meters(ui, meters, view, intents);
    }
}
