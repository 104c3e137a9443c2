//! A scratch folder to run the command in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::wav::Wav;

pub struct Folder(TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds `bytes` as `in.wav`.
    pub fn with_input(bytes: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.save("in.wav", bytes);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn load(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_periphon"));
        command.args(words.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn attempt(&self, words: &str) -> Outcome {
        let output = self.command(words).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code(), stdout, stderr }
    }

    /// Runs the command between two pipes.
    pub fn piped(&self, words: &str, input: &[u8]) -> (Outcome, Vec<u8>) {
        let mut command = self.command(words);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // A command that refuses stops reading.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        (Outcome { code: output.status.code(), stdout: String::new(), stderr }, output.stdout)
    }

    #[track_caller]
    pub fn run(&self, words: &str) -> Outcome {
        let outcome = self.attempt(words);
        assert_eq!(outcome.code, Some(0), "{words}: {}", outcome.stderr);
        outcome
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{words} --json")).stdout).unwrap()
    }

    /// Renders `in.wav` to `out.wav`, and returns that with the warnings.
    #[track_caller]
    pub fn render(&self, flags: &str) -> (Wav, String) {
        let warnings = self.run(&format!("render in.wav out.wav --force --quiet {flags}")).stderr;
        (Wav::parse(&self.load("out.wav")), warnings)
    }

    /// Asserts the exit code, that the message holds `clue`, and that the folder is as it was.
    #[track_caller]
    pub fn refuses(&self, words: &str, code: i32, clue: &str) {
        let before = self.names();
        let outcome = self.attempt(words);
        assert!(
            outcome.code == Some(code) && outcome.stderr.contains(clue),
            "{words}: {:?}, {}",
            outcome.code,
            outcome.stderr
        );
        assert_eq!(self.names(), before);
    }
}

/// Seeded noise at a quarter of full scale.
pub fn noise(samples: usize) -> Vec<i16> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(1 << 30), next).map(|state| (state >> 16) as i16 / 4).take(samples).collect()
}

pub fn as_floats(samples: &[i16]) -> Vec<f32> {
    samples.iter().map(|&sample| f32::from(sample) / 32768.0).collect()
}

/// The names in a JSON list, with spaces between them.
pub fn joined(list: &Value) -> String {
    list.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}
