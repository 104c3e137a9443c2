//! The panel operated as a user would, with a host that records its gestures and an engine that plays.

mod cards;
mod controls;
mod desk;
mod formats;
mod hands;
mod headphones;
mod history;
mod host;
mod loudness;
mod custom_layouts;
mod signal;
mod sizes;
mod solo;
mod warnings;
