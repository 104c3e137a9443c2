//! Which file each input is rendered to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use periphon_dsp::{Convention, OutputFormat};
use periphon_io::stdio::is_standard;
use periphon_io::{Bits, Container, split};

use crate::Refusal;
use crate::arguments::{Request, required};

const MAX_FLAC_CHANNELS: usize = 8;

pub(super) struct Paths {
    pub(super) input: PathBuf,
    pub(super) output: PathBuf,
    pub(super) container: Container,
}

impl Paths {
    fn new(input: &Path, output: PathBuf) -> Result<Self, Refusal> {
        let container = Container::for_path(&output).map_err(|error| error.in_file(&output))?;
        Ok(Self { input: input.to_owned(), output, container })
    }

    pub(super) fn both(&self) -> [&PathBuf; 2] {
        [&self.input, &self.output]
    }

    /// Whether a message is about one of the two.
    pub(super) fn is_named_in(&self, message: &str) -> bool {
        self.both().iter().any(|path| message.starts_with(&*path.to_string_lossy()))
    }
}

/// At least one. What is wrong with the list as a whole is refused here, before anything is written.
pub(super) fn list(arguments: &ArgMatches, request: &Request) -> Result<Vec<Paths>, Refusal> {
    let first = required::<PathBuf>(arguments, "IN");
    let is_added_piped = arguments.get_one::<PathBuf>("add").is_some_and(|path| is_standard(path));
    let Some(folder) = arguments.get_one::<PathBuf>("out-dir") else {
        let output = required::<PathBuf>(arguments, "OUT");
        if is_standard(first) && is_added_piped {
            return Err("IN and --add cannot both be standard input; name a file for one of them".into());
        }
        if is_standard(output) && arguments.get_flag("json") {
            return Err(
                "the audio and --json cannot both go to standard output; name a file as OUT, or use --report".into()
            );
        }
        if arguments.get_one("report") == Some(output) {
            return Err("OUT and --report name the same file".into());
        }
        return Ok(vec![Paths::new(first, output.clone())?]);
    };

    if folder.exists() && !folder.is_dir() {
        return Err(format!("{}: this is a file, and --out-dir takes a folder", folder.display()).into());
    }
    let (mut files, mut takers) = (Vec::new(), HashMap::new());
    for input in [first].into_iter().chain(arguments.get_many("OUT").into_iter().flatten()) {
        if is_standard(input) || is_added_piped {
            return Err("a batch reads files, and not standard input".into());
        }
        let whole = split::whole_name(input).filter(|_| arguments.get_flag("split-in"));
        let name = whole.as_ref().unwrap_or(input).file_name().unwrap_or("audio".as_ref());
        let output = folder.join(name).with_extension(extension(input, arguments, request));
        // Most disks of macOS and Windows do not tell letter cases apart.
        if let Some(other) = takers.insert(output.to_string_lossy().to_lowercase(), input) {
            let [other, input, output] = [other, input, &output].map(|path| path.display());
            return Err(
                format!("{other} and {input} would both be written to {output}; rename one, or leave it out").into()
            );
        }
        files.push(Paths::new(input, output)?);
    }
    Ok(files)
}

/// The input's own if that kind of file can hold what the flags ask for, and else `wav`.
fn extension(input: &Path, arguments: &ArgMatches, request: &Request) -> String {
    if let Some(extension) = arguments.get_one::<String>("out-format") {
        return extension.to_lowercase();
    }
    let own = input.extension().unwrap_or_default().to_string_lossy();
    let (output, order) = (request.settings.output(), request.settings.order());
    let channels = match (output, &request.resources.output_layout) {
        (OutputFormat::Layout(layout), _) => layout.channel_count(),
        (OutputFormat::Custom, Some(layout)) => layout.channel_count(),
        (OutputFormat::Ambisonic(convention), _) => convention.channel_count(order.unwrap_or(3)),
        (OutputFormat::Same, _) => Convention::Ambix.channel_count(order.unwrap_or(1)),
        _ => 2,
    };
    let is_plain = !*required::<bool>(arguments, "adm");
    let is_kept = match own.to_lowercase().as_str() {
        "wav" | "bwf" | "rf64" => true,
        "adm" | "bw64" => !is_plain,
        "flac" => is_plain && channels <= MAX_FLAC_CHANNELS && arguments.get_one("bits") != Some(&Bits::Float),
        "amb" => is_plain && matches!(output, OutputFormat::Same | OutputFormat::Ambisonic(Convention::Fuma)),
        _ => false,
    };
    if is_kept { own.into_owned() } else { "wav".to_owned() }
}
