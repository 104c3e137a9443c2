//! Keeps an output's tags to what other programs can open.

use std::collections::{HashMap, HashSet};

use crate::riff_lists::tag_id;

/// libsndfile reads a WAV's header into a buffer of about 100 kB, which markers and notes share with the tags.
pub(crate) const MAX_WAV_BYTES: usize = 16 << 10;
/// It leaves room for a picture in a comment.
pub(crate) const MAX_FLAC_BYTES: usize = 4 << 20;
/// Each tag counts as at least this long, which limits their number too.
const MIN_FLAC_TAG_BYTES: usize = 1 << 10;
const SEPARATOR: &str = "; ";

type Tag = (String, String);

pub(crate) struct Fitted<T> {
    pub(crate) kept: Vec<T>,
    /// How many were past the limit.
    pub(crate) dropped: usize,
}

/// Those that fit in so many bytes, each only once.
fn fitted<'a>(tags: impl Iterator<Item = &'a Tag>, mut free_bytes: usize, least_bytes: usize) -> Fitted<&'a Tag> {
    let (mut seen, mut fitted) = (HashSet::new(), Fitted { kept: Vec::new(), dropped: 0 });
    for tag @ (name, value) in tags.filter(|&tag| seen.insert(tag)) {
        match free_bytes.checked_sub((name.len() + value.len()).max(least_bytes)) {
            Some(left) => {
                free_bytes = left;
                fitted.kept.push(tag);
            }
            None => fitted.dropped += 1,
        }
    }
    fitted
}

pub(crate) fn for_flac(tags: &[Tag]) -> Fitted<&Tag> {
    fitted(tags.iter(), MAX_FLAC_BYTES, MIN_FLAC_TAG_BYTES)
}

/// Under their ids in `INFO`. Readers show one value of each id, so several are joined.
pub(crate) fn for_wav(tags: &[Tag]) -> Fitted<([u8; 4], String)> {
    // The first value of every tag comes before the second of any, so that a flood of one tag displaces no other.
    let mut names = HashSet::new();
    let (firsts, others): (Vec<&Tag>, Vec<&Tag>) =
        tags.iter().filter(|(name, _)| tag_id(name).is_some()).partition(|(name, _)| names.insert(name));
    let Fitted { kept, dropped } = fitted(firsts.into_iter().chain(others), MAX_WAV_BYTES, 16);
    let (mut places, mut joined) = (HashMap::new(), Vec::<([u8; 4], String)>::new());
    for (id, value) in kept.into_iter().filter_map(|(name, value)| Some((tag_id(name)?, value))) {
        match *places.entry(id).or_insert(joined.len()) {
            place if place == joined.len() => joined.push((id, value.clone())),
            place => joined[place].1.extend([SEPARATOR, value]),
        }
    }
    Fitted { kept: joined, dropped }
}
