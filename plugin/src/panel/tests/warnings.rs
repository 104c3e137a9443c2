use egui_kittest::kittest::Queryable;

use super::desk::{Desk, noise};

fn noise_on_first(count: usize) -> impl Fn(usize, usize) -> f32 {
    move |channel, frame| if channel < count { 0.1 * noise(channel, frame) } else { 0.0 }
}

#[test]
fn a_bus_that_is_too_narrow_is_warned_of_with_the_remedy() {
    let mut desk = Desk::new(6, &[("to", "7.1.4")]);
    assert!(desk.shows("Widen the track to 12 channels"));
    desk.automate(&[("to", "stereo")]);
    assert!(!desk.shows("Widen the track"));
}

#[test]
fn signal_on_unused_inputs_is_warned_of_until_the_format_covers_them() {
    let mut desk = Desk::new(6, &[("from", "stereo"), ("to", "mono")]);
    desk.play(0.3, |channel, frame| if channel < 2 { 0.1 * noise(0, frame) } else { 0.0 });
    assert!(!desk.shows("signal on input"));
    desk.play(0.3, |channel, frame| if channel == 4 { 0.1 * noise(0, frame) } else { 0.0 });
    desk.wait(1.0);
    assert!(desk.shows("signal on input 5"));
    desk.click("Use 5.1");
    assert!(!desk.shows("signal on input"));
}

#[test]
fn warnings_move_nothing_and_can_be_put_away_and_brought_back() {
    let mut desk = Desk::new(6, &[("to", "stereo")]);
    let matrix = desk.harness.get_by_label("Gains").rect();
    desk.automate(&[("downmix", "active"), ("latency", "live"), ("from", "custom")]);
    assert_eq!(desk.harness.get_by_label("Gains").rect(), matrix);
    assert!(desk.shows("is loaded for From custom"));
    desk.click("1 of 2");
    assert!(desk.shows("Downmix is passive"));
    desk.click("Dismiss");
    desk.click("Dismiss");
    desk.click("Show 2 dismissed");
    desk.click("1 of 2");
    desk.click("Set Latency to full");
    assert!(desk.setting("latency") == "full" && !desk.shows("is passive"));
}

#[test]
fn bypass_and_dimmed_controls_raise_no_warning() {
    let desk = Desk::new(6, &[("bypass", "on"), ("height-mode", "virtual"), ("surround-decode", "active")]);
    assert!(desk.shows("No warnings") && desk.shows("Bypass: the input passes unchanged"));
}

#[test]
fn first_order_on_a_wide_track_is_offered_its_order() {
    for from in ["ambix", "auto"] {
        let mut desk = Desk::new(12, &[("from", from), ("to", "stereo")]);
        desk.play(1.0, noise_on_first(4));
        assert!(desk.shows("No warnings"));
        desk.play(1.5, noise_on_first(4));
        desk.click("Use ambix, order 1");
        assert_eq!([desk.setting("from"), desk.setting("from-order")], ["ambix", "1"]);
        assert!(desk.shows("No warnings"));
    }
}

#[test]
fn stereo_on_a_wide_track_is_offered_until_the_other_channels_sound_or_from_is_chosen() {
    let mut desk = Desk::new(12, &[]);
    desk.play(2.5, noise_on_first(2));
    assert!(desk.shows("only the first 2 of its 12 channels") && desk.has("Use stereo"));
    desk.automate(&[("from", "7.1.4")]);
    assert!(desk.shows("No warnings"));
    desk.automate(&[("from", "auto")]);
    desk.play(0.2, noise_on_first(12));
    desk.play(2.5, noise_on_first(2));
    assert!(desk.shows("No warnings"));
}

#[test]
fn the_format_that_is_offered_fits_the_signal_and_the_bus() {
    let mut desk = Desk::new(12, &[]);
    desk.play(2.5, noise_on_first(1));
    assert!(desk.has("Use mono") && !desk.has("Use stereo"));

    let mut desk = Desk::new(5, &[("from", "stereo"), ("to", "mono")]);
    desk.play(0.3, noise_on_first(5));
    assert!(desk.has("Use 5.0"));

    for width in [1, 2] {
        let mut desk = Desk::new(width, &[]);
        desk.play(2.5, noise_on_first(1));
        assert!(desk.shows("No warnings"));
    }
}
