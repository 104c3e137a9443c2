//! From the sources to the output format.

pub(crate) mod ears;
pub(crate) mod rules;
pub(crate) mod scene;
