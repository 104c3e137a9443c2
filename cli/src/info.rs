//! `periphon info`: what an audio file holds, and how that is known.

use std::path::PathBuf;

use clap::ArgMatches;
use periphon_dsp::Format;
use periphon_io::phrases::excerpt;
use periphon_io::{AudioBuffer, Content, Declared, Header, Reader, Source, adm};
use serde_json::{Value, json};

use crate::arguments::required;
use crate::{Refusal, console, input, plan};

const CHUNK_FRAMES: usize = 4096;
const START_FRAMES: u64 = 65_536;

pub(crate) fn run(arguments: &ArgMatches) -> Result<String, Refusal> {
    let path: &PathBuf = required(arguments, "FILE");
    let mut reader = input::open_as_it_is(path, arguments)?;
    let listing = adm::describe(&mut reader);
    reader.header.warnings.iter().for_each(|text| console::warn(reader.about(text)));
    let frames = match reader.header.frames {
        Some(frames) => {
            // The start shows whether the samples are really a compressed stream.
            count_frames(&mut reader, START_FRAMES).err().iter().for_each(console::warn);
            frames
        }
        None => count_frames(&mut reader, u64::MAX)?,
    };
    reader.late_warnings().iter().for_each(console::warn);
    let header = &reader.header;
    let (content, reason) = identify(header);
    Ok(if arguments.get_flag("json") {
        let mut value = as_json(header, content, &reason, frames);
        listing.into_iter().for_each(|listing| value["programmes"] = listing.json);
        format!("{value}\n")
    } else {
        as_text(header, content, &reason, frames) + &listing.map(|listing| listing.text).unwrap_or_default()
    })
}

fn count_frames(reader: &mut Reader, enough: u64) -> Result<u64, Refusal> {
    let mut buffer = AudioBuffer::new(reader.header.channels, CHUNK_FRAMES);
    let mut total = 0;
    while total < enough
        && let frames @ 1.. = reader.read(&mut buffer, CHUNK_FRAMES)?
    {
        total += frames as u64;
    }
    Ok(total)
}

/// What `--from auto` takes the file for, and why.
fn identify(header: &Header) -> (Option<Content>, String) {
    let channels = header.channels;
    match (&header.declared, Format::usual(channels)) {
        (Declared::Content { content, by }, _) => {
            let doubt =
                if header.declared.may_hide_a_scene() { "; if it is Ambisonics, give --from ambix" } else { "" };
            let binaural = if header.metadata.is_binaural { "; it is a binaural rendering" } else { "" };
            (Some(content.clone()), format!("declared by {by}{doubt}{binaural}"))
        }
        (Declared::Mapped { content, by, mapping }, _) => {
            let remarks = mapping.remarks(content, 0).map(|remark| format!("; {remark}")).collect::<String>();
            (Some(content.clone()), format!("declared by {by}{remarks}"))
        }
        (Declared::Unplayable(reason), _) => (None, reason.clone()),
        (_, Some(format)) => (Some(Content::new(format, None)), "assumed from the number of channels".into()),
        (_, None) => (None, format!("not declared; {}", plan::candidates(channels, "--from"))),
    }
}

fn as_json(header: &Header, content: Option<Content>, reason: &str, frames: u64) -> Value {
    let numbers = || (1..=header.channels).map(|number| number.to_string()).collect();
    let channels = match &header.declared {
        Declared::Mapped { mapping, .. } => mapping.names.clone(),
        _ => content.as_ref().map_or_else(numbers, Content::names),
    };
    let mut value = json!({
        // Where nothing is known, `from` is still open.
        "format": content.as_ref().map_or("auto", |content| content.format.name()),
        "declared": matches!(header.declared, Declared::Content { .. } | Declared::Mapped { .. }),
        "reason": reason,
        "channels": channels,
        "sample_rate": header.sample_rate,
        "frames": frames,
        "encoding": header.encoding,
    });
    if let Some(Content { format: Format::Ambisonic(_, order), .. }) = content {
        value["order"] = order.into();
    }
    if let Some(names) = header.metadata.track_names() {
        value["track_names"] = names.into();
    }
    if let Some(time_reference) = header.metadata.time_reference {
        value["time_reference"] = time_reference.into();
    }
    value
}

fn as_text(header: &Header, content: Option<Content>, reason: &str, frames: u64) -> String {
    let (channels, rate) = (header.channels, header.sample_rate);
    let (format, names) = match content {
        Some(content) => {
            let names = if let Declared::Mapped { mapping, .. } = &header.declared {
                mapping.short_names()
            } else {
                content.short_names()
            };
            (format!("{content}, {reason}"), format!("{channels}: {}", names.join(" ")))
        }
        None if reason == adm::NEEDS_RENDERING => (reason.to_owned(), channels.to_string()),
        None => (format!("unknown: {reason}"), channels.to_string()),
    };
    let tracks = header.metadata.track_names().map(|names| Vec::from_iter(names.into_iter().map(excerpt)).join(" "));
    let tracks = tracks.filter(|tracks| !names.ends_with(tracks));
    let time = |frames| format!("{} ({frames} frames)", console::clock(frames, rate));
    let rows = [
        ("Format", Some(format)),
        ("Channels", Some(names)),
        ("Track names", tracks),
        ("Encoding", Some(header.encoding.clone())),
        ("Sample rate", Some(format!("{rate} Hz"))),
        ("Length", Some(time(frames))),
        ("Starts at", header.metadata.time_reference.map(time)),
    ];
    rows.into_iter().filter_map(|(name, value)| Some(format!("{name:<13}{}\n", value?))).collect()
}
