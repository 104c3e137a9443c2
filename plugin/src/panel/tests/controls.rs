use egui::{Key, Modifiers, vec2};
use periphon_dsp::{Param, ParamKind};

use super::desk::Desk;
use crate::panel::cards::CARDS;

#[test]
fn every_parameter_has_a_control_under_its_own_name_at_most_one_click_away() {
    let mut desk = Desk::new(12, &[]);
    // The format menus and the tracker's options have tests of their own.
    let is_tracker_option = |param: Param| param.spec().id.starts_with("tracker-") && param != Param::TrackerPort;
    for &param in
        Param::ALL.iter().filter(|&&param| ![Param::From, Param::To].contains(&param) && !is_tracker_option(param))
    {
        let spec = param.spec();
        desk.automate(&[("from", if param == Param::FromOrder { "ambix" } else { "auto" })]);
        let is_number = matches!(spec.kind, ParamKind::Number { .. });
        let control = if is_number { format!("{} value", spec.name) } else { spec.name.to_owned() };
        if !desk.has(&control) {
            let card = CARDS.iter().find(|card| card.params().any(|each| each == param));
            desk.click(&format!("{} card", card.unwrap_or_else(|| panic!("{param:?} is on no card")).title));
        }
        let value = match spec.kind {
            ParamKind::Number { min, .. } if min != spec.default => min,
            ParamKind::Number { max, .. } => max,
            _ => 1.0,
        };
        match spec.kind {
            ParamKind::Number { .. } => desk.enter(&control, &value.to_string()),
            ParamKind::Switch => desk.click(&control),
            ParamKind::Choice { names, .. } => desk.pick(&control, names[1]),
        }
        let id = spec.id;
        assert_eq!(
            desk.gestures(),
            [format!("begin {id}"), format!("{id} = {}", param.display(value)), format!("end {id}")]
        );
        desk.automate(&[(id, &param.display(spec.default))]);
    }
}

#[test]
fn the_wheel_turns_a_knob_in_round_steps_as_one_gesture() {
    let mut desk = Desk::new(2, &[("output-gain", "-0.1")]);
    desk.scroll("Output Gain", -3, Modifiers::NONE);
    let steps = ["-0.5", "-1.0", "-1.5"].map(|value| format!("output-gain = {value} dB"));
    assert_eq!(desk.gestures(), [&["begin output-gain".into()], &steps[..], &["end output-gain".into()]].concat());
    desk.scroll("Output Gain", 2, Modifiers::SHIFT);
    assert_eq!(desk.setting("output-gain"), "-1.3 dB");
}

#[test]
fn a_click_gives_a_knob_the_keyboard() {
    let mut desk = Desk::new(2, &[]);
    desk.click("Output Gain");
    assert!(desk.gestures().is_empty());
    desk.key(Key::ArrowUp);
    desk.key(Key::ArrowUp);
    assert_eq!(desk.setting("output-gain"), "1.0 dB");
    desk.key(Key::Enter);
    desk.write("-4");
    desk.key(Key::Enter);
    assert_eq!(desk.setting("output-gain"), "-4.0 dB");
}

#[test]
fn enter_picks_from_a_small_menu_and_closes_it() {
    let mut desk = Desk::new(6, &[("to", "stereo")]);
    desk.click("Rules");
    desk.key(Key::ArrowDown);
    desk.key(Key::ArrowDown);
    desk.key(Key::Enter);
    assert!(desk.setting("rules") == "lo-ro" && !desk.has("lt-rt"));
}

#[test]
fn a_menus_gesture_lasts_long_enough_for_touch_mode() {
    let mut desk = Desk::new(6, &[("to", "stereo")]);
    desk.click("Rules");
    desk.key(Key::ArrowDown);
    desk.harness.key_press(Key::Enter);
    let mut time_of = |entry: &str| {
        while !desk.host.log.lock().iter().any(|logged| logged == entry) {
            assert!(desk.harness.ctx.time() < 60.0, "the host never got {entry}");
            desk.harness.step();
        }
        desk.harness.ctx.time()
    };
    let (set_s, end_s) = (time_of("rules = itu"), time_of("end rules"));
    assert!((0.15..0.35).contains(&(end_s - set_s)), "{} s", end_s - set_s);
}

#[test]
fn minus_infinity_turns_a_level_off() {
    let mut desk = Desk::new(6, &[("to", "stereo")]);
    desk.enter("Centre Trim value", "-inf");
    desk.enter("LFE Gain value", "−∞ dB");
    desk.enter("Output Gain value", "-inf");
    assert_eq!(["centre-trim", "lfe-gain", "output-gain"].map(|id| desk.setting(id)), ["off", "off", "-60.0 dB"]);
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
    desk.pull("Output Gain", vec2(0.0, 40.0));
    assert!(!desk.gestures().contains(&"end output-gain".into()));
    desk.close();
    assert_eq!(desk.gestures(), ["end output-gain"]);
}

#[test]
fn a_typed_value_out_of_range_gets_the_range_and_changes_nothing() {
    let mut desk = Desk::new(2, &[]);
    desk.enter("Output Gain value", "40");
    assert!(desk.shows("Output Gain takes a number from -60 to 12 dB"));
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
    desk.click("Downmix card");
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

#[test]
fn a_value_is_typed_in_any_unit() {
    let mut desk = Desk::new(2, &[("to", "binaural")]);
    for (card, name, text, id, expected) in [
        ("Distance", "Distance", "110 cm", "distance", "1.10 m"),
        ("Headphones", "Reverb Time", "450ms", "reverb-time", "0.45 s"),
        ("Rotation", "Yaw", "270", "yaw", "-90.0°"),
    ] {
        desk.click(&format!("{card} card"));
        desk.enter(&format!("{name} value"), text);
        assert_eq!(desk.setting(id), expected);
    }
}
