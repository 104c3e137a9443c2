//! `periphon render`: input, engine, the sum with a second input, and the sink.

mod conversion;
mod loudness;
mod player;
mod report;
mod sink;
mod sum;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ArgMatches;
use indicatif::ProgressBar;
use periphon_dsp::Param;
use periphon_files::{FileError, read_head_with_warning, read_headphone_eq};

use crate::arguments::{Request, required};
use crate::audio::{Container, Header, Planes, Source, Target, is_standard, split};
use crate::automation::Automation;
use crate::plan::Plan;
use crate::{Refusal, console, input};
use conversion::Conversion;
use loudness::Normalizer;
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
    let mut normalizer = Normalizer::new(arguments);
    (request.has_second, request.is_measured) = (add_path.is_some(), normalizer.is_some());
    if let Some(path) = arguments.get_one::<PathBuf>("hrtf") {
        let (head, warning) = read_head_with_warning(path)?;
        warning.iter().for_each(console::warn);
        request.files.head = Some(Arc::new(head));
        request.paths.push(path.clone());
    }
    if let Some(path) = arguments.get_one::<PathBuf>("headphone-eq") {
        request.headphone_eq = Some(read_headphone_eq(path)?);
        request.paths.push(path.clone());
    }
    let automation_path = arguments.get_one::<PathBuf>("automation");
    let automation = automation_path.map_or(Ok(Automation::default()), |path| Automation::read(path))?;
    request.adm.automated = automation.params();
    let reader = input::open(in_path, arguments, &mut request)?;
    let mut sources: Vec<PathBuf> = request.paths.iter().chain(&reader.files).chain(automation_path).cloned().collect();
    let (mut plan, mut reader) = Plan::new(request, reader, &automation)?;
    if let Some(normalizer) = &mut normalizer {
        reader = normalizer.attach(reader, &plan)?;
    }
    let mut frames = reader.header.frames;
    let mut second = None;
    if let Some(path) = add_path {
        let mut request = plan.request_for_second()?;
        request.take_flag(arguments, "add-from", Param::From)?;
        let added = input::open(path, arguments, &mut request)?;
        sources.extend(request.paths.iter().chain(&added.files).cloned());
        frames = frames.zip(added.header.frames).map(|(first, second)| first.max(second));
        second = Some(plan.add(request, added)?);
    }
    let target = target(arguments, container, &plan, &reader.header);
    let mut sink = open_sink(arguments, out_path, &target, &sources)?;
    plan.warnings().for_each(console::warn);
    plan.notes.iter().chain(&report::left_behind(&target)).filter(|_| !quiet).for_each(console::note);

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
    let progress = || console::progress(frames, quiet);
    let mut levelled =
        normalizer.map(|it| it.first_pass(&mut *mix, &mut planes, &plan, out_path, progress())).transpose()?;
    let source = levelled.as_mut().map_or(&mut *mix, |(spool, _)| spool);
    let frames = pour(source, &mut planes, &mut sink, progress())?;

    let name = sink.name();
    let Some(levels) = sink.finish()? else { return Ok(()) };
    mix.late_warnings().iter().for_each(console::warn);
    automation.beyond(frames, plan.sample_rate).iter().for_each(console::warn);
    if let Some(text) = report::clipping(levels, target.bits, &plan, levelled.is_some()) {
        console::warn(format!("{name}: {text}"));
    }
    if !quiet {
        let loudness = levelled.map(|(_, text)| text).unwrap_or_default();
        console::note(format!("Wrote {name}: {}{loudness}", report::summary(&plan, &target, frames, levels)));
    }
    Ok(())
}

fn target(arguments: &ArgMatches, container: Container, plan: &Plan, input: &Header) -> Target {
    let is_copy = plan.bus.is_none();
    let mut metadata = if is_copy { input.metadata_of_a_copy() } else { input.metadata.clone() };
    // Names that spell a format are written anew from the format.
    if !plan.keeps_channels || !is_copy && input.is_named_by_tracks() {
        metadata.drop_tracks();
    }
    if !is_copy {
        metadata.drop_loudness();
    }
    let content = plan.output.clone().filter(|_| !plan.is_output_assumed);
    Target {
        container,
        bits: arguments.get_one("bits").copied().unwrap_or(container.default_bits()),
        channels: plan.output_channels,
        sample_rate: input.sample_rate,
        mask: content.as_ref().map_or(0, |content| content.mask),
        // A copy must not turn a doubtful mask into a certainty.
        content: content.filter(|_| !(is_copy && input.declared.may_hide_a_scene())),
        metadata,
    }
}

fn open_sink(arguments: &ArgMatches, path: &Path, target: &Target, sources: &[PathBuf]) -> Result<Sink, FileError> {
    let force = arguments.get_flag("force");
    match (is_standard(path), arguments.get_flag("split-out")) {
        (true, true) => Err(FileError::new("--split-out writes several files; name one in place of -")),
        (true, false) => Sink::standard_output(target, sources),
        (false, false) => Sink::files(&[(path.to_owned(), target.clone())], force, sources),
        (false, true) => {
            let targets = split::targets(path, target).map_err(|error| error.in_file(path))?;
            let sink = Sink::files(&targets, force, sources)?;
            split::strays(&targets).iter().for_each(console::warn);
            Ok(sink)
        }
    }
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
