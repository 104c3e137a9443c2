//! The `periphon` command. It is a library only so that fuzz targets can reach its parsers.

mod analysis;
mod arguments;
mod automation;
mod batch;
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
mod report;

use std::process::ExitCode;

/// Why the command refused, in words for the user.
type Refusal = Box<dyn std::error::Error>;

/// How a command ended, as its exit code. Wrong usage is 2.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Failed = 1,
    MissedSpecification = 3,
}

/// Runs the command with the process's arguments.
#[doc(hidden)]
pub fn run() -> ExitCode {
    let matches = arguments::parse();
    let print = |text: String| console::print(&text).map(|()| Status::Done);
    let status = match matches.subcommand() {
        Some(("render", arguments)) => render::run(arguments),
        Some(("measure", arguments)) => measure::run(arguments),
        Some(("matrix", arguments)) => matrix::run(arguments).and_then(print),
        Some(("info", arguments)) => info::run(arguments).and_then(print),
        Some(("presets", arguments)) => print(presets::run(arguments)),
        Some(("layouts", arguments)) => print(layouts::run(arguments)),
        Some(("completions", arguments)) => print(arguments::completions(arguments)),
        _ => unreachable!("clap requires one of the subcommands"),
    };
    ExitCode::from(status.inspect_err(|refusal| console::error(refusal)).unwrap_or(Status::Failed) as u8)
}
