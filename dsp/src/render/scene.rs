//! Ambisonics in, out, or both.

mod gains;

pub(crate) use gains::{SceneGains, Sink, Source, order_weights};
