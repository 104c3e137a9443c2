//! The corrections for a head tracker whose bridge has other signs or axes than its messages' addresses imply.

use egui::{Popup, PopupCloseBehavior, Rect, RichText, Ui, vec2};
use periphon_dsp::Param;

use crate::panel::controls;
use crate::panel::gestures::Gestures;
use crate::panel::theme::{self, ROW_HEIGHT};
use crate::panel::view::View;
use crate::panel::widgets::{self, RectLayout};

const INVERSIONS: [(Param, &str); 3] =
    [(Param::TrackerInvertYaw, "yaw"), (Param::TrackerInvertPitch, "pitch"), (Param::TrackerInvertRoll, "roll")];
const CHOICES: [(Param, &str); 2] = [(Param::TrackerSequence, "Sequence"), (Param::TrackerQuaternion, "Quaternion")];
const WIDTH: f32 = 290.0;
const CAPTION_WIDTH: f32 = 72.0;
const ADVICE: &str = "Turn, nod and tilt your head. The card should show yaw rising as you look left, pitch as you look \
                      up, and roll as you raise your left ear. Invert any angle that falls. If all three do, as with \
                      Headitude, also choose roll-pitch-yaw.";

/// A button in `rect` that opens the options. It is lit while one of them is in use.
pub fn show(ui: &Ui, rect: Rect, view: &View, gestures: &mut Gestures) {
    let is_in_use =
        INVERSIONS.iter().chain(&CHOICES).any(|&(param, _)| view.settings.get(param) != param.spec().default);
    let button =
        widgets::lit_button(ui, rect, "Options", is_in_use.then_some(theme::ACCENT)).accessible_name("Tracker options");
    Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).gap(3.0).show(|ui| {
        ui.set_width(WIDTH);
        let inversions = INVERSIONS.map(|(param, text)| {
            let is_on = view.settings.get(param) != 0.0;
            Button { text, name: param.spec().name, param, value: f32::from(!is_on), is_on }
        });
        row(ui, "Invert", &inversions, view, gestures);
        for (param, caption) in CHOICES {
            let button = |(index, &text): (usize, &&'static str)| Button {
                text,
                name: text,
                param,
                value: index as f32,
                is_on: view.settings.get(param) == index as f32,
            };
            row(
                ui,
                caption,
                &controls::choices(param).iter().enumerate().map(button).collect::<Vec<_>>(),
                view,
                gestures,
            );
        }
        ui.label(RichText::new(ADVICE).font(theme::font(10.5)).color(theme::TEXT_SOFT));
    });
}

/// A click gives `param` the `value`.
struct Button {
    text: &'static str,
    name: &'static str,
    param: Param,
    value: f32,
    is_on: bool,
}

fn row(ui: &mut Ui, caption: &str, buttons: &[Button], view: &View, gestures: &mut Gestures) {
    let (_, rect) = ui.allocate_space(vec2(WIDTH, ROW_HEIGHT));
    let mut rest = controls::captioned(ui, rect, caption, CAPTION_WIDTH);
    let width = (rest.width() + 3.0) / buttons.len() as f32 - 3.0;
    for &Button { text, name, param, value, is_on } in buttons {
        let button = widgets::lit_button(ui, rest.cut_left(width, 3.0), text, is_on.then_some(theme::ACCENT))
            .accessible_name(name);
        if button.clicked() {
            gestures.set(param, value);
        }
        controls::explain(button, param, view);
    }
}
