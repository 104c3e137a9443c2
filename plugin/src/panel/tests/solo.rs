use egui::Modifiers;
use periphon_dsp::{Bus, Format};

use super::desk::{Desk, noise};

#[test]
fn one_click_leaves_only_the_heights_and_the_lamp_brings_all_back() {
    let mut desk = Desk::new(12, &[("from", "7.1.4")]);
    desk.click("Solo Heights in");
    assert_eq!(desk.sounding(), [8, 9, 10, 11]);
    desk.click("Solo LFE in");
    desk.click("Mute Heights out");
    assert_eq!(desk.sounding(), [3]);
    desk.click("Solo: Heights LFE in · Mute: Heights out");
    assert!(desk.sounding().len() == 12 && !desk.shows("Solo:") && desk.gestures().is_empty());
}

#[test]
fn groups_are_found_in_any_channel_order() {
    let mut desk = Desk::new(6, &[("from", "5.1"), ("from-channel-order", "film"), ("to", "5.1")]);
    desk.click("Solo Centre in");
    assert_eq!(desk.sounding(), [2]);
    desk.click("Solo Centre in");
    desk.click("Mute Surrounds in");
    assert!(desk.sounding() == [0, 1, 2, 3] && !desk.has("Solo Heights in"));
}

#[test]
fn a_solo_follows_its_speaker_to_the_channel_that_the_host_has_labelled() {
    let mut desk = Desk::on_bus(Bus::host(6, Format::usual(6)), &[("to", "5.0")]);
    desk.click("Solo Surrounds out");
    assert_eq!(desk.sounding(), [4, 5]);

    let mut desk = Desk::on_bus(Bus::host(2, Format::usual(2)), &[("to", "mono")]);
    desk.click("Solo Centre out");
    assert_eq!(desk.sounding(), [0, 1]);
    desk.click("Mute Centre out");
    assert!(desk.sounding().is_empty());
}

#[test]
fn channels_are_soloed_and_muted_from_the_room_the_matrix_and_the_meters() {
    let mut desk = Desk::new(6, &[("from", "5.1"), ("to", "stereo")]);
    for (name, lamp, heard) in [
        ("Rs from above", "Solo: Rs in", 1),
        ("L from above", "Solo: L out", 0),
        ("Ls column", "Solo: Ls in", 0),
        ("R row", "Solo: R out", 1),
        ("L meter", "Solo: L out", 0),
    ] {
        desk.click(name);
        assert_eq!(desk.sounding(), [heard], "{name}");
        desk.click(lamp);
    }
    desk.right_click("L from above");
    desk.click("Solo L in");
    desk.right_click("R meter");
    desk.click("Mute R out");
    assert!(desk.shows("Solo: L in · Mute: R out"));

    desk.harness.event(egui::Event::ModifiersChanged(Modifiers::COMMAND));
    desk.click("L row");
    assert!(desk.sounding().is_empty());
}

#[test]
fn a_solo_reaches_no_bounce_no_state_no_other_format_and_no_closed_panel() {
    let mut desk = Desk::new(6, &[]);
    let state = desk.link.save_state();
    desk.click("Solo Centre out");
    assert!(desk.sounding() == [2] && desk.link.save_state() == state);

    desk.link.exchange().set_bouncing(true);
    assert_eq!(desk.sounding().len(), 6);
    desk.link.exchange().set_bouncing(false);
    assert_eq!(desk.sounding(), [2]);

    desk.automate(&[("to", "stereo")]);
    assert!(desk.sounding() == [0, 1] && !desk.shows("Solo:"));

    desk.click("Mute Centre in");
    desk.close();
    assert!(desk.play(0.2, |channel, frame| if channel == 2 { noise(0, frame) } else { 0.0 })[0] > 0.1);
}

#[test]
fn a_solo_ends_when_the_host_hides_the_window_or_stops_drawing_it() {
    let mut desk = Desk::new(6, &[]);
    desk.click("Solo Centre out");
    assert_eq!(desk.sounding(), [2]);

    let mut left_after = |blocks: usize| {
        let mut audio = Vec::new();
        for _ in 0..blocks {
            audio = vec![vec![0.5; 4800]; 6];
            desk.processor.as_mut().unwrap().process(&mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        }
        audio[0][4799]
    };
    assert_eq!([left_after(15), left_after(10)], [0.0, 0.5]);

    let context = desk.harness.ctx.clone();
    desk.harness.state_mut().as_mut().unwrap().rest(&context);
    assert!(!desk.link.exchange().is_watched());
    desk.settle();
    assert!(desk.sounding().len() == 6 && !desk.shows("Solo:"));
}

#[test]
fn a_signal_with_a_muted_channel_is_not_called_untouched() {
    let mut desk = Desk::new(6, &[]);
    desk.click("Mute Centre in");
    assert!(!desk.shows("untouched"));
    desk.click("Mute Centre in");
    assert!(desk.shows("untouched"));
}

#[test]
fn dim_and_mono_light_the_lamp_and_reach_no_bounce_no_state_and_no_closed_panel() {
    let mut desk = Desk::new(2, &[]);
    let state = desk.link.save_state();
    let heard = |desk: &mut Desk| {
        desk.play(0.25, |channel, _| [0.8, 0.0][channel])
            .into_iter()
            .map(|peak| (100.0 * peak).round())
            .collect::<Vec<_>>()
    };
    desk.click("Dim");
    assert!(heard(&mut desk) == [8.0, 0.0] && desk.shows("Output dimmed"));
    desk.click("Mono");
    assert!(heard(&mut desk) == [4.0, 4.0] && desk.shows("Output in mono") && desk.link.save_state() == state);

    desk.link.exchange().set_bouncing(true);
    assert_eq!(heard(&mut desk), [80.0, 0.0]);
    desk.link.exchange().set_bouncing(false);
    assert_eq!(heard(&mut desk), [4.0, 4.0]);
    desk.close();
    assert_eq!(heard(&mut desk), [80.0, 0.0]);
}
