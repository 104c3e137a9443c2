//! Loudspeakers to loudspeakers.

pub(crate) mod active_downmix;
pub(crate) mod converter;
pub(crate) mod virtual_height;
