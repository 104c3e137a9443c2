//! A way round a flaw in the framework's X11 windows.

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::{ConnectionExt, EventMask, MAP_NOTIFY_EVENT, MapNotifyEvent};

/// Makes a new window listen for the display's go-ahead to draw. Call it before the window's event loop starts.
///
/// baseview starts listening only when it hears that its window is mapped, but may ask earlier, and then waits for ever:
/// the panel would stay blank whenever a host took more than a frame to show it. So it is told at once. Really mapping
/// the window would hand it to the window manager, because under CLAP it has no parent yet.
pub(crate) fn listen_for_frames(window: &impl HasWindowHandle) -> Option<()> {
    let id = match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => handle.window as u32,
        RawWindowHandle::Xcb(handle) => handle.window.get(),
        _ => return None,
    };
    let (connection, _) = x11rb::connect(None).ok()?;
    // Without this extension baseview draws by a timer, and would start a second one.
    connection.query_extension(b"Present").ok()?.reply().ok().filter(|extension| extension.present)?;
    let mapped = MapNotifyEvent { response_type: MAP_NOTIFY_EVENT, event: id, window: id, ..Default::default() };
    connection.send_event(false, id, EventMask::STRUCTURE_NOTIFY, mapped).ok()?.check().ok()
}
