//! `periphon render`: each input through an engine, their sum, one gain for the loudness, and the sink.

mod inputs;
mod loudness;
mod player;
mod report;
mod sink;
mod sum;

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use indicatif::ProgressBar;
use periphon_dsp::Format;

use crate::arguments::required;
use crate::automation::Automation;
use crate::plan::Plan;
use crate::{Refusal, console};
use inputs::Inputs;
use loudness::Normalizer;
use periphon_io::stdio::is_standard;
use periphon_io::{AudioBuffer, Container, Content, Error, ErrorKind, Header, Source, Target, split};
use sink::Sink;

pub(crate) fn run(arguments: &ArgMatches) -> Result<(), Refusal> {
    let (out_path, quiet) = (required::<PathBuf>(arguments, "OUT"), arguments.get_flag("quiet"));
    let container = Container::for_path(out_path).map_err(|error| error.in_file(out_path))?;
    let automation =
        arguments.get_one::<PathBuf>("automation").map_or(Ok(Automation::default()), |path| Automation::read(path))?;
    let mut normalizer = Normalizer::new(arguments);
    let (mut inputs, plan) = Inputs::open(arguments, &automation, normalizer.is_some())?;
    if let Some(normalizer) = &mut normalizer {
        inputs.first = normalizer.attach(inputs.first, &plan)?;
    }
    let target = target(arguments, container, &plan, &inputs.first.header);
    let mut sink = open_sink(arguments, out_path, &target, &inputs.paths)?;
    plan.warnings().for_each(console::warn);
    target.warnings().iter().for_each(|text| console::warn(format!("{}: {text}", sink.name())));
    plan.notes().chain(report::left_behind(&target)).filter(|_| !quiet).for_each(console::note);

    let claimed_frames = inputs.frames();
    let progress = || console::progress(claimed_frames, quiet);
    let (mut mix, mut buffer) = inputs.mix(&plan, arguments.get_one::<u32>("block").map(|&frames| frames as usize));
    let mut levelled =
        normalizer.map(|it| it.first_pass(&mut *mix, &mut buffer, &plan, out_path, progress())).transpose()?;
    let source = levelled.as_mut().map_or(&mut *mix, |(spool, _)| spool);
    let frames = pour(source, &mut buffer, &mut sink, progress())?;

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
    let are_names_overruled = input.is_named_by_tracks() && input.declared.as_content() != plan.input.as_ref();
    if !plan.keeps_channels || are_names_overruled {
        metadata.drop_tracks();
    }
    if !is_copy {
        metadata.drop_loudness();
    }
    let content = plan.output.clone().filter(|_| !plan.is_output_assumed);
    let content = if metadata.is_binaural { Some(Content::new(Format::Binaural, None)) } else { content };
    let mut target = Target::new(container, plan.output_channels, input.sample_rate);
    target.bits = arguments.get_one("bits").copied().unwrap_or(target.bits);
    target.mask = content.as_ref().map_or(0, |content| content.mask);
    // A copy must not turn a doubtful mask into a certainty.
    target.content = content.filter(|_| !(is_copy && input.declared.may_hide_a_scene()));
    target.metadata = metadata;
    target
}

fn open_sink(arguments: &ArgMatches, path: &Path, target: &Target, sources: &[PathBuf]) -> Result<Sink, Error> {
    let force = arguments.get_flag("force");
    match (is_standard(path), arguments.get_flag("split-out")) {
        (true, true) => {
            Err(Error::new(ErrorKind::Mismatch, "--split-out writes several files; name one in place of -"))
        }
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
fn pour(mix: &mut dyn Source, buffer: &mut AudioBuffer, sink: &mut Sink, progress: ProgressBar) -> Result<u64, Error> {
    let mut total = 0;
    while !sink.is_closed()
        && let frames @ 1.. = mix.read(buffer, buffer.capacity_frames())?
    {
        sink.write(buffer, frames)?;
        total += frames as u64;
        progress.set_position(total);
    }
    Ok(total)
}
