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
    play(&mut desk, 2.0);
    let difference = |desk: &Desk| reading(desk, "Integrated out").unwrap() - reading(desk, "Integrated in").unwrap();
    assert!(difference(&desk) > 1.0);
    desk.click_times("Match", 2);
    desk.click("Reset");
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
fn only_reset_and_a_change_of_format_clear_the_measurement() {
    let mut desk = Desk::new(2, &[]);
    desk.click("Loudness");
    play(&mut desk, 2.3);
    let changes: [fn(&mut Desk); 5] = [
        |desk| desk.click("Bypass"),
        |desk| desk.click("Bypass"),
        |desk| desk.enter("Output Gain value", "-1"),
        |desk| desk.click("L meter"),
        // A new latency makes hosts restart the plugin.
        |desk| desk.processor = None,
    ];
    for change in changes {
        change(&mut desk);
        play(&mut desk, 0.15);
        assert!(desk.shows("Time measured: 0:02"), "{:?}", desk.text_with("Time measured"));
    }
    desk.automate(&[("to", "mono")]);
    play(&mut desk, 0.2);
    assert!(desk.shows("Time measured: 0:00") && reading(&desk, "Integrated out").is_none());
}

#[test]
fn the_output_is_compared_with_a_specification_that_is_saved_with_the_project() {
    // A sine of 1 kHz in both channels is as loud in LUFS as its peak is in dBFS.
    let tone = |level_db: f32| {
        move |_, frame: usize| 10f32.powf(level_db / 20.0) * ((frame % 48) as f32 * std::f32::consts::TAU / 48.0).sin()
    };
    let mut desk = Desk::new(2, &[]);
    desk.click("Loudness");
    desk.pick("Specification", "EBU R 128");
    desk.play(0.3, tone(-20.0));
    desk.click("Reset");
    desk.play(0.8, tone(-20.0));
    assert!(desk.shows("3.0 LU too loud for EBU R 128") && reading(&desk, "Momentary out") == Some(-20.0));

    desk.automate(&[("output-gain", "-3")]);
    desk.play(0.2, tone(-20.0));
    desk.click("Reset");
    desk.play(0.8, tone(-20.0));
    assert!(desk.shows("Meets EBU R 128, 0.0 LU"));

    let mut reopened = Desk::new(2, &[]);
    assert!(reopened.link.load_state(&desk.link.save_state()));
    reopened.click("Loudness");
    assert_eq!(reopened.value("Specification"), "EBU R 128");
}

#[test]
fn the_limiter_shows_its_reduction() {
    let mut desk = Desk::new(2, &[("limiter", "on"), ("ceiling", "-12")]);
    desk.click("Loudness");
    desk.play(0.6, |_, frame| 0.5 * (frame as f32 * 0.01).sin());
    assert!((reading(&desk, "Limiter reduction").unwrap() + 6.0).abs() < 0.2);
    assert!(desk.shows("Max. reduction: 6."));
}
