use std::path::Path;
use std::sync::Arc;

use egui::{Key, Modifiers, vec2};
use periphon_dsp::Room;

use super::desk::Desk;

fn editing(to: &str) -> Desk {
    let mut desk = Desk::new(8, &[("from", "7.1"), ("to", to)]);
    desk.click("To room");
    desk
}

fn room(desk: &Desk) -> Arc<Room> {
    desk.link.files().to_room.expect("there is a room")
}

fn choose_file(desk: &mut Desk, button: &str, path: &Path) {
    desk.click(button);
    desk.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    desk.write(path.to_str().unwrap());
    desk.key(Key::Enter);
}

#[test]
fn a_room_starts_as_the_layout_that_plays_and_the_matrix_follows_a_drag() {
    let mut desk = Desk::new(8, &[("from", "7.1"), ("to", "5.1")]);
    let named = desk.csv();
    desk.click("To room");
    assert_eq!(desk.gestures(), ["begin to", "to = custom", "end to"]);
    assert_eq!(desk.csv(), named);

    desk.drag("Ls from above", vec2(0.0, -20.0));
    let moved = room(&desk).speakers()[4].direction;
    assert!((90.0..105.0).contains(&moved.azimuth_deg) && moved.elevation_deg == 0.0, "{moved:?}");
    assert_ne!(desk.csv(), named);

    desk.drag("C from the side", vec2(0.0, -20.0));
    assert!(room(&desk).speakers()[2].direction.elevation_deg > 10.0);
}

#[test]
fn angles_and_distances_are_typed() {
    let mut desk = editing("stereo");
    desk.click("Speaker 2");
    desk.enter("Speaker azimuth value", "-41.5°");
    desk.enter("Speaker distance value", "2.35 m");
    desk.click("Done");
    let speaker = room(&desk).speakers()[1];
    assert_eq!((speaker.direction.azimuth_deg, speaker.radius_m), (-41.5, 2.35));
    assert!(desk.shows("Output Gain"));
}

#[test]
fn a_bad_edit_is_explained_and_the_last_good_room_plays_on() {
    let mut desk = editing("stereo");
    let good = room(&desk);
    desk.enter("Speaker azimuth value", "120");
    assert!(desk.shows("The last good room keeps playing"));
    assert_eq!(room(&desk), good);
    desk.click("Revert");
    assert!(!desk.shows("keeps playing"));

    desk.enter("Speaker azimuth value", "120");
    desk.click("Drop labels");
    assert!(!desk.shows("keeps playing"));
    assert_eq!(room(&desk).speakers()[0].direction.azimuth_deg, 120.0);
}

#[test]
fn speakers_are_added_removed_and_started_afresh() {
    let mut desk = editing("stereo");
    desk.click("Add");
    assert_eq!(room(&desk).speakers()[2].direction.azimuth_deg, 180.0);
    assert!(desk.shows("8 in × 3 out"));
    desk.click("Remove");
    assert!(desk.shows("8 in × 2 out"));
    desk.click("Start from");
    desk.click("quad");
    assert_eq!((room(&desk).name(), room(&desk).channel_count()), ("quad", 4));

    desk.automate(&[("to", "5.1")]);
    assert!(!desk.shows("Start from"));
}

#[test]
fn a_saved_room_loads_again_and_no_file_is_replaced_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Stüdio B.json");
    let mut desk = editing("5.1");
    desk.enter("Speaker azimuth value", "36");
    choose_file(&mut desk, "Save…", &path.with_extension(""));
    let saved = room(&desk);
    assert_eq!(periphon_files::read_room(&path).unwrap(), *saved);

    desk.enter("Speaker azimuth value", "25");
    choose_file(&mut desk, "Save…", &path);
    assert!(desk.shows("Replace it?"));
    desk.click("Cancel");

    desk.click("Load…");
    desk.click_times("Stüdio B.json", 2);
    assert_eq!(room(&desk), saved);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_bad_file_is_named_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (layout, head) = (folder.path().join("cut.json"), folder.path().join("ears.sofa"));
    for path in [&layout, &head] {
        std::fs::write(path, "{\"Name\": ").unwrap();
    }
    let mut desk = editing("5.1");
    let good = room(&desk);
    choose_file(&mut desk, "Load…", &layout);
    assert!(desk.shows("cut.json") && room(&desk) == good);
    desk.click("Dismiss");
    assert!(!desk.shows("cut.json"));

    desk.click("Done");
    desk.click("Head");
    choose_file(&mut desk, "Load SOFA…", &head);
    assert!(desk.shows("ears.sofa") && desk.link.head_name().is_none());
}

#[test]
fn a_state_that_the_host_loads_replaces_the_draft() {
    let mut desk = editing("stereo");
    let state = desk.link.save_state();
    desk.enter("Speaker azimuth value", "40");
    assert!(desk.link.load_state(&state));
    desk.settle();
    desk.enter("Speaker distance value", "3");
    let speaker = room(&desk).speakers()[0];
    assert_eq!((speaker.direction.azimuth_deg, speaker.radius_m), (30.0, 3.0));

    assert!(!desk.link.load_state(b"not a state"));
    desk.settle();
    assert!(desk.shows("The saved settings were not loaded"));
}
