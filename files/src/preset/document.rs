//! The JSON of a preset.

use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use periphon_dsp::{CustomLayout, Equalizer, Hrtf, Param, Resources, Specification};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Comparison, Preset, value};
use crate::equalizer::parse_saved_headphone_eq;
use crate::layout::parse_json;
use crate::text::check_size;
use crate::{
    FileError, decode_text, equalizer_to_text, headphone_eq_to_text, layout_to_json, matrix_to_csv, parse_equalizer,
    parse_layout, parse_matrix,
};

/// Raise this with any change that earlier releases would misread, and keep reading every earlier format.
///
/// Each format has keys and parameters that the one before lacks. Whatever two of them have means the same.
const FORMAT: u64 = 3;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    pub(super) format: u64,
    /// These two are for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<String>,
    parameters: Entries,
    /// Each layout is the content of a layout file.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "from_room")]
    input_layout: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "to_room")]
    output_layout: Option<Value>,
    /// The HRTF's compact form, in Base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    headphone_eq: Option<SavedFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    speaker_eq: Option<SavedFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matrix: Option<SavedFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    panel_size: Option<[u32; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparison: Option<SavedComparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    specification: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedComparison {
    is_b_playing: bool,
    other: Box<Document>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedFile {
    name: String,
    /// The content of an equalizer or matrix file.
    text: String,
}

impl Preset {
    /// Reads a document of any format up to the present one. Anything that is not understood refuses all of it.
    pub fn parse(bytes: &[u8]) -> Result<Self, FileError> {
        check_size(bytes.len() as u64, Self::MAX_BYTES as u64 >> 20)?;
        check_format(&parse_json(bytes)?)?;
        // From the text again, which still shows a key that is there twice.
        let document = Document::deserialize(&mut serde_json::Deserializer::from_str(&decode_text(bytes)))
            .map_err(|error| FileError::new(format!("not a preset: {:.200}", error.to_string())))?;
        Self::from_document(document)
    }

    fn from_document(document: Document) -> Result<Self, FileError> {
        let mut resources = Resources::default();
        resources.input_layout = document.input_layout.map(|layout| load_layout(&layout, "from_room")).transpose()?;
        resources.output_layout = document.output_layout.map(|layout| load_layout(&layout, "to_room")).transpose()?;
        resources.hrtf = document.head.map(|hrtf| load_hrtf(&hrtf).map_err(|error| error.at("head"))).transpose()?;
        resources.speaker_eq = load_file(&document.speaker_eq, "speaker_eq", |name, text| parse_equalizer(name, text))?;
        resources.matrix = load_file(&document.matrix, "matrix", |name, text| parse_matrix(name, text))?;
        // Format 2 could hold an equalizer whose gain overflows. It must not keep the rest from loading.
        let overflowing = load_file(&document.headphone_eq, "", parse_saved_headphone_eq).ok().flatten();
        let overflowing = overflowing.filter(|small| Equalizer::try_from(&**small).is_err());
        if overflowing.is_none() {
            resources.headphone_eq =
                load_file(&document.headphone_eq, "headphone_eq", |name, text| parse_equalizer(name, text))?;
        }
        let comparison =
            document.comparison.map(load_comparison).transpose().map_err(|error| error.at("comparison"))?;
        let specification = document.specification.as_deref().map(load_specification).transpose()?;
        let preset =
            Self { panel_size: document.panel_size, comparison, specification, ..load_values(document.parameters)? };
        let preset = preset.with_resources(&resources);
        Ok(Self { headphone_eq: overflowing.map(|small| *small).or(preset.headphone_eq), ..preset })
    }

    /// The document that [`Self::parse`] reads back.
    pub fn to_json(&self) -> String {
        self.document().to_json()
    }

    pub(super) fn document(&self) -> Document {
        let entry = |(param, value): (Param, f32)| (param.spec().id.to_owned(), value::to_json(param, value));
        let resources = self.resources();
        Document {
            format: FORMAT,
            name: None,
            description: None,
            parameters: Entries(self.values().map(entry).collect()),
            input_layout: resources.input_layout.as_deref().map(save_layout),
            output_layout: resources.output_layout.as_deref().map(save_layout),
            head: resources.hrtf.as_ref().map(|head| BASE64_STANDARD.encode(head.to_bytes())),
            headphone_eq: match &self.headphone_eq {
                Some(small) => Some(SavedFile { name: small.name().into(), text: headphone_eq_to_text(small) }),
                None => resources.headphone_eq.as_deref().map(save_equalizer),
            },
            speaker_eq: resources.speaker_eq.as_deref().map(save_equalizer),
            matrix: resources
                .matrix
                .map(|matrix| SavedFile { name: matrix.name().into(), text: matrix_to_csv(&matrix) }),
            panel_size: self.panel_size,
            specification: self.specification.map(|specification| specification.name().into()),
            comparison: self.comparison.as_ref().map(|Comparison { is_b_playing, other }| SavedComparison {
                is_b_playing: *is_b_playing,
                other: Box::new(other.document()),
            }),
        }
    }
}

impl Document {
    /// Enough for a document that holds nothing but parameters. Version 0.2.0 reads it, unless it names a newer one.
    pub(super) const PARAMETERS_FORMAT: u64 = 2;

    pub(super) fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a document with string keys is valid JSON") + "\n"
    }
}

/// Comes first, because a newer format may differ in any other way.
fn check_format(document: &Value) -> Result<(), FileError> {
    match document.get("format").map(Value::as_u64) {
        Some(Some(1..=FORMAT)) => Ok(()),
        Some(Some(format @ 1..)) => Err(FileError::new(format!(
            "a newer Periphon wrote this (format {format}, and this one reads up to {FORMAT}); update Periphon \
             before you save over it"
        ))),
        Some(_) => Err(FileError::new(format!("\"format\" must be a whole number from 1 to {FORMAT}"))),
        None => Err(FileError::new(format!(
            "not a preset: it has no \"format\"; the shortest is {{\"format\": {FORMAT}, \"parameters\": {{}}}}"
        ))),
    }
}

fn load_values(entries: Entries) -> Result<Preset, FileError> {
    let mut preset = Preset::default();
    for (id, saved) in entries.0 {
        let param = Param::from_id(&id).map_err(FileError::new)?;
        let value = value::from_json(param, &saved).map_err(FileError::new)?;
        if preset.values.insert(param as usize, value).is_some() {
            return Err(FileError::new(format!("{} is named twice", param.spec().id)));
        }
    }
    Ok(preset)
}

fn load_comparison(SavedComparison { is_b_playing, other }: SavedComparison) -> Result<Comparison, FileError> {
    if other.comparison.is_some() {
        return Err(FileError::new("there are only two settings, A and B"));
    }
    Ok(Comparison::new(is_b_playing, Preset::from_document(*other)?))
}

fn load_specification(name: &str) -> Result<Specification, FileError> {
    Specification::from_name(name).ok_or_else(|| FileError::new(format!("there is no specification {name:.40}")))
}

fn save_layout(room: &CustomLayout) -> Value {
    serde_json::from_str(&layout_to_json(room)).expect("a layout file is valid JSON")
}

fn load_layout(saved: &Value, key: &str) -> Result<Arc<CustomLayout>, FileError> {
    parse_layout(saved.to_string()).map(Arc::new).map_err(|error| FileError::new(error).at(key))
}

fn load_hrtf(saved: &str) -> Result<Arc<Hrtf>, FileError> {
    let bytes = BASE64_STANDARD.decode(saved).map_err(FileError::new)?;
    Hrtf::from_bytes(&bytes).map(Arc::new).map_err(FileError::new)
}

fn save_equalizer(equalizer: &Equalizer) -> SavedFile {
    SavedFile { name: equalizer.name().into(), text: equalizer_to_text(equalizer) }
}

fn load_file<T>(
    saved: &Option<SavedFile>,
    key: &str,
    parse: impl Fn(&str, &str) -> Result<T, FileError>,
) -> Result<Option<Arc<T>>, FileError> {
    let parsed = saved.as_ref().map(|SavedFile { name, text }| parse(name, text).map(Arc::new));
    parsed.transpose().map_err(|error| FileError::new(error).at(key))
}

/// A JSON object that keeps the order of its keys, and those that repeat.
struct Entries(Vec<(String, Value)>);

impl Serialize for Entries {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de> Deserialize<'de> for Entries {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object of parameters and their values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
