//! The state that hosts save: one JSON document, the same for CLAP and VST3.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use periphon_dsp::{Files, Head, Param, ParamKind, Room};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::params;

/// Raise this with any change that earlier releases would misread, and keep reading every earlier format.
const FORMAT: u64 = 1;

/// Hosts' streams are not read past this. It leaves ample room for the largest head.
pub(crate) const MAX_BYTES: usize = 16 << 20;

pub(crate) struct State {
    /// A value for every parameter.
    pub(crate) values: Vec<(Param, f32)>,
    pub(crate) project: Project,
}

/// All that is saved besides the parameters.
#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) files: Files,
    pub(crate) panel_size: Option<[u32; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: u64,
    parameters: BTreeMap<String, SavedValue>,
    /// Each room is the content of a layout file.
    from_room: Option<Value>,
    to_room: Option<Value>,
    /// The head's compact form, in Base64.
    head: Option<String>,
    panel_size: Option<[u32; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum SavedValue {
    Name(String),
    Number(f32),
}

#[derive(Debug)]
pub(crate) enum StateError {
    Newer { format: u64 },
    Damaged(String),
}

impl fmt::Display for StateError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Newer { format } => write!(
                formatter,
                "The saved settings were not loaded: a newer Periphon wrote them (state format {format}, and this one \
                 reads up to {FORMAT}). Update Periphon before you save this project."
            ),
            Self::Damaged(cause) => {
                write!(formatter, "The saved settings were not loaded, because they are damaged: {cause}.")
            }
        }
    }
}

fn damaged(cause: impl fmt::Display) -> StateError {
    StateError::Damaged(cause.to_string())
}

impl State {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let Project { files, panel_size } = &self.project;
        let parameter = |&(param, value): &(Param, f32)| (param.spec().id.to_owned(), save_value(param, value));
        let document = Document {
            format: FORMAT,
            parameters: self.values.iter().map(parameter).collect(),
            from_room: files.from_room.as_deref().map(save_room),
            to_room: files.to_room.as_deref().map(save_room),
            head: files.head.as_ref().map(|head| BASE64_STANDARD.encode(head.to_bytes())),
            panel_size: *panel_size,
        };
        serde_json::to_vec(&document).expect("a document with string keys is valid JSON")
    }

    /// A parameter that the state lacks gets its default. Anything that is not understood refuses the whole state.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, StateError> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        match serde_json::from_slice::<Version>(bytes).map_err(damaged)?.format {
            FORMAT => {}
            0 => return Err(damaged("there is no state format 0")),
            format => return Err(StateError::Newer { format }),
        }

        let mut document: Document = serde_json::from_slice(bytes).map_err(damaged)?;
        let value = |&param: &Param| match document.parameters.remove(param.spec().id) {
            Some(saved) => Ok((param, load_value(param, saved)?)),
            None => Ok((param, param.spec().default)),
        };
        let values = Param::ALL.iter().map(value).collect::<Result<_, _>>()?;
        if let Some(id) = document.parameters.keys().next() {
            return Err(damaged(format_args!("there is no parameter {id:.40}")));
        }

        let files = Files {
            from_room: document.from_room.map(load_room).transpose()?,
            to_room: document.to_room.map(load_room).transpose()?,
            head: document.head.map(load_head).transpose()?,
        };
        Ok(Self { values, project: Project { files, panel_size: document.panel_size } })
    }
}

fn save_value(param: Param, value: f32) -> SavedValue {
    match param.spec().kind {
        ParamKind::Number { .. } => SavedValue::Number(value),
        _ => SavedValue::Name(params::to_text(param, value)),
    }
}

fn load_value(param: Param, saved: SavedValue) -> Result<f32, StateError> {
    let value = match (&param.spec().kind, saved) {
        // A host's last position can lie a rounding error past the end of the range.
        (&ParamKind::Number { min, max, .. }, SavedValue::Number(value)) => {
            (min..=max).contains(&params::rounded(value)).then_some(value)
        }
        (ParamKind::Number { .. }, _) | (_, SavedValue::Number(_)) => None,
        (_, SavedValue::Name(name)) => params::from_text(param, &name),
    };
    value.ok_or_else(|| damaged(format_args!("{} has a value that it cannot take", param.spec().name)))
}

fn save_room(room: &Room) -> Value {
    serde_json::from_str(&periphon_files::room_to_json(room)).expect("a layout file is valid JSON")
}

fn load_room(saved: Value) -> Result<Arc<Room>, StateError> {
    periphon_files::parse_room(saved.to_string()).map(Arc::new).map_err(damaged)
}

fn load_head(saved: String) -> Result<Arc<Head>, StateError> {
    let bytes = BASE64_STANDARD.decode(saved).map_err(damaged)?;
    Head::from_bytes(&bytes).map(Arc::new).map_err(damaged)
}
