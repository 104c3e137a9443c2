//! The panel operated as a user would, with a host that records its gestures and an engine that plays.

mod cards;
mod controls;
mod custom_layouts;
mod desk;
mod formats;
mod hands;
mod headphones;
mod history;
mod host;
mod loudness;
mod monitoring;
mod panner;
mod signal;
mod sizes;
mod solo;
mod warnings;
