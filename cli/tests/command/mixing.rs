//! A second input, and a head-locked pair.

use crate::support::{Folder, as_floats, noise};
use crate::wav::{self, Wav, track_list};

#[track_caller]
fn assert_close(found: &[f32], expected: impl IntoIterator<Item = f32>) {
    let expected: Vec<f32> = expected.into_iter().collect();
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5));
}

/// As wide and as long as the larger.
fn sum(parts: [&Wav; 2]) -> Vec<f32> {
    let channels = parts.map(|part| (0..part.channels()).map(|channel| part.channel(channel)).collect::<Vec<_>>());
    let (width, frames) = (channels[0].len().max(channels[1].len()), channels[0][0].len().max(channels[1][0].len()));
    let sample = |at: usize| channels.iter().filter_map(|part| part.get(at % width)?.get(at / width)).sum();
    (0..width * frames).map(sample).collect()
}

fn second(folder: &Folder, flags: &str) -> Wav {
    folder.run(&format!("render second.wav alone.wav --force {flags}"));
    Wav::parse(&folder.load("alone.wav"))
}

#[test]
fn a_second_scene_is_added_at_its_own_order_and_the_longer_sets_the_length() {
    for frames in [700, 9000] {
        let folder = Folder::with_input(wav::file(4, 0, &noise(4 * 5000)));
        folder.save("second.wav", wav::file(9, 0, &noise(9 * frames + 1)[1..]));
        let (first, _) = folder.render("--from ambix --order 3 --yaw 40");
        let (both, _) = folder.render("--from ambix --order 3 --yaw 40 --add second.wav --add-from fuma");
        assert_close(&both.samples(), sum([&first, &second(&folder, "--from fuma --to ambix --order 2 --yaw 40")]));
        assert!(folder.render("--from ambix --add second.wav --add-from fuma").1.contains("is cut to 1"));
    }
}

#[test]
fn a_second_input_follows_the_output_and_its_automation_but_is_not_upmixed() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(2 * 3000)));
    folder.save("second.wav", wav::file(2, 3, &noise(2 * 6000 + 1)[1..]));
    folder.save("moves.csv", "seconds,parameter,value\n0.1,output-gain,-12");
    let shared = "--to 5.1 --to-channel-order film --automation moves.csv";
    let (first, _) = folder.render(&format!("{shared} --surround-decode passive"));
    let (both, warnings) = folder.render(&format!("{shared} --surround-decode passive --add second.wav"));
    assert_close(&both.samples(), sum([&first, &second(&folder, shared)]));
    assert!(!warnings.contains("Ls") && !warnings.contains("no effect"), "{warnings}");
}

#[test]
fn a_second_input_finds_speakers_that_no_layout_names() {
    let folder = Folder::with_input(wav::file_with(3, 0, &[0; 300], &track_list("NAME", "R Lw L")));
    folder.save("second.wav", wav::file(2, 3, &[8192, 4096].repeat(100)));
    assert_close(&folder.render("--add second.wav").0.samples()[..3], [0.125, 0.0, 0.25]);
}

#[test]
fn a_second_input_that_cannot_be_added_is_refused_by_name() {
    let folder = Folder::with_input(wav::file(2, 3, &noise(200)));
    let mut slow = wav::file(2, 3, &noise(200));
    slow[24..28].copy_from_slice(&44_100u32.to_le_bytes());
    folder.save("slow.wav", slow);
    folder.save("four.wav", wav::file(4, 0, &noise(200)));
    folder.refuses("render in.wav out.wav --add slow.wav", 1, "slow.wav: its sample rate is 44100 Hz");
    folder.refuses("render in.wav out.wav --add four.wav", 1, "use --add-from ");
    folder.refuses("render in.wav four.wav --force --add four.wav --add-from quad", 1, "also an input");
    folder.refuses("render in.wav out.wav --add-from quad", 2, "--add");
}

#[test]
fn a_head_locked_pair_does_not_turn_with_the_scene() {
    let samples = noise(6 * 3000);
    let part = |channels: std::ops::Range<usize>| {
        samples.chunks(6).flat_map(|frame| frame[channels.clone()].to_vec()).collect::<Vec<_>>()
    };
    let folder = Folder::with_input(wav::file(6, 0x3F, &samples));
    folder.save("second.wav", wav::file(4, 0, &part(0..4)));
    for to in ["stereo", "binaural"] {
        let flags = format!("--from ambix --to {to} --order 1 --yaw 90 --output-gain -20");
        let (both, _) = folder.render(&format!("{flags} --head-locked on"));
        let scene = second(&folder, &flags).samples();
        assert_close(
            &both.samples(),
            scene.iter().zip(as_floats(&part(4..6))).map(|(scene, locked)| scene + locked / 10.0),
        );
    }
    folder.refuses("render in.wav new.wav --from ambix --to stereo", 1, "--head-locked on");
    folder.refuses("render in.wav new.wav --head-locked on --to 5.1", 1, "needs --to binaural or --to stereo");
    folder.refuses("render in.wav new.wav --head-locked on --from quad --to stereo", 1, "no scene");
}
