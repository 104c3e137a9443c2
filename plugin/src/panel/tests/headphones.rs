use std::net::UdpSocket;
use std::sync::Arc;
use std::time::{Duration, Instant};

use periphon_dsp::Hrtf;

use super::desk::Desk;

#[test]
fn the_hrtf_menu_remembers_a_loaded_hrtf_and_its_choice_is_undone() {
    let mut desk = Desk::new(2, &[("to", "binaural")]);
    let mut bytes = Hrtf::built_in().to_bytes();
    // The first letter of its name.
    bytes[9] = b'X';
    let hrtf = Arc::new(Hrtf::from_bytes(&bytes).unwrap());
    desk.link.change_resources(|resources| resources.hrtf = Some(hrtf.clone()));
    desk.settle();
    desk.pick("HRTF", "KEMAR");
    assert!(desk.link.resources().hrtf.is_none());
    desk.pick("HRTF", hrtf.name());
    assert_eq!(desk.value("HRTF"), hrtf.name());
    desk.undo();
    assert!(desk.link.resources().hrtf.is_none());
    desk.undo();
    assert!(desk.link.resources().hrtf.is_some());
}

#[test]
fn an_equalizer_is_loaded_and_undone_and_a_bad_one_leaves_it_playing() {
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("Studio cans.txt"), folder.path().join("bad.txt"));
    std::fs::write(&good, "Preamp: -3 dB\nFilter 1: ON PK Fc 100 Hz Gain 3 dB Q 1\n").unwrap();
    std::fs::write(&bad, "Preamp: -3 dB\nCopy: L=R\n").unwrap();
    let mut desk = Desk::new(2, &[("to", "binaural")]);
    for path in [&good, &bad] {
        desk.click("Headphone EQ");
        desk.choose_file("Load equalizer…", path);
    }
    assert!(desk.shows("The equalizer was not changed") && desk.value("Headphone EQ") == "Studio cans");
    assert!(desk.copied_by("Copy as command").contains("--headphone-eq"));
    desk.undo();
    assert!(desk.link.resources().headphone_eq.is_none());
    desk.pick("Headphone EQ", "Studio cans");
    assert!(desk.link.resources().headphone_eq.is_some());
}

#[test]
fn the_tracker_shows_a_taken_port_then_its_pose_and_faces_front() {
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    let mut desk = Desk::new(2, &[("to", "binaural"), ("tracker-port", &port.to_string())]);
    desk.click("Tracking card");
    desk.pick("Tracker", "local");
    assert!(desk.shows(&port.to_string()) && !desk.shows("No warnings"));

    drop(taken);
    desk.automate(&[("tracker", "off")]);
    desk.automate(&[("tracker", "local")]);
    let angles = [30.0f32, 0.0, 0.0].map(f32::to_be_bytes).concat();
    let message = [&b"/periphon/head\0\0,fff\0\0\0\0"[..], &angles].concat();
    let (sender, deadline) = (UdpSocket::bind("127.0.0.1:0").unwrap(), Instant::now() + Duration::from_secs(60));
    let await_pose = |desk: &mut Desk, text: &str| {
        while !desk.shows(text) {
            assert!(Instant::now() < deadline, "there is no {text}");
            sender.send_to(&message, ("127.0.0.1", port)).unwrap();
            desk.settle();
        }
    };
    await_pose(&mut desk, "yaw +30°");
    assert!(desk.shows("messages/s"));
    // The head faces the left speaker, which is then heard from straight ahead.
    let ahead = desk.place("L from above").x;
    desk.click("Face front");
    await_pose(&mut desk, "yaw 0°");
    assert!((desk.place("L from above").lerp(desk.place("R from above"), 0.5).x - ahead).abs() < 1.0);
}

#[test]
fn the_trackers_options_are_set_from_one_menu_and_saved() {
    let mut desk = Desk::new(2, &[("to", "binaural")]);
    desk.click("Tracking card");
    desk.click("Tracker options");
    for name in [
        "Tracker Invert Yaw",
        "Tracker Invert Pitch",
        "Tracker Invert Roll",
        "Tracker Invert Pitch",
        "roll-pitch-yaw",
        "wzyx",
    ] {
        desk.click(name);
    }
    let reopened = Desk::new(2, &[]);
    assert!(reopened.link.load_state(&desk.link.save_state()));
    let ids = ["invert-yaw", "invert-pitch", "invert-roll", "sequence", "quaternion"];
    assert_eq!(ids.map(|id| reopened.setting(&format!("tracker-{id}"))), ["on", "off", "on", "roll-pitch-yaw", "wzyx"]);
}
