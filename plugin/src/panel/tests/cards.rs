use egui_kittest::kittest::Queryable;

use super::desk::Desk;

#[test]
fn the_cards_in_view_follow_the_formats() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("to", "stereo")]);
    assert_eq!(desk.cards(), ["Trims", "Downmix", "Heights"]);
    desk.automate(&[("from", "ambix"), ("to", "binaural")]);
    assert_eq!(desk.cards(), ["Ambisonics", "Rotation", "Headphones"]);
    desk.automate(&[("from", "stereo"), ("to", "7.1.4")]);
    assert!(desk.cards().contains(&"Fill".into()) && !desk.has("Yaw"));
}

#[test]
fn a_card_that_was_asked_for_stays_though_it_does_not_apply() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("to", "stereo")]);
    desk.click("Rotation card");
    desk.enter("Yaw value", "30");
    desk.click_times("Yaw", 2);
    assert!(desk.setting("yaw") == "0.0°" && desk.cards().contains(&"Rotation".into()));
}

#[test]
fn the_version_is_shown() {
    assert!(Desk::new(2, &[]).shows(env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_distance_card_starts_with_distance() {
    let mut desk = Desk::new(2, &[]);
    desk.click("Distance card");
    assert!(desk.place("Distance value").x < desk.place("Exciter").x);
}

#[test]
fn height_level_is_on_one_card() {
    let mut desk = Desk::new(12, &[("from", "stereo"), ("to", "7.1.4")]);
    desk.click("Fill card");
    desk.click("Decode card");
    assert!(desk.has("Fill Amount") && desk.harness.query_all_by_label("Height Level value").count() == 1);
}
