use std::time::Duration;

use egui_kittest::kittest::Queryable;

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
fn fill_shows_what_it_feeds_from_what_and_how_much_is_ambience() {
    let mut desk = Desk::new(12, &[("from", "stereo"), ("to", "7.1.4")]);
    desk.click("Set Fill to on");
    assert!(desk.shows("L\u{a0}→\u{a0}Ltf\u{a0}Lss\u{a0}Lrs\u{a0}Ltr") && desk.has("Ltf* column"));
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
    assert!(desk.redraw_delay() >= Duration::from_millis(200));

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
