//! `periphon render`: input, engine, the sum with a second input, and the sink.

mod conversion;
mod player;
mod report;
mod sink;
mod sum;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ArgMatches;
use indicatif::ProgressBar;
use periphon_dsp::Param;
use periphon_files::{FileError, read_head};

use crate::arguments::{Request, required};
use crate::audio::{Container, Header, Planes, Source, Target, is_standard};
use crate::automation::Automation;
use crate::plan::Plan;
use crate::{Refusal, console, input};
use conversion::Conversion;
use sink::Sink;
use sum::Sum;

/// Samples in flight at once: few enough that they stay in the processor's cache from reading to writing.
const CHUNK_SAMPLES: usize = 32_768;
const CHUNK_FRAMES_STEP: usize = 512;

pub(crate) fn run(arguments: &ArgMatches) -> Result<(), Refusal> {
    let (in_path, out_path): (&PathBuf, &PathBuf) = (required(arguments, "IN"), required(arguments, "OUT"));
    let quiet = arguments.get_flag("quiet");
    let container = Container::for_path(out_path).map_err(|error| error.in_file(out_path))?;
    let add_path = arguments.get_one::<PathBuf>("add");
    if is_standard(in_path) && add_path.is_some_and(|path| is_standard(path)) {
        return Err("IN and --add cannot both be standard input; name a file for one of them".into());
    }

    let mut request = Request::new(arguments)?;
    request.is_head_locked = *required(arguments, "head-locked");
    request.has_second = add_path.is_some();
    if let Some(path) = arguments.get_one::<PathBuf>("hrtf") {
        request.files.head = Some(Arc::new(read_head(path)?));
        request.paths.push(path.clone());
    }
    let automation_path = arguments.get_one::<PathBuf>("automation");
    let automation = automation_path.map_or(Ok(Automation::default()), |path| Automation::read(path))?;
    let reader = input::open(in_path, arguments, &request)?;
    let mut sources: Vec<PathBuf> = request.paths.iter().chain(&reader.files).chain(automation_path).cloned().collect();
    let (mut plan, reader) = Plan::new(request, reader, &automation)?;
    let mut frames = reader.header.frames;
    let mut second = None;
    if let Some(path) = add_path {
        let mut request = plan.request_for_second()?;
        request.take_flag(arguments, "add-from", Param::From)?;
        let added = input::open(path, arguments, &request)?;
        sources.extend(request.paths.iter().chain(&added.files).cloned());
        frames = frames.zip(added.header.frames).map(|(first, second)| first.max(second));
        second = Some(plan.add(request, added)?);
    }
    let target = target(arguments, container, &plan, &reader.header);
    let mut sink = open_sink(arguments, out_path, &target, &sources)?;
    plan.warnings().for_each(console::warn);
    plan.notes.iter().filter(|_| !quiet).for_each(console::note);

    let block_frames = arguments.get_one::<u32>("block").map(|&frames| frames as usize);
    let first = Conversion::new(reader, &plan, block_frames);
    let chunk_frames = (CHUNK_SAMPLES / first.width).next_multiple_of(CHUNK_FRAMES_STEP);
    let mut planes = Planes::new(first.width, chunk_frames.next_multiple_of(block_frames.unwrap_or(1)));
    let mut mix: Box<dyn Source> = match second {
        Some((plan, reader)) => {
            Box::new(Sum::new(first, Conversion::new(reader, &plan, block_frames), plan.output_channels))
        }
        None => Box::new(first),
    };
    let frames = pour(&mut *mix, &mut planes, &mut sink, console::progress(frames, quiet))?;

    let name = sink.name();
    let Some(levels) = sink.finish()? else { return Ok(()) };
    mix.late_warnings().iter().for_each(console::warn);
    automation.beyond(frames, plan.sample_rate).iter().for_each(console::warn);
    if let Some(text) = report::clipping(levels, target.bits, &plan) {
        console::warn(format!("{name}: {text}"));
    }
    if !quiet {
        console::note(format!("Wrote {name}: {}", report::summary(&plan, &target, frames, levels)));
    }
    Ok(())
}

fn target(arguments: &ArgMatches, container: Container, plan: &Plan, input: &Header) -> Target {
    Target {
        container,
        bits: arguments.get_one("bits").copied().unwrap_or(container.default_bits()),
        channels: plan.output_channels,
        sample_rate: input.sample_rate,
        content: plan.output.clone().filter(|_| !plan.is_output_assumed),
        metadata: input.metadata.clone(),
    }
}

fn open_sink(arguments: &ArgMatches, path: &Path, target: &Target, sources: &[PathBuf]) -> Result<Sink, FileError> {
    if is_standard(path) {
        return Sink::standard_output(target, sources);
    }
    Sink::files(&[(path.to_owned(), target.clone())], arguments.get_flag("force"), sources)
}

/// Returns how many frames there were.
fn pour(mix: &mut dyn Source, planes: &mut Planes, sink: &mut Sink, progress: ProgressBar) -> Result<u64, FileError> {
    let mut total = 0;
    while !sink.is_closed()
        && let frames @ 1.. = mix.read(planes, planes.capacity_frames())?
    {
        sink.write(planes, frames)?;
        total += frames as u64;
        progress.set_position(total);
    }
    Ok(total)
}
