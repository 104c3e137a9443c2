//! What every part of the panel draws from in one frame.

use periphon_dsp::{Route, Settings, Specification};

use super::change::Sound;
use super::focus::Focus;
use super::listening::Listening;
use super::memory::Memory;
use super::monitor::Readings;
use super::wiring::Wiring;

pub struct View<'a> {
    pub sound: &'a Sound,
    /// The sound's.
    pub settings: &'a Settings,
    pub wiring: &'a Wiring,
    pub readings: &'a Readings,
    pub listening: &'a Listening,
    pub memory: &'a Memory,
    /// What the output's loudness is compared with.
    pub specification: Option<Specification>,
    pub focus: Focus,
}

impl View<'_> {
    pub fn routes_in_focus(&self) -> impl Iterator<Item = &Route> {
        self.wiring.routes().iter().filter(|route| self.focus.holds(route))
    }

    pub fn involves_source(&self, source: usize) -> bool {
        self.focus.source() == Some(source) || self.routes_in_focus().any(|route| route.input == source)
    }

    pub fn involves_output(&self, output: usize) -> bool {
        self.focus.output() == Some(output) || self.routes_in_focus().any(|route| route.output == output)
    }
}
