//! Runs the built command on files that the tests put together byte by byte.

mod adm;
mod adm_file;
mod automation;
mod caf;
mod damaged;
mod declarations;
mod flac_integrity;
mod formats;
mod headphones;
mod loudness;
mod measure;
mod metadata;
mod mixing;
mod output;
mod pipes;
mod presets;
mod reading;
mod released;
mod reports;
mod split;
mod support;
mod warnings;
mod wav;
