//! Writes a SOFA file in the compact form that Periphon stores: `compact_head NAME IN.sofa OUT.head`.

use std::process::ExitCode;
use std::{env, fs};

use periphon_files::{FileError, parse_hrtf};

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [name, source, target] = arguments.as_slice() else {
        eprintln!("usage: compact_head NAME IN.sofa OUT.head");
        return ExitCode::from(2);
    };
    let head = fs::read(source).map_err(FileError::from).and_then(|bytes| parse_hrtf(&name.to_string_lossy(), bytes));
    let written = head.map_err(|error| error.in_file(source.as_ref())).and_then(|head| {
        fs::write(target, head.to_bytes()).map_err(|error| FileError::from(error).in_file(target.as_ref()))
    });
    match written {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
