//! Standard input and output.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, as_floats, noise};
use crate::wav::{self, DATA_SIZE, PLAIN_GUID, Wav, chunk, riff};

const SAMPLES: usize = 6 * 20_001;

fn sized(size: u32) -> Vec<u8> {
    let mut bytes = wav::file(6, 0x3F, &noise(SAMPLES));
    bytes[DATA_SIZE].copy_from_slice(&size.to_le_bytes());
    bytes
}

#[test]
fn a_pipe_gives_what_the_file_gives() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &noise(SAMPLES)));
    folder.run("render in.wav in.flac");
    let (expected, _) = folder.render("--to stereo");
    let (format, samples) = (wav::format(6, 0x3F, PLAIN_GUID), noise(SAMPLES));
    let in_parts = riff(&[
        &format,
        &wav::data(&samples[..600]),
        &chunk(b"LIST", &[1; 9]),
        &wav::data(&samples[600..]),
        &chunk(b"JUNK", &[1; 999]),
    ]);
    for input in [sized(u32::MAX), sized(0), sized(0x7FFF_EFFC), in_parts, folder.load("in.flac")] {
        let (outcome, _) = folder.piped("render - out.wav --force --quiet --to stereo", &input);
        assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
        assert!(Wav::parse(&folder.load("out.wav")).samples() == expected.samples());
    }
}

#[test]
fn standard_output_is_wav_of_open_length_that_says_what_it_holds() {
    let folder = Folder::new();
    let (_, scene) = folder.piped("render - - --to fuma --order 1", &sized(u32::MAX));
    let data_at = scene.len() - 4 * 4 * SAMPLES / 6;
    assert_eq!((&scene[4..8], &scene[data_at - 8..data_at]), (&[0xFF; 4][..], &b"data\xFF\xFF\xFF\xFF"[..]));
    let (_, info) = folder.piped("info - --json", &scene);
    let info: serde_json::Value = serde_json::from_slice(&info).unwrap();
    assert_eq!((info["format"].as_str(), info["frames"].as_u64()), (Some("fuma"), Some(20_001)));
    assert!(folder.names().is_empty());
}

#[test]
fn a_header_that_does_not_fit_the_stream_is_warned_about() {
    let late_names = wav::file_with(6, 0x3F, &noise(SAMPLES), &wav::track_list("NAME", "L C R Ls Rs LFE"));
    for (input, clue) in [(sized(1200), "more audio came"), (sized(1_000_000), "cut off"), (late_names, "too late")] {
        let folder = Folder::new();
        let (outcome, _) = folder.piped("render - out.wav --quiet", &input);
        assert!(outcome.stderr.contains("standard input") && outcome.stderr.contains(clue), "{}", outcome.stderr);
        assert!(Wav::parse(&folder.load("out.wav")).samples() == as_floats(&noise(SAMPLES)));
    }
}

#[test]
fn what_is_no_audio_is_refused_and_leaves_nothing() {
    let folder = Folder::new();
    for (input, clue) in [(&b""[..], "no audio came"), (b"\0\0\0\x20ftypM4A ", "-i - "), (&sized(0)[..30], "cut off")] {
        let (outcome, _) = folder.piped("render - out.wav", input);
        assert!(outcome.code == Some(1) && outcome.stderr.contains(clue), "{}", outcome.stderr);
    }
    folder.refuses("render - out.wav --add -", 1, "both");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &noise(10 * SAMPLES)));
    let mut child = folder.command("render in.wav -").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), String::from_utf8(output.stderr).unwrap()), (Some(0), String::new()));
}

#[test]
fn a_redirected_input_is_not_replaced() {
    let folder = Folder::with_input(sized(u32::MAX));
    let input = std::fs::File::open(folder.path("in.wav")).unwrap();
    let output = folder.command("render - in.wav --force --to stereo").stdin(input).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("also an input") && folder.load("in.wav") == sized(u32::MAX)
    );
}
