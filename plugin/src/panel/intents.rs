//! What the user asks for in one frame. The views only draw and ask; the session and the monitor act.

use std::sync::Arc;

use periphon_dsp::CustomMatrix;
use periphon_dsp::Specification;
use periphon_files::BuiltInPreset;

use super::change::{Change, Corrected, UncheckedLayout};
use super::focus::Focus;
use super::gestures::Gestures;
use super::listening::Mark;
use crate::link::Side;

pub struct Intents {
    pub gestures: Gestures,
    pub edits: Vec<Edit>,
    pub monitor_actions: Vec<MonitorAction>,
    /// What the pointer is over.
    pub hovered: Focus,
}

/// Changes to the project, and the steps towards them.
#[derive(Clone)]
pub enum Edit {
    /// One step to undo, with its name.
    Apply(String, Vec<Change>),
    LoadPreset(BuiltInPreset),
    SetGain(TypedGain),
    Undo,
    Redo,
    /// From A to B, or back.
    Compare,
    CopyToOther,
    Browse(FileAction),
    /// With the custom layout to start from, if the side has none yet.
    OpenLayoutEditor(Side, UncheckedLayout),
    /// Makes the layout in the editor its side's format.
    UseCustomLayout,
    ReplaceLayout(UncheckedLayout),
    RevertLayout,
    DropLabels,
    CloseLayoutEditor,
    DismissError,
    /// Chooses what the loudness is compared with.
    Specify(Option<Specification>),
}

/// A gain that was typed into a cell of the matrix.
#[derive(Clone)]
pub struct TypedGain {
    /// The gains that were shown, which become the custom matrix unless one already plays.
    pub shown: Arc<CustomMatrix>,
    /// What the conversion does that gains cannot hold.
    pub lost: Vec<&'static str>,
    pub output: usize,
    pub input: usize,
    pub gain: f32,
}

#[derive(Clone)]
pub enum FileAction {
    LoadLayout,
    SaveLayout(UncheckedLayout),
    LoadHrtf,
    LoadEqualizer(Corrected),
    LoadMatrix,
    LoadPreset,
    SavePreset,
}

/// What changes only how the sound is heard or measured just now.
#[derive(Clone, Copy)]
pub enum MonitorAction {
    /// For a set of channels, a bit each.
    Toggle(Side, Mark, u64),
    ToggleDim,
    ToggleMono,
    HearAll,
    Noise {
        side: Side,
        channel: usize,
        gain: f32,
    },
    ClearOvers,
    RestartLoudness,
    FaceFront,
}

impl Intents {
    pub fn new(gestures: Gestures) -> Self {
        Self { gestures, edits: Vec::new(), monitor_actions: Vec::new(), hovered: Focus::Nothing }
    }
}
