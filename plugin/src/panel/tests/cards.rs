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
