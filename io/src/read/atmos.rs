//! Dolby Atmos master file sets. Their audio is a CAF file that looks like any other, so only the name tells.

use std::path::Path;

const ADVICE: &str = "export it as an ADM BWF file, and render that";

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

/// Why the tracks cannot be played, if this is the audio of such a master.
pub(super) fn audio_refusal(path: &Path) -> Option<String> {
    let is_audio = has_ending(path, &[".atmos.audio", ".atmos.audio.caf"])
        || has_ending(path, &[".audio"]) && path.with_extension("atmos").is_file();
    is_audio.then(|| format!("this is the audio of a Dolby Atmos master, whose tracks are not speakers; {ADVICE}"))
}

/// Why the file cannot be read, if it is one of the parts of such a master that hold no audio.
pub(super) fn description_refusal(path: &Path) -> Option<String> {
    has_ending(path, &[".atmos", ".atmos.metadata", ".atmos.dbmd"])
        .then(|| format!("this is part of a Dolby Atmos master, which Periphon does not read; {ADVICE}"))
}
