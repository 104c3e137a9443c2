//! Undo, A and B, and presets.

use egui::{Key, Modifiers, vec2};

use super::desk::Desk;

#[test]
fn each_gesture_is_undone_and_redone_and_automation_is_left_alone() {
    let mut desk = Desk::new(6, &[]);
    desk.pick("To", "stereo");
    desk.drag("Output Gain", vec2(0.0, 50.0));
    desk.click("Bypass");
    desk.automate(&[("distance", "3")]);
    desk.gestures();
    desk.undo();
    assert_eq!(desk.gestures(), ["begin output-gain", "output-gain = 0.0 dB", "end output-gain"]);
    desk.click("Undo");
    desk.undo();
    assert_eq!(["to", "distance", "bypass"].map(|id| desk.setting(id)), ["same", "3.00 m", "on"]);

    desk.close();
    desk.open();
    desk.settle();
    desk.harness.key_press_modifiers(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    desk.click("Redo");
    assert_eq!(["to", "output-gain"].map(|id| desk.setting(id)), ["stereo", "-18.0 dB"]);

    desk.undo();
    desk.enter("Output Gain value", "2");
    desk.click("Redo");
    assert_eq!(desk.setting("output-gain"), "2.0 dB");
}

#[test]
fn a_preset_is_one_step_and_is_starred_once_it_is_changed() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("distance", "3")]);
    desk.pick("Presets", "louder-dialogue");
    let settings = |desk: &Desk| ["from", "to", "centre-trim", "distance"].map(|id| desk.setting(id));
    assert_eq!(settings(&desk), ["7.1.4", "stereo", "3.0 dB", "10.00 m"]);
    assert_eq!(desk.value("Presets"), "louder-dialogue");
    desk.enter("Centre Trim value", "4");
    assert_eq!(desk.value("Presets"), "louder-dialogue *");
    desk.undo();
    desk.undo();
    assert_eq!(settings(&desk), ["7.1.4", "same", "0.0 dB", "3.00 m"]);
}

#[test]
fn a_saved_preset_brings_its_custom_layout_and_a_bad_one_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Studio.json");
    let mut desk = Desk::new(8, &[("to", "5.1"), ("lfe-gain", "-6")]);
    desk.enter("To", "custom");
    desk.click("Done");
    desk.click("Presets");
    desk.choose_file("Save…", &path);

    let mut other = Desk::new(8, &[]);
    other.click("Presets");
    other.choose_file("Load…", &path);
    assert_eq!(
        [other.setting("to"), other.setting("lfe-gain"), other.value("Presets")],
        ["custom", "-6.0 dB", "Studio"]
    );
    assert_eq!(other.link.resources().output_layout, desk.link.resources().output_layout);
    other.undo();
    assert!(other.setting("to") == "same" && other.link.resources().output_layout.is_none());

    std::fs::write(&path, r#"{"format": 1, "parameters": {"to": "mono", "loudness": 3}}"#).unwrap();
    other.click("Presets");
    other.choose_file("Load…", &path);
    assert!(other.shows("The settings were not changed") && other.setting("to") == "same");
}

#[test]
fn a_and_b_are_compared_and_each_has_its_own_undo() {
    let mut desk = Desk::new(6, &[("to", "stereo")]);
    desk.enter("Centre Trim value", "3");
    desk.click("B");
    assert_eq!(desk.setting("centre-trim"), "3.0 dB");
    desk.pick("Rules", "itu");
    let settings = |desk: &Desk| ["rules", "centre-trim"].map(|id| desk.setting(id));
    desk.click("A");
    assert_eq!(settings(&desk), ["mpeg-h", "3.0 dB"]);
    desk.undo();
    desk.click("B");
    assert_eq!(settings(&desk), ["itu", "3.0 dB"]);
    desk.click("A ← B");
    desk.click("A");
    assert_eq!(settings(&desk), ["itu", "3.0 dB"]);
    desk.undo();
    assert_eq!(settings(&desk), ["mpeg-h", "0.0 dB"]);
}

#[test]
fn a_and_b_are_both_saved_and_a_hosts_preset_replaces_only_the_one_that_plays() {
    let mut desk = Desk::new(8, &[("to", "5.1")]);
    desk.enter("To", "custom");
    desk.click("Done");
    desk.click("B");
    desk.pick("To", "stereo");

    let mut reopened = Desk::new(8, &[]);
    reopened.close();
    assert!(reopened.link.load_state(&desk.link.save_state()));
    assert_eq!(reopened.link.save_state(), desk.link.save_state());
    reopened.open();
    reopened.settle();
    assert!(reopened.setting("to") == "stereo" && reopened.has("A ← B"));

    assert!(reopened.link.load_state(br#"{"format": 1, "parameters": {"to": "mono"}}"#));
    reopened.settle();
    reopened.click("A");
    assert!(reopened.setting("to") == "custom" && reopened.link.resources().output_layout.is_some());
    reopened.click("B");
    assert_eq!(reopened.setting("to"), "mono");
}

#[test]
fn quick_steps_end_right_though_the_host_hands_values_back_late() {
    let mut desk = Desk::new(2, &[]);
    desk.enter("Output Gain value", "-6");
    *desk.host.held_back.lock() = Some(Vec::new());
    desk.undo();
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::Y);
    desk.settle();
    let late = desk.host.held_back.lock().take().unwrap();
    assert_eq!(late.into_iter().map(|(_, value)| value).collect::<Vec<_>>(), [0.0, -6.0]);
}

#[test]
fn the_settings_are_copied_as_a_command() {
    let mut desk = Desk::new(6, &[("from", "5.1"), ("to", "stereo"), ("centre-trim", "3"), ("bypass", "on")]);
    assert_eq!(
        desk.copied_by("Copy as command"),
        "periphon render in.wav out.wav --from 5.1 --to stereo --centre-trim 3"
    );
}
