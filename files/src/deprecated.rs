//! The names that earlier releases had. Programs that use them keep working.
#![allow(deprecated)]

use std::path::Path;

use periphon_dsp::{CustomLayout, Files, Hrtf, Settings};

use crate::*;

/// The earlier name of [`read_layout`].
#[deprecated(since = "0.3.0", note = "use `read_layout`")]
pub fn read_room(path: &Path) -> Result<CustomLayout, FileError> {
    read_layout(path)
}

/// The earlier name of [`parse_layout`].
#[deprecated(since = "0.3.0", note = "use `parse_layout`")]
pub fn parse_room(content: impl AsRef<[u8]>) -> Result<CustomLayout, FileError> {
    parse_layout(content)
}

/// The earlier name of [`layout_to_json`].
#[deprecated(since = "0.3.0", note = "use `layout_to_json`")]
pub fn room_to_json(layout: &CustomLayout) -> String {
    layout_to_json(layout)
}

/// The earlier name of [`read_hrtf`].
#[deprecated(since = "0.3.0", note = "use `read_hrtf`")]
pub fn read_head(path: &Path) -> Result<Hrtf, FileError> {
    read_hrtf(path)
}

/// The earlier name of [`read_hrtf_with_warning`].
#[deprecated(since = "0.3.0", note = "use `read_hrtf_with_warning`")]
pub fn read_head_with_warning(path: &Path) -> Result<(Hrtf, Option<FileError>), FileError> {
    read_hrtf_with_warning(path)
}

/// The earlier name of [`parse_hrtf`].
#[deprecated(since = "0.3.0", note = "use `parse_hrtf`")]
pub fn parse_head(name: &str, bytes: Vec<u8>) -> Result<Hrtf, FileError> {
    parse_hrtf(name, bytes)
}

impl Preset {
    /// The earlier form of [`Preset::capture`].
    #[deprecated(since = "0.3.0", note = "use `Preset::capture`")]
    pub fn of_sound(settings: &Settings, files: &Files) -> Self {
        Self::capture(settings, &files.into())
    }

    /// The earlier form of [`Preset::resources_over`].
    #[deprecated(since = "0.3.0", note = "use `Preset::resources_over`")]
    pub fn files_over(&self, present: &Files) -> Files {
        (&self.resources_over(&present.into())).into()
    }
}
