//! Renders any file to headphones: `cargo run -p periphon-io --example render_file -- IN OUT`.
//!
//! Without arguments it renders a short 5.1 file from the tests into the system's temporary folder.

use std::path::PathBuf;

use periphon_dsp::{OutputFormat, Resources, Settings};
use periphon_io::{Error, Reader};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../cli/tests/command/data/levels-5.1.ogg");

fn main() -> Result<(), Error> {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let input = paths.next().unwrap_or_else(|| SAMPLE.into());
    let output = paths.next().unwrap_or_else(|| std::env::temp_dir().join("periphon-binaural.wav"));

    let settings = Settings::default().with_output(OutputFormat::Binaural);
    let saved = Reader::open(input)?.rendered(&settings, &Resources::default())?.save(&output)?;
    for warning in &saved.warnings {
        eprintln!("warning: {warning}");
    }
    println!("Wrote {} frames to {}", saved.frames, output.display());
    Ok(())
}
