//! Adapters in front of nice-plug's CLAP and VST3 wrappers.
//!
//! They add what the framework lacks: labelled and unequal buses, any arrangement of buffers, a state load that can be
//! refused, and telling the host things at the right moment and on the right thread. They know nothing about the sound.

#![expect(unsafe_code, reason = "hosts call through C interfaces")]

mod arrangement;
mod buffers;
mod clap;
mod vst3;

use crate::link::Link;
use crate::state;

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
