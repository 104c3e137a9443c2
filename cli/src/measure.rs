//! `periphon measure`: the loudness, range and true peak of files, each channel's level, and a verdict.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use periphon_dsp::{Format, Layout, Specification};
use periphon_io::stdio::is_standard;
use periphon_io::{AudioBuffer, Content, Source};
use serde_json::{Value, json};

use crate::analysis::{Analyser, Analysis, Measured, Requirement};
use crate::arguments::Request;
use crate::batch::{self, Outcome, name_of};
use crate::console::{self, Task};
use crate::report::{Entry, Report};
use crate::{Refusal, Status, input, plan};

const CHUNK_FRAMES: usize = 2048;
/// BS.1770 measures objects by rendering them.
const OBJECT_LAYOUT: Layout = Layout::SURROUND_7_1_4;

pub(crate) fn run(arguments: &ArgMatches) -> Result<Status, Refusal> {
    let paths = Vec::from_iter(arguments.get_many::<PathBuf>("FILE").into_iter().flatten().cloned());
    if paths.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err("standard input can be read only once; give - no more than once".into());
    }
    let mut request = Request::new(arguments)?;
    request.settings = request.settings.with_output(OBJECT_LAYOUT);
    let report = Report::create(arguments, &paths)?;
    let outcomes = batch::run(
        &paths,
        |path| vec![path],
        |path, task| measure(path, arguments, request.for_input(arguments), task),
    );

    let files = || paths.iter().zip(&outcomes);
    console::print(&match (&outcomes[..], arguments.get_flag("json")) {
        ([Outcome { result: Err(_), .. }], _) => return Ok(Status::Failed),
        ([Outcome { result: Ok(measured), .. }], true) => format!("{}\n", measured.to_json()),
        ([Outcome { result: Ok(measured), .. }], false) => as_text(measured),
        (_, true) => format!("{}\n", Value::from_iter(files().map(|(path, outcome)| as_list_entry(path, outcome)))),
        (_, false) => {
            let block = |(path, outcome): (&PathBuf, &Outcome<Measured>)| {
                let text = as_text(outcome.result.as_ref().ok()?);
                Some(format!("{:<11}{}\n{text}", "File", console::printable(&name_of(path))))
            };
            Vec::from_iter(files().filter_map(block)).join("\n")
        }
    })?;
    if let Some(report) = report {
        report.write(&Vec::from_iter(files().map(|(path, Outcome { result, warnings })| Entry {
            name: name_of(path),
            measured: result.as_ref().map_err(String::as_str),
            processing: None,
            warnings: warnings.clone(),
        })))?;
    }
    Ok(batch::status(outcomes.iter().map(|outcome| outcome.result.as_ref().map(Some).map_err(drop))))
}

fn measure(path: &Path, arguments: &ArgMatches, mut request: Request, task: &mut Task) -> Result<Measured, Refusal> {
    let reader = input::open(path, arguments, &mut request)?;
    if let Some(name) = &request.adm.rendered_name {
        let layout = OBJECT_LAYOUT.name();
        console::note(reader.about(format!("{name} is measured with its beds as they are, and objects on {layout}")));
    }
    reader.check_sample_rate()?;
    request.check_layouts()?;
    let (mut reader, content) = plan::identify(&mut request, reader)?;

    let (channels, sample_rate) = (reader.header.channels, reader.header.sample_rate);
    let mut analyser = Analyser::new(Some(&content), channels, sample_rate, arguments.contains_id("report"));
    let mut buffer = AudioBuffer::new(channels, CHUNK_FRAMES);
    task.start_pass(reader.header.frames, 1.0);
    while let frames @ 1.. = reader.read(&mut buffer, CHUNK_FRAMES)? {
        analyser.add(&buffer, frames);
        task.advance(frames);
    }
    reader.late_warnings().iter().for_each(console::warn);

    let analysis = analyser.finish();
    let verdict = arguments.get_one::<Specification>("spec").map(|&it| Requirement::of(it).judge(&analysis.loudness));
    let (encoding, metadata) = (reader.header.encoding, reader.header.metadata);
    Ok(Measured { content: Some(content), encoding, sample_rate, metadata, analysis, verdict })
}

fn as_list_entry(path: &Path, outcome: &Outcome<Measured>) -> Value {
    let mut value =
        outcome.result.as_ref().map_or_else(|error| json!({"error": error, "passed": false}), Measured::to_json);
    (value["file"], value["warnings"]) = (name_of(path).into(), outcome.warnings.clone().into());
    value
}

fn as_text(measured: &Measured) -> String {
    let Analysis { loudness, levels, .. } = &measured.analysis;
    let shown = |value: Option<f64>, unit: &str, seconds_needed: f64| match value {
        Some(value) => format!("{value:.1} {unit}"),
        None if loudness.true_peak_dbtp.is_none() => "none: the file is silent".to_owned(),
        None if loudness.seconds < seconds_needed => format!("none: that takes {seconds_needed} s of audio"),
        None => "none: the channels that count never rise above -70 LUFS".to_owned(),
    };
    let format = measured.content.as_ref().map(|content| match content.format {
        Format::Ambisonic(..) => format!("{content}; its loudness is that of W"),
        _ => content.to_string(),
    });
    let rows = [
        ("Format", format),
        ("Loudness", Some(shown(loudness.integrated_lufs, "LUFS", 0.4))),
        ("Range", Some(shown(loudness.range_lu, "LU", 3.0))),
        ("True peak", Some(shown(loudness.true_peak_dbtp, "dBTP", 0.0))),
        ("Momentary", loudness.max_momentary_lufs.map(|lufs| format!("at most {lufs:.1} LUFS"))),
        ("Short-term", loudness.max_short_term_lufs.map(|lufs| format!("at most {lufs:.1} LUFS"))),
        ("Verdict", measured.verdict.as_ref().map(ToString::to_string)),
    ];
    let mut text: String =
        rows.into_iter().filter_map(|(name, value)| Some(format!("{name:<11}{}\n", value?))).collect();
    text += &format!("\n{:<9}{:>9}{:>11}{:>16}\n", "Channel", "RMS dBFS", "Peak dBFS", "True peak dBTP");
    for (name, level) in measured.channel_names(Content::short_names).iter().zip(levels) {
        let [rms, peak, true_peak] = [level.rms_dbfs, level.sample_peak_dbfs, level.true_peak_dbtp]
            .map(|value| value.map_or("silent".to_owned(), |value| format!("{value:.1}")));
        text += &format!("{name:<9}{rms:>9}{peak:>11}{true_peak:>16}\n");
    }
    text
}
