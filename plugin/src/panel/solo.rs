//! Solo, mute, Dim and Mono, wherever they are shown and operated.

use egui::{Align2, Color32, CursorIcon, Painter, Popup, Pos2, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use periphon_dsp::Audition;

use super::focus::Focus;
use super::intents::{Intents, MonitorAction};
use super::listening::{self, Mark};
use super::view::View;
use super::widgets::{self, Icon, RectLayout};
use super::{controls, theme};
use crate::link::Side;

pub const HINT: &str = "Click a channel to solo it, or right-click to mute it.";
const BUTTON_WIDTH: f32 = 19.0;

pub fn color(mark: Mark) -> Color32 {
    if mark == Mark::Solo { theme::WARNING } else { theme::ALARM }
}

/// Makes `response` stand for the channels in `focus`. A click solos the output, or else the input. A click with Ctrl
/// mutes it, and the right button offers all of that.
pub fn operate(ui: &Ui, response: &Response, focus: Focus, view: &View, intents: &mut Intents) {
    if response.hovered() {
        intents.hovered = focus;
    }
    let input = focus.source().filter(|&source| source < view.wiring.ports(Side::From).len());
    let channels = [(Side::To, focus.output()), (Side::From, input)].map(|(side, channel)| Some((side, channel?)));
    let Some((side, channel)) = channels[0].or(channels[1]) else { return };
    if response.hovered() {
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    }
    if response.clicked() {
        let mark = if ui.input(|input| input.modifiers.command) { Mark::Mute } else { Mark::Solo };
        intents.monitor_actions.push(MonitorAction::Toggle(side, mark, 1 << channel));
    }
    if !response.secondary_clicked() && !Popup::is_id_open(ui.ctx(), Popup::default_response_id(response)) {
        return;
    }
    Popup::context_menu(response).show(|ui| {
        ui.set_width(150.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        for (side, channel) in channels.into_iter().rev().flatten() {
            for mark in Mark::ALL {
                let text = format!("{} {} {}", mark.name(), view.wiring.ports(side)[channel].short, side.suffix());
                if widgets::menu_row(ui, &text, view.listening.has(side, mark, 1 << channel)).clicked() {
                    intents.monitor_actions.push(MonitorAction::Toggle(side, mark, 1 << channel));
                    ui.close();
                }
            }
        }
    });
}

/// A solo and a mute button for each group of speakers that `side` has. The output also has Dim and Mono.
pub fn show_groups(ui: &Ui, mut rect: Rect, side: Side, view: &View, intents: &mut Intents) {
    if side == Side::To {
        show_dim_and_mono(ui, &mut rect, view, intents);
    }
    for (name, channels) in listening::groups(view.wiring.ports(side)) {
        let font = theme::font(11.0);
        let caption = rect.cut_left(widgets::text_width(ui, name, font.clone()) + 1.0, 5.0);
        ui.painter().text(caption.right_center(), Align2::RIGHT_CENTER, name, font, theme::TEXT_SOFT);
        for (mark, gap) in Mark::ALL.into_iter().zip([1.0, 14.0]) {
            let (is_on, full_name) =
                (view.listening.has(side, mark, channels), format!("{} {name} {}", mark.name(), side.suffix()));
            let place = rect.cut_left(BUTTON_WIDTH, gap);
            let button = widgets::bare_button(ui, place, ui.scope_id().with(&full_name), &full_name, is_on);
            widgets::plate(ui, &button, is_on.then(|| color(mark)).or((!button.hovered()).then_some(theme::CARD)));
            let ink = if is_on { theme::BACKDROP } else { theme::TEXT_SOFT };
            ui.painter().text(place.center(), Align2::CENTER_CENTER, &mark.name()[..1], theme::bold(10.0), ink);
            if button.on_hover_text(format!("{} the {} of the {}.", mark.name(), name, side.noun())).clicked() {
                intents.monitor_actions.push(MonitorAction::Toggle(side, mark, channels));
            }
        }
    }
}

/// Takes their places from the right end of `rect`.
fn show_dim_and_mono(ui: &Ui, rect: &mut Rect, view: &View, intents: &mut Intents) {
    let dim = format!("Lower the output by {} dB.", -Audition::DIM_DB);
    let mono = "Sum the output to mono, on the front left and right speakers.";
    let has_one_channel = view.wiring.outputs().len() == 1;
    let mono_idle =
        (view.settings.is_bypassed().then_some("Bypass is on")).or(has_one_channel.then_some("the output is mono"));
    for (name, help, is_on, action, idle) in [
        ("Mono", mono, view.listening.is_mono, MonitorAction::ToggleMono, mono_idle),
        ("Dim", &dim, view.listening.is_dimmed, MonitorAction::ToggleDim, None),
    ] {
        let place = rect.cut_right(42.0, 2.0);
        let button = widgets::bare_button(ui, place, ui.scope_id().with(name), name, is_on);
        widgets::plate(ui, &button, is_on.then(|| color(Mark::Solo)).or((!button.hovered()).then_some(theme::CARD)));
        let ink = if is_on { theme::BACKDROP } else { theme::TEXT_SOFT };
        ui.painter().text(place.center(), Align2::CENTER_CENTER, name, theme::bold(10.0), ink);
        let button = button.on_hover_ui(|ui| {
            ui.label(format!("{help} It ends when the panel closes, and an offline bounce ignores it."));
            controls::explain_idle(ui, idle);
        });
        if button.clicked() {
            intents.monitor_actions.push(action);
        }
    }
}

/// While anything is soloed, muted, dimmed or mono: a lamp in `rect` that clears it, and a frame around the `whole` panel.
pub fn show_lamp(ui: &Ui, rect: Rect, whole: Rect, view: &View, intents: &mut Intents) {
    let Some(mark) = view.listening.lamp() else { return };
    ui.painter().with_clip_rect(whole).rect_stroke(whole, 0.0, Stroke::new(3.0, color(mark)), StrokeKind::Inside);
    let summary = view.listening.summary(view.wiring);
    let lamp = widgets::bare_button(ui, rect, ui.scope_id().with("lamp"), &summary, true);
    widgets::plate(ui, &lamp, Some(color(mark)));
    let mut inside = rect.shrink2(vec2(10.0, 0.0));
    Icon::Cross.paint(ui.painter(), inside.cut_right(8.0, 6.0).center(), theme::BACKDROP);
    widgets::fitted_text(ui.painter(), inside, Align2::CENTER_CENTER, &summary, theme::bold(12.0), theme::BACKDROP);
    let help = "Click to hear everything again. Solo, mute, Dim and Mono also end when the panel closes, \
                and an offline bounce ignores them.";
    if lamp.on_hover_text(format!("{summary}\n{help}")).clicked() {
        intents.monitor_actions.push(MonitorAction::HearAll);
    }
}

/// A small S or M.
pub fn paint_badge(painter: &Painter, centre: Pos2, mark: Mark) {
    painter.rect_filled(Rect::from_center_size(centre, vec2(11.0, 11.0)), 3.0, color(mark));
    painter.text(centre, Align2::CENTER_CENTER, &mark.name()[..1], theme::bold(8.5), theme::BACKDROP);
}

/// Paints what lies behind a channel's name, and returns the colour to write the name in. A mute is also struck out.
pub fn paint_name_ground(
    painter: &Painter,
    rect: Rect,
    (side, channel): (Side, usize),
    ink: Color32,
    view: &View,
) -> Color32 {
    match view.listening.mark_of(side, channel) {
        Some(mark) => {
            painter.rect_filled(rect, 3.0, color(mark));
            if mark == Mark::Mute {
                painter.line_segment(
                    [rect.left_bottom(), rect.right_top()],
                    Stroke::new(1.0, theme::BACKDROP.gamma_multiply(0.5)),
                );
            }
            theme::BACKDROP
        }
        None if view.listening.is_silenced(side, channel) => ink.gamma_multiply(theme::IDLE_OPACITY),
        None => ink,
    }
}
