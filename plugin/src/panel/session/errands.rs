//! Reading and writing the user's files.

use std::path::Path;
use std::sync::Arc;

use periphon_dsp::{CustomLayout, Hrtf, Settings};
use periphon_files::Preset;

use super::browser::{self, Browser};
use crate::link::Link;
use crate::panel::change::{Change, RoomPlan, Sound};
use crate::panel::intents::Errand;
use crate::panel::memory::Memory;

/// What an errand has brought back. Names are those of the files.
pub enum Fetched {
    Change(String, Change),
    /// With what was wrong with its file.
    Head(Arc<Hrtf>, Option<String>),
    Room(RoomPlan),
    Preset(String, Box<Preset>),
    SavedRoom(RoomPlan),
    SavedPreset(String, Settings),
}

pub fn browser(errand: &Errand, memory: &Memory) -> Browser {
    let folder = memory.folder.clone().unwrap_or_else(browser::home);
    match errand {
        Errand::LoadRoom => Browser::to_open("Load a layout file", "json", folder),
        Errand::LoadHead => Browser::to_open("Load a SOFA file", "sofa", folder),
        Errand::LoadEqualizer => Browser::to_open("Load the headphones' equalizer", "txt", folder),
        Errand::LoadPreset => Browser::to_open("Load a preset", "json", folder),
        Errand::SaveRoom(plan) => Browser::to_save("Save the room as a layout file", "json", folder, &plan.name),
        Errand::SavePreset => {
            let name = memory.preset.as_ref().map_or("preset", |(name, _)| name);
            Browser::to_save("Save the settings as a preset", "json", folder, name)
        }
    }
}

/// Blocks. An error is a sentence for the user.
pub fn run(errand: Errand, path: &Path, link: &Link) -> Result<Fetched, String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let unchanged = |what: &str, cause: periphon_files::FileError| format!("The {what} not changed. {cause}");
    match errand {
        Errand::LoadRoom => {
            let room = periphon_files::read_layout(path).map_err(|cause| unchanged("room was", cause))?;
            Ok(Fetched::Room((&room).into()))
        }
        Errand::LoadHead => {
            let (head, remark) =
                periphon_files::read_hrtf_with_warning(path).map_err(|cause| unchanged("head was", cause))?;
            Ok(Fetched::Head(Arc::new(head), remark.map(|remark| remark.to_string())))
        }
        Errand::LoadEqualizer => {
            let equalizer =
                periphon_files::read_headphone_eq(path).map_err(|cause| unchanged("equalizer was", cause))?;
            Ok(Fetched::Change("Equalizer".into(), Change::Equalizer(Some(Arc::new(equalizer)))))
        }
        Errand::LoadPreset => {
            Ok(Fetched::Preset(name, Preset::read(path).map_err(|cause| unchanged("settings were", cause))?.into()))
        }
        Errand::SaveRoom(plan) => {
            let room = CustomLayout::new(&plan.name, plan.speakers.clone())
                .map_err(|cause| format!("The room was not saved: {cause}."))?;
            save(&periphon_files::layout_to_json(&room), path)?;
            Ok(Fetched::SavedRoom(plan))
        }
        Errand::SavePreset => {
            let sound = Sound::of(link);
            save(&sound.to_preset().to_json(), path)?;
            Ok(Fetched::SavedPreset(name, sound.settings))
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
