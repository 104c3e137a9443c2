//! From the input to the channels that are rendered.

pub(crate) mod distance;
pub(crate) mod surround;
pub(crate) mod upmix;
