//! The panel. It draws the engine's routing and snapshots, and sends changes; it computes no audio.
//!
//! In each frame, every part of the [`layout`] draws from one [`View`] and notes what the user asks for in [`Intents`].
//! Then the [`Session`] changes the project and keeps its history, and the [`Monitor`] solos and measures.

mod cards;
mod change;
mod controls;
mod draft;
mod focus;
mod format_menu;
mod gestures;
mod header;
mod inspector;
mod intents;
mod layout;
mod listening;
mod live;
mod matrix;
mod memory;
mod monitor;
mod numbers;
mod output;
mod room;
mod layout_editor;
mod session;
mod side;
mod solo;
mod status;
#[cfg(test)]
mod tests;
mod theme;
mod top_bar;
mod view;
mod warning;
mod widgets;
mod window;
mod wiring;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use egui::Ui;
use nice_plug::context::gui::GuiContext;
use parking_lot::Mutex;

use self::change::Sound;
use self::focus::Focus;
use self::gestures::Gestures;
use self::intents::Intents;
use self::layout::Parts;
use self::memory::Memory;
use self::monitor::Monitor;
use self::session::Session;
use self::view::View;
use self::warning::Warning;
pub(crate) use self::window::PanelEditor;
use self::wiring::{WiringUpdater, Wiring};
use crate::link::Link;

/// While meters move, or a worker is awaited.
const LIVELY_INTERVAL: Duration = Duration::from_millis(33);
/// While nothing happens. These frames only look for audio that has started.
const IDLE_INTERVAL: Duration = Duration::from_millis(250);

struct Panel {
    link: Arc<Link>,
    memory: Arc<Mutex<Memory>>,
    wiring_updater: WiringUpdater,
    /// `None` for the first moments only.
    wiring: Option<Wiring>,
    /// `None` while the panel is out of sight.
    monitor: Option<Monitor>,
    session: Session,
    intents: Intents,
    parts: Parts,
}

impl Panel {
    fn new(link: Arc<Link>, host: GuiContext, memory: Arc<Mutex<Memory>>) -> Self {
        Self {
            memory,
            wiring_updater: WiringUpdater::new(),
            wiring: None,
            monitor: None,
            session: Session::new(link.clone()),
            intents: Intents::new(Gestures::new(link.clone(), host)),
            parts: Parts::default(),
            link,
        }
    }

    /// Readies a window's context, before its first frame.
    fn prepare(context: &egui::Context) {
        theme::install(context);
        context.add_plugin(widgets::Pacer::default());
    }

    fn show(&mut self, ui: &mut Ui) {
        let sound = Sound::of(&self.link);
        let settings = sound.settings;
        if let Some(wiring) = self.wiring_updater.update(&self.link, settings) {
            self.intents.hovered = self.intents.hovered.within(&wiring);
            self.wiring = Some(wiring);
        }
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::BACKDROP);
        if let Some(wiring) = &self.wiring {
            let Self { monitor, session, intents, parts, .. } = self;
            let monitor = monitor.get_or_insert_with(|| Monitor::new(self.link.clone()));
            monitor.advance(wiring, &settings, ui.input(|input| input.time));
            if !session.has_dialog() && !widgets::is_typing(ui.ctx()) {
                intents.edits.extend(top_bar::shortcut(ui));
            }

            let mut memory = self.memory.lock();
            let focus = std::mem::replace(&mut intents.hovered, Focus::Nothing);
            let Monitor { readings, listening, .. } = &*monitor;
            let view = View { sound: &sound, settings: &settings, wiring, readings, listening, memory: &memory, focus };
            let warnings = warnings(&self.link, session, &view);
            parts.show(ui, &view, session.draft(), &warnings, intents);
            if intents.hovered != focus || !intents.edits.is_empty() || !intents.monitor_actions.is_empty() {
                ui.ctx().request_repaint();
            }

            intents.monitor_actions.drain(..).for_each(|action| monitor.perform(action));
            if let Some(params) = session.update(ui.ctx(), intents, &mut memory) {
                monitor.sound_was_edited();
                parts.cards.reveal(&params);
            }
        }
        let lively =
            self.is_busy() || self.monitor.as_ref().is_some_and(Monitor::is_lively) || self.intents.gestures.is_held();
        ui.ctx().request_repaint_after(if lively { LIVELY_INTERVAL } else { IDLE_INTERVAL });
    }

    /// Takes the place of [`Self::show`] while the host hides the window. Solos end, and nothing is measured for it.
    #[cfg(any(target_os = "linux", test))]
    fn rest(&mut self, context: &egui::Context) {
        self.monitor = None;
        self.session.update(context, &mut self.intents, &mut self.memory.lock());
        context.request_repaint_after(IDLE_INTERVAL);
    }

    fn is_busy(&self) -> bool {
        self.wiring_updater.is_behind() || self.session.is_busy()
    }
}

/// The most pressing first.
fn warnings(link: &Link, session: &Session, view: &View) -> Vec<Warning> {
    let refused_state = link.state_error().map(Warning::new);
    let from_signal = view.readings.inputs.warning().cloned();
    let from_tracker = cards::tracker_warnings(view);
    let from_engine = view.wiring.notices.iter().map(Warning::from);
    let mut all: Vec<_> =
        session.warnings().chain(refused_state).chain(from_signal).chain(from_tracker).chain(from_engine).collect();
    all.sort_by_key(|warning| warning.severity);
    all
}
