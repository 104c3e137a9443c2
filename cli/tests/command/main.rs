//! Runs the built command on files that the tests put together byte by byte.

mod automation;
mod damaged;
mod formats;
mod measure;
mod output;
mod presets;
mod reading;
mod reports;
mod support;
mod wav;
