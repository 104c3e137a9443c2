//! The rows for headphones that are not parameters.

mod tracker_options;

use egui::{Align2, Rect, Ui};
use periphon_dsp::{Format, Param, TrackerMode};

use super::file_menu::FileMenu;
use crate::link::Side;
use crate::panel::change::Change;
use crate::panel::intents::{FileAction, Intents, MonitorAction};
use crate::panel::numbers::signed;
use crate::panel::view::View;
use crate::panel::warning::Warning;
use crate::panel::widgets::RectLayout;
use crate::panel::{theme, widgets};

pub fn hrtf(ui: &mut Ui, row: Rect, caption_width: f32, view: &View, intents: &mut Intents) {
    let recent = view.memory.hrtfs.iter().map(|hrtf| (hrtf.name(), Change::Hrtf(Some(hrtf.clone()))));
    let menu = FileMenu {
        name: "HRTF",
        help: "The HRTF that binaural output is rendered with.",
        playing: view.sound.resources.hrtf.as_ref().map(|hrtf| hrtf.name()),
        choices: [("KEMAR", Change::Hrtf(None))].into_iter().chain(recent).collect(),
        load: ("Load SOFA…", FileAction::LoadHrtf),
        idle: (view.wiring.format(Side::To) != Format::Binaural).then_some("the output is not binaural"),
    };
    menu.show(ui, row, caption_width, intents, |_| {});
}

/// The tracker's pose in `row`. Its options and the rate of its messages are among the card's `tools`.
pub fn pose(ui: &Ui, mut row: Rect, mut tools: Rect, view: &View, intents: &mut Intents) {
    tracker_options::show(ui, tools.cut_right(62.0, 6.0), view, &mut intents.gestures);
    let Some(tracker) = &view.readings.tracker else { return };
    let rate = format!("{} messages/s", tracker.messages_per_second);
    widgets::label(ui, tools, Align2::RIGHT_CENTER, &rate, theme::font(10.5), theme::TEXT_FAINT);
    let Some(pose_deg) = tracker.pose_deg else {
        widgets::label(ui, row, Align2::LEFT_CENTER, "No pose has arrived yet.", theme::font(11.0), theme::TEXT_FAINT);
        return;
    };
    let button = widgets::button(ui, row.cut_right(72.0, 4.0), "Face front");
    if button.on_hover_text("Take the way that you face now for straight ahead.").clicked() {
        intents.monitor_actions.push(MonitorAction::FaceFront);
    }
    let [yaw, pitch, roll] = pose_deg.map(|angle_deg| signed(angle_deg, 0));
    let text = format!("yaw {yaw}°  pitch {pitch}°  roll {roll}°");
    widgets::label(ui, row, Align2::LEFT_CENTER, &text, theme::font(10.5), theme::TEXT);
}

pub fn tracker_warnings(view: &View) -> impl Iterator<Item = Warning> {
    let problem = view.readings.tracker.as_ref().and_then(|tracker| tracker.problem.as_ref()).map(Warning::new);
    let is_open = view.settings.tracker() == TrackerMode::Network;
    let open = is_open.then(|| {
        let text =
            format!("Anyone on the network can rotate the scene, through port {}.", view.settings.tracker_port());
        Warning::new(text).fixed_by(&[(Param::Tracker, TrackerMode::Local.name().into())])
    });
    problem.into_iter().chain(open)
}
