//! How much room the main screen has for a window's contents, in pixels.

use egui::Vec2;

#[cfg(target_os = "linux")]
pub(super) fn room() -> Option<Vec2> {
    use x11rb::connection::Connection;

    /// A title bar and a desktop's panel.
    const DESKTOP_PIXELS: f32 = 80.0;
    let (connection, number) = x11rb::connect(None).ok()?;
    let screen = connection.setup().roots.get(number)?;
    Some(Vec2::new(screen.width_in_pixels.into(), f32::from(screen.height_in_pixels) - DESKTOP_PIXELS))
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "the host's screen is behind a C interface")]
pub(super) fn room() -> Option<Vec2> {
    #[link(name = "user32")]
    unsafe extern "system" {
        safe fn GetSystemMetrics(index: i32) -> i32;
    }
    const SM_CXFULLSCREEN: i32 = 16;
    const SM_CYFULLSCREEN: i32 = 17;
    let room = Vec2::from([SM_CXFULLSCREEN, SM_CYFULLSCREEN].map(|index| GetSystemMetrics(index) as f32));
    (room.min_elem() > 0.0).then_some(room)
}

/// A Mac's screen has more points the denser it is.
#[cfg(not(any(windows, target_os = "linux")))]
pub(super) fn room() -> Option<Vec2> {
    None
}
