use egui::Key;

use super::desk::Desk;

#[test]
fn picking_a_layout_changes_the_matrix_and_is_one_gesture() {
    let mut desk = Desk::new(6, &[]);
    assert!(desk.shows("6 in × 6 out") && desk.shows("The signal passes untouched"));
    desk.click("To");
    desk.click("stereo");
    assert_eq!(desk.gestures(), ["begin to", "to = stereo", "end to"]);
    assert!(desk.shows("6 in × 2 out") && !desk.shows("Search formats"));

    let csv = desk.csv();
    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["gain", "L", "R", "C", "LFE", "Ls", "Rs"]);
    assert_eq!(rows[1][..3], ["L", "1", "0"]);
    assert!((rows[1][3].parse::<f32>().unwrap() - 0.5f32.sqrt()).abs() < 1e-5, "{csv}");
}

#[test]
fn the_menu_is_searched_and_operated_from_the_keyboard() {
    let mut desk = Desk::new(24, &[]);
    desk.enter("From", "7.1");
    assert_eq!(desk.setting("from"), "7.1");
    desk.enter("To", "HeadPhones");
    assert_eq!(desk.setting("to"), "binaural");

    desk.click("From");
    desk.write("auro");
    desk.key(Key::ArrowDown);
    desk.key(Key::Enter);
    assert_eq!(desk.setting("from"), "auro-11.1");

    desk.gestures();
    desk.enter("From", "no such thing");
    assert!(desk.shows("No format matches") && desk.gestures().is_empty());
}

#[test]
fn the_header_says_what_auto_decided_and_shows_the_channel_order() {
    assert!(Desk::new(8, &[]).shows("usual one for 8 channels"));
    assert!(Desk::new(4, &[]).shows("a guess for 4 channels"));

    let mut desk = Desk::new(6, &[("from", "5.1")]);
    desk.click("From Channel Order");
    desk.click("film");
    assert!(desk.shows("L  C  R  Ls  Rs  LFE"));
}

#[test]
fn a_cell_says_which_rule_made_it_and_draws_its_equalizer() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("to", "5.1")]);
    desk.point_at_cell([8, 0], [12, 6]);
    assert!(desk.shows("Ltf → L   −1.4") && desk.shows("sends it to L") && desk.shows("Equalizer curve"));
    desk.point_at_cell([0, 0], [12, 6]);
    assert!(desk.shows("L → L   0.0") && !desk.shows("Equalizer curve"));
    assert!(periphon_files::parse_matrix("copied", desk.csv()).is_ok());
}

#[test]
fn a_route_that_nobody_would_hear_has_no_figure() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("to", "5.1"), ("height-mode", "adaptive")]);
    desk.point_at_cell([10, 2], [12, 6]);
    assert!(desk.shows("Ltr → C   below\u{a0}−60"));
    let painted = format!("{:?}", desk.harness.output().shapes);
    assert!(painted.contains("\"·\"") && !painted.contains("−116"));
}

#[test]
fn a_speaker_lists_its_routes_and_a_derived_one_its_origin() {
    let mut desk = Desk::new(8, &[("from", "5.1"), ("to", "5.1.2"), ("height-extract", "passive")]);
    desk.point_at(desk.place("Lh from above"));
    assert!(desk.shows("Made from Ls (−1.2\u{a0}dB), Rs (−6.2\u{a0}dB, inverted)"));
    desk.point_at_cell([5, 6], [6, 8]);
    assert!(desk.shows("Rs → Lh   −6.2\u{a0}dB, inverted"));
}

#[test]
fn the_matrix_says_which_inputs_feed_each_output_of_an_upmix() {
    let mut desk = Desk::new(16, &[("from", "stereo"), ("to", "7.1.4"), ("fill", "on"), ("fill-lfe", "0")]);
    assert!(desk.shows("2 in × 12 out"));
    let wiring = desk.harness.state().as_ref().unwrap().wiring.as_ref().unwrap();
    for (output, port) in wiring.outputs().iter().enumerate() {
        let is_fed = [0, 1].map(|input| wiring.feeds.get(input, output).is_some());
        assert_eq!(is_fed, [!port.name.contains("_R"), !port.name.contains("_L")], "{}", port.name);
    }
    desk.point_at_cell([0, 8], [2, 12]);
    assert!(desk.shows("L → Ltf   −") && desk.shows("ambience"));

    desk.automate(&[("from", "ambix"), ("from-order", "1"), ("to", "ambix"), ("order", "3")]);
    desk.point_at_cell([1, 9], [4, 16]);
    assert!(desk.shows("ACN1 → ACN9") && desk.shows("The gain follows the signal"));
}

#[test]
fn the_matrix_gives_each_inputs_level_at_each_ear() {
    for (from, left_input) in [("stereo", 1), ("7.1.4", 7), ("ambix", 2)] {
        for tracker in ["off", "local"] {
            let port = std::net::UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
            let settings = [("from", from), ("to", "binaural"), ("tracker-port", &port), ("tracker", tracker)];
            let csv = Desk::new(12, &settings).csv();
            let gain = |line: &str| line.split(',').nth(left_input).unwrap().parse::<f32>().unwrap();
            let ears: Vec<f32> = csv.lines().skip(1).map(gain).collect();
            assert!(ears[0] > 0.2 && ears[0] > 0.99 * ears[1] && ears[1] > 0.0, "{csv}");
        }
    }
}

#[test]
fn the_matrix_draws_the_hrtf_of_the_input_that_is_pointed_at() {
    let mut desk = Desk::new(6, &[("to", "binaural")]);
    desk.point_at_cell([4, 1], [6, 2]);
    assert!(desk.shows("urround through the HRTF KEMAR"));
    // The head shadows the far ear in the treble, and hardly in the bass.
    let wiring = desk.harness.state().as_ref().unwrap().wiring.as_ref().unwrap();
    let ratio = |frequency_hz| {
        let [left, right] = [0, 1].map(|ear| wiring.feeds.get(4, ear).unwrap().route.gain_at(frequency_hz));
        left / right
    };
    assert!((1.0..2.0).contains(&ratio(200.0)) && ratio(6000.0) > 4.0, "{} {}", ratio(200.0), ratio(6000.0));
}

#[test]
fn the_matrix_follows_automation_even_under_the_pointer() {
    let mut desk = Desk::new(64, &[("from", "ambix"), ("to", "n3d"), ("yaw", "90")]);
    desk.point_at_cell([3, 1], [64, 64]);
    assert!(desk.shows("ACN3 → ACN1   +4.8"));
    desk.point_at_cell([63, 63], [64, 64]);
    desk.automate(&[("from", "stereo"), ("to", "mono")]);
    assert!(desk.shows("2 in × 1 out"));
}

#[test]
fn zooming_a_large_matrix_enlarges_its_cells() {
    let mut desk = Desk::new(64, &[]);
    desk.point_at_cell([3, 3], [64, 64]);
    assert!(desk.shows("ACN3 → ACN3"));
    desk.click("Zoom");
    desk.point_at_cell([3, 3], [64, 64]);
    assert!(desk.shows("ACN0 → ACN0"));
}

#[test]
fn a_scene_is_picked_with_its_order_in_one_step() {
    let mut desk = Desk::new(12, &[]);
    desk.pick("From", "ambix, order 1");
    assert_eq!([desk.setting("from"), desk.setting("from-order")], ["ambix", "1"]);
    desk.undo();
    assert_eq!([desk.setting("from"), desk.setting("from-order")], ["auto", "auto"]);
}

/// The harness also fails on a character that the font lacks.
#[test]
fn every_format_can_be_drawn_on_the_narrowest_and_the_widest_bus() {
    for width in [1, 64] {
        let mut desk =
            Desk::new(width, &[("height-mode", "adaptive"), ("downmix", "active"), ("height-extract", "active")]);
        let names = crate::panel::controls::choices(periphon_dsp::Param::From);
        for (from, to) in names.iter().zip(names.iter().rev()).take(names.len() - 1) {
            desk.automate(&[("from", from), ("to", to)]);
            assert!(desk.shows(" in × "), "{from} to {to}");
        }
    }
}
