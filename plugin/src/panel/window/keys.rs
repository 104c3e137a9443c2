//! Which keys are the panel's. All others go to the host, so that the space bar still starts its transport.

use egui::{Context, Event, Key, Plugin, Popup, RawInput, Ui};
use nice_plug_egui::KeyCapture;

/// A field that is clicked in one frame takes text from the end of the next.
const FRAMES_TO_FOCUS: u8 = 2;
/// Undo and redo, with Ctrl or Cmd.
const SHORTCUTS: [Key; 2] = [Key::Z, Key::Y];
const NAVIGATION: [Key; 6] = [Key::Enter, Key::Escape, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp, Key::ArrowDown];

/// The keys that the panel has a use for just now.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum PanelKeys {
    /// Tab, undo and redo.
    #[default]
    Shortcuts,
    /// A control has the focus, or a menu or a dialog is open. That adds the arrows, Enter and Escape.
    Navigation,
    /// A text field has the focus.
    All,
}

impl PanelKeys {
    /// For the end of a frame.
    pub(super) fn of(context: &Context) -> Self {
        let has_focus = context.memory(|memory| memory.focused().is_some() || memory.top_modal_layer().is_some());
        if context.text_edit_focused() {
            Self::All
        } else if has_focus || Popup::is_any_open(context) {
            Self::Navigation
        } else {
            Self::Shortcuts
        }
    }

    /// As they were when this frame's keys were pressed. The Escape that leaves a field has already taken its focus.
    ///
    /// `None` just after a click, which may yet open a field for the keys that came with it.
    #[cfg(target_os = "linux")]
    pub(super) fn of_last_frame(context: &Context) -> Option<Self> {
        context.with_plugin(|filter: &mut KeyFilter| (filter.frames_to_settle == 0).then_some(filter.keys)).flatten()
    }

    /// `key` is `None` for one that has no name here.
    pub(super) fn holds(self, key: Option<Key>, has_command: bool) -> bool {
        self == Self::All
            || key.is_some_and(|key| {
                key == Key::Tab
                    || has_command && SHORTCUTS.contains(&key)
                    || self == Self::Navigation && NAVIGATION.contains(&key)
            })
    }

    /// For Windows and macOS, where the framework passes the other keys on.
    pub(super) fn capture(self, has_command: bool) -> KeyCapture {
        if self == Self::All {
            return KeyCapture::CaptureAll;
        }
        let names = |key: &Key| match key {
            Key::Z => vec!["z", "Z"],
            Key::Y => vec!["y", "Y"],
            Key::ArrowLeft => vec!["ArrowLeft"],
            Key::ArrowRight => vec!["ArrowRight"],
            Key::ArrowUp => vec!["ArrowUp"],
            Key::ArrowDown => vec!["ArrowDown"],
            _ => vec![key.name()],
        };
        let held = [Key::Tab].iter().chain(&SHORTCUTS).chain(&NAVIGATION);
        let held = held.filter(|&&key| self.holds(Some(key), has_command));
        KeyCapture::CaptureKeys(held.flat_map(names).filter_map(|name| name.parse().ok()).collect())
    }
}

/// Keeps the space bar from also pressing the button that has the focus, while it is the host's.
#[derive(Default)]
pub(super) struct KeyFilter {
    keys: PanelKeys,
    frames_to_settle: u8,
}

impl Plugin for KeyFilter {
    fn debug_name(&self) -> &'static str {
        "key filter"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        if input.events.iter().any(|event| matches!(event, Event::PointerButton { .. })) {
            self.frames_to_settle = FRAMES_TO_FOCUS;
        }
        if self.keys != PanelKeys::All {
            input.events.retain(|event| !matches!(event, Event::Key { key: Key::Space, .. }));
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        self.keys = PanelKeys::of(ui.ctx());
        if self.frames_to_settle > 0 {
            self.frames_to_settle -= 1;
            ui.ctx().request_repaint();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_space_bar_is_the_hosts_unless_a_text_field_has_the_focus() {
        let every = [PanelKeys::Shortcuts, PanelKeys::Navigation, PanelKeys::All];
        assert_eq!(every.map(|keys| keys.holds(Some(Key::Space), false)), [false, false, true]);
        assert_eq!(every.map(|keys| keys.holds(Some(Key::ArrowUp), false)), [false, true, true]);
        assert_eq!(
            [false, true].map(|has_command| PanelKeys::Shortcuts.holds(Some(Key::Z), has_command)),
            [false, true]
        );
    }

    #[test]
    fn every_key_of_the_panels_has_a_name_in_the_framework() {
        let KeyCapture::CaptureKeys(keys) = PanelKeys::Navigation.capture(true) else { panic!("it takes all") };
        assert_eq!(keys.len(), 1 + 2 * SHORTCUTS.len() + NAVIGATION.len());
    }
}
