//! Checks a FLAC stream as a whole: the order of its frames, its length and its MD5 sum.

use md5::{Digest, Md5};

pub(super) struct Integrity {
    /// None where the encoder gave no sum.
    claimed_sum: Option<[u8; 16]>,
    sum: Md5,
    /// The number and the length of the last block.
    last: Option<(u64, usize)>,
    frames: u64,
    /// Where the first block that is out of sequence starts.
    break_frame: Option<u64>,
}

impl Integrity {
    pub(super) fn new(claimed_sum: [u8; 16]) -> Self {
        let claimed_sum = Some(claimed_sum).filter(|sum| *sum != [0; 16]);
        Self { claimed_sum, sum: Md5::new(), last: None, frames: 0, break_frame: None }
    }

    pub(super) fn has_sum(&self) -> bool {
        self.claimed_sum.is_some()
    }

    /// Takes the next blocks, each as its number and its length, and all of their samples.
    pub(super) fn add(&mut self, blocks: impl Iterator<Item = (u64, usize)>, packed: &[u8]) {
        self.sum.update(packed);
        for (number, length) in blocks {
            // Early encoders of blocks that vary in length count samples without saying so.
            let follows = |(last, last_length): (u64, usize)| [last + 1, last + last_length as u64].contains(&number);
            if !self.last.map_or(number == 0, follows) {
                self.break_frame.get_or_insert(self.frames);
            }
            (self.last, self.frames) = (Some((number, length)), self.frames + length as u64);
        }
    }

    /// What is wrong so far. The sum counts only once the stream `is_complete`.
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
        let is_wrong =
            is_complete && self.claimed_sum.is_some_and(|claimed| self.sum.clone().finalize()[..] != claimed);
        is_wrong
            .then(|| "its audio does not match its MD5 sum, so it was damaged or edited after it was encoded".into())
    }
}
