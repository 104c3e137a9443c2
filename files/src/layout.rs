//! Layout files: the JSON of the IEM plug-in suite, with an optional `Label` and `DelayMs` for each speaker.

use std::path::Path;

use periphon_dsp::{CustomLayout, CustomSpeaker, Direction, Label, MAX_CHANNELS};
use serde::Serialize;
use serde_json::Value;

use crate::FileError;
use crate::text::{check_size, decode_text, excerpt, read_limited};

const LIMIT_MIB: u64 = 1;

/// Reads a layout file. A layout without a name takes the file's.
pub fn read_layout(path: &Path) -> Result<CustomLayout, FileError> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    parse_named(&read_limited(path, LIMIT_MIB)?, &stem).map_err(|error| error.in_file(path))
}

/// Reads the content of a layout file, as bytes in any usual encoding or as text.
pub fn parse_layout(content: impl AsRef<[u8]>) -> Result<CustomLayout, FileError> {
    parse_named(content.as_ref(), "Room")
}

/// The layout file that [`parse_layout`] reads back as `layout`.
pub fn layout_to_json(layout: &CustomLayout) -> String {
    // The IEM plug-ins want a channel number on imaginary speakers too, so those get the unused ones at the end.
    let mut last_channel = layout.speakers().iter().filter_map(|speaker| speaker.channel).max().unwrap_or(0);
    let entry = |(speaker, &delay_ms): (&CustomSpeaker, &f32)| SpeakerEntry {
        azimuth: speaker.direction.azimuth_deg,
        elevation: speaker.direction.elevation_deg,
        radius: speaker.radius_m,
        is_imaginary: speaker.channel.is_none(),
        channel: 1 + speaker.channel.unwrap_or_else(|| {
            last_channel += 1;
            last_channel
        }),
        gain: speaker.gain,
        delay_ms: Some(delay_ms).filter(|&delay_ms| delay_ms != 0.0),
        label: speaker.label.map(Label::name),
    };
    let (name, loudspeakers) = (layout.name(), layout.speakers().iter().zip(layout.delays_ms()).map(entry).collect());
    let file = LayoutFile { name, loudspeaker_layout: LayoutEntry { name, loudspeakers } };
    serde_json::to_string_pretty(&file).expect("strings and numbers always serialise") + "\n"
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct LayoutFile<'a> {
    name: &'a str,
    loudspeaker_layout: LayoutEntry<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct LayoutEntry<'a> {
    name: &'a str,
    loudspeakers: Vec<SpeakerEntry>,
}

#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct SpeakerEntry {
    azimuth: f32,
    elevation: f32,
    radius: f32,
    is_imaginary: bool,
    channel: usize,
    gain: f32,
    #[serde(skip_serializing_if = "Option::is_none")]
    delay_ms: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'static str>,
}

fn parse_named(bytes: &[u8], fallback_name: &str) -> Result<CustomLayout, FileError> {
    check_size(bytes.len() as u64, LIMIT_MIB)?;
    let file = parse_json(bytes)?;
    let layout = field(&file, "LoudspeakerLayout").or(field(&file, "GenericLayout")).unwrap_or(&file);
    let Some(entries) = field(layout, "Loudspeakers").or(field(layout, "Elements")).and_then(Value::as_array) else {
        return Err(FileError::new(match field(&file, "Decoder") {
            Some(_) => "this holds only a decoder, not where the speakers stand; export it again with its layout",
            None => "not a layout file: it has no \"LoudspeakerLayout\" with a list of \"Loudspeakers\"",
        }));
    };
    // A radius that is missing among stated ones would change the delay of every other speaker.
    let needs_radius = entries.iter().any(|entry| field(entry, "Radius").is_some());
    let speakers = entries.iter().zip(1..).map(|(entry, number)| {
        let speaker = parse_speaker(entry, needs_radius).and_then(|speaker| Ok((speaker, delay_ms(entry)?)));
        speaker.map_err(|cause| FileError::new(cause).at(format!("speaker {number}")))
    });
    let (mut speakers, mut delays_ms): (Vec<CustomSpeaker>, Vec<f32>) = speakers.collect::<Result<_, _>>()?;
    if let Some(decoder) = field(&file, "Decoder") {
        add_subwoofer(decoder, &mut speakers).map_err(|cause| FileError::new(cause).at("\"Decoder\""))?;
    }
    let name = [&file, layout].into_iter().filter_map(|object| field(object, "Name")?.as_str()).find(|n| !n.is_empty());
    delays_ms.resize(speakers.len(), 0.0);
    let layout = CustomLayout::new(name.unwrap_or(fallback_name), speakers);
    layout.and_then(|layout| layout.with_delays_ms(delays_ms)).map_err(FileError::new)
}

/// The IEM plug-ins name their subwoofer beside the decoder, and have −1 for none.
fn add_subwoofer(decoder: &Value, speakers: &mut Vec<CustomSpeaker>) -> Result<(), String> {
    const KEY: &str = "SubwooferChannel";
    if number(decoder, KEY, Some(0.0))? < 1.0 {
        return Ok(());
    }
    let channel = Some(channel(decoder, KEY)?);
    // As far away as the farthest, it changes no trim.
    let radius_m =
        speakers.iter().filter(|each| each.channel.is_some()).fold(0.0, |most, each| each.radius_m.max(most));
    match speakers.iter_mut().find(|speaker| speaker.channel == channel) {
        Some(listed) => listed.label = listed.label.or(Some(Label::LFE1)),
        None => speakers.push(CustomSpeaker {
            direction: Direction::default(),
            radius_m,
            gain: 1.0,
            channel,
            label: Some(Label::LFE1),
        }),
    }
    Ok(())
}

pub(crate) fn parse_json(bytes: &[u8]) -> Result<Value, FileError> {
    let text = decode_text(bytes);
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.trim().is_empty() {
        return Err(FileError::new("the file is empty"));
    }
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = match message.rsplit_once(" at line ") {
            _ if error.is_eof() => "the file is cut off in the middle of its JSON".to_owned(),
            // In Shift JIS and Big5, the second byte of a character can look like a backslash.
            Some(("invalid escape", _)) if str::from_utf8(bytes).is_err() => {
                "not valid JSON: a stray backslash, or an unknown text encoding; save the file as UTF-8".to_owned()
            }
            Some((cause, _)) => format!("not valid JSON: {cause}"),
            None => message,
        };
        FileError::new(cause).at(format!("line {}, column {}", error.line(), error.column()))
    })
}

fn parse_speaker(entry: &Value, needs_radius: bool) -> Result<CustomSpeaker, String> {
    if !entry.is_object() {
        return Err("expected an object with \"Azimuth\", \"Elevation\" and \"Channel\"".into());
    }
    let imaginary = switch(entry, "IsImaginary")?;
    let label = label(entry)?;
    // Where a subwoofer stands does not matter to the panning.
    let default_angle = label.filter(|label| label.direction().is_none()).map(|_| 0.0);
    Ok(CustomSpeaker {
        direction: Direction::new(number(entry, "Azimuth", default_angle)?, number(entry, "Elevation", default_angle)?),
        radius_m: number(entry, "Radius", (imaginary || !needs_radius).then_some(1.0))?,
        gain: number(entry, "Gain", Some(1.0))?,
        channel: if imaginary { None } else { Some(channel(entry, "Channel")?) },
        label,
    })
}

fn delay_ms(entry: &Value) -> Result<f32, String> {
    number(entry, "DelayMs", Some(0.0))
}

/// Keys ignore letter case, and `null` counts as absent.
fn field<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
    Some(value).filter(|value| !value.is_null())
}

fn number(entry: &Value, key: &str, default: Option<f32>) -> Result<f32, String> {
    let Some(value) = field(entry, key) else {
        return default.ok_or_else(|| format!("\"{key}\" is missing"));
    };
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).map(|number| number as f32);
    number
        .filter(|number| number.is_finite())
        .ok_or_else(|| format!("\"{key}\" must be a number, not {}", excerpt(value)))
}

fn switch(entry: &Value, key: &str) -> Result<bool, String> {
    let Some(value) = field(entry, key) else { return Ok(false) };
    match value.to_string().trim_matches('"').to_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(format!("\"{key}\" must be true or false, not {}", excerpt(value))),
    }
}

fn channel(entry: &Value, key: &str) -> Result<usize, String> {
    let channel = number(entry, key, None)?;
    if channel.fract() != 0.0 || !(1.0..=MAX_CHANNELS as f32).contains(&channel) {
        return Err(format!("\"{key}\" must be a whole number from 1 to {MAX_CHANNELS}, not {channel}"));
    }
    Ok(channel as usize - 1)
}

fn label(entry: &Value) -> Result<Option<Label>, String> {
    match field(entry, "Label") {
        None => Ok(None),
        Some(Value::String(text)) if text.trim().is_empty() => Ok(None),
        Some(Value::String(text)) => Label::parse(text).map(Some).ok_or_else(|| {
            let text = excerpt(text);
            format!("there is no label \"{text}\"; `periphon layouts` lists them, such as \"M_L030\" or \"L\"")
        }),
        Some(other) => Err(format!("\"Label\" must be a name such as \"M_L030\" or \"L\", not {}", excerpt(other))),
    }
}
