//! What the panel remembers while it is closed. Of this, only the settings A and B are saved with the project.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use periphon_dsp::{Equalizer, Hrtf, Settings};

use super::change::{Change, Sound, UncheckedLayout};

const MOST_STEPS: usize = 200;
/// How many files a menu keeps offering.
const MOST_RECENT: usize = 5;

#[derive(Default)]
pub struct Memory {
    /// Of the setting that plays.
    pub history: History,
    /// The preset that was loaded or saved last, and the settings at that moment.
    pub preset: Option<(String, Settings)>,
    /// Whether the setting that plays is B.
    pub is_b: bool,
    /// The setting that does not play, once there is one.
    pub other: Option<Box<InactiveSetting>>,
    /// How many of the host's state loads the two above have followed.
    pub state_loads: u64,
    pub hrtfs: Vec<Arc<Hrtf>>,
    /// For the headphones, and for the speakers.
    pub equalizers: [Vec<Arc<Equalizer>>; 2],
    /// Custom layouts that were loaded or saved. Replacing one of them loses nothing.
    pub filed_layouts: Vec<UncheckedLayout>,
    pub folder: Option<PathBuf>,
}

/// A or B, while the other plays.
pub struct InactiveSetting {
    pub sound: Sound,
    pub history: History,
    pub preset: Option<(String, Settings)>,
}

/// Adds `item` to a short list unless it `is_there`. The oldest makes way.
pub fn remember<T>(recent: &mut Vec<T>, item: T, is_there: impl Fn(&T, &T) -> bool) {
    if !recent.iter().any(|known| is_there(known, &item)) {
        recent.push(item);
        recent.drain(..recent.len().saturating_sub(MOST_RECENT));
    }
}

/// A step holds only what it changed, so undoing it leaves the host's automation of all else alone.
pub struct Step {
    pub name: String,
    pub before: Vec<Change>,
    pub after: Vec<Change>,
}

#[derive(Default)]
pub struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
}

impl History {
    /// Takes pairs of before and after. A step that changes nothing is not kept.
    pub fn record(&mut self, name: &str, pairs: impl IntoIterator<Item = (Change, Change)>) {
        let (before, after): (Vec<_>, Vec<_>) = pairs.into_iter().filter(|(before, after)| before != after).unzip();
        if !before.is_empty() {
            self.undone.clear();
            self.done.push_back(Step { name: name.to_owned(), before, after });
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
        }
    }

    pub fn next_undo(&self) -> Option<&Step> {
        self.done.back()
    }

    pub fn next_redo(&self) -> Option<&Step> {
        self.undone.last()
    }

    pub fn undo(&mut self) -> Option<Vec<Change>> {
        self.undone.push(self.done.pop_back()?);
        self.next_redo().map(|step| step.before.clone())
    }

    pub fn redo(&mut self) -> Option<Vec<Change>> {
        self.done.push_back(self.undone.pop()?);
        self.next_undo().map(|step| step.after.clone())
    }
}
