//! What every part of the panel draws from in one frame.

use periphon_dsp::{Route, Settings, Snapshot};

use super::levels::Levels;
use super::live::Scene;
use super::wiring::Wiring;

/// What the pointer is over. Every view highlights it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Focus {
    #[default]
    Nothing,
    /// Everything that leaves a source, and everything that reaches an output.
    Channels { source: Option<usize>, output: Option<usize> },
    /// One cell of the matrix, which may be empty.
    Cell { source: usize, output: usize },
}

impl Focus {
    pub fn source(self) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Channels { source, .. } => source,
            Self::Cell { source, .. } => Some(source),
        }
    }

    pub fn output(self) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Channels { output, .. } => output,
            Self::Cell { output, .. } => Some(output),
        }
    }

    /// Nothing, if `wiring` no longer has these channels.
    pub fn within(self, wiring: &Wiring) -> Self {
        let exists = self.source() < Some(wiring.sources().len()) && self.output() < Some(wiring.outputs().len());
        if exists { self } else { Self::Nothing }
    }

    pub fn holds(self, route: &Route) -> bool {
        let (leaves, arrives) = (self.source() == Some(route.input), self.output() == Some(route.output));
        if matches!(self, Self::Cell { .. }) { leaves && arrives } else { leaves || arrives }
    }
}

pub struct View<'a> {
    pub settings: &'a Settings,
    pub wiring: &'a Wiring,
    pub levels: &'a Levels,
    pub snapshot: &'a Snapshot,
    /// Present while the signal passes through Ambisonics.
    pub scene: Option<&'a Scene>,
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
