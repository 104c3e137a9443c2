//! The panel. It draws the engine's routing and snapshots, and sends parameter changes; it computes no audio.
//!
//! [`Panel::show`] lays it out. Each view draws from one [`View`] and reports what the pointer is over, so that the
//! others can highlight it.

mod browser;
mod controls;
mod format_menu;
mod gestures;
mod header;
mod inspector;
mod levels;
mod live;
mod matrix;
mod meters;
mod monitor;
mod notices;
mod room;
mod room_editor;
mod side;
#[cfg(test)]
mod tests;
mod theme;
mod user_files;
mod view;
mod widgets;
mod window;
mod wiring;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use egui::{Rect, Ui};
use nice_plug::context::gui::GuiContext;
use periphon_dsp::Param;

use self::gestures::Gestures;
use self::header::Header;
use self::matrix::Matrix;
use self::monitor::Monitor;
use self::notices::Notice;
use self::theme::GAP;
use self::user_files::UserFiles;
use self::view::{Focus, View};
use self::widgets::Cut;
pub(crate) use self::window::PanelEditor;
use self::wiring::{Follower, Wiring};
use crate::link::Link;

/// While meters move, or a worker is awaited.
const LIVELY_INTERVAL: Duration = Duration::from_millis(25);
/// While nothing happens. These frames only look for audio that has started.
const IDLE_INTERVAL: Duration = Duration::from_millis(250);

struct Panel {
    link: Arc<Link>,
    follower: Follower,
    /// `None` for the first moments only.
    wiring: Option<Wiring>,
    monitor: Monitor,
    focus: Focus,
    parts: Parts,
}

/// The parts that the user operates.
struct Parts {
    gestures: Gestures,
    header: Header,
    matrix: Matrix,
    files: UserFiles,
}

impl Panel {
    fn new(link: Arc<Link>, host: GuiContext) -> Self {
        let parts = Parts {
            gestures: Gestures::new(link.clone(), host),
            header: Header::default(),
            matrix: Matrix::default(),
            files: UserFiles::new(link.clone()),
        };
        Self {
            follower: Follower::new(),
            wiring: None,
            monitor: Monitor::new(link.clone()),
            focus: Focus::Nothing,
            parts,
            link,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        let settings = self.link.settings();
        if let Some(wiring) = self.follower.update(&self.link, settings) {
            self.focus = self.focus.within(&wiring);
            self.wiring = Some(wiring);
        }
        ui.painter().rect_filled(ui.clip_rect(), 0.0, theme::BACKDROP);
        if let Some(wiring) = &self.wiring {
            self.monitor.advance(wiring, ui.input(|input| input.time));
            let view = self.monitor.view(&settings, wiring, self.focus);
            let warnings = self.warnings(&view);
            let (focus, overs_cleared) = self.parts.show(ui, &view, warnings);
            if std::mem::replace(&mut self.focus, focus) != focus {
                ui.ctx().request_repaint();
            }
            if overs_cleared {
                self.monitor.clear_overs();
            }
        }
        let lively = self.is_busy() || self.monitor.is_lively();

        ui.ctx().request_repaint_after(if lively { LIVELY_INTERVAL } else { IDLE_INTERVAL });
    }

    fn is_busy(&self) -> bool {
        self.follower.is_behind() || self.parts.files.is_busy()
    }

    fn warnings(&self, view: &View) -> Vec<Notice> {
        let refused_state = self.link.state_error();
        let bypassed =
            (view.settings.get(Param::Bypass) != 0.0).then(|| "Bypass is on: the input passes unchanged.".to_owned());
        let from_engine = view.wiring.notices.iter().chain(self.monitor.unused_inputs());
        let from_engine = from_engine.map(|notice| format!("{} {}", notice.text, notice.remedy).trim_end().to_owned());
        refused_state
            .into_iter()
            .chain(bypassed)
            .chain(from_engine)
            .map(|text| Notice { text, is_error: false })
            .collect()
    }
}

impl Parts {
    /// Returns what the pointer is over, and whether the meters' overs were cleared.
    fn show(&mut self, ui: &mut Ui, view: &View, warnings: Vec<Notice>) -> (Focus, bool) {
        let Self { gestures, header, matrix, files } = self;
        let mut rect: Rect = ui.max_rect().shrink(GAP);
        rect.min.y -= GAP / 2.0;
        if let Some(side) = header.show(ui, rect.cut_top(header::HEIGHT, 2.0), view, gestures) {
            files.edit_room(side, view);
        }
        let strip = rect.cut_bottom(controls::HEIGHT, GAP);

        // Notices take their space from the matrix, because the room must hold still under a dragged speaker.
        let room_width = (rect.height() * 0.8).clamp(300.0, rect.width() * 0.42);
        let in_room = room::show(ui, rect.cut_left(room_width, GAP), view, files.draft(), gestures);
        let notices: Vec<Notice> = files.notices().chain(warnings).collect();
        if notices::show(ui, &mut rect, &notices) {
            files.dismiss_error();
        }
        let meters = meters::show(ui, rect.cut_right(meters::width(view.wiring.outputs().len()), GAP), view);
        let below = rect.cut_bottom(live::height(view, rect.height()), GAP);
        let in_matrix = matrix.show(ui, rect, view);
        live::show(ui, below, view);

        if !files.show_editor(ui, strip, view.settings) {
            let free_row = controls::show(ui, strip, view, gestures);
            files.show_head(ui, free_row, view);
        }
        files.update(ui.ctx(), gestures);
        gestures.end_frame();
        (in_room.or(in_matrix).or(meters.hovered).unwrap_or_default(), meters.overs_cleared)
    }
}
