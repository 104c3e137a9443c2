//! The settings A and B. One of them plays, and the project holds the other too.

use periphon_files::Comparison;

use crate::link::Link;
use crate::panel::change::Sound;
use crate::panel::memory::{History, InactiveSetting, Memory};

/// Puts the sound that is `playing` aside, and returns the other one. The first time, that is a copy.
pub fn switch(playing: Sound, memory: &mut Memory, link: &Link) -> Sound {
    let next = memory.other.take().unwrap_or_else(|| inactive(playing.clone(), History::default(), memory));
    let history = std::mem::replace(&mut memory.history, next.history);
    memory.other = Some(inactive(playing, history, memory));
    (memory.preset, memory.is_b) = (next.preset, !memory.is_b);
    store(memory, link);
    link.mark_changed();
    next.sound
}

/// In the other setting, the copy is one more step to undo.
pub fn copy_to_other(playing: Sound, memory: &mut Memory, link: &Link) {
    let mut copy = inactive(playing, History::default(), memory);
    if let Some(other) = memory.other.take() {
        copy.history = other.history;
        copy.history.record("copy", other.sound.to_changes().into_iter().zip(copy.sound.to_changes()));
    }
    memory.other = Some(copy);
    store(memory, link);
    link.mark_changed();
}

/// Takes the other setting from a state that the host has loaded, and returns whether there was a new state.
///
/// A state without one, such as a preset of the host's, replaces only the setting that plays.
pub fn follow_state_loads(memory: &mut Memory, link: &Link) -> bool {
    let state_loads = link.state_loads();
    if std::mem::replace(&mut memory.state_loads, state_loads) == state_loads {
        return false;
    }
    match link.comparison() {
        Some(comparison) => {
            let sound = Sound::default().with(&comparison.other);
            memory.other = Some(Box::new(InactiveSetting { sound, history: History::default(), preset: None }));
            memory.is_b = comparison.is_b_playing;
        }
        None => store(memory, link),
    }
    true
}

fn inactive(sound: Sound, history: History, memory: &Memory) -> Box<InactiveSetting> {
    Box::new(InactiveSetting { sound, history, preset: memory.preset.clone() })
}

fn store(memory: &Memory, link: &Link) {
    if let Some(other) = &memory.other {
        link.set_comparison(Comparison::new(memory.is_b, other.sound.to_whole_preset()));
    }
}
