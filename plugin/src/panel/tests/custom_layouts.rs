use std::sync::Arc;

use egui::{Event, Key, Modifiers, vec2};
use periphon_dsp::CustomLayout;

use super::desk::Desk;

fn editing(to: &str) -> Desk {
    let mut desk = Desk::new(8, &[("from", "7.1"), ("to", to)]);
    desk.click("To custom layout");
    desk.click("Use this layout");
    desk
}

fn custom_layout(desk: &Desk) -> Arc<CustomLayout> {
    desk.link.resources().output_layout.expect("there is a layout")
}

fn azimuths(desk: &Desk) -> Vec<f32> {
    custom_layout(desk).speakers().iter().map(|speaker| speaker.direction.azimuth_deg).collect()
}

#[test]
fn opening_the_editor_changes_nothing_until_the_layout_is_used() {
    let mut desk = Desk::new(8, &[("to", "binaural")]);
    let state = desk.link.save_state();
    desk.click("To custom layout");
    assert!(desk.shows("The output is still binaural") && desk.link.save_state() == state);
    desk.enter("Speaker 1 azimuth", "35");
    assert!(desk.gestures().is_empty());
    desk.click("Use this layout");
    assert_eq!(desk.gestures(), ["begin to", "to = custom", "end to"]);
    desk.undo();
    assert!(desk.setting("to") == "binaural" && azimuths(&desk)[0] == 35.0);
}

#[test]
fn a_layout_starts_as_the_layout_that_plays_and_a_drag_is_one_step() {
    let mut desk = Desk::new(8, &[("from", "7.1"), ("to", "5.1")]);
    let named = desk.csv();
    desk.enter("To", "custom");
    assert_eq!(desk.gestures(), ["begin to", "to = custom", "end to"]);
    assert_eq!(desk.csv(), named);

    desk.drag("Ls from above", vec2(0.0, -20.0));
    let moved = custom_layout(&desk).speakers()[4].direction;
    assert!((90.0..105.0).contains(&moved.azimuth_deg) && moved.elevation_deg == 0.0, "{moved:?}");
    assert_ne!(desk.csv(), named);
    desk.undo();
    assert_eq!(desk.csv(), named);

    desk.drag("C from the side", vec2(0.0, -20.0));
    assert!(custom_layout(&desk).speakers()[2].direction.elevation_deg > 10.0);
}

#[test]
fn tab_keeps_what_is_typed_however_fast_it_comes() {
    let mut desk = editing("stereo");
    desk.click("Speaker 2 azimuth");
    let tab =
        |pressed| Event::Key { key: Key::Tab, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE };
    for text in ["318.5°", "5", "2,35 m"] {
        desk.harness.input_mut().events.extend([Event::Text(text.into()), tab(true), tab(false)]);
    }
    desk.harness.run_steps(8);
    desk.write("loud");
    desk.key(Key::Tab);
    assert!(desk.shows("The delay is a number"));
    desk.key(Key::Escape);
    desk.click("Speaker 2 gain");
    desk.write("-inf");
    desk.click("Done");
    let speaker = custom_layout(&desk).speakers()[1];
    let numbers = [speaker.direction.azimuth_deg, speaker.direction.elevation_deg, speaker.radius_m, speaker.gain];
    assert!(numbers == [-41.5, 5.0, 2.35, 0.0] && desk.has("Output Gain"), "{numbers:?}");
}

#[test]
fn eight_speakers_are_typed_down_a_column_and_a_mistake_is_undone() {
    let mut desk = editing("stereo");
    desk.click("Drop labels");
    (0..6).for_each(|_| desk.click("Add speaker"));
    desk.click("Speaker 1 azimuth");
    let wanted = [22.5, -22.5, 67.5, -67.5, 112.5, -112.5, 157.5, -157.5];
    for azimuth_deg in wanted {
        desk.write(&azimuth_deg.to_string());
        desk.key(Key::Enter);
    }
    assert_eq!(azimuths(&desk), wanted);

    desk.enter("Speaker 3 azimuth", "6.75");
    desk.undo();
    desk.click("Speaker 5 removal");
    desk.click("Done");
    desk.undo();
    assert!(azimuths(&desk) == wanted && desk.has("Speaker 8 azimuth"));
}

#[test]
fn a_bad_edit_is_explained_and_the_last_good_layout_plays_on() {
    let mut desk = editing("stereo");
    let good = custom_layout(&desk);
    for way_back in ["Revert", "Undo"] {
        desk.enter("Speaker 1 azimuth", "120");
        assert!(desk.shows("The last good layout is kept: speaker 1 (L) stands") && custom_layout(&desk) == good);
        desk.click(way_back);
        assert!(desk.shows("No warnings") && desk.value("Speaker 1 azimuth") == "30.0°");
    }
    desk.enter("Speaker 1 azimuth", "120");
    desk.click("Drop labels");
    assert!(!desk.shows("last good layout") && azimuths(&desk)[0] == 120.0);
}

#[test]
fn speakers_are_added_removed_and_started_afresh() {
    let mut desk = editing("stereo");
    desk.click("Add speaker");
    assert!(azimuths(&desk)[2] == 180.0 && desk.shows("8 in × 3 out"));
    desk.click("Add imaginary");
    assert!(desk.value("Speaker 4 channel") == "imaginary" && custom_layout(&desk).speakers().len() == 4);
    desk.enter("Speaker 3 channel", "1");
    desk.click("Speaker 1 removal");
    assert!(desk.shows("8 in × 2 out"));
    desk.pick("Start from", "quad");
    desk.click("Replace");
    assert_eq!((custom_layout(&desk).name(), custom_layout(&desk).channel_count()), ("quad", 4));
    desk.pick("Start from", "lcr");
    desk.enter("Layout name", " studio");
    desk.undo();
    assert_eq!(custom_layout(&desk).name(), "lcr");
}

#[test]
fn each_speaker_plays_a_burst_of_noise_on_its_own_channel() {
    let mut desk = Desk::new(8, &[("to", "stereo")]);
    desk.click("To custom layout");
    desk.enter("Speaker 2 channel", "7");
    desk.click("Add imaginary");
    desk.play(0.1, |_, _| 0.0);
    for (speaker, sounding) in [(1, vec![0]), (2, vec![6]), (3, vec![])] {
        desk.click(&format!("Speaker {speaker} noise"));
        let peaks = desk.play(0.3, |_, _| 0.0);
        assert_eq!((0..8).filter(|&channel| peaks[channel] > 0.0).collect::<Vec<_>>(), sounding);
        assert_eq!(desk.play(0.7, |_, _| 0.0), [0.0; 8]);
    }
}

#[test]
fn a_saved_layout_loads_again_and_nothing_is_replaced_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Stüdio B.json");
    let mut desk = editing("5.1");
    desk.enter("Speaker 1 azimuth", "36");
    desk.choose_file("Save…", &path.with_extension(""));
    let saved = custom_layout(&desk);
    assert_eq!(periphon_files::read_layout(&path).unwrap(), *saved);

    desk.enter("Speaker 1 azimuth", "25");
    desk.choose_file("Save…", &path);
    assert!(desk.shows("Replace it?"));
    desk.click("Cancel");

    for (answer, azimuth_deg) in [("Cancel", 25.0), ("Replace", 36.0)] {
        desk.click("Load…");
        desk.click_times("Stüdio B.json", 2);
        assert!(desk.shows("Replace the edited layout?"));
        desk.click(answer);
        assert_eq!(azimuths(&desk)[0], azimuth_deg);
    }
    assert_eq!(custom_layout(&desk), saved);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_browser_reaches_the_root_of_a_drive() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().ancestors().last().unwrap().to_str().unwrap();
    let mut desk = editing("stereo");
    desk.pick("Save…", "Drives");
    desk.click("Save");
    assert!(desk.shows("Open a drive first"));
    desk.click(root);
    assert!(!desk.has(root) && !desk.shows("Open a drive first"));
}

#[test]
fn a_bad_file_is_named_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (layout, hrtf) = (folder.path().join("cut.json"), folder.path().join("ears.sofa"));
    for path in [&layout, &hrtf] {
        std::fs::write(path, "{\"Name\": ").unwrap();
    }
    let mut desk = editing("5.1");
    let good = custom_layout(&desk);
    desk.choose_file("Load…", &layout);
    assert!(desk.shows("cut.json") && custom_layout(&desk) == good);
    desk.click("Dismiss");
    assert!(!desk.shows("cut.json"));

    desk.click("Done");
    desk.click("Headphones card");
    desk.click("HRTF");
    desk.choose_file("Load SOFA…", &hrtf);
    assert!(desk.shows("ears.sofa") && desk.link.resources().hrtf.is_none());
}

#[test]
fn a_state_that_the_host_loads_replaces_the_draft() {
    let mut desk = editing("stereo");
    let state = desk.link.save_state();
    desk.enter("Speaker 1 azimuth", "40");
    assert!(desk.link.load_state(&state));
    desk.settle();
    desk.enter("Speaker 1 distance", "3");
    let speaker = custom_layout(&desk).speakers()[0];
    assert_eq!((speaker.direction.azimuth_deg, speaker.radius_m), (30.0, 3.0));

    assert!(!desk.link.load_state(b"not a state"));
    desk.settle();
    assert!(desk.shows("The saved settings were not loaded"));
}

#[test]
fn the_delay_and_gain_of_a_nearer_speaker_are_shown() {
    let mut desk = editing("stereo");
    desk.enter("Speaker 1 distance", "100 cm");
    desk.click("Done");
    assert!(desk.shows("L trim: 2.9 ms, −3.0 dB") && desk.shows("R trim: 0.0 ms, 0.0 dB"));
    desk.point_at(desk.place("L meter"));
    assert!(desk.shows("Its delay is 2.9 ms, and its gain −3.0 dB."));
    desk.automate(&[("to", "stereo")]);
    assert!(!desk.shows("L trim"));
}
