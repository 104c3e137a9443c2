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
mod layout_editor;
mod listening;
mod live;
mod loudness;
mod matrix;
mod memory;
mod monitor;
mod numbers;
mod output;
mod room;
mod rotation;
mod session;
mod side;
mod solo;
mod status;
#[cfg(test)]
mod tests;
mod theme;
mod top_bar;
mod units;
mod view;
mod waker;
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
use self::waker::{LastFrame, PluginState, Waker};
use self::warning::Warning;
pub(crate) use self::window::PanelEditor;
use self::wiring::{Wiring, WiringUpdater};
use crate::link::Link;

/// While meters move, or a worker is awaited.
const LIVELY_INTERVAL: Duration = Duration::from_millis(33);
/// While a solo must be renewed, or the window is hidden.
const SLOW_INTERVAL: Duration = Duration::from_millis(250);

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
    waker: Waker,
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
            waker: Waker::new(link.clone()),
            link,
        }
    }

    /// Readies a window's context, before its first frame.
    fn prepare(context: &egui::Context) {
        theme::install(context);
        context.add_plugin(widgets::Pacer::default());
    }

    fn show(&mut self, ui: &mut Ui) {
        // Read first, so that whatever changes during this frame brings another.
        let (snapshot, state) = (self.waker.begin_frame(), PluginState::of(&self.link));
        let sound = Sound::of(&self.link);
        let (settings, was_busy) = (sound.settings, self.is_busy() || self.intents.gestures.is_held());
        if let Some(wiring) = self.wiring_updater.update(&self.link, settings) {
            self.intents.hovered = self.intents.hovered.within(&wiring);
            self.wiring = Some(wiring);
        }
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::BACKDROP);
        if let Some(wiring) = &self.wiring {
            let Self { monitor, session, intents, parts, .. } = self;
            let monitor = monitor.get_or_insert_with(|| Monitor::new(self.link.clone()));
            monitor.advance(snapshot, wiring, &settings, ui.input(|input| input.time));
            if !session.has_dialog() && !widgets::is_typing(ui.ctx()) {
                intents.edits.extend(top_bar::shortcut(ui));
            }

            let mut memory = self.memory.lock();
            let focus = std::mem::replace(&mut intents.hovered, Focus::Nothing);
            let Monitor { readings, listening, .. } = &*monitor;
            let view = View {
                sound: &sound,
                settings: &settings,
                wiring,
                readings,
                listening,
                memory: &memory,
                specification: self.link.specification(),
                focus,
            };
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
        self.schedule_next_frame(ui.ctx(), state, was_busy);
    }

    /// A frame in which work ended is followed by one more, which shows the result.
    fn schedule_next_frame(&self, context: &egui::Context, state: PluginState, was_busy: bool) {
        let monitor = self.monitor.as_ref();
        if was_busy || self.is_busy() || monitor.is_some_and(Monitor::is_lively) || self.intents.gestures.is_held() {
            return context.request_repaint_after(LIVELY_INTERVAL);
        }
        if monitor.is_some_and(|monitor| monitor.listening.lamp().is_some()) {
            context.request_repaint_after(SLOW_INTERVAL);
        }
        let loudness = monitor.and_then(|monitor| monitor.readings.loudness);
        self.waker.sleep(LastFrame { context: context.clone(), state, loudness });
    }

    /// Takes the place of [`Self::show`] while the host hides the window. Solos end, and nothing is measured for it.
    #[cfg(any(target_os = "linux", test))]
    fn rest(&mut self, context: &egui::Context) {
        self.waker.begin_frame();
        self.monitor = None;
        self.session.update(context, &mut self.intents, &mut self.memory.lock());
        context.request_repaint_after(SLOW_INTERVAL);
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
