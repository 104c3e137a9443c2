//! Checks a FLAC stream as a whole: the order of its frames, its length and its MD5 sum.

use md5::{Digest, Md5};

use crate::flac::workers::{Batch, Workers, thread_count};

/// The sum so far, and the samples to add to it.
#[derive(Default)]
struct Summing {
    sum: Md5,
    packed: Vec<u8>,
}

impl Batch for Summing {
    fn work(&mut self) {
        self.sum.update(&self.packed);
    }
}

pub(super) struct Integrity {
    /// None where the encoder gave no sum.
    claimed_sum: Option<[u8; 16]>,
    /// The sum takes a third of all the time and cannot be split, so it gets a thread of its own.
    summer: Workers<Summing>,
    /// Known once the stream has ended.
    sum: Option<[u8; 16]>,
    /// The number and the length of the last block.
    last: Option<(u64, usize)>,
    frames: u64,
    /// Where the first block that is out of sequence starts.
    break_frame: Option<u64>,
}

impl Integrity {
    pub(super) fn new(claimed_sum: [u8; 16], channels: usize) -> Self {
        let claimed_sum = Some(claimed_sum).filter(|sum| *sum != [0; 16]);
        // A mono file may be one of dozens in a set.
        let summer = Workers::new(usize::from(claimed_sum.is_some() && channels > 1 && thread_count(channels) > 0));
        Self { claimed_sum, summer, sum: None, last: None, frames: 0, break_frame: None }
    }

    pub(super) fn has_sum(&self) -> bool {
        self.claimed_sum.is_some()
    }

    /// Takes the next blocks, each as its number and its length, and all of their samples, in exchange for spent ones.
    pub(super) fn add(&mut self, blocks: impl Iterator<Item = (u64, usize)>, packed: Option<&mut Vec<u8>>) {
        if let Some(packed) = packed {
            let mut summing = self.summer.take().unwrap_or_default();
            std::mem::swap(&mut summing.packed, packed);
            self.summer.give(summing);
        }
        for (number, length) in blocks {
            // Early encoders of blocks that vary in length count samples without saying so.
            let follows = |(last, last_length): (u64, usize)| [last + 1, last + last_length as u64].contains(&number);
            if !self.last.map_or(number == 0, follows) {
                self.break_frame.get_or_insert(self.frames);
            }
            (self.last, self.frames) = (Some((number, length)), self.frames + length as u64);
        }
    }

    /// Called when the stream has ended.
    pub(super) fn finish(&mut self) {
        self.sum = self.sum.or_else(|| Some(self.summer.take()?.sum.finalize().into()));
    }

    /// What is wrong so far. The sum counts only if the stream `is_complete`.
    pub(super) fn fault(&self, claimed_frames: Option<u64>, sample_rate: u32, is_complete: bool) -> Option<String> {
        if let Some(frame) = self.break_frame {
            let seconds = frame as f64 / f64::from(sample_rate);
            return Some(format!(
                "the file is damaged: FLAC frames are missing, doubled or out of order at {seconds:.3} s"
            ));
        }
        if let Some(claimed) = claimed_frames.filter(|&claimed| self.frames > claimed) {
            return Some(format!(
                "it holds more audio than the {claimed} frames that it claims, and the rest is left out"
            ));
        }
        let is_wrong = is_complete && self.sum.is_some() && self.sum != self.claimed_sum;
        is_wrong
            .then(|| "its audio does not match its MD5 sum, so it was damaged or edited after it was encoded".into())
    }
}
