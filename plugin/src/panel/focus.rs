//! What the pointer is over.

use periphon_dsp::Route;

use super::wiring::Wiring;

/// Every view highlights it.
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
