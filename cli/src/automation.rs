//! Automation files: `seconds,parameter,value` rows with an optional `curve`, however a spreadsheet saved them.

mod number;
mod timeline;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Trim};
use periphon_dsp::{Param, ParamKind};
use periphon_files::{FileError, decode_text, read_limited};
use periphon_io::phrases::excerpt;

use crate::console;
use number::DecimalMark;
use timeline::RampEnd;
pub(crate) use timeline::Timeline;

const LIMIT_MIB: u64 = 16;
const COLUMNS: [&str; 3] = ["seconds", "parameter", "value"];
const CURVE_COLUMN: &str = "curve";
const SEPARATORS: [u8; 4] = *b",;\t|";
/// How far down the header may stand, under titles and notes.
const MAX_TITLE_LINES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Event {
    pub(crate) seconds: f64,
    pub(crate) param: Param,
    pub(crate) value: f32,
    /// Present if the value starts to move from here.
    pub(crate) ramp: Option<RampEnd>,
    /// Where it stands in the file, from 1.
    pub(crate) line: usize,
}

impl Event {
    pub(crate) fn frame(self, sample_rate: u32) -> u64 {
        // The first frame has the starting state, and a ramp moves on from that.
        ((self.seconds * f64::from(sample_rate)).round() as u64).max(self.ramp.is_some().into())
    }
}

#[derive(Default)]
pub(crate) struct Automation {
    path: PathBuf,
    /// In order of time. Those at the same time keep the order of their rows.
    events: Vec<Event>,
}

impl Automation {
    /// Those that it has rows for.
    pub(crate) fn params(&self) -> Vec<Param> {
        Param::ALL.iter().copied().filter(|&param| self.events.iter().any(|event| event.param == param)).collect()
    }

    pub(crate) fn read(path: &Path) -> Result<Self, FileError> {
        let events = parse(&read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))?;
        if events.is_empty() {
            console::warn(format!("{}: it has no rows under its header", path.display()));
        }
        Ok(Self { path: path.to_owned(), events })
    }

    /// For audio that starts so far into the file. Earlier rows give its starting state.
    pub(crate) fn starting_at(&self, start_seconds: f64) -> Self {
        let mut events = Vec::new();
        for &event in &self.events {
            let (seconds, value) = ((event.seconds - start_seconds).max(0.0), event.value_at(start_seconds));
            let ramp = event.ramp.map(|end| RampEnd { seconds: end.seconds - start_seconds, ..end });
            if ramp.is_some() && event.seconds < start_seconds {
                events.push(Event { seconds, value, ramp: None, ..event });
            }
            if ramp.is_none_or(|end| end.seconds > 0.0) {
                events.push(Event { seconds, value, ramp, ..event });
            }
        }
        Self { events: in_order(events), path: self.path.clone() }
    }

    /// Every change before the end of so many frames, with its frame. A ramp gives all of its steps.
    pub(crate) fn changes(&self, frames: u64, sample_rate: u32) -> impl Iterator<Item = (u64, Param, f32)> {
        let mut timeline = Timeline::new(&self.events, sample_rate);
        std::iter::from_fn(move || {
            let frame = Some(timeline.next_frame()).filter(|&frame| frame < frames)?;
            timeline.pop_due(frame).map(|(param, value)| (frame, param, value))
        })
    }

    /// The events at the very start, and the others before the end of so many frames.
    pub(crate) fn within(&self, frames: Option<u64>, sample_rate: u32) -> (&[Event], &[Event]) {
        let before = |end: u64| self.events.iter().take_while(|event| event.frame(sample_rate) < end).count();
        self.events[..frames.map_or(self.events.len(), |end| before(end.max(1)))].split_at(before(1))
    }

    /// A warning if there are rows after the end of so many frames.
    pub(crate) fn beyond(&self, frames: u64, sample_rate: u32) -> Option<String> {
        let (at_start, later) = self.within(Some(frames), sample_rate);
        let first = self.events[at_start.len() + later.len()..].iter().find(|event| event.ramp.is_none())?;
        Some(self.about(first, "this row and the later ones lie after the end of the audio").to_string())
    }

    /// A message that names the event's file and line.
    pub(crate) fn about(&self, event: &Event, cause: impl std::fmt::Display) -> FileError {
        at_line(event.line, cause).in_file(&self.path)
    }
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Event>, FileError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(FileError::new("this is a spreadsheet's own file; save it as CSV"));
    }
    let text = decode_text(bytes).replace("\r\n", "\n").replace('\r', "\n");
    let table = Table::find(text.trim_end_matches(['\0', '\u{1a}']))?;
    let rows = table.rows()?;
    let mark = DecimalMark::of(rows.iter().map(|row| row.cells.each_ref().map(String::as_str)), table.separator);
    let events = rows.iter().map(|row| row.event(mark).map_err(|cause| at_line(row.line, cause)));
    Ok(with_ramps(events.collect::<Result<_, _>>()?))
}

/// The events in order of time. Each that a ramp leads to gets one more, where that ramp starts.
fn with_ramps(mut rows: Vec<(Event, Curve)>) -> Vec<Event> {
    rows.sort_by(|(a, _), (b, _)| a.seconds.total_cmp(&b.seconds));
    let (mut previous, mut ramps) = (HashMap::new(), Vec::new());
    for &(event, curve) in &rows {
        if let Some(start) = previous.insert(event.param, event)
            && curve == Curve::Linear
            && start.seconds < event.seconds
        {
            let end = RampEnd { seconds: event.seconds, value: event.value };
            ramps.push(Event { ramp: Some(end), line: event.line, ..start });
        }
    }
    in_order(rows.into_iter().map(|(event, _)| event).chain(ramps).collect())
}

/// A ramp comes after the rows at its start.
fn in_order(mut events: Vec<Event>) -> Vec<Event> {
    events.sort_by(|a, b| a.seconds.total_cmp(&b.seconds).then(a.ramp.is_some().cmp(&b.ramp.is_some())));
    events
}

fn at_line(line: usize, cause: impl std::fmt::Display) -> FileError {
    FileError::new(cause).at(format!("line {line}"))
}

/// The part of a file from its header down.
struct Table<'a> {
    text: &'a str,
    first_line: usize,
    separator: u8,
    /// Where each of [`COLUMNS`] is.
    columns: [usize; 3],
    curve_column: Option<usize>,
    width: usize,
}

impl<'a> Table<'a> {
    fn find(mut text: &'a str) -> Result<Self, FileError> {
        for (line, first_line) in text.split_inclusive('\n').take(MAX_TITLE_LINES).zip(1..) {
            let may_be_header = line.to_ascii_lowercase().contains(COLUMNS[0]);
            for separator in SEPARATORS.into_iter().filter(|_| may_be_header) {
                let header = records(line, separator).flatten().next().unwrap_or_default();
                let position = |name: &str| header.iter().position(|cell| clean(cell).eq_ignore_ascii_case(name));
                if let [Some(seconds), Some(parameter), Some(value)] = COLUMNS.map(position) {
                    let (columns, curve_column) = ([seconds, parameter, value], position(CURVE_COLUMN));
                    if let Some(twice) = header.iter().enumerate().find(|&(index, cell)| {
                        !columns.contains(&index)
                            && curve_column != Some(index)
                            && COLUMNS.iter().chain(&[CURVE_COLUMN]).any(|name| clean(cell).eq_ignore_ascii_case(name))
                    }) {
                        return Err(at_line(first_line, format!("there are two '{}' columns", twice.1)));
                    }
                    return Ok(Self { text, first_line, separator, columns, curve_column, width: header.len() });
                }
            }
            text = &text[line.len()..];
        }
        Err(FileError::new(format!("it has no header; start it with the line '{}'", COLUMNS.join(","))))
    }

    fn rows(&self) -> Result<Vec<Row>, FileError> {
        // A quote that is never closed draws this last line into its cell.
        const END: &str = "\n\u{ffff}";
        let (text, mut rows) = (format!("{}{END}", self.text), Vec::new());
        for record in records(&text, self.separator) {
            let record = record.map_err(FileError::new)?;
            // A record's position is where the previous one ended, before any blank lines.
            let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let line = self.first_line + line - 1 + text.bytes().skip(byte).take_while(|&byte| byte == b'\n').count();
            if text.get(byte..).is_some_and(|rest| rest.trim_start() == END.trim_start()) {
                break;
            }
            if record.iter().any(|cell| cell.ends_with(END.trim_start()) || self.hides_a_row(cell)) {
                return Err(at_line(
                    line,
                    "a quote opens here and is not closed in this row, which would hide the rows below",
                ));
            }
            let cells = self.cells(&record);
            let is_header = cells.iter().zip(COLUMNS).all(|(cell, name)| cell.eq_ignore_ascii_case(name));
            if is_header || cells.iter().all(String::is_empty) || is_comment(&record[0], &cells) {
                continue;
            }
            if record.iter().skip(self.width).any(|cell| !cell.is_empty()) {
                return Err(at_line(line, "it has more cells than the header; write decimals with a point, as in 0.5"));
            }
            let curve = self.curve_column.and_then(|column| record.get(column)).map_or("", clean).to_owned();
            rows.push(Row { line, cells, curve });
        }
        Ok(rows)
    }

    fn cells(&self, record: &StringRecord) -> [String; 3] {
        self.columns.map(|column| clean(record.get(column).unwrap_or_default()).to_owned())
    }

    /// A note may run over several lines. But between two stray quotes, those lines are rows.
    fn hides_a_row(&self, cell: &str) -> bool {
        let is_row = |line: &str| {
            let cells: Vec<&str> = line.split(char::from(self.separator)).map(clean).collect();
            cells.get(self.columns[1]).is_some_and(|parameter| Param::from_id(parameter).is_ok()) && cells.len() > 1
        };
        cell.split('\n').skip(1).any(is_row)
    }
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

/// Without the quotes that a space before them hid from the CSV reader, a spreadsheet's marks for text (`'5.1`,
/// `="5.1"`) and invisible characters.
fn clean(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '=' | '\u{feff}' | '\u{200b}'))
}

/// A `#` hides no row that has a time, none after a cue's number, and none with a spreadsheet's error such as `#REF!`.
fn is_comment(first_cell: &str, cells: &[String; 3]) -> bool {
    let Some(rest) = first_cell.strip_prefix('#') else { return false };
    let is_cue = rest.parse::<u32>().is_ok() && cells[0] != first_cell && Param::from_id(&cells[1]).is_ok();
    let is_error = rest.starts_with(|c: char| c.is_uppercase() || "¡¿#".contains(c))
        && !rest.contains(|c: char| c.is_lowercase() || c == ' ');
    let has_time =
        [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| number::seconds(&cells[0], mark).is_ok());
    !(is_cue || (is_error || has_time) && !cells.iter().any(String::is_empty))
}

/// How a value gets to a row from its parameter's previous one.
#[derive(Clone, Copy, PartialEq)]
enum Curve {
    Step,
    Linear,
}

struct Row {
    line: usize,
    cells: [String; 3],
    curve: String,
}

impl Row {
    fn event(&self, mark: DecimalMark) -> Result<(Event, Curve), String> {
        if let Some((_, name)) = self.cells.iter().zip(COLUMNS).find(|(cell, _)| cell.is_empty()) {
            return Err(format!("its '{name}' cell is empty"));
        }
        let [seconds, parameter, value] = &self.cells;
        let seconds = number::seconds(seconds, mark)?;
        let param = Param::from_id(parameter).map_err(|error| error.to_string())?;
        if param.spec().is_plugin_only || !param.spec().automatable {
            return Err(format!("{} cannot be automated in a render", param.spec().id));
        }
        let value = param.parse(value).or_else(|error| {
            number::respellings(value).find_map(|text| param.parse(&text).ok()).ok_or_else(|| error.to_string())
        })?;
        let curve = match self.curve.to_lowercase().as_str() {
            "" | "step" => Curve::Step,
            "linear" if matches!(param.spec().kind, ParamKind::Number { .. }) => Curve::Linear,
            "linear" => {
                return Err(format!("{} is a choice, which cannot ramp; leave its curve empty", param.spec().id));
            }
            _ => {
                return Err(format!(
                    "'{}' is no curve; write linear, or leave the cell empty for a step",
                    excerpt(&self.curve)
                ));
            }
        };
        Ok((Event { seconds, param, value, ramp: None, line: self.line }, curve))
    }
}
