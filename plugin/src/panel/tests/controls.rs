use egui::{Key, vec2};
use periphon_dsp::{Param, ParamKind};

use super::desk::Desk;

#[test]
fn every_parameter_has_a_control_that_changes_it() {
    let mut desk = Desk::new(12, &[]);
    for param in Param::ALL.iter().filter(|param| ![Param::From, Param::To].contains(param)) {
        let spec = param.spec();
        let value = match spec.kind {
            ParamKind::Number { min, .. } if min != spec.default => min,
            ParamKind::Number { max, .. } => max,
            _ => 1.0,
        };
        match spec.kind {
            ParamKind::Number { .. } => desk.enter(&format!("{} value", spec.name), &value.to_string()),
            ParamKind::Switch => desk.click(spec.name),
            ParamKind::Choice { names, .. } => [spec.name, names[1]].iter().for_each(|name| desk.click(name)),
        }
        let id = spec.id;
        assert_eq!(
            desk.gestures(),
            [format!("begin {id}"), format!("{id} = {}", param.display(value)), format!("end {id}")]
        );
    }
}

#[test]
fn a_drag_is_one_gesture_and_a_double_click_resets() {
    let mut desk = Desk::new(2, &[]);
    desk.drag("Output Gain", vec2(0.0, 50.0));
    let gestures = desk.gestures();
    let [begin, moves @ .., end] = gestures.as_slice() else { panic!("{gestures:?}") };
    assert_eq!([begin, end], ["begin output-gain", "end output-gain"]);
    assert!(moves.len() > 2 && moves.iter().all(|step| step.starts_with("output-gain = ")), "{gestures:?}");
    assert_eq!(desk.setting("output-gain"), "-18.0 dB");

    desk.click_times("Output Gain", 2);
    assert_eq!(desk.gestures(), ["begin output-gain", "output-gain = 0.0 dB", "end output-gain"]);
}

#[test]
fn closing_the_panel_ends_a_drag() {
    let mut desk = Desk::new(2, &[]);
    desk.pull("Yaw", vec2(0.0, 40.0));
    assert!(!desk.gestures().contains(&"end yaw".into()));
    desk.close();
    assert_eq!(desk.gestures(), ["end yaw"]);
}

#[test]
fn a_typed_value_out_of_range_gets_the_range_and_changes_nothing() {
    let mut desk = Desk::new(2, &[]);
    desk.enter("Output Gain value", "40");
    assert!(desk.shows("from -60 to 12 dB"));
    desk.key(Key::Escape);
    desk.click("Output Gain value");
    desk.write("-6");
    desk.key(Key::Escape);
    assert!(desk.gestures().is_empty());

    desk.enter("Output Gain value", " −6,5 dB");
    assert_eq!(desk.setting("output-gain"), "-6.5 dB");
}

#[test]
fn an_idle_control_says_why() {
    let mut desk = Desk::new(6, &[]);
    desk.point_at(desk.place("LFE Gain"));
    desk.wait(1.0);
    assert!(desk.shows("No effect now: the output has an LFE of its own"));
    desk.automate(&[("to", "stereo")]);
    assert!(desk.shows("folded into main channels") && !desk.shows("No effect now"));
}

#[test]
fn the_distance_ring_is_dragged_inward_to_come_closer() {
    let mut desk = Desk::new(2, &[]);
    desk.drag("Distance ring", vec2(-16.0, -40.0));
    let gestures = desk.gestures();
    assert_eq!([&gestures[0], gestures.last().unwrap()], ["begin distance", "end distance"]);
    assert!(desk.link.settings().get(Param::Distance) < 3.0);
    desk.click_times("Distance ring", 2);
    assert_eq!(desk.setting("distance"), "10.00 m");
}
