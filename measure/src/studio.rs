//! Runs the command and ffmpeg on files in a scratch folder.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use serde_json::Value;
use tempfile::TempDir;

use crate::Options;
use crate::signals::Audio;

pub struct Studio {
    pub options: Options,
    pub has_ffmpeg: bool,
    command: PathBuf,
    scratch: TempDir,
}

impl Studio {
    pub fn new(options: Options) -> Result<Self> {
        let command = std::env::current_exe()?.with_file_name(format!("periphon{EXE_SUFFIX}"));
        ensure!(command.exists(), "{} is not built; run this as `cargo xtask measure`", command.display());
        let has_ffmpeg = Command::new("ffmpeg").arg("-version").output().is_ok();
        if !has_ffmpeg {
            eprintln!("ffmpeg is not installed, so nothing is compared with it.");
        }
        Ok(Self { options, has_ffmpeg, command, scratch: TempDir::new()? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `words` are separated by spaces, and name files in the scratch folder.
    pub fn periphon(&self, words: &str) -> Command {
        self.in_scratch(Command::new(&self.command), words)
    }

    pub fn ffmpeg(&self, words: &str) -> Command {
        self.in_scratch(Command::new("ffmpeg"), &format!("-y -nostdin -v error {words}"))
    }

    /// The EBU's ADM renderer.
    pub fn ear_render(&self, words: &str) -> Command {
        self.in_scratch(Command::new("ear-render"), words)
    }

    pub fn json(&self, words: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&output_of(self.periphon(words).arg("--json"))?)?)
    }

    pub fn render(&self, input: &Audio, flags: &str) -> Result<Audio> {
        self.save(input)?;
        output_of(&mut self.periphon(&format!("render in.wav out.wav --force --quiet {flags}")))?;
        self.load()
    }

    /// Through one of ffmpeg's filters.
    pub fn filter(&self, input: &Audio, filter: &str) -> Result<Audio> {
        self.save(input)?;
        output_of(&mut self.ffmpeg(&format!("-i in.wav -af {filter} -c:a pcm_f32le out.wav")))?;
        self.load()
    }

    /// What `periphon measure` says.
    pub fn loudness(&self, audio: &Audio, format: &str) -> Result<Value> {
        self.save(audio)?;
        self.json(&format!("measure in.wav --from {format}"))
    }

    /// Up to its first ten seconds, at its own rate.
    pub fn recording(&self, path: &Path, format: &str) -> Result<Audio> {
        let mut command = self.periphon("render");
        output_of(command.arg(path.canonicalize()?).args(["out.wav", "--force", "--quiet", "--from", format]))?;
        let audio = self.load()?;
        Ok(audio.part(0.0, audio.seconds().min(10.0)))
    }

    fn in_scratch(&self, mut command: Command, words: &str) -> Command {
        command.current_dir(self.scratch.path()).args(words.split_whitespace());
        command
    }

    fn save(&self, audio: &Audio) -> Result<()> {
        let (channels, sample_rate) = (audio.channels.len() as u16, audio.rate_hz as u32);
        let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
        let mut writer = WavWriter::create(self.path("in.wav"), spec)?;
        for frame in 0..audio.frames() {
            audio.channels.iter().try_for_each(|channel| writer.write_sample(channel[frame] as f32))?;
        }
        Ok(writer.finalize()?)
    }

    pub fn load(&self) -> Result<Audio> {
        let reader = WavReader::open(self.path("out.wav"))?;
        let spec = reader.spec();
        let mut channels = vec![Vec::new(); spec.channels.into()];
        for (index, sample) in reader.into_samples::<f32>().enumerate() {
            channels[index % usize::from(spec.channels)].push(sample?.into());
        }
        Ok(Audio { rate_hz: spec.sample_rate.into(), channels })
    }
}

pub fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("could not run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}
