//! Finds the files of a set by their names: one stem, a separator, an ending, and one extension.

use std::path::{Path, PathBuf};

use periphon_dsp::{Convention, MAX_CHANNELS};

use crate::Error;
use crate::roles::{Role, letter_index};

pub(super) const SEPARATORS: [char; 5] = ['.', '_', '-', ' ', '('];

pub(super) struct Member {
    pub(super) path: PathBuf,
    pub(super) ending: String,
}

impl Member {
    pub(super) fn number(&self) -> Option<u8> {
        self.ending.parse().ok()
    }
}

fn names_a_channel(ending: &str) -> bool {
    Role::parse(ending).is_some() || letter_index(ending, Convention::Fuma).is_some()
}

/// The name up to its ending, and the ending. The longest counts, as `Left Surround` ends in `Surround`.
pub(super) fn split_name(path: &Path) -> Option<(String, String)> {
    let name = path.file_stem()?.to_string_lossy();
    let name = name.trim_end_matches(')');
    let ends = name.match_indices(SEPARATORS).map(|(at, _)| name.split_at(at + 1)).chain([("", name)]);
    // `mix_L_L` is the L of `mix_L`, so only a label's own name or words may span a separator.
    let is_one_name = |ending: &str| {
        let is_label = periphon_dsp::Label::parse(ending).is_some();
        ending.starts_with(char::is_alphanumeric)
            && (is_label || !ending.contains(SEPARATORS) || ending.split([' ', '_']).all(|word| word.len() > 2))
    };
    let (stem, ending) = ends
        .filter(|(_, ending)| is_one_name(ending))
        .find(|(_, ending)| names_a_channel(ending) || ending.parse::<u8>().is_ok())?;
    Some((stem.to_owned(), ending.to_owned()))
}

/// The set of a file that exists.
pub(super) fn of(path: &Path) -> Result<Vec<Member>, Error> {
    path.metadata()?;
    let members = beside(path)?;
    if members.len() > MAX_CHANNELS {
        return Err(Error::limit(format!(
            "its set has {} files, and Periphon takes up to {MAX_CHANNELS}",
            members.len()
        )));
    }
    Ok(members)
}

/// The files in `path`'s folder whose names differ from it only in their ending, in the order of their names.
pub(super) fn beside(path: &Path) -> Result<Vec<Member>, Error> {
    let (stem, ending) = split_name(path).ok_or_else(|| {
        Error::mismatch(
            "its name does not end in a channel, as reel.L.wav and reel_LFE.wav do; `periphon layouts` lists the names",
        )
    })?;
    let extension = |path: &Path| path.extension().map(|extension| extension.to_ascii_lowercase());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut members = Vec::new();
    for entry in folder.read_dir()? {
        let other = path.with_file_name(entry?.file_name());
        if let Some((other_stem, other_ending)) = split_name(&other)
            && (other_stem.to_lowercase(), extension(&other)) == (stem.to_lowercase(), extension(path))
            && names_a_channel(&other_ending) == names_a_channel(&ending)
        {
            members.push(Member { path: other, ending: other_ending });
        }
    }
    members.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(members)
}
