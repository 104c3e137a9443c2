//! `--report`: one self-contained HTML page on the files that were measured or written.

mod plot;

use std::fmt::Write as _;
use std::fs::File;
use std::io::{Read, Write as _};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use periphon_dsp::Format;
use periphon_io::phrases::excerpt;
use periphon_io::{Content, Error};

use crate::analysis::{Fault, Measured};
use crate::output::Outputs;
use crate::{Refusal, console};

/// Every report starts so, which is how an earlier one is known.
const START: &str =
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"generator\" content=\"Periphon";
const STYLE: &str = include_str!("report/style.css");
const SHOWN_TAGS: [(&str, &str); 3] = [("TITLE", "Title"), ("ARTIST", "Artist"), ("ALBUM", "Album")];

/// One file of the report.
pub(crate) struct Entry<'a> {
    pub(crate) name: String,
    /// Or why it failed.
    pub(crate) measured: Result<&'a Measured, &'a str>,
    /// What was done to the audio, if it was rendered.
    pub(crate) processing: Option<String>,
    pub(crate) warnings: Vec<String>,
}

/// The report's file. It is made before any work, so that a wrong name costs no time.
pub(crate) struct Report {
    path: PathBuf,
    file: File,
    outputs: Outputs,
}

impl Report {
    /// `None` without `--report`. An earlier report is replaced, any other file only with `--force`, and `others` never.
    pub(crate) fn create(arguments: &ArgMatches, others: &[PathBuf]) -> Result<Option<Self>, Refusal> {
        let Some(path) = arguments.get_one::<PathBuf>("report") else { return Ok(None) };
        if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm")) {
            return Err(format!("{}: a report is a web page; give it a name that ends in .html", path.display()).into());
        }
        let mut outputs = Outputs::new(arguments.get_flag("force") || is_report(path));
        let file = outputs.create(path, others).map_err(|error| error.in_file(path))?;
        Ok(Some(Self { path: path.clone(), file, outputs }))
    }

    pub(crate) fn write(self, entries: &[Entry]) -> Result<(), Refusal> {
        let Self { path, mut file, outputs } = self;
        file.write_all(page(entries).as_bytes()).map_err(|error| Error::from(error).in_file(&path))?;
        // Windows does not rename a file that is open.
        drop(file);
        outputs.commit()?;
        console::note(format!("Wrote the report {}", path.display()));
        Ok(())
    }
}

fn is_report(path: &Path) -> bool {
    let mut start = [0; START.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == START.as_bytes()
}

/// Text from files and flags stays text.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(console::printable(text), |text, (c, entity)| text.replace(c, entity))
}

/// With one decimal and a true minus sign.
fn figure(value: Option<f64>) -> String {
    value.map_or("–".into(), |value| format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0).replace('-', "−"))
}

fn page(entries: &[Entry]) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let subject = if let [only] = entries { escaped(&only.name) } else { format!("{} files", entries.len()) };
    let overview = if entries.len() > 1 { overview(entries) } else { String::new() };
    let sections: String = entries.iter().enumerate().map(section).collect();
    format!(
        "{START} {version}\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Loudness report: {subject}</title>\n<style>\n{STYLE}</style>\n<main>\n<h1>Loudness report</h1>\n\
         {overview}{sections}<footer>Measured by Periphon {version}. Loudness and true peak follow ITU-R BS.1770, and \
         loudness range EBU Tech 3342. Loudness is that of the whole programme, without dialogue gating.</footer>\n\
         </main>\n</html>\n"
    )
}

fn badge(entry: &Entry) -> &'static str {
    match entry.measured.map(|measured| measured.verdict.as_ref().map(|verdict| verdict.has_passed())) {
        Ok(Some(true)) => "<span class=\"badge pass\">Pass</span>",
        Ok(Some(false)) => "<span class=\"badge fail\">Fail</span>",
        Ok(None) => "<span class=\"badge\">Measured</span>",
        Err(_) => "<span class=\"badge fail\">Error</span>",
    }
}

fn format_name(measured: &Measured) -> String {
    measured
        .content
        .as_ref()
        .map_or_else(|| format!("{} channels", measured.analysis.levels.len()), ToString::to_string)
}

fn overview(entries: &[Entry]) -> String {
    let mut html = String::from(
        "<section><table>\n<tr><th class=\"text\">File<th class=\"text\">Format<th>Length<th>Loudness, LUFS<th>Range, LU\
         <th>True peak, dBTP<th>Verdict\n",
    );
    for (index, entry) in entries.iter().enumerate() {
        let cells = entry.measured.map_or("<td colspan=\"5\">".into(), |measured| {
            let loudness = &measured.analysis.loudness;
            let [lufs, range, peak] =
                [loudness.integrated_lufs, loudness.range_lu, loudness.true_peak_dbtp].map(figure);
            let length = console::clock(measured.analysis.frames, measured.sample_rate);
            format!("<td class=\"text\">{}<td>{length}<td>{lufs}<td>{range}<td>{peak}", escaped(&format_name(measured)))
        });
        let name = escaped(&entry.name);
        let _ =
            writeln!(html, "<tr><td class=\"text\"><a href=\"#file-{index}\">{name}</a>{cells}<td>{}", badge(entry));
    }
    html + "</table></section>\n"
}

fn section((index, entry): (usize, &Entry)) -> String {
    let body = match entry.measured {
        Ok(measured) => {
            let verdict = measured.verdict.iter().map(|it| {
                let subject = if it.is_of_an_album { "The album as a whole" } else { "It" };
                format!("<p>{subject} {}.</p>\n", escaped(&it.to_string()))
            });
            let parts = [figures(measured), plot::svg(measured), facts(measured, entry), channels(measured)];
            verdict.chain(parts).collect()
        }
        Err(error) => format!("<p>{}</p>\n", escaped(error)),
    };
    let warnings: String = entry.warnings.iter().map(|text| format!("<li>{}\n", escaped(text))).collect();
    let warnings = if warnings.is_empty() { warnings } else { format!("<h3>Warnings</h3>\n<ul>\n{warnings}</ul>\n") };
    let name = escaped(&entry.name);
    format!(
        "<section id=\"file-{index}\">\n<header><h2>{name}</h2>{}</header>\n{body}{warnings}</section>\n",
        badge(entry)
    )
}

fn figures(measured: &Measured) -> String {
    let loudness = &measured.analysis.loudness;
    let figures = [
        ("Integrated loudness", loudness.integrated_lufs, "LUFS"),
        ("True peak", loudness.true_peak_dbtp, "dBTP"),
        ("Loudness range", loudness.range_lu, "LU"),
        ("Max. short-term", loudness.max_short_term_lufs, "LUFS"),
        ("Max. momentary", loudness.max_momentary_lufs, "LUFS"),
    ];
    let tiles = figures
        .map(|(name, value, unit)| format!("<div><dt>{name}<dd>{} <small>{unit}</small></div>\n", figure(value)));
    format!("<dl class=\"figures\">\n{}</dl>\n", tiles.concat())
}

fn facts(measured: &Measured, entry: &Entry) -> String {
    let (rate, metadata) = (measured.sample_rate, &measured.metadata);
    let is_scene = matches!(measured.content, Some(Content { format: Format::Ambisonic(..), .. }));
    let timecode = metadata.time_reference.map_or("none".into(), |frames| console::clock(frames, rate));
    let mut rows = vec![
        ("Format", format_name(measured) + if is_scene { "; its loudness is that of W" } else { "" }),
        ("Encoding", format!("{}, {rate} Hz", measured.encoding)),
        ("Length", console::clock(measured.analysis.frames, rate)),
        ("Timecode at the start", timecode),
    ];
    let tag = |(tag, title)| Some((title, excerpt(&metadata.tags().iter().find(|(name, _)| name == tag)?.1)));
    rows.extend(SHOWN_TAGS.into_iter().filter_map(tag));
    rows.extend(entry.processing.clone().map(|text| ("Rendered", text)));
    let rows: String = rows.iter().map(|(name, text)| format!("<dt>{name}<dd>{}\n", escaped(text))).collect();
    format!("<dl class=\"facts\">\n{rows}</dl>\n")
}

fn channels(measured: &Measured) -> String {
    let (names, tracks) = (measured.channel_names(Content::short_names), measured.metadata.track_names());
    let tracks = tracks.filter(|tracks| tracks.len() == names.len()).unwrap_or_default();
    let remark = |fault: Fault| match fault {
        Fault::Silent => "Silent".to_owned(),
        Fault::Doubled { of, is_inverted: false } => format!("Doubled: the same as {}", names[of]),
        Fault::Doubled { of, is_inverted: true } => format!("Doubled: {} with its polarity inverted", names[of]),
        Fault::Clipped(samples) => format!("Clipped: {samples} samples"),
        Fault::Invalid(samples) => format!("Invalid: {samples} samples are not numbers"),
    };
    let mut html = String::from(
        "<table>\n<tr><th class=\"text\">Channel<th>RMS, dBFS<th>Sample peak, dBFS<th>True peak, dBTP<th class=\"text\">Remarks\n",
    );
    for (channel, (name, level)) in names.iter().zip(&measured.analysis.levels).enumerate() {
        let track =
            tracks.get(channel).filter(|track| **track != name).map_or(String::new(), |it| escaped(&excerpt(it)));
        let [rms, peak, true_peak] = [level.rms_dbfs, level.sample_peak_dbfs, level.true_peak_dbtp].map(figure);
        let faults = measured.analysis.faults.iter().filter(|&&(own, _)| own == channel);
        let remarks = escaped(&Vec::from_iter(faults.map(|&(_, fault)| remark(fault))).join(". "));
        let _ = writeln!(
            html,
            "<tr><td class=\"text\">{} <small>{track}</small><td>{rms}<td>{peak}<td>{true_peak}<td class=\"text remark\">{remarks}",
            escaped(name)
        );
    }
    html + "</table>\n"
}
