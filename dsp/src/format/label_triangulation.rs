//! The panner and the decoder of each set of labels, shared by the whole process.

use std::sync::OnceLock;

use super::{ChannelOrder, Label, Layout};
use crate::geometry::{Loudspeaker, Triangulation};

impl Layout {
    /// Its channels are in WAV order.
    pub(crate) fn triangulation(self) -> &'static Triangulation {
        static TRIANGULATIONS: [OnceLock<Triangulation>; Layout::COUNT] = [const { OnceLock::new() }; _];
        TRIANGULATIONS[self.index()].get_or_init(|| triangulation(self.labels(ChannelOrder::Wav)))
    }
}

/// A list that only grows, so that the audio thread can search it without a lock.
struct Nameless {
    labels: Vec<Label>,
    triangulation: Triangulation,
    next: OnceLock<Box<Nameless>>,
}

/// For labels that are no named layout. Only the first call for them allocates.
pub(super) fn nameless(labels: &[Label]) -> &'static Triangulation {
    static FIRST: OnceLock<Box<Nameless>> = OnceLock::new();
    let new =
        || Box::new(Nameless { labels: labels.to_vec(), triangulation: triangulation(labels), next: OnceLock::new() });
    let mut entry = FIRST.get_or_init(new);
    while entry.labels != labels {
        entry = entry.next.get_or_init(new);
    }
    &entry.triangulation
}

fn triangulation(labels: &[Label]) -> Triangulation {
    let speaker = |(channel, label): (usize, &Label)| {
        Some(Loudspeaker::real(channel, label.direction()?, label.nominal_direction(labels.iter().copied())))
    };
    Triangulation::new(labels.iter().enumerate().filter_map(speaker).collect())
}
