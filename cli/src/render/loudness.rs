//! `--loudness` and `--true-peak`: one gain for the whole output, in front of the limiter if that is on.
//!
//! The first pass renders into a temporary file and measures. So a pipe is read once, and the engine runs once.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use periphon_dsp::{Loudness, LoudnessMeter, Param};
use periphon_io::{AudioBuffer, Content, Error, Reader, Source};

use super::Options;
use super::limiting::limited;
use super::spool::Spool;
use crate::Refusal;
use crate::analysis::why_no_loudness;
use crate::arguments::LoudnessGoal;
use crate::console::{self, Task};
use crate::plan::Plan;

/// Below this, the fixed gate at −70 LUFS lies above the relative one, so a gain changes which blocks count.
const GATE_MATTERS_LUFS: f64 = -60.0;
/// Keeps rounding from carrying the peak over its limit.
const PEAK_MARGIN_DB: f64 = 0.001;
/// A peak this far below the ceiling leaves the limiter nothing to do.
const IDLE_LIMITER_DB: f64 = 0.5;
const SEARCH_TOLERANCE_LU: f64 = 0.04;
/// With the pass that writes the file, that makes six.
const MAX_SEARCH_PASSES: usize = 5;
/// The most gain that is added to make up for the limiter. Beyond it the sound is flattened, and hardly any louder.
const MAX_MAKE_UP_DB: f64 = 20.0;

type SharedMeter = Rc<RefCell<LoudnessMeter>>;

pub(super) struct Normalizer<'a> {
    options: &'a Options<'a>,
    output: &'a Content,
    /// For `--loudness input`.
    input_meter: Option<SharedMeter>,
}

/// The audio at its new level, before any limiter.
pub(super) struct Levelled {
    pub(super) reader: Reader,
    pub(super) gain_db: f64,
    pub(super) wanted_lufs: Option<f64>,
}

impl<'a> Normalizer<'a> {
    /// Listens to the input if its loudness is the goal.
    pub(super) fn attach(options: &'a Options, plan: &'a Plan, output: &'a Content, reader: Reader) -> (Self, Reader) {
        let is_automated = plan.events.iter().any(|event| event.param == Param::OutputGain);
        let is_presets = options.request.preset_params.contains(&Param::OutputGain);
        if options.delivery.goal.is_some() && plan.settings.output_gain_db() != 0.0 && !is_automated && !is_presets {
            let flag = if options.arguments.contains_id("loudness") { "--loudness" } else { "the specification" };
            console::warn(format!("--output-gain has no effect: {flag} sets the level"));
        }
        let Some(input) = plan.input.as_ref().filter(|_| options.delivery.goal == Some(LoudnessGoal::Input)) else {
            return (Self { options, output, input_meter: None }, reader);
        };
        let meter = Rc::new(RefCell::new(meter_for(input, plan.sample_rate)));
        let normalizer = Self { options, output, input_meter: Some(meter.clone()) };
        (normalizer, reader.wrap(|_, source| Box::new(Metered { source, meter, channels: input.channel_count() })))
    }

    /// Plays all of `mix`, and finds its gain.
    pub(super) fn level(
        &self,
        mix: &mut Reader,
        buffer: &mut AudioBuffer,
        out_path: &Path,
        task: &mut Task,
    ) -> Result<Levelled, Refusal> {
        let mut spool = Spool::beside(out_path, mix.header.channels, mix.header.sample_rate)?;
        task.start_pass(mix.header.frames, 0.5);
        let played = self.measure(mix, buffer, task, |buffer, frames| spool.write(buffer, frames))?;
        let integrated = |loudness: Loudness, subject: &str| {
            let cause = format!("{subject} is {}, so there is no loudness to set", why_no_loudness(&loudness));
            loudness.integrated_lufs.ok_or_else(|| mix.about(cause))
        };
        let wanted_lufs = match (self.options.delivery.goal, &self.input_meter) {
            (Some(LoudnessGoal::Lufs(lufs)), _) => Some(lufs),
            (_, Some(meter)) => Some(integrated(meter.borrow_mut().finish(), "it")?),
            _ => None,
        };

        let (mut gain_db, ceiling_dbtp) = (0.0, self.options.late_ceiling_dbtp);
        let peak_dbtp = played.true_peak_dbtp.unwrap_or(f64::NEG_INFINITY);
        if let Some(wanted_lufs) = wanted_lufs {
            let lufs = integrated(played, "its output")?;
            gain_db = wanted_lufs - lufs;
            let is_limited = ceiling_dbtp.is_some_and(|dbtp| peak_dbtp + gain_db > f64::from(dbtp) - IDLE_LIMITER_DB);
            let mut miss_lu = |gain_db: f64| {
                let mut reader = spool.replay(gain_db)?;
                if let Some(dbtp) = ceiling_dbtp {
                    reader = limited(reader, self.output, dbtp).0;
                }
                task.start_pass(reader.header.frames, 0.25);
                let reached = self.measure(&mut reader, buffer, task, |_, _| Ok(()))?;
                Ok(reached.integrated_lufs.map_or(0.0, |lufs| wanted_lufs - lufs))
            };
            if is_limited {
                gain_db = search(gain_db, miss_lu)?;
            } else if lufs.min(wanted_lufs) < GATE_MATTERS_LUFS {
                gain_db += miss_lu(gain_db)?;
            }
        }
        if let Some(limit_dbtp) = self.options.delivery.true_peak_dbtp.filter(|_| ceiling_dbtp.is_none())
            && peak_dbtp + gain_db > limit_dbtp
        {
            let excess_db = peak_dbtp + gain_db - limit_dbtp + PEAK_MARGIN_DB;
            gain_db -= excess_db;
            let level = wanted_lufs.or(played.integrated_lufs).map(|lufs| format!(", at {:.1} LUFS", lufs - excess_db));
            console::warn(format!(
                "to keep the true peak at {limit_dbtp} dBTP, the output is {excess_db:.2} dB quieter than asked{}; \
                 --limiter on would lower only the peaks",
                level.unwrap_or_default()
            ));
        }
        Ok(Levelled { reader: spool.replay(gain_db)?, gain_db, wanted_lufs })
    }

    /// Reads all of it, and hands each chunk to `keep`.
    fn measure(
        &self,
        reader: &mut Reader,
        buffer: &mut AudioBuffer,
        task: &mut Task,
        mut keep: impl FnMut(&AudioBuffer, usize) -> Result<(), Error>,
    ) -> Result<Loudness, Error> {
        let mut meter = meter_for(self.output, reader.header.sample_rate);
        while let frames @ 1.. = reader.read(buffer, buffer.capacity_frames())? {
            feed(&mut meter, buffer, reader.header.channels, frames);
            keep(buffer, frames)?;
            task.advance(frames);
        }
        Ok(meter.finish())
    }
}

/// The gain at which nothing is missing, by the secant method. `miss_lu` says how much too quiet a gain comes out.
fn search(plain_db: f64, mut miss_lu: impl FnMut(f64) -> Result<f64, Error>) -> Result<f64, Error> {
    let (mut gain_db, mut last) = (plain_db, None);
    for _ in 0..MAX_SEARCH_PASSES {
        let missing_lu = miss_lu(gain_db)?;
        // The limiter never makes the loudness rise faster than the gain, but a gate can.
        let slope = last.map_or(1.0, |(last_db, last_lu): (f64, f64)| (last_lu - missing_lu) / (gain_db - last_db));
        let next_db = (gain_db + missing_lu / slope.clamp(0.02, 2.0)).min(plain_db + MAX_MAKE_UP_DB);
        if missing_lu.abs() <= SEARCH_TOLERANCE_LU || next_db == gain_db {
            break;
        }
        (last, gain_db) = (Some((gain_db, missing_lu)), next_db);
    }
    Ok(gain_db)
}

fn meter_for(content: &Content, sample_rate: u32) -> LoudnessMeter {
    LoudnessMeter::new(sample_rate as f32, content.format, content.custom_layout.as_deref())
}

fn feed(meter: &mut LoudnessMeter, buffer: &AudioBuffer, channels: usize, frames: usize) {
    meter.process(&Vec::from_iter((0..channels).map(|channel| buffer.channel(channel))), 0..frames);
}

struct Metered {
    source: Box<dyn Source>,
    meter: SharedMeter,
    channels: usize,
}

impl Source for Metered {
    fn read(&mut self, buffer: &mut AudioBuffer, frames: usize) -> Result<usize, Error> {
        let frames = self.source.read(buffer, frames)?;
        feed(&mut self.meter.borrow_mut(), buffer, self.channels, frames);
        Ok(frames)
    }

    fn late_warnings(&self) -> Vec<String> {
        self.source.late_warnings()
    }
}
