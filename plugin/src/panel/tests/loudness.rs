use super::desk::{Desk, noise};

fn play(desk: &mut Desk, seconds: f32) {
    desk.play(seconds, |channel, frame| 0.05 * noise(channel, frame));
}

fn reading(desk: &Desk, name: &str) -> Option<f32> {
    desk.text_with(&format!("{name} "))?.rsplit(' ').next()?.replace('−', "-").parse().ok()
}

#[test]
fn match_makes_the_output_as_loud_as_the_input_under_the_present_settings() {
    let mut desk = Desk::new(12, &[("from", "7.1.4")]);
    desk.click("Match");
    assert!(desk.gestures().is_empty());

    play(&mut desk, 2.0);
    desk.pick("Presets", "stereo-lo-ro");
    desk.enter("Centre Trim value", "12");
    play(&mut desk, 1.5);
    let difference = |desk: &Desk| reading(desk, "Integrated out").unwrap() - reading(desk, "Integrated in").unwrap();
    assert!(difference(&desk) > 1.0);
    desk.click_times("Match", 2);
    play(&mut desk, 3.5);
    assert!(difference(&desk).abs() < 0.15, "{}", difference(&desk));
    assert!(reading(&desk, "Short-term out").is_some() && reading(&desk, "True peak").is_some());

    desk.click("Reset");
    assert_eq!(reading(&desk, "Integrated out"), None);
}

#[test]
fn match_waits_while_something_is_soloed() {
    let mut desk = Desk::new(6, &[("to", "stereo"), ("output-gain", "-9")]);
    desk.click("Solo Centre in");
    play(&mut desk, 1.5);
    desk.click("Match");
    assert!(reading(&desk, "Integrated out").is_some(), "{:?}", desk.text_with("Integrated out"));
    assert!(desk.gestures().is_empty());
}

#[test]
fn the_reading_goes_on_while_the_panel_is_closed() {
    let mut desk = Desk::new(2, &[]);
    play(&mut desk, 1.0);
    desk.close();
    desk.play(0.2, |_, frame| if frame % 1000 == 0 { 0.5 } else { 0.0 });
    play(&mut desk, 0.2);
    desk.open();
    desk.settle();
    play(&mut desk, 0.5);
    assert!(reading(&desk, "True peak") > Some(-6.5));
}

#[test]
fn bypass_keeps_the_integrated_loudness() {
    let mut desk = Desk::new(2, &[]);
    play(&mut desk, 1.5);
    let integrated = reading(&desk, "Integrated out").unwrap();
    for _ in 0..2 {
        desk.click("Bypass");
        desk.play(0.5, |_, _| 0.0);
        assert!((reading(&desk, "Integrated out").unwrap() - integrated).abs() < 1.0);
    }
}
