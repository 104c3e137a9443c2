//! The panel as the plugin's editor: a window in the host's.

#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::Arc;

use egui::{Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use std::sync::atomic::Ordering;

use super::{Panel, theme};
use crate::link::Link;

pub(super) const USUAL_SIZE: Vec2 = vec2(1200.0, 800.0);
pub(super) const LEAST_SIZE: Vec2 = vec2(980.0, 660.0);
const GREATEST_SIZE: Vec2 = vec2(3840.0, 2160.0);

/// Opens a fresh [`Panel`] each time, at the size in the plugin's state.
///
/// nice-plug-egui's own editor takes its size once, before the host has loaded any state, and keeps its contents alive
/// after the window has closed.
pub struct PanelEditor {
    link: Arc<Link>,
    /// Pixels to a point, as last seen.
    scale: Arc<AtomicF32>,
    #[cfg(target_os = "linux")]
    threads: x11::WindowThreads,
}

impl PanelEditor {
    pub fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            scale: Arc::new(AtomicF32::new(1.0)),
            #[cfg(target_os = "linux")]
            threads: x11::WindowThreads::default(),
        }
    }
}

fn stored_size(link: &Link) -> LogicalSize<f32> {
    let size = link.panel_size().map_or(USUAL_SIZE, |[width, height]| vec2(width as f32, height as f32));
    logical(size.clamp(LEAST_SIZE, GREATEST_SIZE))
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Editor for PanelEditor {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let state = EguiEditorState::from_size(stored_size(&self.link), 1.0);
        let settings = EguiNiceSettings::new().with_tile("Periphon").with_resize_hint(self.resize_hint());
        let panel = Panel::new(self.link.clone(), gui_context.clone());
        let window = Window {
            panel,
            link: self.link.clone(),
            scale: self.scale.clone(),
            #[cfg(target_os = "linux")]
            thread: self.threads.token(),
        };
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, window).ok_or("no editor")?;
        editor.spawn(parent, wait_for_parent, fallback_scale_factor, gui_context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(stored_size(&self.link).into(), self.scale.load(Ordering::Relaxed).into())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_max_logical_size(Some(logical(LEAST_SIZE)), Some(logical(GREATEST_SIZE)))
    }
}

struct Window {
    panel: Panel,
    link: Arc<Link>,
    scale: Arc<AtomicF32>,
    #[cfg(target_os = "linux")]
    thread: x11::ThreadToken,
}

impl NiceEguiApp for Window {
    fn build(&mut self, context: egui::Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        #[cfg(target_os = "linux")]
        {
            self.thread.hold_until_this_thread_ends();
            x11::listen_for_frames(frame.baseview_window());
        }
        theme::install(&context);
        self.scale.store(frame.baseview_window().scale_factor() as f32, Ordering::Relaxed);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        self.panel.show(ui);
        resize_corner(ui);
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor as f32, Ordering::Relaxed);
        self.link.set_panel_size([size.logical.width, size.logical.height].map(|side| side.round() as u32));
    }
}

/// For hosts whose windows have no border to drag.
fn resize_corner(ui: &Ui) {
    let whole = ui.max_rect();
    let rect = Rect::from_min_max(whole.max - Vec2::splat(14.0), whole.max);
    let corner = ui.interact(rect, ui.scope_id().with("resize"), Sense::DRAG);
    if let Some(pointer) = corner.interact_pointer_pos().filter(|_| corner.drag_delta() != Vec2::ZERO) {
        let size = (pointer.to_vec2() + rect.size() / 2.0).round().clamp(LEAST_SIZE, GREATEST_SIZE);
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    for reach in [5.0, 9.0] {
        let tip = whole.max - Vec2::splat(2.0);
        ui.painter().line_segment([tip - vec2(reach, 0.0), tip - vec2(0.0, reach)], (1.0, theme::TEXT_FAINT));
    }
    corner.on_hover_and_drag_cursor(egui::CursorIcon::ResizeNwSe);
}
