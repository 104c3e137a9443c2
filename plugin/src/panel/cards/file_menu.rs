//! The menus for files that are stored with the project.

use egui::{Rect, Ui, vec2};
use periphon_dsp::Format;

use crate::link::Side;
use crate::panel::change::{Change, Corrected};
use crate::panel::intents::{Edit, FileAction, Intents};
use crate::panel::view::View;
use crate::panel::{controls, live, theme, widgets};

/// A menu of the built-in choice, the files that were loaded lately, and a way to load another.
pub struct FileMenu<'a> {
    pub name: &'static str,
    pub help: &'static str,
    pub playing: Option<&'a str>,
    /// The built-in choice comes first.
    pub choices: Vec<(&'a str, Change)>,
    pub load: (&'static str, FileAction),
    /// Why it has no effect now.
    pub idle: Option<&'static str>,
}

impl FileMenu<'_> {
    /// `more_help` adds to its tooltip.
    pub fn show(
        self,
        ui: &mut Ui,
        row: Rect,
        caption_width: f32,
        intents: &mut Intents,
        more_help: impl FnOnce(&mut Ui),
    ) {
        let mut ui = widgets::region(ui, row, self.name);
        if self.idle.is_some() {
            ui.multiply_opacity(theme::IDLE_OPACITY);
        }
        let shown = self.playing.unwrap_or(self.choices[0].0);
        let names: Vec<&str> = self.choices.iter().map(|&(name, _)| name).chain([self.load.0]).collect();
        let place = controls::captioned(&ui, row, self.name, caption_width);
        let (menu, picked) = widgets::dropdown(&ui, place, self.name, shown, &names);
        menu.on_hover_ui(|ui| {
            ui.label(format!("{} It is stored with the project. Now: {shown}.", self.help));
            controls::explain_idle(ui, self.idle);
            more_help(ui);
        });
        intents.edits.extend(picked.map(|index| match self.choices.get(index) {
            Some((_, change)) => Edit::Apply(self.name.into(), vec![change.clone()]),
            None => Edit::Browse(self.load.1),
        }));
    }
}

/// Why the equalizer for these has no effect now.
pub fn equalizer_idle(corrected: Corrected, view: &View) -> Option<&'static str> {
    match (corrected, view.wiring.format(Side::To)) {
        (Corrected::Headphones, format) => (format != Format::Binaural).then_some("the output is not binaural"),
        (Corrected::Speakers, Format::Binaural | Format::Ambisonic(..)) => Some("the output is not loudspeakers"),
        (Corrected::Speakers, _) => None,
    }
}

pub fn equalizer(ui: &mut Ui, row: Rect, caption_width: f32, corrected: Corrected, view: &View, intents: &mut Intents) {
    let recent = view.memory.equalizers[corrected as usize].iter();
    let recent = recent.map(|each| (each.name(), Change::Equalizer(corrected, Some(each.clone()))));
    let idle = equalizer_idle(corrected, view);
    let menu = FileMenu {
        name: corrected.equalizer_name(),
        help: match corrected {
            Corrected::Headphones => "The correction for your headphones, as AutoEq or Equalizer APO writes it.",
            Corrected::Speakers => {
                "The correction for each of your speakers, as Room EQ Wizard or Equalizer APO writes it."
            }
        },
        playing: corrected.equalizer(&view.sound.resources).map(|equalizer| equalizer.name()),
        choices: [("none", Change::Equalizer(corrected, None))].into_iter().chain(recent).collect(),
        load: ("Load equalizer…", FileAction::LoadEqualizer(corrected)),
        idle,
    };
    menu.show(ui, row, caption_width, intents, |ui| {
        if idle.is_none() && !view.wiring.equalizer_curves.is_empty() {
            let (_, rect) = ui.allocate_space(vec2(320.0, 130.0));
            live::equalizer::plot(ui, rect, view);
        }
    });
}
