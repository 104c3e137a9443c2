//! The users' manual: its command lines run, its links lead somewhere, and it stays short and complete.

use std::fs;
use std::path::{Path, PathBuf};

use crate::adm_file::{Adm, cube};
use crate::support::{Folder, noise};
use crate::wav;

const MOST_WORDS: usize = 15_000;
/// Just long enough to have a loudness.
const FRAMES: usize = 21_600;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|each| each == extension)).collect()
}

fn users_pages() -> Vec<PathBuf> {
    [files_in("docs/manual", "md"), vec![root().join("README.md")]].concat()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

/// Each fenced block's first line, such as `sh` or `csv flight.csv`, and its content.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn quiet_noise(channels: u16) -> Vec<i16> {
    noise(FRAMES * usize::from(channels)).into_iter().map(|sample| sample / 16).collect()
}

/// The recordings that the manual's examples name.
fn recording(name: &str) -> Option<Vec<u8>> {
    let (channels, mask) = match name {
        "film.wav" => (12, 0x2_D63F),
        "broadcast.wav" => (8, 0),
        "surround.wav" => (6, 0x3F),
        "video.wav" => (6, 0),
        "field.wav" | "spots.wav" => (4, 0),
        "song.wav" | "lt-rt.wav" | "track1.wav" | "track2.wav" => (2, 3),
        "voice.wav" | "speech.wav" => (1, 4),
        _ if name.starts_with("reel.") => (1, 0),
        "master.wav" => {
            let bed: Vec<u32> = (0x1_0001..=0x1_0006).collect();
            let master = Adm::default().common("AO_1001", &bed).object("AO_1002", &[cube(0.5, 0.0, 1.0)]);
            return Some(master.programme(1, &["AO_1001", "AO_1002"]).file(&quiet_noise(7)));
        }
        _ => return None,
    };
    Some(wav::file(channels, mask, &quiet_noise(channels)))
}

fn run_line(folder: &Folder, line: &str) {
    let words: Vec<&str> = line.split_whitespace().take_while(|word| !["#", "|"].contains(word)).collect();
    match words[..] {
        ["periphon", "render", "-", ..] => {
            let (outcome, output) = folder.piped(&words[1..].join(" "), &recording("surround.wav").unwrap());
            assert!(outcome.code == Some(0) && output.len() > FRAMES, "{line}: {}", outcome.stderr);
        }
        ["periphon", ..] => {
            let set = ["L", "R", "C", "LFE", "Ls", "Rs"].map(|ending| format!("reel.{ending}.wav"));
            let names = words.iter().copied().chain(set.iter().map(String::as_str).filter(|_| line.contains("reel.")));
            names.filter_map(|name| Some((name, recording(name)?))).for_each(|(name, bytes)| folder.save(name, bytes));
            let said = folder.run(&words[1..].join(" ")).stderr;
            // The recordings here are shorter than the example's automation.
            assert!(!said.contains("warning") || line.contains("--automation"), "{line}: {said}");
        }
        // These build the project, or stand at the ends of a pipe whose middle is run above.
        ["cargo" | "ffmpeg", ..] => {}
        _ => panic!("no test runs this line: {line}"),
    }
}

#[test]
fn every_command_line_runs_without_a_warning() {
    let run_page = |path: &Path| {
        let (page, folder) = (read(path), Folder::new());
        fs::create_dir_all(folder.path("assets/rooms")).unwrap();
        for layout in files_in("assets/rooms", "json") {
            fs::copy(&layout, folder.path("assets/rooms").join(layout.file_name().unwrap())).unwrap();
        }
        for (info, content) in blocks(&page) {
            match info.split_once(' ') {
                Some((_, name)) => folder.save(name, content),
                None if info == "sh" => content.lines().for_each(|line| run_line(&folder, line)),
                None => panic!("{}: a block is either `sh` or a named file", path.display()),
            }
        }
    };
    let pages = users_pages();
    std::thread::scope(|scope| pages.iter().for_each(|path| drop(scope.spawn(|| run_page(path)))));
}

#[test]
fn the_reference_names_every_flag() {
    let (reference, folder) = (read(&root().join("docs/manual/reference.md")), Folder::new());
    for verb in ["render", "measure", "matrix", "info"] {
        let help = folder.run(&format!("{verb} --help")).stdout;
        let options = help.lines().filter(|line| line.starts_with("      --") || line.starts_with("  -"));
        for flag in options.filter_map(|line| line.split("--").nth(1)?.split(' ').next()) {
            let is_named = [format!("`--{flag}`"), format!("`--{flag} "), format!("| `{flag}` |")];
            assert!(is_named.iter().any(|form| reference.contains(form)), "{verb} --{flag}");
        }
    }
}

#[test]
fn the_users_pages_stay_short() {
    let words: usize = users_pages().iter().map(|path| read(path).split_whitespace().count()).sum();
    assert!(words <= MOST_WORDS, "{words} words");
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches(['#', ' '])
            .chars()
            .filter(|&each| each.is_alphanumeric() || " -".contains(each));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for path in [users_pages(), files_in("docs", "md"), vec![root().join("CHANGELOG.md")]].concat() {
        let page = read(&path);
        let links = page.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_section = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == section);
            assert!(target.exists() && (section.is_empty() || has_section()), "{}: {link}", path.display());
        }
    }
}
