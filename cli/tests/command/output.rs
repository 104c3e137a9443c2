//! What is written, and that nothing is ever lost.

use crate::support::{Folder, as_floats, noise};
use crate::wav::{self, chunk};

fn surround() -> Folder {
    Folder::with_input(wav::file(6, 0x3F, &noise(6 * 7001)))
}

#[test]
fn the_output_lines_up_with_the_input_at_any_depth_and_block_size() {
    let folder = surround();
    for flags in
        ["--bits 16", "--bits 24 --block 1", "--bits 32 --block 37", "--bits FLOAT --block 65536", "--latency live"]
    {
        assert!(folder.render(flags).0.samples() == as_floats(&noise(6 * 7001)), "{flags}");
    }
    // Shorter than the latency, and an odd number of bytes.
    assert_eq!(Folder::with_input(wav::file(1, 4, &noise(3))).render("--bits 24").0.samples(), as_floats(&noise(3)));
}

#[test]
fn dither_does_not_depend_on_the_block_size() {
    let folder = surround();
    let [first, second] =
        [64, 1000].map(|block| folder.render(&format!("--output-gain -6 --bits 16 --block {block}")).0.samples());
    assert!(first == second);
}

#[test]
fn clipping_is_reported_with_a_gain_that_avoids_it() {
    let folder = Folder::with_input(wav::file(6, 0x3F, &[30_000; 600]));
    let (output, warnings) = folder.render("--to stereo --bits 16 --output-gain 1");
    assert!(
        output.samples().iter().all(|&sample| sample > 0.999) && warnings.contains("200 samples were clipped"),
        "{warnings}"
    );
    let gain = warnings.split("--output-gain ").nth(1).unwrap().split(' ').next().unwrap();
    let (output, warnings) = folder.render(&format!("--to stereo --bits 16 --output-gain {gain}"));
    assert!(warnings.is_empty() && output.samples()[0] > 0.98, "{gain}: {warnings}");
}

#[test]
fn the_time_reference_and_the_take_survive() {
    let mut bext = [&b"Reel 2"[..], &[0; 596]].concat();
    bext[338..346].copy_from_slice(&5_000_000_001u64.to_le_bytes());
    let notes = "<SPEED><TIMECODE_RATE>25/1</TIMECODE_RATE></SPEED>";
    let chunks = [chunk(b"bext", &bext), chunk(b"iXML", format!("<BWFXML>{notes}</BWFXML>").as_bytes())].concat();
    let folder = Folder::with_input(wav::file_with(6, 0x3F, &noise(600), &chunks));
    let (output, _) = folder.render("--to stereo");
    assert_eq!(output.chunk(b"bext")[..346], bext[..346]);
    assert!(String::from_utf8_lossy(output.chunk(b"iXML")).contains(notes));
    folder.run("render in.wav packed.flac");
    folder.run("render packed.flac back.wav");
    assert_eq!(folder.json("info back.wav")["time_reference"], 5_000_000_001u64);
}

#[test]
fn a_container_refuses_what_it_cannot_hold() {
    let folder = surround();
    folder.refuses("render in.wav out.flac --to 7.1.4", 1, "out.flac: FLAC holds up to 8 channels");
    folder.refuses("render in.wav out.flac --bits float", 1, "--bits 24");
    folder.refuses("render in.wav out.amb --to ambix", 1, "--to fuma");
    folder.refuses("render in.wav out.MP3", 1, "does not write .mp3");
    folder.refuses("render in.wav out.mov", 1, "does not write .mov");
    folder.refuses("render in.wav out.wav --automation -", 2, "needs a file");
    folder.refuses("render in.wav nowhere/out.wav", 1, "its folder does not exist");
}

#[test]
fn inputs_are_never_replaced_and_other_files_only_with_force() {
    let folder = surround();
    let input = folder.load("in.wav");
    folder.save("old.wav", "keep");
    folder.save("moves", "seconds,parameter,value");
    std::fs::hard_link(folder.path("in.wav"), folder.path("link.wav")).unwrap();
    folder.refuses("render in.wav old.wav", 1, "--force");
    for output in ["in.wav", "./in.wav", "link.wav", "moves"] {
        folder.refuses(&format!("render in.wav {output} --force --automation moves"), 1, "also an input");
    }
    folder.refuses("render in.wav . --force", 1, "folder");
    assert!(folder.load("in.wav") == input && folder.load("old.wav") == b"keep");
}

#[test]
fn a_long_path_with_accents_and_spaces_is_written_replaced_and_read() {
    let folder = surround();
    let deep = folder.path(&["Mixage final d'été, 音楽 and more"; 10].join(std::path::MAIN_SEPARATOR_STR));
    std::fs::create_dir_all(&deep).unwrap();
    let path = deep.join("Scène 2.wav");
    for flags in ["--to mono", "--force"] {
        assert!(
            folder.command(&format!("render {flags} in.wav")).arg(&path).output().unwrap().status.success(),
            "{flags}"
        );
    }
    let info = folder.command("info --json").arg(&path).output().unwrap().stdout;
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&info).unwrap()["format"], "5.1");
    assert_eq!(std::fs::read_dir(deep).unwrap().count(), 1);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, File, Permissions};
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_link_is_written_through_and_permissions_are_kept() {
        let folder = surround();
        folder.save("old.wav", "old");
        fs::set_permissions(folder.path("old.wav"), Permissions::from_mode(0o640)).unwrap();
        std::os::unix::fs::symlink("old.wav", folder.path("out.wav")).unwrap();
        folder.render("");
        assert!(folder.path("out.wav").is_symlink() && folder.load("old.wav").starts_with(b"RIFF"));
        assert_eq!(folder.path("old.wav").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_full_disk_keeps_the_old_file_and_leaves_no_scraps() {
        for name in ["old.wav", "old.flac"] {
            let folder = surround();
            folder.save(name, "keep");
            let script = format!("ulimit -f 20; exec \"$0\" render in.wav {name} --force");
            let mut shell = Command::new("sh");
            let output = shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_periphon")])
                .current_dir(folder.path(""))
                .output()
                .unwrap();
            assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(name));
            assert_eq!((folder.names().len(), folder.load(name)), (2, b"keep".to_vec()));
        }
    }

    #[test]
    fn a_dangling_link_or_a_folder_is_refused_as_the_output() {
        let folder = Folder::with_input(wav::file(2, 3, &[0; 20]));
        std::os::unix::fs::symlink("gone.wav", folder.path("link.wav")).unwrap();
        folder.refuses("render in.wav link.wav --force", 1, "a link to a file that does not exist");
        folder.refuses("render in.wav new/", 1, "this is a folder");
    }

    #[test]
    fn an_interruption_keeps_the_old_file_and_leaves_no_scraps() {
        // Whoever runs the tests under `nohup` has the command ignore a hang-up.
        let status = Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap();
        let hang_up = status.signal().filter(|_| cfg!(target_os = "linux"));
        for signal in [2, 3, 15].into_iter().chain(hang_up) {
            // Hours of silence in a sparse file.
            let mut header = wav::file(6, 0x3F, &[]);
            header[wav::DATA_SIZE].fill(0xFF);
            let folder = Folder::with_input(header);
            File::options().write(true).open(folder.path("in.wav")).unwrap().set_len(3 << 30).unwrap();
            folder.save("old.wav", "keep");
            let mut child =
                folder.command("render in.wav old.wav --force --quiet --to mono --block 1").spawn().unwrap();
            while folder.names().len() == 2 && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_millis(5));
            }
            Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!((folder.names().len(), folder.load("old.wav")), (2, b"keep".to_vec()));
        }
    }
}
