//! Reading and writing the user's files.

use std::path::Path;
use std::sync::Arc;

use periphon_dsp::{Hrtf, Settings};
use periphon_files::Preset;

use super::browser::{self, Browser};
use crate::link::Link;
use crate::panel::change::{Change, Corrected, Sound, UncheckedLayout};
use crate::panel::intents::FileAction;
use crate::panel::memory::Memory;

/// The result of reading or writing a file. Names are those of the files.
pub enum FileOutcome {
    Change(String, Change),
    /// With what was wrong with its file.
    Hrtf(Arc<Hrtf>, Option<String>),
    Layout(UncheckedLayout),
    Preset(String, Box<Preset>),
    SavedLayout(UncheckedLayout),
    SavedPreset(String, Settings),
}

pub fn browser(action: &FileAction, memory: &Memory) -> Browser {
    let folder = memory.folder.clone().unwrap_or_else(browser::home);
    match action {
        FileAction::LoadLayout => Browser::to_open("Load a layout file", "json", folder),
        FileAction::LoadHrtf => Browser::to_open("Load a SOFA file", "sofa", folder),
        FileAction::LoadEqualizer(Corrected::Headphones) => {
            Browser::to_open("Load the headphones' equalizer", "txt", folder)
        }
        FileAction::LoadEqualizer(Corrected::Speakers) => {
            Browser::to_open("Load the speakers' equalizer", "txt", folder)
        }
        FileAction::LoadMatrix => Browser::to_open("Load a matrix", "csv", folder),
        FileAction::LoadPreset => Browser::to_open("Load a preset", "json", folder),
        FileAction::SaveLayout(layout) => Browser::to_save("Save the custom layout", "json", folder, &layout.name),
        FileAction::SavePreset => {
            let name = memory.preset.as_ref().map_or("preset", |(name, _)| name);
            Browser::to_save("Save the settings as a preset", "json", folder, name)
        }
    }
}

/// Blocks. An error is a sentence for the user.
pub fn run(action: FileAction, path: &Path, link: &Link) -> Result<FileOutcome, String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let unchanged = |what: &str, cause: periphon_files::FileError| format!("The {what} not changed. {cause}");
    match action {
        FileAction::LoadLayout => {
            let layout = periphon_files::read_layout(path).map_err(|cause| unchanged("layout was", cause))?;
            Ok(FileOutcome::Layout((&layout).into()))
        }
        FileAction::LoadHrtf => {
            let (hrtf, remark) =
                periphon_files::read_hrtf_with_warning(path).map_err(|cause| unchanged("HRTF was", cause))?;
            Ok(FileOutcome::Hrtf(Arc::new(hrtf), remark.map(|remark| remark.to_string())))
        }
        FileAction::LoadEqualizer(corrected) => {
            let equalizer = periphon_files::read_equalizer(path).map_err(|cause| unchanged("equalizer was", cause))?;
            Ok(FileOutcome::Change(
                corrected.equalizer_name().into(),
                Change::Equalizer(corrected, Some(Arc::new(equalizer))),
            ))
        }
        FileAction::LoadMatrix => {
            let matrix = periphon_files::read_matrix(path).map_err(|cause| unchanged("matrix was", cause))?;
            Ok(FileOutcome::Change("Matrix".into(), Change::Matrix(Some(Arc::new(matrix)))))
        }
        FileAction::LoadPreset => {
            Ok(FileOutcome::Preset(name, Preset::read(path).map_err(|cause| unchanged("settings were", cause))?.into()))
        }
        FileAction::SaveLayout(layout) => {
            let checked = layout.checked().map_err(|cause| format!("The layout was not saved: {cause}."))?;
            save(&periphon_files::layout_to_json(&checked), path)?;
            Ok(FileOutcome::SavedLayout(layout))
        }
        FileAction::SavePreset => {
            let sound = Sound::of(link);
            save(&sound.to_preset().to_json(), path)?;
            Ok(FileOutcome::SavedPreset(name, sound.settings))
        }
    }
}

/// By way of a second file, so that a full disk leaves the old one whole.
fn save(text: &str, path: &Path) -> Result<(), String> {
    let partial = path.with_added_extension("partial");
    std::fs::write(&partial, text).and_then(|()| std::fs::rename(&partial, path)).map_err(|cause| {
        _ = std::fs::remove_file(&partial);
        format!("{} was not saved: {cause}", path.display())
    })
}
