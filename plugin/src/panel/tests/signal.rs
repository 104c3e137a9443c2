use std::time::{Duration, Instant};

use egui::vec2;
use egui_kittest::kittest::Queryable;
use periphon_dsp::Param;

use super::desk::{Desk, noise};

#[test]
fn an_over_is_held_until_it_is_clicked() {
    let mut desk = Desk::new(2, &[]);
    desk.play(0.2, |_, _| 1.0);
    assert!(desk.shows("peak 0.0"));
    desk.play(0.4, |channel, frame| if (channel, frame) == (1, 12_345) { 2.0 } else { 0.0 });
    desk.wait(6.0);
    desk.click("OVER +6.0");
    assert!(desk.shows("peak −∞"));
}

#[test]
fn the_scene_sharpens_as_the_order_rises() {
    let spreads = ["1", "3", "7"].map(|order| {
        let mut desk = Desk::new(4, &[("from", "ambix"), ("to", "stereo"), ("order", order)]);
        // A source on the left.
        desk.play(1.0, |channel, frame| if channel < 2 { 0.2 * noise(0, frame) } else { 0.0 });
        desk.click("Enlarge");
        desk.play(0.5, |channel, frame| if channel < 2 { 0.2 * noise(0, frame) } else { 0.0 });
        assert!(desk.shows("Strongest from +90°, 0° high") && desk.shows("Azimuth −120°") && desk.shows("Scale in dB"));
        let caption = desk.text_with("% within 3 dB").unwrap();
        caption.split(' ').nth(2).unwrap().parse::<f32>().unwrap()
    });
    assert!(spreads[0] > 2.0 * spreads[1] && spreads[1] > 2.0 * spreads[2], "{spreads:?}");
}

#[test]
fn the_room_shows_how_a_scene_for_headphones_is_rotated() {
    let mut desk = Desk::new(4, &[("from", "ambix"), ("to", "binaural")]);
    let axis = |desk: &Desk, name: &str| desk.harness.get_by_label(&format!("The scene's {name}")).rect().center();
    let (front, left) = (axis(&desk, "front"), axis(&desk, "left"));
    assert!(left.x < front.x && front.y < left.y);
    desk.automate(&[("yaw", "90")]);
    assert!(axis(&desk, "front").distance(left) < 1.0);
}

#[test]
fn the_room_shows_speakers_where_the_rotation_puts_them() {
    let mut desk = Desk::new(6, &[("from", "5.1"), ("to", "binaural")]);
    let [left, centre, right] = ["L", "C", "R"].map(|name| desk.place(&format!("{name} from above")));
    desk.automate(&[("yaw", "30")]);
    assert!(desk.place("C from above").distance(left) < 1.0 && desk.place("R from above").distance(centre) < 1.0);

    // Upward is clockwise on a knob.
    desk.drag("Yaw", vec2(0.0, -100.0 / 3.0));
    assert!(desk.setting("yaw") == "-30.0°" && desk.place("C from above").distance(right) < 1.0);

    desk.automate(&[("yaw", "0"), ("pitch", "40")]);
    assert!(desk.place("C from the side").y < desk.place("Ls from the side").y - 10.0);
    desk.automate(&[("to", "stereo"), ("yaw", "90")]);
    assert!((desk.place("C from above").x - centre.x).abs() < 1.0);
}

#[test]
fn an_idle_panel_draws_again_only_when_a_parameter_changes_or_a_signal_starts() {
    let mut desk = Desk::new(2, &[]);
    let changes: [fn(&mut Desk); 2] = [
        |desk| desk.link.params().store(Param::OutputGain, -3.0),
        |desk| desk.processor.as_mut().unwrap().process(&mut [&mut [0.5; 2400], &mut [0.5; 2400]]),
    ];
    for change in changes {
        desk.play(0.3, |_, _| 0.0);
        desk.settle();
        assert_eq!(desk.redraw_delay(), Duration::MAX);
        change(&mut desk);
        let deadline = Instant::now() + Duration::from_secs(60);
        while !desk.harness.ctx.has_requested_repaint() {
            assert!(Instant::now() < deadline, "the panel sleeps on");
            std::thread::sleep(Duration::from_millis(5));
        }
        desk.settle();
    }
    assert!(desk.shows("peak −9.0"));
}

#[test]
fn fill_shows_what_it_feeds_from_what_and_how_much_is_ambience() {
    let mut desk = Desk::new(12, &[("from", "stereo"), ("to", "7.1.4")]);
    desk.click("Set Fill to on");
    assert!(desk.shows("L\u{a0}→\u{a0}Ltf\u{a0}Lss\u{a0}Lrs\u{a0}Ltr"));
    let shares = [0, 1].map(|right_seed| {
        desk.play(1.0, |channel, frame| if channel < 2 { 0.2 * noise(channel * right_seed, frame) } else { 0.0 });
        desk.text_with("% of the input").unwrap().split(' ').next().unwrap().parse::<f32>().unwrap()
    });
    assert!(shares[0] < 5.0 && shares[1] > 50.0, "{shares:?}");
    desk.point_at(desk.place("Ltf from above"));
    assert!(desk.shows("Made from L ("));
}

#[test]
fn adaptive_shows_that_it_folds_applause() {
    let mut desk = Desk::new(8, &[("from", "5.1.2"), ("to", "5.1"), ("height-mode", "adaptive")]);
    desk.play(1.0, |channel, frame| 0.1 * noise(channel, frame));
    assert!(desk.shows("all virtual"));
    let clap = |channel: usize, frame: usize| (-(((frame + 700 * channel) % 2000) as f32) / 100.0).exp();
    desk.play(2.0, |channel, frame| 0.3 * clap(channel, frame) * noise(channel, frame));
    assert!(desk.shows("2 folded"));
}

#[test]
fn the_active_downmix_shows_the_output_that_it_corrects() {
    let mut desk = Desk::new(2, &[("to", "mono"), ("downmix", "active")]);
    assert!(desk.shows("nothing to correct"));
    desk.play(0.5, |_, frame| 0.2 * noise(0, frame));
    assert!(desk.shows("dB on C"));
    desk.automate(&[("latency", "live")]);
    assert!(desk.shows("is passive") && !desk.shows("dB on C"));
}

#[test]
fn it_draws_often_only_while_meters_move_and_is_not_fed_once_closed() {
    let mut desk = Desk::new(2, &[]);
    desk.play(0.3, |_, frame| 0.2 * noise(0, frame));
    assert!(desk.redraw_delay() < Duration::from_millis(50));
    desk.play(0.2, |_, _| 0.0);
    desk.wait(5.0);
    desk.play(0.2, |_, _| 0.0);
    assert_eq!(desk.redraw_delay(), Duration::MAX);

    desk.close();
    desk.link.take_snapshot();
    desk.play(0.2, |_, _| 0.5);
    assert!(desk.link.take_snapshot().is_none());
}

#[test]
fn an_edit_starts_the_peak_afresh_but_keeps_an_over() {
    for (level, shown) in [(0.5, "peak −12.0"), (2.0, "OVER +6.0")] {
        let mut desk = Desk::new(2, &[]);
        desk.play(0.3, |_, _| level);
        desk.enter("Output Gain value", "-6");
        desk.play(0.6, |_, _| level);
        assert!(desk.shows(shown), "{shown}");
    }
}

#[test]
fn the_scene_marks_the_tracked_sources_where_they_are_heard() {
    let mut desk = Desk::new(4, &[("from", "ambix"), ("to", "stereo"), ("upmix-method", "tracked"), ("yaw", "20")]);
    // Two talkers take turns, one on the left and one in front. The channels are W, Y, Z and X.
    let talkers = |channel: usize, frame: usize| {
        let own_channel = if (frame / 4800).is_multiple_of(2) { 1 } else { 3 };
        if channel == 0 || channel == own_channel { 0.2 * noise(0, frame) } else { 0.0 }
    };
    desk.play(1.5, talkers);
    assert!(desk.shows("2 tracked") && desk.shows("azimuth +110°, elevation 0°") && desk.shows("azimuth +20°"));
    desk.automate(&[("upmix-method", "multi-wave")]);
    desk.play(0.3, talkers);
    assert!(!desk.shows("Tracked source"));
}

#[test]
fn the_room_shows_the_level_of_the_ambience_in_each_speaker() {
    let mut desk = Desk::new(12, &[("from", "stereo"), ("to", "7.1.4"), ("fill", "on")]);
    let level_db = |desk: &Desk, name: &str| -> f32 {
        let text = desk.text_with(&format!("Ambience in {name}: ")).unwrap();
        text.rsplit(' ').next().unwrap().replace('−', "-").parse().unwrap()
    };
    let before = ["Lss", "Rrs"].map(|name| level_db(&desk, name));
    desk.enter("Fill Rear value", "-6");
    desk.enter("Fill Top value", "off");
    assert!(level_db(&desk, "Lss") == before[0] && (level_db(&desk, "Rrs") - before[1] + 6.0).abs() < 0.11);
    assert!(desk.shows("Ambience in Ltf: off"));
}
