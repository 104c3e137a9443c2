//! Adapters in front of nice-plug's CLAP and VST3 wrappers.
//!
//! They add what the framework lacks: the host's speaker arrangements, a state load that can be refused, and a guard
//! against buffers that differ from the negotiated bus. They know nothing about the sound.

#![expect(unsafe_code, reason = "hosts call through C interfaces")]

mod arrangement;
mod buffers;
mod clap;
#[cfg(target_os = "linux")]
mod keymap;
mod vst3;
#[cfg(target_os = "linux")]
pub(crate) mod x11;

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::{AudioIOLayout, PortNames, new_nonzero_u32};
use periphon_dsp::MAX_CHANNELS;

use crate::link::Link;
use crate::state;

/// The width until a host asks for another, which Ardour never does. It holds every named layout and third order, and
/// `auto` takes it for 22.2, whose first channels suit a stereo or 5.1 track that the host has padded.
pub(crate) const DEFAULT_WIDTH: usize = 24;

/// The default, then every width at its own index. CLAP hosts save that index.
pub(crate) const LAYOUTS: [AudioIOLayout; MAX_CHANNELS + 1] = {
    let names = PortNames { layout: Some("Default"), ..PortNames::const_default() };
    let mut layouts = [AudioIOLayout { names, ..layout(DEFAULT_WIDTH) }; MAX_CHANNELS + 1];
    let mut width = 1;
    while width <= MAX_CHANNELS {
        layouts[width] = layout(width);
        width += 1;
    }
    layouts
};

const fn layout(width: usize) -> AudioIOLayout {
    let channels = Some(new_nonzero_u32(width as u32));
    AudioIOLayout { main_input_channels: channels, main_output_channels: channels, ..AudioIOLayout::const_default() }
}

thread_local! {
    /// A wrapper builds its plugin with `Default` and never shows it, so this is how an adapter passes the link in.
    static NEW_LINK: Cell<Option<Arc<Link>>> = const { Cell::new(None) };
}

/// Builds a wrapper, and returns it with the link of the plugin inside.
fn with_link<W>(build_wrapper: impl FnOnce() -> W) -> (W, Arc<Link>) {
    let link = Arc::new(Link::new());
    NEW_LINK.set(Some(link.clone()));
    (build_wrapper(), link)
}

pub(crate) fn link_for_new_plugin() -> Arc<Link> {
    NEW_LINK.take().unwrap_or_else(|| Arc::new(Link::new()))
}

/// Loads a state from a stream. `read` returns how much of its buffer it filled, 0 at the end. A stream that fails or
/// runs on too long counts as ended, which leaves a state that is refused as damaged.
fn read_state(link: &Link, mut read: impl FnMut(&mut [u8]) -> usize) -> bool {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    while bytes.len() < state::MAX_BYTES {
        match read(&mut chunk).min(chunk.len()) {
            0 => break,
            count => bytes.extend_from_slice(&chunk[..count]),
        }
    }
    link.load_state(&bytes)
}

/// Saves the state to a stream. `write` returns how many bytes it took, 0 if it failed.
fn write_state(link: &Link, mut write: impl FnMut(&[u8]) -> usize) -> bool {
    let bytes = link.save_state();
    let mut rest = bytes.as_slice();
    while !rest.is_empty() {
        match write(rest).min(rest.len()) {
            0 => return false,
            count => rest = &rest[count..],
        }
    }
    true
}
