//! `--matrix`, `--speaker-eq`, and reading back a file that was rendered for a custom layout.

use crate::adm_file::{Adm, cube};
use crate::support::{Folder, as_floats, noise};
use crate::wav;

const HOUSE: &str = "gain;l;c;r;ls;rs;lfe\nR;;0,5;1;;;\nL;0 dB;0,5;;-0,25;;\n";

#[track_caller]
fn assert_close(found: &[f32], expected: &[f32]) {
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn a_matrix_replaces_the_rules_once_and_names_the_output() {
    let (bed, pair) = (noise(6 * 500), noise(2 * 500));
    let folder = Folder::with_input(wav::file(6, 0x3F, &bed));
    folder.save("house.csv", HOUSE);
    folder.save("pair.wav", wav::file(2, 3, &pair));
    let mix = |it: &[f32]| [it[0] + it[2] / 2.0 - it[4] / 4.0, it[1] + it[2] / 2.0];
    let expected = Vec::from_iter(as_floats(&bed).chunks(6).flat_map(mix));
    for flags in ["--matrix house.csv --to stereo", "--matrix house.csv"] {
        let (output, warnings) = folder.render(flags);
        assert_close(&output.samples(), &expected);
        assert_eq!(warnings, "");
    }
    let (sum, warnings) = folder.render("--matrix house.csv --to stereo --add pair.wav");
    assert_close(&sum.samples(), &Vec::from_iter(expected.iter().zip(as_floats(&pair)).map(|(a, b)| a + b)));
    assert_eq!(warnings, "");
    assert!(folder.render("--matrix house.csv --to mono").1.contains("The usual conversion plays instead"));

    folder.save("master.wav", Adm::default().object("AO_1001", &[cube(0.0, 1.0, 0.0)]).file(&noise(100)));
    folder.refuses("render master.wav other.wav --to stereo --matrix house.csv", 1, "render it to a layout first");
}

#[test]
fn the_csv_of_a_conversion_reads_back_or_says_what_it_lacks() {
    let folder = Folder::with_input(wav::file(8, 0x63F, &noise(8 * 500)));
    let written = folder.run("matrix --from 7.1 --to stereo --rules lt-rt --csv");
    folder.save("own.csv", written.stdout);
    assert_close(
        &folder.render("--matrix own.csv").0.samples(),
        &folder.render("--to stereo --rules lt-rt").0.samples(),
    );
    assert!(
        folder.run("matrix --from 7.1 --to stereo --rules lt-rt-90 --csv").stderr.contains("without the phase shift")
    );
    folder.refuses("matrix --from 7.1 --to binaural --csv", 1, "filters");
}

#[test]
fn a_speaker_equalizer_plays_without_a_conversion_and_only_on_speakers() {
    let folder = Folder::with_input(wav::file(2, 3, &[8192; 2 * 500]));
    folder.save("eq.txt", "Channel: R\nPreamp: -20 dB\n");
    assert_close(&folder.render("--speaker-eq eq.txt").0.samples()[..2], &[0.25, 0.025]);
    assert!(folder.render("--speaker-eq eq.txt --to binaural").1.contains("--speaker-eq has no effect"));
}

#[test]
fn a_layouts_trims_are_taken_out_of_just_the_files_that_hold_them() {
    let samples = [noise(2 * 3000), vec![0; 2 * 1000]].concat();
    let folder = Folder::with_input(wav::file(2, 3, &samples));
    let speakers = r#"{"Azimuth": 30, "Elevation": 0, "Radius": 3, "Channel": 1, "Gain": 1, "Label": "L", "DelayMs": 1},
                      {"Azimuth": -30, "Elevation": 0, "Radius": 1.5, "Channel": 2, "Gain": -0.5, "Label": "R"}"#;
    folder.save("desk.json", format!(r#"{{"LoudspeakerLayout": {{"Loudspeakers": [{speakers}]}}}}"#));
    folder.run("render in.wav trimmed.wav --to desk.json");
    folder.run("render trimmed.wav copy.wav --latency live");
    folder.run("render in.wav untrimmed.wav --from desk.json");
    let rendered = |words: &str| {
        folder.run(&format!("render {words} out.wav --force"));
        wav::Wav::parse(&folder.load("out.wav")).samples()
    };
    for input in ["trimmed.wav", "trimmed.wav --from desk.json", "copy.wav"] {
        assert_close(&rendered(&format!("{input} --to stereo")), &as_floats(&samples));
    }
    assert_close(&rendered("untrimmed.wav --to stereo"), &rendered("in.wav --from desk.json --to stereo"));
    assert_close(&rendered("trimmed.wav --add in.wav"), &rendered("in.wav --add in.wav --to desk.json"));
    assert_close(&rendered("trimmed.wav --to desk.json"), &rendered("in.wav --to desk.json"));
}
