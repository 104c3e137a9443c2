//! Equalizer files, as AutoEq, Equalizer APO and Room EQ Wizard write them.

mod filter;
mod words;

use std::fmt::Write;
use std::path::Path;

use periphon_dsp::{EqFilter, Equalizer, HeadphoneEq};

use self::words::Words;
use crate::FileError;
use crate::text::{check_size, decode_text, excerpt, read_limited};

const LIMIT_MIB: u64 = 1;
const EXAMPLE: &str = "Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 1.4";

/// Equalizer APO's commands that are no static equalizer, each with what to do instead.
const REFUSED: [(&str, &str); 11] = [
    ("Include", "paste the other file's lines in its place"),
    ("Convolution", "use the filters as a ParametricEQ or GraphicEQ file"),
    ("Delay", "give the speaker a delay in a custom layout"),
    ("Copy", "use a custom matrix"),
    ("VSTPlugin", "load that plug-in in your host"),
    ("LoudnessCorrection", "remove the line"),
    ("If", "keep only the lines that should apply"),
    ("ElseIf", "keep only the lines that should apply"),
    ("Else", "keep only the lines that should apply"),
    ("EndIf", "keep only the lines that should apply"),
    ("Eval", "write the values as numbers"),
];

/// Reads an equalizer file. The equalizer takes the file's name.
///
/// # Errors
/// The file cannot be read, is larger than 1 MiB, or has a line that is wrong. The error names the line.
pub fn read_equalizer(path: &Path) -> Result<Equalizer, FileError> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = [" ParametricEQ", " GraphicEQ", " FixedBandEQ"].iter().find_map(|kind| stem.strip_suffix(kind));
    parse_equalizer(name.unwrap_or(&stem), read_limited(path, LIMIT_MIB)?).map_err(|error| error.in_file(path))
}

/// Reads the content of an equalizer file, as bytes in any usual encoding or as text.
///
/// # Errors
/// As [`read_equalizer`].
pub fn parse_equalizer(name: &str, content: impl AsRef<[u8]>) -> Result<Equalizer, FileError> {
    let mut equalizer = Equalizer::named(name);
    read_lines(content.as_ref(), |command| {
        match command {
            Command::Channels(names) => equalizer.select_channels(&names),
            Command::Preamp(gain_db) => equalizer.add_preamp(gain_db),
            Command::Filter(filter) => equalizer.add_filter(filter),
            Command::Graphic(points) => equalizer.add_graphic(&points),
        }
        .map_err(FileError::new)
    })?;
    Ok(equalizer)
}

/// The text that [`parse_equalizer`] reads back as `equalizer`.
pub fn equalizer_to_text(equalizer: &Equalizer) -> String {
    let mut text = String::new();
    for group in equalizer.groups() {
        match group.channels().collect::<Vec<_>>().join(" ") {
            all if all.is_empty() && text.is_empty() => {}
            all if all.is_empty() => text += "Channel: all\n",
            names => text += &format!("Channel: {names}\n"),
        }
        text += &parametric_text(group.preamp_db(), group.filters());
        let points: Vec<String> =
            group.graphic_points().iter().map(|(hz, gain_db)| format!("{hz} {gain_db}")).collect();
        if !points.is_empty() {
            text += &format!("GraphicEQ: {}\n", points.join("; "));
        }
    }
    if text.is_empty() { parametric_text(0.0, []) } else { text }
}

/// As [`read_equalizer`], for a file that fits into a [`HeadphoneEq`].
///
/// # Errors
/// As [`parse_headphone_eq`].
pub fn read_headphone_eq(path: &Path) -> Result<HeadphoneEq, FileError> {
    HeadphoneEq::try_from(&read_equalizer(path)?).map_err(|error| FileError::new(error).in_file(path))
}

/// As [`parse_equalizer`], for a file that fits into a [`HeadphoneEq`].
///
/// # Errors
/// Those of [`parse_equalizer`]. Also, the file names channels, has a graphic equalizer or has too many filters.
pub fn parse_headphone_eq(name: &str, content: impl AsRef<[u8]>) -> Result<HeadphoneEq, FileError> {
    HeadphoneEq::try_from(&parse_equalizer(name, content)?).map_err(FileError::new)
}

/// The text that [`parse_headphone_eq`] reads back as `eq`.
pub fn headphone_eq_to_text(eq: &HeadphoneEq) -> String {
    parametric_text(eq.preamp_db(), eq.filters())
}

/// An equalizer that an earlier release has saved. Its total gain is not checked, so that the project still opens.
pub(crate) fn parse_saved_headphone_eq(name: &str, text: &str) -> Result<HeadphoneEq, FileError> {
    let mut eq = HeadphoneEq::named(name);
    read_lines(text.as_bytes(), |command| match command {
        Command::Preamp(gain_db) => eq.add_preamp(gain_db).map_err(FileError::new),
        Command::Filter(filter) => eq.add_filter(filter).map_err(FileError::new),
        _ => Err(FileError::new("expected Preamp or Filter")),
    })?;
    Ok(eq)
}

fn parametric_text<'a>(preamp_db: f32, filters: impl IntoIterator<Item = &'a EqFilter>) -> String {
    let mut text = format!("Preamp: {preamp_db} dB\n");
    for (number, each) in (1..).zip(filters) {
        let _ = writeln!(text, "Filter {number}: ON {}", filter::to_text(each));
    }
    text
}

enum Command<'a> {
    /// None stands for all.
    Channels(Vec<&'a str>),
    Preamp(f32),
    Filter(EqFilter),
    Graphic(Vec<(f32, f32)>),
}

fn read_lines(content: &[u8], mut apply: impl FnMut(Command<'_>) -> Result<(), FileError>) -> Result<(), FileError> {
    check_size(content.len() as u64, LIMIT_MIB)?;
    let text = decode_text(content).replace("\r\n", "\n");
    let (mut is_empty, mut is_in_header, mut device) = (true, false, None);
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let line =
            line.split('#').next().unwrap_or_default().trim_matches(|each: char| each.is_whitespace() || each == '\0');
        let (name, rest) = line.split_once(':').map_or((line, ""), |(name, rest)| (name.trim(), rest.trim()));
        let is = |command: &str| name.trim_start_matches('\u{feff}').eq_ignore_ascii_case(command);
        // Room EQ Wizard's header holds the user's notes, and ends with the name of the measurement.
        is_in_header |= is("Filter Settings file") || name.starts_with("Room EQ V");
        let result = if line.is_empty() || is("Stage") || is_in_header && !is_equalizer_line(name, rest) {
            Ok(())
        } else if is("Device") {
            select_device(rest, &mut device, is_empty)
        } else if let Some((command, remedy)) = REFUSED.iter().find(|(command, _)| is(command)) {
            Err(FileError::new(format!("{command}: is not supported; {remedy}")))
        } else if is("Channel") {
            read_channels(rest).and_then(&mut apply)
        } else {
            (is_empty, is_in_header) = (false, false);
            let command =
                if is("GraphicEQ") { read_graphic(rest).map(Some) } else { read_command(&mut Words::new(line)) };
            command.and_then(|command| command.map_or(Ok(()), &mut apply))
        };
        result.map_err(|error| error.at(format_args!("line {number}")))?;
    }
    if is_empty {
        return Err(FileError::new(format!("it holds no equalizer; a line of one reads '{EXAMPLE}'")));
    }
    Ok(())
}

/// Whether a line in Room EQ Wizard's header is a command, and not a note that merely begins like one.
fn is_equalizer_line(name: &str, rest: &str) -> bool {
    let command = name.trim_end_matches(|each: char| each.is_ascii_digit() || each.is_whitespace());
    let mut words = Words::new(rest);
    command.eq_ignore_ascii_case("Filter") && (words.take("ON") || words.take("OFF"))
        || ["Preamp", "GraphicEQ"].iter().any(|each| each.eq_ignore_ascii_case(command))
            && words.peek_number().is_some()
        || name == "Channel"
        || REFUSED.iter().any(|(refused, _)| name == *refused && !rest.is_empty())
}

/// The device's name is skipped. But parts for two devices would be played one after the other, which nobody wants.
fn select_device(pattern: &str, device: &mut Option<String>, is_empty: bool) -> Result<(), FileError> {
    match device {
        _ if pattern.eq_ignore_ascii_case("all") => {}
        Some(first) if !is_empty && !first.eq_ignore_ascii_case(pattern) => {
            let cause =
                format!("a second device begins here, after '{}'; keep the lines of one device only", excerpt(first));
            return Err(FileError::new(cause));
        }
        _ => *device = Some(pattern.to_owned()),
    }
    Ok(())
}

fn read_channels(list: &str) -> Result<Command<'_>, FileError> {
    let names: Vec<&str> = list.split([' ', '\t', ',', ';', '\u{a0}']).filter(|name| !name.is_empty()).collect();
    match names.len() {
        0 => Err(FileError::new("expected all, or the names or numbers of channels, but the line ends")),
        1000.. => Err(FileError::new("the line names more channels than there are")),
        _ if names.iter().any(|name| name.eq_ignore_ascii_case("all")) => Ok(Command::Channels(Vec::new())),
        _ => Ok(Command::Channels(names)),
    }
}

fn read_graphic(list: &str) -> Result<Command<'static>, FileError> {
    // With decimal points in the line, a comma can only separate.
    let list = if list.contains('.') { list.replace(',', " ") } else { list.replace(", ", " ") };
    let (mut words, mut points) = (Words::new(&list), Vec::new());
    while !words.is_finished() {
        let hz = words.quantity("GraphicEQ", "Hz")?;
        points.push((hz as f32, words.quantity(&format!("{hz} Hz"), "dB")? as f32));
        while words.take(";") {}
    }
    Ok(Command::Graphic(points))
}

/// `None` for a filter that is off.
fn read_command(words: &mut Words) -> Result<Option<Command<'static>>, FileError> {
    if words.take("Preamp") {
        words.take(":");
        let gain_db = words.quantity("Preamp", "dB")? as f32;
        return if words.is_finished() {
            Ok(Some(Command::Preamp(gain_db)))
        } else {
            Err(words.expected("the end of the line"))
        };
    }
    if words.is_finished() {
        return Ok(None);
    }
    if !words.take("Filter") {
        return Err(words.expected("Preamp, Filter, GraphicEQ, Channel or a comment after #"));
    }
    words.take_number();
    words.take(":");
    if words.take("OFF") {
        return Ok(None);
    }
    if !words.take("ON") {
        return Err(words.expected("ON or OFF"));
    }
    // Room EQ Wizard fills its unused places with these.
    if words.take("None") { Ok(None) } else { filter::read(words).map(|filter| Some(Command::Filter(filter))) }
}
