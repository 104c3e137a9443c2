//! Ambisonics: the order upmix, and the one matrix that encodes, converts, turns and decodes.

mod gains;
mod upmix;

pub(crate) use gains::{Scene, SceneControls, SceneGains, Sink, Source, order_weights};
pub(crate) use upmix::Upmix;
