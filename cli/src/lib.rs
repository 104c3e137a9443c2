//! The `periphon` command. It is a library only so that fuzz targets can reach its parsers.

mod arguments;
mod automation;
mod console;
#[cfg(fuzzing)]
pub mod fuzzing;
mod info;
mod input;
mod layouts;
mod matrix;
mod measure;
mod output;
mod plan;
mod presets;
mod render;

use std::process::ExitCode;

/// Why the command refused, in words for the user.
type Refusal = Box<dyn std::error::Error>;

/// Runs the command with the process's arguments.
#[doc(hidden)]
pub fn run() -> ExitCode {
    let matches = arguments::command().get_matches();
    let printed = match matches.subcommand() {
        Some(("render", arguments)) => render::run(arguments).map(|()| String::new()),
        Some(("matrix", arguments)) => matrix::run(arguments),
        Some(("info", arguments)) => info::run(arguments),
        Some(("measure", arguments)) => measure::run(arguments),
        Some(("presets", arguments)) => Ok(presets::run(arguments)),
        Some(("layouts", arguments)) => Ok(layouts::run(arguments)),
        Some(("completions", arguments)) => Ok(arguments::completions(arguments)),
        _ => unreachable!("clap requires one of the subcommands"),
    };
    match printed.and_then(|text| console::print(&text)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(refusal) => {
            console::error(refusal);
            ExitCode::FAILURE
        }
    }
}
