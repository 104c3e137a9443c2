//! `--out-dir` and `--gapless`.

use crate::delivery::assert_near;
use crate::loudness::tone;
use crate::support::{Folder, noise};
use crate::wav::{self, Wav};

fn samples(folder: &Folder, name: &str) -> Vec<f32> {
    Wav::parse(&folder.load(name)).samples()
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(2000)));
    folder.save("bad.wav", "RIFF");
    folder.save("other.caf", crate::caf::file(2, &noise(500), &[]));
    let outcome = folder.attempt("render bad.wav in.wav other.caf --out-dir new/mono --to mono --json");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("1 of 3 files failed"), "{}", outcome.stderr);
    let said: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(said[0]["error"].is_string() && said[0]["passed"] == false && said[2]["frames"] == 250, "{said}");
    assert_eq!(std::fs::read_dir(folder.path("new/mono")).unwrap().count(), 2);
    assert_eq!(samples(&folder, "new/mono/other.wav").len(), 250);
    assert_eq!(samples(&folder, "new/mono/in.wav"), folder.render("--to mono").0.samples());

    let outcome = folder.attempt("measure in.wav bad.wav in.wav --spec streaming --json");
    assert!(outcome.code == Some(1) && outcome.stdout.matches("\"passed\":false").count() == 3, "{}", outcome.stdout);
}

#[test]
fn a_batch_that_would_lose_a_file_is_refused() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    folder.save("IN.caf", crate::caf::file(2, &noise(20), &[]));
    folder.refuses("render in.wav IN.caf --out-dir out", 1, "would both be written to");
    folder.refuses("render in.wav --out-dir . --force", 1, "also an input");
    folder.refuses("render in.wav --out-dir in.wav", 1, "takes a folder");
    folder.refuses("render in.wav - --out-dir out", 1, "standard input");
    folder.refuses("render in.wav IN.caf out.wav --force", 2, "--out-dir");
}

#[test]
fn flac_stays_flac_where_it_can_hold_the_output() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(20)));
    folder.run("render in.wav song.flac");
    for (flags, name) in
        [("--to 5.1", "song.flac"), ("--to 7.1.4", "song.wav"), ("--out-format wav --force", "song.wav")]
    {
        assert!(folder.run(&format!("render song.flac --out-dir out {flags}")).stderr.contains(name), "{flags}");
    }
}

#[test]
fn an_album_is_one_render_that_is_cut_where_its_tracks_joined() {
    let whole = noise(2 * 30_000);
    let folder = Folder::with_input(wav::file(2, 3, &whole));
    for (name, frames) in [("a", 0..17_137), ("empty", 0..0), ("b", 17_137..17_140), ("c", 17_140..30_000)] {
        folder.save(&format!("{name}.wav"), wav::file(2, 0, &whole[2 * frames.start..2 * frames.end]));
    }
    for (flags, first_frames) in
        [("--to binaural", 17_137), ("--to mono --rate 44100 --limiter on --loudness -9", 15_745)]
    {
        folder.run(&format!("render a.wav empty.wav b.wav c.wav --gapless --out-dir out --force {flags}"));
        let parts = ["a", "empty", "b", "c"].map(|name| samples(&folder, &format!("out/{name}.wav")));
        let (expected, _) = folder.render(flags);
        assert!(parts.concat() == expected.samples(), "{flags}");
        assert_eq!([parts[0].len(), parts[1].len()], [first_frames * expected.channels(), 0]);
    }
    folder.save("mono.wav", wav::file(1, 0, &whole));
    folder.refuses("render a.wav mono.wav --gapless --out-dir out --force", 1, "one format and rate");
}

#[test]
fn an_album_has_one_gain_and_is_judged_as_a_whole() {
    let folder = Folder::new();
    folder.save("loud.wav", wav::file(2, 3, &tone(2, -20.0, 0.6)));
    folder.save("soft.wav", wav::file(2, 3, &tone(2, -26.0, 0.6)));
    let said = folder.json("render loud.wav soft.wav --gapless --out-dir out --spec streaming");
    assert_near(&said[1]["loudness_lufs"], said[0]["loudness_lufs"].as_f64().unwrap() - 6.0, 0.05);
    assert_near(&said[1]["album_loudness_lufs"], -14.0, 0.05);
    assert!(said[0]["passed"] == true && said[1]["passed"] == true);
}
