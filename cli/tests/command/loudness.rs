//! `--loudness` and `--true-peak`.

use crate::support::Folder;
use crate::wav::{self, RATE, Wav};

/// 1 kHz in every channel. In two, its loudness in LUFS is its peak in dBFS.
pub fn tone(channels: usize, peak_db: f32, seconds: f32) -> Vec<i16> {
    let peak = 32_768.0 * 10f32.powf(peak_db / 20.0);
    let sample = |at: usize| (peak * ((at / channels % 48) as f32 * std::f32::consts::TAU / 48.0).sin()).round() as i16;
    (0..channels * (seconds * RATE as f32) as usize).map(sample).collect()
}

#[track_caller]
fn assert_peak_db(samples: &[f32], expected_db: f32) {
    let peak_db = 20.0 * samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak)).log10();
    assert!((peak_db - expected_db).abs() < 0.06, "{peak_db}");
}

#[test]
fn one_gain_reaches_the_goal_from_any_kind_of_input() {
    let bytes = wav::file(2, 3, &tone(2, -12.0, 0.6));
    let folder = Folder::with_input(&bytes);
    assert_peak_db(&folder.render("--loudness -23LUFS").0.samples(), -23.0);
    assert_peak_db(&folder.render("--loudness -23 --add in.wav").0.samples(), -23.0);
    // One speaker takes twice the power of two.
    assert_peak_db(&folder.render("--loudness input --to mono").0.samples(), -9.0);
    folder.run("render in.wav set.wav --split-out --loudness -30");
    assert_peak_db(&Wav::parse(&folder.load("set.R.wav")).samples(), -30.0);
    folder.run("render set.L.wav out.wav --force --split-in --loudness -20");
    assert_peak_db(&Wav::parse(&folder.load("out.wav")).samples(), -20.0);
    folder.save("in.wav", folder.piped("render - - --loudness -18", &bytes).1);
    assert_peak_db(&folder.render("").0.samples(), -18.0);
}

#[test]
fn blocks_that_the_gain_lifts_over_the_gate_count() {
    let folder = Folder::with_input(wav::file(2, 3, &[tone(2, -66.0, 1.0), tone(2, -72.0, 2.0)].concat()));
    folder.render("--loudness -23");
    assert!((folder.json("measure out.wav")["loudness_lufs"].as_f64().unwrap() + 23.0).abs() < 0.1);
}

#[test]
fn the_true_peak_lowers_the_gain_only_if_it_must() {
    let folder = Folder::with_input(wav::file(2, 3, &tone(2, -12.0, 0.6)));
    for (flags, peak_db, clue) in [
        ("--loudness -3 --true-peak -5", -5.0, "dB quieter than asked, at -5.0 LUFS"),
        ("--loudness -9 --true-peak -5dBTP", -9.0, ""),
        ("--true-peak -15", -15.0, "quieter"),
        ("--true-peak -1", -12.0, ""),
        ("--loudness -20 --output-gain 3", -20.0, "--output-gain has no effect"),
    ] {
        let (output, warnings) = folder.render(flags);
        assert_peak_db(&output.samples(), peak_db);
        assert!(warnings.contains(clue) && warnings.is_empty() == clue.is_empty(), "{flags}: {warnings}");
    }
}

#[test]
fn what_has_no_loudness_is_refused_with_the_reason() {
    for goal in ["-23", "input"] {
        let line = format!("render in.wav out.wav --loudness {goal}");
        Folder::with_input(wav::file(2, 3, &[0; 60_000])).refuses(&line, 1, "is silent");
        Folder::with_input(wav::file(2, 3, &tone(2, -12.0, 0.3))).refuses(&line, 1, "too short to measure");
        Folder::with_input(wav::file(4, 0, &tone(4, -12.0, 0.5))).refuses(
            &line,
            1,
            "does not say what its 4 channels are",
        );
    }
    let folder = Folder::with_input(wav::file(2, 3, &[0; 200]));
    folder.refuses("render in.wav out.wav --loudness 23", 2, "from -69 to 0, or input");
    folder.render("--true-peak -1");
}
