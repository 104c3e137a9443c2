//! The panel as the plugin's editor: a window in the host's.

mod keys;
mod screen;
#[cfg(target_os = "linux")]
mod x11;

use std::error::Error;
use std::sync::{Arc, Weak};
use std::time::Duration;

use crossbeam::atomic::AtomicCell;
use egui::{Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;

use self::keys::{KeyFilter, PanelKeys};
use super::layout::LEAST_SIZE;
use super::memory::Memory;
use super::{Panel, theme};
use crate::link::Link;

pub(super) const USUAL_SIZE: Vec2 = vec2(1200.0, 800.0);
const GREATEST_SIZE: Vec2 = vec2(3840.0, 2160.0);
/// In a window below [`LEAST_SIZE`] everything is drawn smaller, in steps, down to this.
const LEAST_ZOOM: f32 = 0.75;
const ZOOM_STEPS: f32 = 20.0;
/// What hosts put around a plugin's window.
const HOST_FRAME: Vec2 = vec2(16.0, 48.0);
/// By then a host has noted the size that the window opened with.
const OPENING_TIME: Duration = Duration::from_millis(250);
/// The framework would look for changes 64 times a second. The panel's own waker does that for less.
const FRAMEWORK_POLL_INTERVAL: Duration = Duration::from_millis(250);

/// Opens a fresh [`Panel`] each time, at the size in the plugin's state.
///
/// nice-plug-egui's own editor takes its size once, before the host has loaded any state, and keeps its contents alive
/// after the window has closed.
pub struct PanelEditor {
    link: Arc<Link>,
    memory: Arc<Mutex<Memory>>,
    open_size: Mutex<Weak<AtomicCell<OpenSize>>>,
    #[cfg(target_os = "linux")]
    threads: x11::WindowThreads,
}

/// The size of an open window, whatever its contents' zoom.
#[derive(Clone, Copy)]
struct OpenSize {
    points: Vec2,
    /// Pixels to a point. Where the desktop has a scale, the window takes that and not the host's.
    scale: f32,
}

impl PanelEditor {
    pub fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            memory: Arc::default(),
            open_size: Mutex::default(),
            #[cfg(target_os = "linux")]
            threads: x11::WindowThreads::default(),
        }
    }

    /// A host that would take it for the least size is shown the least one first.
    fn first_size(&self) -> Vec2 {
        if self.link.host_window().keeps_first_size() { possible(Vec2::ZERO) } else { wanted_size(&self.link) }
    }
}

fn stored_size(link: &Link) -> Option<Vec2> {
    link.panel_size().map(|[width, height]| possible(vec2(width as f32, height as f32)))
}

fn wanted_size(link: &Link) -> Vec2 {
    stored_size(link).unwrap_or_else(|| usual_size(screen::room(), link.host_window().scale()))
}

fn usual_size(room_pixels: Option<Vec2>, scale: f32) -> Vec2 {
    possible(room_pixels.map_or(USUAL_SIZE, |room| USUAL_SIZE.min(room / scale - HOST_FRAME)))
}

fn possible(size: Vec2) -> Vec2 {
    size.round().clamp((LEAST_SIZE * LEAST_ZOOM).ceil(), GREATEST_SIZE)
}

fn zoom(size: Vec2) -> f32 {
    (((size / LEAST_SIZE).min_elem() * ZOOM_STEPS).floor() / ZOOM_STEPS).clamp(LEAST_ZOOM, 1.0)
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
        _: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let scale = self.link.host_window().scale();
        let size = Arc::new(AtomicCell::new(OpenSize { points: self.first_size(), scale }));
        *self.open_size.lock() = Arc::downgrade(&size);
        let state = EguiEditorState::from_size(logical(size.load().points), 1.0);
        let settings = EguiNiceSettings::new()
            .with_tile("Periphon")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(FRAMEWORK_POLL_INTERVAL);
        let window = Window {
            panel: Panel::new(self.link.clone(), gui_context.clone(), self.memory.clone()),
            link: self.link.clone(),
            size,
            chosen_size: None,
            zoom: 1.0,
            context: None,
            #[cfg(target_os = "linux")]
            thread: self.threads.token(),
            #[cfg(target_os = "linux")]
            x11: None,
        };
        let editor = create_egui_editor(state, RepaintNotifier::new(), settings, window).ok_or("no editor")?;
        // An X11 window that is given its scale from the start takes it, but keeps the size of scale 1.
        let spawned = editor.spawn(parent, wait_for_parent, None, gui_context, host)?;
        if scale != 1.0 {
            spawned.handle.set_fallback_scale_factor(scale.into(), &spawned.window)?;
        }
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        let closed = || OpenSize { points: self.first_size(), scale: self.link.host_window().scale() };
        let OpenSize { points, scale } = self.open_size.lock().upgrade().map_or_else(closed, |size| size.load());
        NativeSize::from_size(logical(points).into(), scale.into())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(possible(Vec2::ZERO))), Some(logical(GREATEST_SIZE)))
    }
}

struct Window {
    panel: Panel,
    link: Arc<Link>,
    size: Arc<AtomicCell<OpenSize>>,
    /// The size that needs no saving. `None` while the window opens.
    chosen_size: Option<Vec2>,
    /// As in the last frame.
    zoom: f32,
    context: Option<egui::Context>,
    #[cfg(target_os = "linux")]
    thread: x11::ThreadToken,
    #[cfg(target_os = "linux")]
    x11: Option<x11::WindowWatch>,
}

impl Window {
    fn fit(&mut self, context: &egui::Context) {
        let size = self.size.load().points;
        // A new zoom would move the pointer, in points, and with it a corner that is being dragged.
        if !context.input(|input| input.pointer.any_down()) {
            context.set_zoom_factor(zoom(size));
        }
        // The framework would make the window follow a new zoom.
        if std::mem::replace(&mut self.zoom, context.zoom_factor()) != context.zoom_factor() {
            resize_own_window(context, size);
        }
        if let Some(chosen) = self.chosen_size {
            // A preset of the host's brings a size along, but the open window keeps its own.
            if stored_size(&self.link).is_some_and(|stored| stored != possible(chosen)) {
                self.store_size(chosen);
            }
            return;
        }
        // The scale, on which the usual size depends, may be known only now.
        if context.input(|input| input.time) < OPENING_TIME.as_secs_f64() {
            return context.request_repaint();
        }
        let wanted = *self.chosen_size.insert(wanted_size(&self.link));
        if wanted != size.round() {
            self.resize(context, wanted);
        }
    }

    fn store_size(&self, size: Vec2) {
        self.link.set_panel_size([size.x, size.y].map(|side| side.round() as u32));
    }

    fn resize(&self, context: &egui::Context, size: Vec2) {
        let pixels = (size * self.size.load().scale).round();
        if self.link.host_window().ask_for_size([pixels.x as i32, pixels.y as i32]) {
            self.link.outbox().wake();
        } else {
            resize_own_window(context, size);
        }
    }
}

impl NiceEguiApp for Window {
    fn build(&mut self, context: egui::Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        #[cfg(target_os = "linux")]
        {
            self.thread.hold_until_this_thread_ends();
            x11::listen_for_frames(frame.baseview_window());
            self.x11 = x11::WindowWatch::of(frame.baseview_window());
        }
        Panel::prepare(&context);
        context.add_plugin(KeyFilter::default());
        self.context = Some(context);
        let scale = frame.baseview_window().scale_factor() as f32;
        self.link.host_window().set_scale(scale);
        self.size.store(OpenSize { scale, ..self.size.load() });
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.fit(ui.ctx());
        #[cfg(target_os = "linux")]
        if let Some(window) = &mut self.x11 {
            if window.is_hidden() {
                return self.panel.rest(ui.ctx());
            }
            if let Some(panel_keys) = PanelKeys::of_last_frame(ui.ctx()) {
                window.forward_keys(panel_keys);
            }
        }
        self.panel.show(ui);
        if let Some(size) = resize_corner(ui) {
            self.resize(ui.ctx(), size);
        }
        frame.set_key_capture(PanelKeys::of(ui.ctx()).capture(ui.input(|input| input.modifiers.command)));
    }

    fn resized(&mut self, size: WindowSize) {
        // The framework's scale and logical size both include the zoom, which must not reach the saved size.
        let scale = size.scale_factor as f32 / self.context.as_ref().map_or(1.0, egui::Context::zoom_factor);
        let size = vec2(size.physical.width as f32, size.physical.height as f32) / scale;
        self.link.host_window().set_scale(scale);
        // A change of scale comes as a resize too, to within a pixel.
        let is_other = |known: Vec2| (known - size).abs().max_elem() > 1.0;
        if is_other(self.size.swap(OpenSize { points: size, scale }).points) && self.chosen_size.is_none_or(is_other) {
            let is_opening = self.chosen_size.is_none();
            if !(is_opening && self.link.host_window().keeps_first_size()) {
                self.chosen_size = Some(size);
                self.store_size(size);
                self.link.mark_changed();
            }
        }
    }
}

fn resize_own_window(context: &egui::Context, size: Vec2) {
    context.send_viewport_cmd(ViewportCommand::InnerSize(size / context.zoom_factor()));
}

/// For hosts whose windows have no border to drag. Returns the size that it is dragged to.
fn resize_corner(ui: &Ui) -> Option<Vec2> {
    let whole = ui.max_rect();
    let rect = Rect::from_min_max(whole.max - Vec2::splat(14.0), whole.max);
    let corner = ui.interact(rect, ui.scope_id().with("resize"), Sense::DRAG);
    let pointer = corner.interact_pointer_pos().filter(|_| corner.drag_delta() != Vec2::ZERO);
    for reach in [5.0, 9.0] {
        let tip = whole.max - Vec2::splat(2.0);
        ui.painter().line_segment([tip - vec2(reach, 0.0), tip - vec2(0.0, reach)], (1.0, theme::TEXT_FAINT));
    }
    corner.on_hover_and_drag_cursor(egui::CursorIcon::ResizeNwSe);
    pointer.map(|pointer| possible((pointer.to_vec2() + rect.size() / 2.0) * ui.ctx().zoom_factor()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_panel_opens_whole_on_a_1080p_screen_at_any_usual_scale() {
        let room = vec2(1920.0, 970.0);
        for scale in [1.0, 1.25, 1.5, 1.75] {
            let size = usual_size(Some(room), scale);
            assert!((room - size * scale).min_elem() > 0.0, "{size} at {scale}");
            assert!((size / zoom(size) - LEAST_SIZE).min_elem() >= 0.0, "{size} at {scale}");
        }
        assert_eq!(usual_size(Some(2.0 * room), 1.5), USUAL_SIZE);
    }
}
