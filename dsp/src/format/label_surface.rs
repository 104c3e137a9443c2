//! The panner and the decoder of each set of labels, shared by the whole process.

use std::sync::OnceLock;

use super::{ChannelOrder, Label, Layout};
use crate::geometry::Surface;

impl Layout {
    /// Its channels are in WAV order.
    pub(crate) fn surface(self) -> &'static Surface {
        static SURFACES: [OnceLock<Surface>; Layout::COUNT] = [const { OnceLock::new() }; _];
        SURFACES[self.index()].get_or_init(|| surface(self.labels(ChannelOrder::Wav)))
    }
}

/// A list that only grows, so that the audio thread can search it without a lock.
struct Nameless {
    labels: Vec<Label>,
    surface: Surface,
    next: OnceLock<Box<Nameless>>,
}

/// For labels that are no named layout. Only the first call for them allocates.
pub(super) fn nameless(labels: &[Label]) -> &'static Surface {
    static FIRST: OnceLock<Box<Nameless>> = OnceLock::new();
    let new = || Box::new(Nameless { labels: labels.to_vec(), surface: surface(labels), next: OnceLock::new() });
    let mut entry = FIRST.get_or_init(new);
    while entry.labels != labels {
        entry = entry.next.get_or_init(new);
    }
    &entry.surface
}

fn surface(labels: &[Label]) -> Surface {
    Surface::new(labels.iter().enumerate().filter_map(|(channel, label)| Some((label.direction()?, Some(channel)))))
}
