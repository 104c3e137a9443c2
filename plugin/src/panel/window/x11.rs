//! Ways round flaws in the framework's X11 windows.

use std::cell::Cell;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::{ConnectionExt, EventMask, MAP_NOTIFY_EVENT, MapNotifyEvent, MapState};
use x11rb::rust_connection::RustConnection;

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

/// Tells whether a window can be seen. Ardour closes a plugin's window by hiding it, and baseview draws on.
pub(super) struct Visibility {
    connection: RustConnection,
    id: u32,
}

impl Visibility {
    pub(super) fn of(window: &impl HasWindowHandle) -> Option<Self> {
        Some(Self { id: window_id(window)?, connection: x11rb::connect(None).ok()?.0 })
    }

    pub(super) fn is_hidden(&self) -> bool {
        let attributes = self.connection.get_window_attributes(self.id).ok().and_then(|asked| asked.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
    }
}

fn window_id(window: &impl HasWindowHandle) -> Option<u32> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Some(handle.window as u32),
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        _ => None,
    }
}
