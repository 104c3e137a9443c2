//! Periphon as a CLAP and VST3 plugin.
//!
//! `host` speaks the two plugin formats, `processor` runs the engine on the audio thread, and `link` holds what they
//! share with the panel. The library exports the formats' entry points and no Rust API.

mod host;
mod link;
mod panel;
mod params;
mod plugin;
mod processor;
mod state;
mod tracker;
