//! Ways round flaws in the framework's X11 windows.

use std::cell::Cell;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask, KeyPressEvent, Keycode,
    MAP_NOTIFY_EVENT, MapNotifyEvent, MapState,
};
use x11rb::rust_connection::RustConnection;

use super::keys::PanelKeys;

const PATIENCE: Duration = Duration::from_secs(1);

thread_local! {
    static WHILE_RUNNING: Cell<Option<ThreadToken>> = const { Cell::new(None) };
}

/// Waits, when it is dropped, for the threads of closed windows to end.
///
/// baseview does not always join them, and a host that then quits or unloads the plugin crashes in their clean-up.
#[derive(Default)]
pub(super) struct WindowThreads(ThreadToken);

#[derive(Clone, Default)]
pub(super) struct ThreadToken(Arc<()>);

impl WindowThreads {
    pub(super) fn token(&self) -> ThreadToken {
        self.0.clone()
    }
}

impl ThreadToken {
    pub(super) fn hold_until_this_thread_ends(&self) {
        WHILE_RUNNING.set(Some(self.clone()));
    }
}

impl Drop for WindowThreads {
    fn drop(&mut self) {
        let start = Instant::now();
        while Arc::strong_count(&self.0.0) > 1 && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

/// Makes a new window listen for the display's go-ahead to draw. Call it before the window's event loop starts.
///
/// baseview starts listening only when it hears that its window is mapped, but may ask earlier, and then waits for ever:
/// the panel would stay blank whenever a host took more than a frame to show it. So it is told at once. Really mapping
/// the window would hand it to the window manager, because under CLAP it has no parent yet.
pub(super) fn listen_for_frames(window: &impl HasWindowHandle) -> Option<()> {
    let id = window_id(window)?;
    let (connection, _) = x11rb::connect(None).ok()?;
    // Without this extension baseview draws by a timer, and would start a second one.
    connection.query_extension(b"Present").ok()?.reply().ok().filter(|extension| extension.present)?;
    let mapped = MapNotifyEvent { response_type: MAP_NOTIFY_EVENT, event: id, window: id, ..Default::default() };
    connection.send_event(false, id, EventMask::STRUCTURE_NOTIFY, mapped).ok()?.check().ok()
}

/// A second connection to the display, which sees what baseview does not pass on about its window.
pub(super) struct WindowWatch {
    connection: RustConnection,
    id: u32,
    /// The keys whose press went to the host, so that their release goes there too.
    forwarded: Vec<Keycode>,
    /// The display's time of the last such press.
    last_forwarded_ms: Option<u32>,
}

impl WindowWatch {
    pub(super) fn of(window: &impl HasWindowHandle) -> Option<Self> {
        let (id, (connection, _)) = (window_id(window)?, x11rb::connect(None).ok()?);
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        connection.change_window_attributes(id, &keys).ok()?.check().ok()?;
        Some(Self { connection, id, forwarded: Vec::new(), last_forwarded_ms: None })
    }

    /// Ardour closes a plugin's window by hiding it, and baseview draws on.
    pub(super) fn is_hidden(&self) -> bool {
        let attributes = self.connection.get_window_attributes(self.id).ok().and_then(|asked| asked.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
    }

    /// Sends the host the keys that have come since the last frame and are not the panel's. On X11 baseview keeps them
    /// all.
    pub(super) fn forward_keys(&mut self, panel_keys: PanelKeys) {
        while let Ok(Some(event)) = self.connection.poll_for_event() {
            match event {
                // A host may pass a key that it has no use for back to the panel, and it must not go round again.
                Event::KeyPress(press) if event.sent_event() && Some(press.time) <= self.last_forwarded_ms => {}
                Event::KeyPress(press) => {
                    let has_command = press.state.contains(KeyButMask::CONTROL);
                    if !panel_keys.holds(self.key(press.detail), has_command) {
                        self.forwarded.push(press.detail);
                        self.last_forwarded_ms = Some(press.time);
                        self.send_to_host(press);
                    }
                }
                Event::KeyRelease(release) if self.forwarded.contains(&release.detail) => {
                    self.forwarded.retain(|&code| code != release.detail);
                    self.send_to_host(release);
                }
                _ => {}
            }
        }
    }

    /// `None` for any key that the panel uses only in text.
    fn key(&self, code: Keycode) -> Option<egui::Key> {
        use egui::Key::*;
        let symbol = *self.connection.get_keyboard_mapping(code, 1).ok()?.reply().ok()?.keysyms.first()?;
        Some(match symbol {
            0x79 => Y,
            0x7A => Z,
            0xFF09 => Tab,
            0xFF0D | 0xFF8D => Enter,
            0xFF1B => Escape,
            0xFF51..=0xFF54 => [ArrowLeft, ArrowUp, ArrowRight, ArrowDown][symbol as usize - 0xFF51],
            _ => return None,
        })
    }

    fn send_to_host(&self, event: KeyPressEvent) -> Option<()> {
        let window = self.hosts_window()?;
        let event = KeyPressEvent { event: window, child: x11rb::NONE, ..event };
        // An event without a mask goes to the program that made the window.
        self.connection.send_event(false, window, EventMask::NO_EVENT, event).ok()?.check().ok()
    }

    /// The top-level window that holds the panel. A window manager marks it with `WM_STATE`, and puts a frame round it.
    fn hosts_window(&self) -> Option<u32> {
        let state = self.connection.intern_atom(false, b"WM_STATE").ok()?.reply().ok()?.atom;
        let mut window = self.id;
        loop {
            let property =
                self.connection.get_property(false, window, state, AtomEnum::ANY, 0, 0).ok()?.reply().ok()?;
            let tree = self.connection.query_tree(window).ok()?.reply().ok()?;
            if property.type_ != x11rb::NONE || tree.parent == tree.root {
                return Some(window).filter(|&window| window != self.id);
            }
            window = tree.parent;
        }
    }
}

fn window_id(window: &impl HasWindowHandle) -> Option<u32> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as u32),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}
