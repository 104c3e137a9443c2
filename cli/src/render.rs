//! `periphon render`: one file, a batch or an album, and what is said of them at the end.

mod album;
mod inputs;
mod job;
mod limiting;
mod loudness;
mod paths;
mod player;
mod sink;
mod spool;
mod sum;
mod summary;
mod target;
mod writing;

use std::path::PathBuf;

use clap::ArgMatches;
use periphon_dsp::Param;
use periphon_io::Error;
use serde_json::{Value, json};

use crate::analysis::rounded;
use crate::arguments::{Delivery, Request, required};
use crate::automation::Automation;
use crate::batch::{self, name_of};
use crate::console::{self, Messages};
use crate::report::{Entry, Report};
use crate::{Refusal, Status};
use job::Rendered;
use paths::Paths;

/// What all of the files are rendered with.
struct Options<'a> {
    arguments: &'a ArgMatches,
    request: Request,
    /// With the times of the whole input, also where only a part of that is rendered.
    automation: Automation,
    delivery: Delivery,
    /// The ceiling of a limiter that follows the sum, the change of rate and the gain.
    late_ceiling_dbtp: Option<f32>,
    sample_rate: Option<u32>,
}

impl<'a> Options<'a> {
    fn new(arguments: &'a ArgMatches) -> Result<Self, Refusal> {
        let mut request = Request { is_head_locked: *required(arguments, "head-locked"), ..Request::new(arguments)? };
        let mut automation = Automation::default();
        if let Some(path) = arguments.get_one::<PathBuf>("automation") {
            automation = Automation::read(path)?;
            request.paths.push(path.clone());
        }
        request.has_second = arguments.contains_id("add");
        let delivery = Delivery::new(arguments, &mut request)?;
        request.needs_a_format = delivery.has_a_target() || *required(arguments, "adm");

        // Only the engine's own limiter follows automation, and only one after the engine can be the last stage.
        let (sample_rate, automated) = (arguments.get_one("rate").copied(), automation.params());
        let must_be_late = delivery.goal.is_some() || request.has_second || sample_rate.is_some();
        if delivery.is_limited && must_be_late && automated.contains(&Param::Ceiling) {
            return Err("the ceiling cannot be automated together with --loudness, --spec, --add or --rate".into());
        }
        let needs_the_engine =
            [Param::Ceiling, Param::From, Param::To, Param::ToChannelOrder].iter().any(|it| automated.contains(it));
        let is_late = delivery.is_limited && (must_be_late || !needs_the_engine);
        let late_ceiling_dbtp = is_late.then(|| request.settings.ceiling_dbtp());
        if is_late {
            Delivery::take_limiter_from(&mut request);
        }
        Ok(Self { arguments, request, automation, delivery, late_ceiling_dbtp, sample_rate })
    }

    /// With the times of the output.
    fn played_automation(&self) -> Automation {
        self.automation.starting_at(self.request.selection.start_seconds)
    }

    fn has_report(&self) -> bool {
        self.arguments.contains_id("report")
    }

    /// Whether the output is measured as it is written.
    fn is_analysed(&self) -> bool {
        self.delivery.has_a_target() || self.has_report() || self.arguments.get_flag("json")
    }
}

/// What became of one input.
struct Outcome<'a> {
    paths: &'a Paths,
    result: Result<&'a Rendered, &'a str>,
    warnings: Vec<String>,
}

pub(crate) fn run(arguments: &ArgMatches) -> Result<Status, Refusal> {
    console::set_quiet(arguments.get_flag("quiet"));
    let (options, shared_messages) = Messages::of(false, || Options::new(arguments));
    let mut options = options?;
    let files = paths::list(arguments, &options.request)?;
    options.request.paths.extend(files.iter().map(|paths| paths.input.clone()));
    if let Some(folder) = arguments.get_one::<PathBuf>("out-dir") {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    let report = Report::create(arguments, &options.request.paths)?;

    let jobs = Vec::from_iter(files.chunks(if arguments.get_flag("gapless") { files.len() } else { 1 }));
    let finished = batch::run(
        &jobs,
        |files| files.iter().flat_map(Paths::both).collect(),
        |files, task| job::run(files, &options, task),
    );
    let mut outcomes = Vec::new();
    for (files, job) in jobs.iter().zip(&finished) {
        for (index, paths) in files.iter().enumerate() {
            let result = job.result.as_ref().map(|all| all.get(index)).map_err(String::as_str);
            // Nothing is said of a render whose reader has closed the pipe.
            let Some(result) = result.transpose() else { return Ok(Status::Done) };
            let is_anothers = |text: &&String| !paths.is_named_in(text) && files.iter().any(|it| it.is_named_in(text));
            let own = job.warnings.iter().filter(|text| !is_anothers(text)).cloned();
            outcomes.push(Outcome {
                paths,
                result,
                warnings: shared_messages.warnings().into_iter().chain(own).collect(),
            });
        }
    }

    let is_batch = arguments.contains_id("out-dir");
    if !is_batch && outcomes[0].result.is_err() {
        return Ok(Status::Failed);
    }
    if arguments.get_flag("json") {
        let value = if is_batch { outcomes.iter().map(as_json).collect() } else { as_json(&outcomes[0]) };
        console::print(&format!("{value}\n"))?;
    }
    if let Some(report) = report {
        report.write(&Vec::from_iter(outcomes.iter().filter_map(as_entry)))?;
    }
    Ok(batch::status(outcomes.iter().map(|outcome| outcome.result.map(|it| it.measured.as_ref()).map_err(drop))))
}

fn as_json(Outcome { paths, result, warnings }: &Outcome) -> Value {
    let mut value = match result {
        Ok(Rendered { measured: Some(measured), level, album_lufs, .. }) => {
            let mut value = measured.to_json();
            value["passed"] = measured.verdict.as_ref().is_none_or(|verdict| verdict.has_passed()).into();
            (value["sample_rate"], value["frames"]) = (measured.sample_rate.into(), measured.analysis.frames.into());
            value["gain_db"] = level.gain_db.map(rounded).into();
            value["limiter_reduction_db"] = level.reduction_db.map(rounded).into();
            if let Some(lufs) = album_lufs {
                value["album_loudness_lufs"] = rounded(*lufs).into();
            }
            value
        }
        _ => json!({"passed": false, "error": result.err()}),
    };
    (value["input"], value["file"]) = (name_of(&paths.input).into(), name_of(&paths.output).into());
    value["warnings"] = warnings.clone().into();
    value
}

fn as_entry<'a>(Outcome { paths, result, warnings }: &'a Outcome) -> Option<Entry<'a>> {
    let limiting = result.ok().and_then(|rendered| rendered.level.warning());
    Some(Entry {
        name: name_of(if result.is_ok() { &paths.output } else { &paths.input }),
        measured: result.map(|rendered| rendered.measured.as_ref()).transpose()?,
        processing: result.ok().map(|it| format!("from {}: {}{}", name_of(&paths.input), it.formats, it.level)),
        warnings: warnings.iter().cloned().chain(limiting).collect(),
    })
}
