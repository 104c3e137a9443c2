//! `periphon measure`.

use crate::support::Folder;
use crate::wav::file;

/// 1 kHz at these peak levels, one for each channel.
fn tone(frames: usize, levels_db: &[f32]) -> Vec<u8> {
    let sample = |frame: usize, level_db: f32| {
        (32768.0 * 10f32.powf(level_db / 20.0) * (std::f32::consts::TAU * (frame % 48) as f32 / 48.0).sin()).round()
            as i16
    };
    let samples: Vec<i16> = (0..frames).flat_map(|frame| levels_db.iter().map(move |&db| sample(frame, db))).collect();
    file(levels_db.len() as u16, 0, &samples)
}

#[test]
fn channels_count_by_the_format_that_they_are_in() {
    let folder = Folder::with_input(tone(150_000, &[-28.0, -28.0, -24.0, -6.0, -30.0, -30.0]));
    let found = folder.json("measure in.wav");
    let is_near =
        |pointer: &str, expected: f64| (found.pointer(pointer).unwrap().as_f64().unwrap() - expected).abs() < 0.1;
    assert!(
        is_near("/loudness_lufs", -23.0) && is_near("/range_lu", 0.0) && is_near("/true_peak_dbtp", -6.0),
        "{found}"
    );
    assert!(is_near("/channels/2/rms_dbfs", -27.0) && is_near("/channels/2/sample_peak_dbfs", -24.0), "{found}");
    assert_eq!(found["channels"][3]["name"], "LFE1");
    // In film order the loud fourth channel is a surround.
    assert!(folder.run("measure in.wav --from 5.1 --from-channel-order film").stdout.contains("-7.4 LUFS"));
}

#[test]
fn what_cannot_be_measured_says_why() {
    for (frames, levels_db, clue) in [
        (48_000, &[-200.0][..], "Loudness   none: the file is silent"),
        (4_800, &[-20.0], "Loudness   none: that takes 0.4 s"),
        (48_000, &[-200.0, -200.0, -200.0, -6.0, -200.0, -200.0], "never rise above -70 LUFS"),
    ] {
        let folder = Folder::with_input(tone(frames, levels_db));
        assert!(folder.json("measure in.wav")["loudness_lufs"].is_null());
        assert!(folder.run("measure in.wav").stdout.contains(clue), "{clue}");
    }
}

#[test]
fn four_channels_need_a_format_and_a_scene_is_measured_on_w() {
    let folder = Folder::with_input(tone(48_000, &[-20.0, -6.0, -6.0, -6.0]));
    folder.refuses("measure in.wav", 1, "--from");
    let text = folder.run("measure in.wav --from ambix").stdout;
    assert!(text.contains("that of W") && text.contains("-23.0 LUFS"), "{text}");
}
