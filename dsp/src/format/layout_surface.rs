//! The panner and the decoder of each named layout.

use std::sync::OnceLock;

use super::{ChannelOrder, Layout};
use crate::geometry::Surface;

impl Layout {
    /// Shared by the whole process. Its channels are in WAV order.
    pub(crate) fn surface(self) -> &'static Surface {
        static SURFACES: [OnceLock<Surface>; Layout::COUNT] = [const { OnceLock::new() }; _];
        SURFACES[self.index()].get_or_init(|| {
            let labels = self.labels(ChannelOrder::Wav).iter().enumerate();
            Surface::new(labels.filter_map(|(channel, label)| Some((label.direction()?, Some(channel)))))
        })
    }
}
