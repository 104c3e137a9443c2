use egui::vec2;

use super::desk::{Desk, noise};

/// A host may give the window any size, and a small window's zoom acts only from its second frame.
#[test]
fn the_panel_is_drawn_in_a_window_of_any_size() {
    let mut desk = Desk::new(12, &[("from", "ambix"), ("from-order", "1"), ("to", "7.1.4")]);
    for has_editor in [false, true] {
        for size in [vec2(1.0, 1.0), vec2(735.0, 495.0), vec2(980.0, 2160.0), vec2(3840.0, 660.0)] {
            desk.harness.set_size(size);
            desk.play(0.15, |channel, frame| 0.1 * noise(channel, frame));
            desk.settle();
            assert!(desk.has("Gains") || has_editor, "{size}");
            assert_eq!(desk.has("Add speaker"), has_editor, "{size}");
        }
        desk.click("To custom layout");
    }
}
