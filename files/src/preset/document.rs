//! The JSON of a preset.

use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use periphon_dsp::{CustomLayout, HeadphoneEq, Hrtf, Param, Resources, Specification};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::{Comparison, Preset, value};
use crate::layout::parse_json;
use crate::text::check_size;
use crate::{FileError, decode_text, headphone_eq_to_text, layout_to_json, parse_headphone_eq, parse_layout};

/// Raise this with any change that earlier releases would misread, and keep reading every earlier format.
///
/// Each format has keys and parameters that the one before lacks. Whatever two of them have means the same.
const FORMAT: u64 = 3;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    format: u64,
    /// These two are for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) description: Option<String>,
    parameters: Entries,
    /// Each room is the content of a layout file.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "from_room")]
    input_layout: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(rename = "to_room")]
    output_layout: Option<Value>,
    /// The head's compact form, in Base64.
    #[serde(skip_serializing_if = "Option::is_none")]
    head: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    headphone_eq: Option<SavedEq>,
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
struct SavedEq {
    name: String,
    /// The content of an equalizer file.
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
        let headphone_eq = document.headphone_eq.as_ref().map(load_eq).transpose()?;
        let comparison =
            document.comparison.map(load_comparison).transpose().map_err(|error| error.at("comparison"))?;
        let specification = document.specification.as_deref().map(load_specification).transpose()?;
        let preset = Self {
            headphone_eq,
            panel_size: document.panel_size,
            comparison,
            specification,
            ..load_values(document.parameters)?
        };
        Ok(preset.with_resources(&resources))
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
            headphone_eq: self
                .headphone_eq
                .map(|eq| SavedEq { name: eq.name().into(), text: headphone_eq_to_text(&eq) }),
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

fn load_eq(saved: &SavedEq) -> Result<HeadphoneEq, FileError> {
    parse_headphone_eq(&saved.name, &saved.text).map_err(|error| FileError::new(error).at("headphone_eq"))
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
