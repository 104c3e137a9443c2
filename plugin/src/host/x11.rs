//! A way round a flaw in the framework's X11 windows.

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::protocol::xproto::ConnectionExt;

/// Maps a new window before its event loop starts.
///
/// baseview listens for the display's go-ahead to draw only once its window is mapped, but may ask for it earlier, and
/// then waits for ever. The panel would stay blank whenever a host took more than a frame to show it.
pub(crate) fn map_early(window: &impl HasWindowHandle) -> Option<()> {
    let id = match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Xlib(handle) => handle.window as u32,
        RawWindowHandle::Xcb(handle) => handle.window.get(),
        _ => return None,
    };
    let (connection, _) = x11rb::connect(None).ok()?;
    connection.map_window(id).ok()?.check().ok()
}
