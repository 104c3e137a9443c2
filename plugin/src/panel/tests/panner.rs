use egui::{Event, Modifiers, vec2};

use super::desk::{Desk, noise};

fn panning(to: &str) -> Desk {
    Desk::new(12, &[("from", "mono"), ("to", to), ("panner", "on")])
}

fn edges(gestures: &[String]) -> Vec<&str> {
    let mut edges: Vec<&str> = gestures.iter().map(String::as_str).filter(|line| !line.contains('=')).collect();
    edges.sort_unstable();
    edges
}

#[test]
fn a_puck_that_is_dragged_onto_a_speaker_plays_from_it() {
    let mut desk = panning("7.1.4");
    desk.drag("C puck from above", desk.place("Lss from above") - desk.place("C puck from above"));
    assert_eq!([desk.setting("pan-azimuth"), desk.setting("distance")], ["90.0°", "10.00 m"]);
    let peaks = desk.play(0.2, |channel, frame| if channel == 0 { 0.1 * noise(0, frame) } else { 0.0 });
    assert_eq!((0..12).filter(|&channel| peaks[channel] > 1e-3).collect::<Vec<_>>(), [6]);
}

#[test]
fn a_drag_is_one_gesture_for_each_parameter_and_one_step_to_undo() {
    let mut desk = panning("7.1.4");
    desk.drag("C puck from above", vec2(30.0, 50.0));
    desk.wait(0.5);
    assert_eq!(edges(&desk.gestures()), ["begin distance", "begin pan-azimuth", "end distance", "end pan-azimuth"]);
    let moved = desk.link.settings();
    assert!(moved.pan_azimuth_deg() < -10.0 && moved.distance_m() < 5.0, "{moved:?}");

    desk.drag("C puck from the side", vec2(0.0, -25.0));
    desk.wait(0.5);
    assert_eq!(edges(&desk.gestures()), ["begin pan-elevation", "end pan-elevation"]);
    assert!(desk.link.settings().pan_elevation_deg() > 10.0);
    desk.undo();
    assert_eq!(desk.link.settings(), moved);
    desk.undo();
    assert_eq!([desk.setting("pan-azimuth"), desk.setting("distance")], ["0.0°", "10.00 m"]);
}

#[test]
fn a_puck_stays_under_the_pointer_in_a_rotated_scene() {
    let mut desk = panning("binaural");
    desk.automate(&[("from", "stereo"), ("yaw", "70"), ("pan-width", "200"), ("pan-elevation", "20")]);
    let (start, offset) = (desk.place("R puck from above"), vec2(35.0, 90.0));
    desk.drag("R puck from above", offset);
    assert!(desk.place("R puck from above").distance(start + offset) < 1.0);
}

#[test]
fn shift_keeps_the_distance_and_a_double_click_resets_the_position() {
    let mut desk = panning("5.1");
    desk.automate(&[("distance", "2"), ("pan-elevation", "10")]);
    desk.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    desk.drag("C puck from above", vec2(-20.0, 60.0));
    assert!(desk.link.settings().pan_azimuth_deg() > 30.0 && desk.setting("distance") == "2.00 m");
    desk.click_times("C puck from above", 2);
    assert_eq!(["pan-azimuth", "pan-elevation", "distance"].map(|id| desk.setting(id)), ["0.0°", "0.0°", "10.00 m"]);
}

#[test]
fn the_panner_brings_its_own_card_and_that_of_distance() {
    let mut desk = Desk::new(2, &[("to", "binaural")]);
    desk.automate(&[("panner", "on")]);
    assert!(desk.has("Pan Azimuth") && desk.has("Distance value"), "{:?}", desk.cards());
}
