//! `--loudness` and `--true-peak`: one gain for the whole output.
//!
//! The first pass renders into a temporary file and measures. So a pipe is read once, and the engine runs once.

use std::cell::RefCell;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::ArgMatches;
use indicatif::ProgressBar;
use periphon_dsp::{Loudness, LoudnessMeter, Param};

use crate::arguments::LoudnessGoal;
use crate::plan::Plan;
use crate::{Refusal, console};
use periphon_io::stdio::is_standard;
use periphon_io::{AudioBuffer, Content, Error, ErrorKind, Reader, Source};

const ATTACHED: &str = "attaching to the input made sure of it";
const BLOCK_SECONDS: f64 = 0.4;
/// Below this, the fixed gate at −70 LUFS lies above the relative one, so a gain changes which blocks count.
const GATE_MATTERS_LUFS: f64 = -60.0;
/// Keeps rounding from carrying the peak over its limit.
const PEAK_MARGIN_DB: f64 = 0.001;

pub(super) struct Normalizer {
    goal: Option<LoudnessGoal>,
    limit_dbtp: Option<f64>,
    /// For `--loudness input`.
    input_meter: Option<Rc<RefCell<LoudnessMeter>>>,
    input_path: PathBuf,
}

impl Normalizer {
    pub(super) fn new(arguments: &ArgMatches) -> Option<Self> {
        let (goal, limit_dbtp) = (arguments.get_one("loudness").copied(), arguments.get_one("true-peak").copied());
        (goal.is_some() || limit_dbtp.is_some()).then(|| Self {
            goal,
            limit_dbtp,
            input_meter: None,
            input_path: PathBuf::new(),
        })
    }

    /// Refuses what cannot be measured, and listens to the input if its loudness is the goal.
    pub(super) fn attach(&mut self, reader: Reader, plan: &Plan) -> Result<Reader, Refusal> {
        let (Some(input), Some(_)) = (&plan.input, &plan.output) else {
            return Err("--loudness and --true-peak need one output format, and the automation changes it".into());
        };
        let is_automated = plan.events.iter().any(|event| event.param == Param::OutputGain);
        if self.goal.is_some() && plan.settings.get(Param::OutputGain) != 0.0 && !is_automated {
            console::warn("--output-gain has no effect: --loudness sets the level");
        }
        self.input_path = reader.path.clone();
        if self.goal != Some(LoudnessGoal::Input) {
            return Ok(reader);
        }
        let meter = self.input_meter.insert(Rc::new(RefCell::new(meter_for(input, plan)))).clone();
        Ok(reader.wrap(|_, source| Box::new(Metered { source, meter, channels: input.channel_count() })))
    }

    /// Plays all of `mix`. Returns it at its new level, and what to say of that.
    pub(super) fn first_pass(
        &self,
        mix: &mut dyn Source,
        buffer: &mut AudioBuffer,
        plan: &Plan,
        out_path: &Path,
        progress: ProgressBar,
    ) -> Result<(Spool, String), Refusal> {
        let output = plan.output.as_ref().expect(ATTACHED);
        let mut spool = Spool::beside(out_path, plan.output_channels)?;
        let mut meter = meter_for(output, plan);
        while let frames @ 1.. = mix.read(buffer, buffer.capacity_frames())? {
            measure(&mut meter, buffer, spool.channels, frames);
            spool.write(buffer, frames)?;
            progress.inc(frames as u64);
        }
        drop(progress);
        let played = meter.finish();

        let (mut gain_db, mut reached_lufs) = (0.0, played.integrated_lufs);
        if let Some(goal) = self.goal {
            let wanted_lufs = match goal {
                LoudnessGoal::Lufs(lufs) => lufs,
                LoudnessGoal::Input => {
                    self.integrated(self.input_meter.as_ref().expect(ATTACHED).borrow_mut().finish(), "it")?
                }
            };
            let lufs = self.integrated(played, "its output")?;
            gain_db = wanted_lufs - lufs;
            if lufs.min(wanted_lufs) < GATE_MATTERS_LUFS {
                meter.reset();
                spool.replay(gain_db)?;
                while let frames @ 1.. = spool.read(buffer, buffer.capacity_frames())? {
                    measure(&mut meter, buffer, spool.channels, frames);
                }
                gain_db += meter.finish().integrated_lufs.map_or(0.0, |lufs| wanted_lufs - lufs);
            }
            reached_lufs = Some(wanted_lufs);
        }
        if let Some((limit_dbtp, peak_dbtp)) = self.limit_dbtp.zip(played.true_peak_dbtp)
            && peak_dbtp + gain_db > limit_dbtp
        {
            let excess_db = peak_dbtp + gain_db - limit_dbtp + PEAK_MARGIN_DB;
            gain_db -= excess_db;
            reached_lufs = reached_lufs.map(|lufs| lufs - excess_db);
            let level = reached_lufs.map_or(String::new(), |lufs| format!(", at {lufs:.1} LUFS"));
            console::warn(format!(
                "to keep the true peak at {limit_dbtp} dBTP, the output is {excess_db:.2} dB quieter than asked{level}"
            ));
        }
        spool.replay(gain_db)?;
        let loudness = reached_lufs.map_or(String::new(), |lufs| format!(", {lufs:.1} LUFS"));
        let peak =
            played.true_peak_dbtp.map_or(String::new(), |dbtp| format!(", true peak {:.1} dBTP", dbtp + gain_db));
        Ok((spool, format!("{loudness}{peak} after a gain of {gain_db:+.1} dB")))
    }

    fn integrated(&self, measured: Loudness, subject: &str) -> Result<f64, Error> {
        measured.integrated_lufs.ok_or_else(|| {
            let why = match measured.seconds {
                seconds if seconds < BLOCK_SECONDS => {
                    format!("too short to measure ({seconds:.3} s, and it takes {BLOCK_SECONDS} s)")
                }
                _ => "silent, or below -70 LUFS throughout".to_owned(),
            };
            Error::new(
                ErrorKind::Mismatch,
                format!("{subject} is {why}, so there is no loudness for --loudness to set"),
            )
            .in_file(&self.input_path)
        })
    }
}

fn meter_for(content: &Content, plan: &Plan) -> LoudnessMeter {
    LoudnessMeter::new(plan.sample_rate as f32, content.format, content.custom_layout.as_deref())
}

fn measure(meter: &mut LoudnessMeter, buffer: &AudioBuffer, channels: usize, frames: usize) {
    meter.process(&(0..channels).map(|channel| buffer.channel(channel)).collect::<Vec<_>>(), 0..frames);
}

struct Metered {
    source: Box<dyn Source>,
    meter: Rc<RefCell<LoudnessMeter>>,
    channels: usize,
}

impl Source for Metered {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let frames = self.source.read(buffer, frames)?;
        measure(&mut self.meter.borrow_mut(), buffer, self.channels, frames);
        Ok(frames)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}

/// Audio in a file without a name, which vanishes however the process ends. It is read in the chunks that it was
/// written in.
pub(super) struct Spool {
    file: File,
    folder: PathBuf,
    channels: usize,
    frames: u64,
    frames_left: u64,
    gain: f32,
}

impl Spool {
    /// On the output's disk, as the system's folder for such files is often in memory.
    fn beside(out_path: &Path, channels: usize) -> Result<Self, Error> {
        let folder = std::path::absolute(out_path)?.parent().filter(|_| !is_standard(out_path)).map(Path::to_owned);
        let folder = folder.unwrap_or_else(std::env::temp_dir);
        let file = tempfile::tempfile_in(&folder).map_err(|error| failure(error, &folder))?;
        Ok(Self { file, folder, channels, frames: 0, frames_left: 0, gain: 1.0 })
    }

    fn write(&mut self, buffer: &AudioBuffer, frames: usize) -> Result<(), Error> {
        self.frames += frames as u64;
        let mut channels = (0..self.channels).map(|channel| bytemuck::cast_slice(&buffer.channel(channel)[..frames]));
        channels.try_for_each(|bytes| self.file.write_all(bytes)).map_err(|error| failure(error, &self.folder))
    }

    fn replay(&mut self, gain_db: f64) -> Result<(), Error> {
        (self.frames_left, self.gain) = (self.frames, 10f64.powf(gain_db / 20.0) as f32);
        self.file.rewind().map_err(|error| failure(error, &self.folder))
    }
}

impl Source for Spool {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let frames = self.frames_left.min(frames as u64) as usize;
        self.frames_left -= frames as u64;
        for plane in buffer.slices(0..frames).take(self.channels) {
            self.file.read_exact(bytemuck::cast_slice_mut(plane)).map_err(|error| failure(error, &self.folder))?;
            plane.iter_mut().for_each(|sample| *sample *= self.gain);
        }
        Ok(frames)
    }
}

fn failure(error: std::io::Error, folder: &Path) -> Error {
    Error::from(error).at("the first pass's temporary file").in_file(folder)
}
