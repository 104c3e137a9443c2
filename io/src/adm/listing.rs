//! An ADM file's programmes, beds, scenes and objects, for people and for programs.

use periphon_dsp::{Format, Label};
use serde_json::{Value, json};

use super::common::Type;
use super::document::{Document, Element, Kind};
use super::programme::{Group, Programme};
use crate::phrases::excerpt;

/// Programmes can share their objects, so the whole list could be hundreds of times the size of the XML. Once it has
/// reached that size and this many elements and references more, further programmes only name their contents.
const SPARE_SIZE: usize = 50_000;

/// Each type with the word for a group of it. The plural is the key in JSON.
const WORDS: [(Type, &str); 5] = [
    (Type::DirectSpeakers, "bed"),
    (Type::Hoa, "scene"),
    (Type::Objects, "object"),
    (Type::Matrix, "matrix_pack"),
    (Type::Binaural, "binaural_pack"),
];

/// The programmes of an ADM file, with their beds, scenes and objects.
#[non_exhaustive]
pub struct Listing {
    /// A list with one entry for each programme.
    pub json: Value,
    /// The same as a table for people.
    pub text: String,
}

impl Listing {
    pub(super) fn new(document: &Document) -> Self {
        let (mut programmes, mut text) = (Vec::new(), String::new());
        let elements = Vec::from_iter(document.all(Kind::Programme));
        let mut size_left = SPARE_SIZE + document.size();
        for number in 1..=elements.len().max(1) {
            let element = elements.get(number - 1).copied();
            let mut json = named(element);
            json["number"] = number.into();
            text += &format!("\nProgramme {number}  {}\n", title(&json));
            match (size_left > 0).then(|| Programme::new(document, Some(number))) {
                None => list_contents(element, &mut json, &mut text),
                Some(Ok(programme)) => {
                    size_left = size_left.saturating_sub(programme.size);
                    list_groups(&programme, &mut json, &mut text);
                }
                Some(Err(error)) => {
                    size_left = size_left.saturating_sub(document.size());
                    text += &format!("  {}\n", error.to_string().replace(char::is_control, "\u{fffd}"));
                    json["error"] = error.to_string().into();
                }
            }
            programmes.push(json);
        }
        Self { json: programmes.into(), text }
    }
}

fn list_contents(programme: Option<&Element>, json: &mut Value, text: &mut String) {
    let contents = Vec::from_iter(programme.iter().flat_map(|programme| programme.references(Kind::Content)));
    let ids = excerpt(&contents.join(" "));
    *text += &format!("  contents {ids}; the programmes share too many objects to list them again\n");
    json["contents"] = contents.into();
}

fn list_groups(programme: &Programme<'_>, json: &mut Value, text: &mut String) {
    for (kind, word) in WORDS {
        let mut listed = Vec::new();
        for group in of_type(programme, kind) {
            let tracks: Vec<usize> = group.uses.iter().map(|each| each.track + 1).collect();
            let blocks: u64 = group.uses.iter().map(|each| each.channel.block_count).sum();
            let mut entry = named(group.element);
            (entry["tracks"], entry["blocks"]) = (tracks.clone().into(), blocks.into());
            let format = format_of(group).inspect(|format| entry["format"] = format.as_str().into());
            let what = format.unwrap_or_else(|| counted(blocks as usize, "block"));
            *text += &format!(
                "  {:<7} {:<16}{what:<18}{}\n",
                word.trim_end_matches("_pack"),
                spanned(&tracks),
                title(&entry)
            );
            listed.push(entry);
        }
        if !listed.is_empty() || !word.ends_with("_pack") {
            json[format!("{word}s")] = listed.into();
        }
    }
}

/// Such as `ADM (1 bed, 4 objects)`.
pub(super) fn summary(programme: &Programme<'_>) -> String {
    let counts = WORDS.into_iter().map(|(kind, word)| (of_type(programme, kind).count(), word));
    let parts: Vec<String> =
        counts.filter(|&(count, _)| count > 0).map(|(count, word)| counted(count, &word.replace('_', " "))).collect();
    format!("ADM ({})", parts.join(", "))
}

fn of_type<'a>(programme: &'a Programme<'_>, kind: Type) -> impl Iterator<Item = &'a Group<'a>> {
    programme.groups.iter().filter(move |group| group.uses.first().is_some_and(|each| each.channel.kind == kind))
}

fn format_of(group: &Group<'_>) -> Option<String> {
    if let Some((convention, order)) = group.uses.iter().filter_map(|each| each.harmonic()).max_by_key(|each| each.1) {
        return Some(Format::Ambisonic(convention, order).to_string());
    }
    let labels: Vec<Label> = group.labels().collect();
    let format = Format::from_labels(&labels).filter(|_| labels.len() == group.uses.len());
    (group.uses[0].channel.kind == Type::DirectSpeakers).then(|| format.map_or("custom", |each| each.name()).to_owned())
}

fn named(element: Option<&Element>) -> Value {
    json!({"id": element.map(|each| &each.id), "name": element.map(|each| &each.name)})
}

/// JSON's quoting keeps a name's control characters from the terminal.
fn title(entry: &Value) -> String {
    match entry["id"].as_str() {
        Some(id) => format!("{} {}", id.escape_debug(), entry["name"]),
        None => "(unnamed)".to_owned(),
    }
}

fn counted(count: usize, word: &str) -> String {
    format!("{count} {word}{}", if count == 1 { "" } else { "s" })
}

/// Such as `tracks 1-10`.
fn spanned(tracks: &[usize]) -> String {
    let runs = tracks.chunk_by(|first, second| first + 1 == *second).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    format!("track{} {} ", if tracks.len() == 1 { "" } else { "s" }, Vec::from_iter(runs).join(" "))
}
