//! `--spec`, the limiter under `--loudness`, and what `--json` and `bext` say of the file as written.

use periphon_dsp::Specification;
use serde_json::Value;

use crate::loudness::tone;
use crate::support::Folder;
use crate::wav::{self, Wav};

/// Quiet stereo with one short peak, which gain alone cannot fit under a ceiling.
pub fn peaky() -> Vec<u8> {
    wav::file(2, 3, &[tone(2, -32.0, 0.5), tone(2, -7.0, 0.001), tone(2, -32.0, 0.5)].concat())
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(value.as_f64().is_some_and(|value| (value - expected).abs() <= tolerance), "{value}, and not {expected}");
}

#[test]
fn each_specification_is_met_by_its_flag_and_by_its_preset() {
    let folder = Folder::with_input(peaky());
    for specification in Specification::ALL {
        let name = specification.name();
        let said = folder.json(&format!("render in.wav out.wav --force --bits 16 --spec {name}"));
        assert_near(&said["loudness_lufs"], specification.loudness_lufs(), 0.05);
        assert_near(&said["true_peak_dbtp"], specification.true_peak_dbtp() - 0.15, 0.15);
        assert_eq!(said["passed"], true);
        let found = folder.json(&format!("measure out.wav --spec {name}"));
        assert!(found.as_object().unwrap().iter().all(|(key, value)| said[key] == *value), "{found} {said}");

        folder.run(&format!("render in.wav preset.wav --force --bits 16 --preset {name}"));
        assert!(folder.load("preset.wav") == folder.load("out.wav"));
    }
}

#[test]
fn flags_win_over_a_specification_and_a_miss_exits_with_3() {
    let folder = Folder::with_input(peaky());
    let outcome = folder.run("render in.wav out.wav --spec ebu-r128 --loudness -20 --ceiling -4 --json --quiet");
    let said: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_near(&said["loudness_lufs"], -20.0, 0.05);
    assert_near(&said["true_peak_dbtp"], -4.15, 0.15);
    assert!(outcome.stderr.contains("may be audible") && said["limiter_reduction_db"].as_f64() > Some(6.0), "{said}");
    assert_eq!(folder.attempt("measure out.wav --spec ebu-r128").code, Some(3));

    let outcome = folder.attempt("render in.wav plain.wav --quiet --spec streaming --limiter off");
    assert!(outcome.code == Some(3) && outcome.stderr.contains("LU too quiet"), "{}", outcome.stderr);
    assert_near(&folder.json("measure plain.wav")["true_peak_dbtp"], -1.0, 0.01);
    folder.refuses("render in.wav low.wav --limiter on --true-peak -30", 1, "from -20");
}

#[test]
fn what_has_no_loudness_or_cannot_reach_it_never_passes() {
    for (samples, clue) in [(vec![0; 60_000], "silent"), (tone(2, -23.0, 0.3), "too short")] {
        let folder = Folder::with_input(wav::file(2, 3, &samples));
        folder.refuses("render in.wav out.wav --spec ebu-r128", 1, clue);
        let outcome = folder.attempt("measure in.wav --spec ebu-r128");
        assert!(outcome.code == Some(3) && outcome.stdout.contains(clue), "{}", outcome.stdout);
    }
    let outcome = Folder::with_input(peaky()).attempt("render in.wav out.wav --spec streaming --true-peak -20 --json");
    assert!(
        outcome.code == Some(3) && outcome.stdout.contains("\"passed\":false") && outcome.stderr.contains("misses")
    );
}

#[test]
fn the_limiter_follows_the_sum_and_the_change_of_rate() {
    let folder = Folder::with_input(peaky());
    let said = folder.json("render in.wav out.wav --limiter on --true-peak -6 --add in.wav --rate 44100");
    assert_near(&said["true_peak_dbtp"], -6.15, 0.15);
    assert_near(&said["limiter_reduction_db"], 5.2, 0.5);
    // Automation of the ceiling takes the engine's own limiter, which gives the same samples.
    folder.save("moves.csv", "seconds,parameter,value\n0,ceiling,-12");
    let own = folder.render("--limiter on --automation moves.csv").0.samples();
    assert!(own == folder.render("--limiter on --ceiling -12").0.samples());
    folder.refuses("render in.wav other.wav --spec streaming --automation moves.csv", 1, "cannot be automated");
}

#[test]
fn a_clipped_file_is_described_as_it_is_written() {
    let folder = Folder::with_input(peaky());
    let outcome = folder.run("render in.wav out.wav --output-gain 12 --bits 16 --json");
    let (said, found) = (serde_json::from_str::<Value>(&outcome.stdout).unwrap(), folder.json("measure out.wav"));
    assert!(outcome.stderr.contains("peak 0.0 dBFS") && said["warnings"][0].as_str().unwrap().contains("clipped"));
    assert_eq!(said["channels"], found["channels"]);

    let bext = Wav::parse(&folder.load("out.wav")).chunk(b"bext").to_vec();
    let field = |at: usize| i16::from_le_bytes([bext[at], bext[at + 1]]);
    assert_eq!([346, 414, 420].map(field), [2, 0x7FFF, 0x7FFF]);
    for (at, key) in [(412, "loudness_lufs"), (416, "true_peak_dbtp"), (418, "max_momentary_lufs")] {
        assert_near(&found[key], f64::from(field(at)) / 100.0, 0.001);
    }
    folder.refuses("render in.wav - --json", 1, "standard output");
}

#[test]
fn split_lt_rt_files_are_named_so() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &tone(6, -30.0, 0.01)));
    folder.run("render in.wav mix.wav --split-out --preset stereo-lt-rt");
    assert_eq!(folder.names(), ["in.wav", "mix.Lt.wav", "mix.Rt.wav"]);
    assert_eq!(folder.json("info mix.Rt.wav --split-in")["format"], "stereo");
}

#[test]
fn an_output_in_adm_reads_back_as_its_format() {
    let folder = Folder::with_input(wav::file(6, 0, &tone(6, -30.0, 0.01)));
    for (flags, format) in [("", "5.1"), ("--to 7.1.4 --rate 96000", "7.1.4"), ("--to n3d --order 2", "n3d")] {
        folder.render(&format!("--adm on {flags}"));
        let info = folder.json("info out.wav");
        assert!(info["format"] == format && info["reason"] == "declared by its ADM metadata", "{info}");
        assert_eq!(info["encoding"], "WAV, 24-bit integer");
    }
    assert!(folder.run("render in.wav plain.bw64 --quiet").stderr.contains("--adm on"));
    folder.refuses("render in.wav out.flac --adm on", 1, "only a WAV file");
    folder.refuses("render in.wav set.wav --adm on --split-out", 1, "--split-out");
}
