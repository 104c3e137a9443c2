//! From what, and to what: each side's format, with solo and mute for its groups of speakers.

use egui::{Align2, Rect, Ui, vec2};
use periphon_dsp::{Format, Param};

use super::change::Change;
use super::format_menu::FormatMenu;
use super::intents::{Edit, Intents};
use super::view::View;
use super::widgets::{self, RectLayout};
use super::{controls, solo, theme};
use crate::link::Side;

pub const HEIGHT: f32 = CAPTION_HEIGHT + CONTROL_HEIGHT + 23.0;
const CAPTION_HEIGHT: f32 = 17.0;
const CONTROL_HEIGHT: f32 = 28.0;

#[derive(Default)]
pub struct Header {
    menu: FormatMenu,
}

impl Header {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, view: &View, intents: &mut Intents) {
        let from = rect.cut_left((rect.width() - 30.0) / 2.0, 30.0);
        widgets::flow_arrow(ui.painter(), from.right_top() + vec2(15.0, CAPTION_HEIGHT + CONTROL_HEIGHT / 2.0), 6.0);
        self.side(ui, from, Side::From, view, intents);
        self.side(ui, rect, Side::To, view, intents);
    }

    fn side(&mut self, ui: &mut Ui, mut rect: Rect, side: Side, view: &View, intents: &mut Intents) {
        let param = side.param();
        let mut ui = widgets::region(ui, rect, param.spec().id);
        let mut captions = rect.cut_top(CAPTION_HEIGHT, 0.0).shrink2(vec2(1.0, 0.0));
        let mut row = rect.cut_top(CONTROL_HEIGHT, 5.0);
        let open_editor = || Edit::OpenLayoutEditor(side, view.wiring.first_custom_layout(side, view.settings));

        let button = widgets::button(&ui, row.cut_right(68.0, 5.0), "Custom…");
        let button = button.accessible_name(format!("{} custom layout", param.spec().name));
        if button
            .on_hover_text("Enter, load or save a custom speaker layout. The sound stays as it is until you use it.")
            .clicked()
        {
            intents.edits.push(open_editor());
        }

        // Ambisonics has an order, and loudspeakers have a channel order.
        let is_scene = matches!(view.wiring.format(side), Format::Ambisonic(..));
        let detail = if is_scene && side == Side::From { Param::FromOrder } else { side.channel_order_param() };
        let place = row.cut_right(104.0, 5.0);
        let mut dimmed = controls::dimmed_if_idle(&mut ui, place, detail, view);
        let caption = egui::pos2(place.left() + 1.0, captions.center().y);
        dimmed.painter().text(caption, Align2::LEFT_CENTER, detail.spec().name, theme::font(10.5), theme::TEXT_SOFT);
        controls::menu(&mut dimmed, place, detail, view, &mut intents.gestures);

        captions.min.x =
            widgets::heading(ui.painter(), captions.left_center(), param.spec().name, side.color()).right() + 10.0;
        let described = view.wiring.describe(side);
        widgets::label(
            &ui,
            captions.with_max_x(row.right()),
            Align2::LEFT_CENTER,
            &described,
            theme::font(10.5),
            theme::TEXT_SOFT,
        );
        if let Some(pick) = self.menu.show(&ui, row, side, view) {
            if side.custom_choice() == Change::Param(param, pick.value) && view.wiring.custom_layout(side).is_none() {
                intents.edits.extend([open_editor(), Edit::UseCustomLayout]);
            } else {
                intents.edits.push(Edit::Apply(param.spec().name.into(), pick.changes(side)));
            }
        }
        solo::show_groups(&ui, rect, side, view, intents);
    }
}
