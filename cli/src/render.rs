//! `periphon render`: streams a file through the engine.

mod player;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ArgMatches;
use indicatif::ProgressBar;
use periphon_dsp::Param;
use periphon_files::{FileError, read_head};

use crate::arguments::{Request, required};
use crate::audio::{Bits, Container, Levels, Planes, Reader, Target, Writer};
use crate::automation::Automation;
use crate::output::Output;
use crate::plan::Plan;
use crate::{Refusal, console};
use player::Player;

/// Samples in flight at once: few enough that they stay in the processor's cache from reading to writing.
const CHUNK_SAMPLES: usize = 32_768;
const CHUNK_FRAMES_STEP: usize = 512;

pub(crate) fn run(arguments: &ArgMatches) -> Result<(), Refusal> {
    let (in_path, out_path): (&PathBuf, &PathBuf) = (required(arguments, "IN"), required(arguments, "OUT"));
    let in_output = |error: FileError| error.in_file(out_path);
    let quiet = arguments.get_flag("quiet");
    let container = Container::for_path(out_path).map_err(in_output)?;

    let mut reader = Reader::open(in_path)?;
    let mut request = Request::new(arguments)?;
    if let Some(path) = arguments.get_one::<PathBuf>("hrtf") {
        request.files.head = Some(Arc::new(read_head(path)?));
        request.paths.push(path.clone());
    }
    let automation_path = arguments.get_one::<PathBuf>("automation");
    let automation = automation_path.map_or(Ok(Automation::default()), |path| Automation::read(path))?;
    let sources: Vec<PathBuf> = request.paths.iter().chain([in_path]).chain(automation_path).cloned().collect();
    let plan = Plan::new(request, in_path, &reader.header, automation)?;
    let target = Target {
        container,
        bits: arguments.get_one("bits").copied().unwrap_or(container.default_bits()),
        channels: plan.output_channels,
        sample_rate: reader.header.sample_rate,
        content: plan.output.clone(),
        metadata: reader.header.metadata.clone(),
    };
    target.check().map_err(in_output)?;
    let output = Output::create(out_path, arguments.get_flag("force"), &sources).map_err(in_output)?;
    let mut writer = output.file().and_then(|file| Writer::new(file, &target)).map_err(in_output)?;

    let warn_of_input = |text: &String| console::warn(format!("{}: {text}", in_path.display()));
    reader.header.warnings.iter().for_each(warn_of_input);
    plan.warnings.iter().for_each(console::warn);
    plan.notes.iter().filter(|_| !quiet).for_each(console::note);

    let block_frames = arguments.get_one::<u32>("block").map(|&frames| frames as usize);
    let progress = console::progress(reader.header.frames, quiet);
    let frames = stream(&plan, block_frames, &mut reader, &mut writer, out_path, progress)?;
    let levels = writer.finish().map_err(in_output)?;
    output.commit().map_err(in_output)?;

    reader.late_warning().iter().for_each(warn_of_input);
    if let Some(text) = clipping(levels, target.bits, &plan) {
        console::warn(format!("{}: {text}", out_path.display()));
    }
    if !quiet {
        console::note(summary(out_path, &target, frames, levels));
    }
    Ok(())
}

/// Returns how many frames there were.
fn stream(
    plan: &Plan,
    block_frames: Option<usize>,
    reader: &mut Reader,
    writer: &mut Writer,
    out_path: &Path,
    progress: ProgressBar,
) -> Result<u64, FileError> {
    let width = reader.header.channels.max(plan.output_channels);
    let chunk_frames = (CHUNK_SAMPLES / width).next_multiple_of(CHUNK_FRAMES_STEP);
    let block_frames = block_frames.unwrap_or(chunk_frames);
    let mut planes = Planes::new(width, chunk_frames.next_multiple_of(block_frames));
    let mut player = Player::new(plan, reader.header.sample_rate, block_frames);

    // The engine's delay is dropped from the start of the output, and pushed out with silence at the end.
    let (mut frames_to_drop, mut frames_to_flush) = (player.latency_frames(), player.latency_frames());
    let (mut frames_read, mut has_ended) = (0, false);
    loop {
        let mut frames = if has_ended { 0 } else { reader.read(&mut planes)? };
        frames_read += frames as u64;
        has_ended = frames == 0;
        if has_ended {
            frames = frames_to_flush.min(planes.capacity_frames());
            frames_to_flush -= frames;
            planes.slices(0..frames).for_each(|plane| plane.fill(0.0));
        }
        if frames == 0 {
            return Ok(frames_read);
        }
        player.process(&mut planes, frames);
        let dropped = frames_to_drop.min(frames);
        frames_to_drop -= dropped;
        writer.write(&planes, dropped..frames).map_err(|error| error.in_file(out_path))?;
        progress.set_position(frames_read);
    }
}

fn peak_db(levels: Levels) -> f32 {
    20.0 * levels.peak.log10()
}

fn clipping(levels: Levels, bits: Bits, plan: &Plan) -> Option<String> {
    if levels.overs == 0 || !levels.peak.is_finite() {
        return None;
    }
    let (overs, excess_db) = (levels.overs, (peak_db(levels) * 10.0).ceil() / 10.0);
    let what = match bits {
        Bits::Integer(_) => "were clipped",
        Bits::Float => "are beyond full scale, which float keeps but playback will clip",
    };
    let remedy = if plan.events.iter().any(|event| event.param == Param::OutputGain) {
        format!("lowering the automated output-gain by {excess_db:.1} dB")
    } else {
        format!(
            "--output-gain {:.1}",
            ((plan.settings.get(Param::OutputGain) - excess_db) * 10.0 + 0.001).floor() / 10.0
        )
    };
    Some(format!("{overs} samples {what}; the peak is +{:.2} dBFS, and {remedy} would avoid it", peak_db(levels)))
}

fn summary(path: &Path, target: &Target, frames: u64, levels: Levels) -> String {
    let content = target.content.as_ref().map_or_else(|| format!("{} channels", target.channels), ToString::to_string);
    let level = if levels.peak > 0.0 { format!("peak {:.1} dBFS", peak_db(levels)) } else { "silent".to_owned() };
    format!("Wrote {}: {content}, {}, {level}", path.display(), console::clock(frames, target.sample_rate))
}
