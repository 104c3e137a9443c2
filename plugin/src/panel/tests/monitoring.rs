//! The custom matrix, the speakers' equalizer, and the trims in the speaker table.

use egui::Key;

use super::desk::Desk;

impl Desk {
    fn type_gain(&mut self, cell: [usize; 2], shape: [usize; 2], text: &str) {
        self.point_at_cell(cell, shape);
        let place = self.harness.ctx.pointer_latest_pos().unwrap();
        self.press(place, true);
        self.press(place, false);
        self.settle();
        self.write(text);
        self.key(Key::Enter);
    }

    /// In hundredths: what each output plays once one input has been at 1 for a while.
    fn heard_from(&mut self, input: usize) -> Vec<i32> {
        let peaks = self.play(0.5, |channel, _| f32::from(channel == input));
        peaks.into_iter().map(|peak| (100.0 * peak).round() as i32).collect()
    }

    fn reopened(&self) -> Self {
        let mut reopened = Self::on_bus(self.link.bus(), &[]);
        assert!(reopened.link.load_state(&self.link.save_state()));
        reopened.settle();
        reopened
    }
}

#[test]
fn a_typed_gain_changes_its_cell_alone_and_is_saved_undone_and_dropped() {
    let mut desk = Desk::new(6, &[("to", "stereo"), ("rules", "lo-ro"), ("centre-trim", "-6")]);
    let (by_rules, centre) = (desk.csv(), desk.heard_from(2));
    desk.type_gain([4, 1], [6, 2], "0.25x inv");
    desk.type_gain([3, 0], [6, 2], "-20");
    assert!(desk.shows("custom, 6 in × 2 out"));
    assert_eq!([desk.heard_from(2), desk.heard_from(3)], [centre, vec![10, 0, 0, 0, 0, 0]]);
    let typed = desk.csv();
    assert_eq!(periphon_files::parse_matrix("", &typed).unwrap().rows().nth(1).unwrap()[4], -0.25);
    assert_eq!(desk.reopened().csv(), typed);

    desk.click("Use rules");
    assert!(desk.csv() == by_rules && !desk.has("Use rules"));
    desk.undo();
    assert_eq!(desk.csv(), typed);
    desk.undo();
    desk.undo();
    assert!(desk.csv() == by_rules && desk.link.resources().matrix.is_none());
}

#[test]
fn the_user_is_told_what_a_custom_matrix_leaves_out_and_when_it_does_not_play() {
    let mut desk = Desk::new(12, &[("from", "7.1.4"), ("to", "5.1")]);
    desk.type_gain([0, 0], [12, 6], "loud");
    assert!(desk.shows("Type a level") && desk.link.resources().matrix.is_none());
    desk.key(Key::Escape);
    desk.type_gain([0, 0], [12, 6], "-1");
    assert!(desk.shows("without the equalizers of the rules"));
    desk.click("Use rules");
    assert!(desk.shows("No warnings"));
    desk.undo();
    desk.pick("To", "stereo");
    assert!(desk.shows("The usual conversion plays instead") && !desk.shows("custom,"));
}

#[test]
fn a_matrix_file_is_loaded_in_any_order_and_a_bad_one_leaves_it_playing() {
    let folder = tempfile::tempdir().unwrap();
    let (good, bad) = (folder.path().join("swap.csv"), folder.path().join("bad.csv"));
    std::fs::write(&good, "gain;R;L\nR;;0,5\nL;1;\n").unwrap();
    std::fs::write(&bad, "gain,L,R\nL,1,0\nR,0,loud\n").unwrap();
    let mut desk = Desk::new(2, &[]);
    [good, bad].iter().for_each(|path| desk.choose_file("Load a matrix…", path));
    assert!(desk.text_with("The matrix was not changed").unwrap().contains("line 3"));
    desk.type_gain([0, 0], [2, 2], "-20");
    assert_eq!([desk.heard_from(0), desk.heard_from(1)], [[10, 50], [100, 0]]);
}

#[test]
fn the_speakers_equalizer_is_loaded_drawn_saved_and_undone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Control room.txt");
    std::fs::write(&path, "Channel: R\nPreamp: -14 dB\nFilter: ON LSC Fc 500 Hz Gain -6 dB Q 0.7\n").unwrap();
    let mut desk = Desk::new(2, &[]);
    desk.click("Speakers card");
    desk.click("Speaker EQ");
    desk.choose_file("Load equalizer…", &path);
    assert!(desk.value("Speaker EQ") == "Control room" && desk.shows("Curves of the equalizer"));
    assert!(desk.copied_by("Copy as command").contains("--speaker-eq"));
    let mut reopened = desk.reopened();
    assert_eq!([reopened.heard_from(0), reopened.heard_from(1)], [[100, 0], [0, 10]]);
    desk.undo();
    assert!(desk.heard_from(1) == [0, 100] && !desk.shows("Curves of the equalizer"));
}

#[test]
fn a_speakers_delay_gain_and_polarity_are_typed_shown_and_saved() {
    let mut desk = Desk::new(6, &[("to", "5.1")]);
    desk.enter("To", "custom");
    desk.enter("Speaker 4 delay", "0.0025 s");
    desk.key(Key::Escape);
    desk.click("Speaker 4 polarity");
    desk.enter("Speaker 4 gain", "-20");
    desk.key(Key::Escape);
    desk.click("Speaker 1 removal");
    desk.enter("Speaker 3 distance", "2");
    desk.key(Key::Escape);
    desk.click_times("Speaker 3 gain", 1);
    assert!(desk.shows("speaker 3 has a trim of 2.50 ms and −20.0 dB, inverted"));
    let trim = desk.reopened().link.resources().output_layout.unwrap().trim(3).unwrap();
    assert!((trim.delay_s - 0.0025).abs() < 1e-9 && (trim.gain + 0.1).abs() < 1e-6, "{trim:?}");
}
