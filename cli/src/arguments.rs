//! The command line: subcommands, their flags and their help.

mod adm;
mod delivery;
mod parameters;
mod resources;
mod selection;

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use clap_complete::Shell;
use periphon_io::Bits;
use periphon_io::stdio::is_standard;

use adm::AdmOptions;
pub(crate) use delivery::{Delivery, LoudnessGoal};
pub(crate) use parameters::Request;
pub(crate) use resources::ResourceFlag;
pub(crate) use selection::Selection;

const NAME: &str = "periphon";
const MAX_BLOCK_FRAMES: i64 = 65_536;

const EXAMPLES: &str = "\
Examples:
  periphon render film.wav stereo.wav --to stereo
  periphon render film.wav headphones.wav --to binaural
  periphon matrix --from 7.1.4 --to 5.1
  periphon info film.wav";

const RENDER_EXAMPLES: &str = "\
Examples:
  Fold a surround mix to stereo, without its LFE, as 24-bit FLAC:
    periphon render film.wav stereo.flac --to stereo --lfe-gain off
  Deliver a Lo/Ro downmix to EBU R 128, with a report:
    periphon render film.wav stereo.wav --to stereo --rules lo-ro --spec ebu-r128 --bits 24 --report stereo.html
  Upmix a live album, with one gain for all of it:
    periphon render *.wav --out-dir upmixed --gapless --preset music-upmix --loudness -18
  Sharpen a first-order recording to fifth order:
    periphon render field.wav sharp.wav --from ambix --order 5
  Play a mix on the speakers of a custom layout:
    periphon render film.wav studio.wav --to studio.json
  Turn a scene on headphones, as a spreadsheet says:
    periphon render field.amb ears.wav --to binaural --automation turns.csv
  Take a film's sound from ffmpeg:
    ffmpeg -v error -i film.mkv -c:a pcm_f32le -f wav - | periphon render - ears.wav --to binaural";

const MEASURE_EXAMPLES: &str = "\
Examples:
  periphon measure film.wav --tracks 1-6 --start 30
  periphon measure *.wav --spec ebu-r128 --report qc.html";

const MATRIX_EXAMPLES: &str = "\
Examples:
  periphon matrix --from 7.1.4 --to 5.1
  periphon matrix --from ambix --from-order 3 --to studio.json --json
  periphon matrix --from 5.1 --to stereo --rules lo-ro --csv > house.csv";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  periphon completions bash > ~/.local/share/bash-completion/completions/periphon
  periphon completions fish > ~/.config/fish/completions/periphon.fish";

/// The process's arguments. Wrong usage ends the process.
pub(crate) fn parse() -> ArgMatches {
    let matches = command().get_matches();
    if let Some(("render", arguments)) = matches.subcommand()
        && !arguments.contains_id("out-dir")
        && arguments.get_many::<PathBuf>("OUT").is_some_and(|paths| paths.len() > 1)
    {
        render().error(ErrorKind::TooManyValues, "give one IN and one OUT, or several inputs and --out-dir").exit();
    }
    matches
}

fn command() -> Command {
    let json = || switch("json", "Print JSON for programs");
    let matrix = Command::new("matrix")
        .about("Print the gains from each input channel to each output channel")
        .after_help(MATRIX_EXAMPLES)
        .arg(json())
        .arg(switch("csv", "Print a table for a spreadsheet, which --matrix reads back").conflicts_with("json"))
        .arg(ResourceFlag::Matrix.arg())
        .arg(parameters::preset())
        .args(parameters::flags())
        .mut_arg("from", |flag| flag.required_unless_present("preset"))
        .mut_arg("to", |flag| flag.required_unless_present("preset"));
    let measure = Command::new("measure")
        .about("Measure loudness, its range and true peak")
        .after_help(MEASURE_EXAMPLES)
        .arg(path("FILE", "Audio files, or - for standard input").action(ArgAction::Append))
        .arg(json())
        .arg(switch("force", "Replace any file that has the report's name").short('f'))
        .args(selection::flags())
        .arg(delivery::spec("Judge each file by this specification, and exit with 3 if one misses it"))
        .arg(delivery::report())
        .arg(split_in())
        .arg(adm::programme())
        .args(parameters::flags().filter(|flag| flag.get_id().as_str().starts_with("from")));
    let presets = Command::new("presets").about("List the built-in presets").arg(json());
    let info = Command::new("info")
        .about("Tell what an audio file holds")
        .arg(path("FILE", "An audio file"))
        .arg(split_in())
        .arg(json());
    let layouts = Command::new("layouts").about("List the formats and their channels").arg(json());
    let completions = Command::new("completions")
        .about("Print a shell's completion script")
        .after_help(COMPLETIONS_EXAMPLES)
        .arg(Arg::new("SHELL").required(true).ignore_case(true).value_parser(value_parser!(Shell)));
    Command::new(NAME)
        .about("Takes any spatial audio format to any other: speaker layouts, Ambisonics and headphones")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .max_term_width(110)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([render(), matrix, info, measure, layouts, presets, completions])
}

fn render() -> Command {
    let bits = PossibleValuesParser::new(["16", "24", "32", "float"])
        .map(|text| text.parse().map_or(Bits::Float, Bits::Integer));
    Command::new("render")
        .about("Convert an audio file, or a batch of them")
        .override_usage(
            "periphon render [OPTIONS] <IN> <OUT>\n       periphon render [OPTIONS] <IN>... --out-dir <DIR>",
        )
        .after_help(RENDER_EXAMPLES)
        .arg(path("IN", "A WAV, RF64, BW64, Wave64, FLAC, AIFF, CAF or Ogg Vorbis file, or - for standard input"))
        .arg(
            path("OUT", "The file to write: WAV, or FLAC or .amb by its extension; - is standard output")
                .required(false)
                .required_unless_present("out-dir")
                .action(ArgAction::Append),
        )
        .args(batch_flags())
        .arg(
            path("add", "A second input, converted to the same output and mixed in")
                .required(false)
                .long("add")
                .value_name("FILE"),
        )
        .arg(parameters::add_from())
        .arg(split_in())
        .arg(switch("split-out", "Write one mono file for each channel, such as OUT.L.wav"))
        .arg(on_or_off(
            "head-locked",
            "on adds the two channels after a scene to a stereo or binaural output as they are",
        ))
        .args(selection::flags())
        .arg(selection::rate())
        .arg(on_or_off("adm", "on describes the output in ADM, as a bed or a scene, and makes 24 bits the default"))
        .arg(delivery::spec("Set the loudness and the ceiling by this specification, and turn the limiter on"))
        .args(delivery::flags())
        .arg(delivery::report())
        .arg(switch("json", "Print the figures of the file as written, for programs").help_heading(delivery::HEADING))
        .args([adm::programme(), adm::object_distance()])
        .args(ResourceFlag::ALL.map(ResourceFlag::arg))
        .arg(file_flag(
            "automation",
            "FILE.csv",
            "Changes over time, as rows of seconds,parameter,value and an optional curve",
        ))
        .arg(
            Arg::new("bits")
                .long("bits")
                .value_name("BITS")
                .ignore_case(true)
                .value_parser(bits)
                .help("The output's samples; 16 bits are dithered [default: float, and 24 for FLAC]"),
        )
        .arg(
            Arg::new("block")
                .long("block")
                .value_name("FRAMES")
                .value_parser(value_parser!(u32).range(1..=MAX_BLOCK_FRAMES))
                .help("The engine's block size; the samples do not depend on it"),
        )
        .arg(switch("force", "Replace OUT if it exists").short('f'))
        .arg(switch("quiet", "Print only warnings and errors").short('q'))
        .arg(parameters::preset())
        .args(parameters::flags())
}

fn batch_flags() -> [Arg; 3] {
    let folder = file_flag("out-dir", "DIR", "Render every file that is named into this folder, under its own name");
    let extension = Arg::new("out-format").long("out-format").value_name("NAME").ignore_case(true).requires("out-dir");
    [
        folder.value_hint(ValueHint::DirPath),
        extension
            .value_parser(["wav", "flac", "amb"])
            .help("The kind of file to write there [default: the input's, or wav]"),
        switch("gapless", "Render the files as one stream with one gain, and cut it where they joined")
            .requires("out-dir")
            .conflicts_with_all(["start", "end"]),
    ]
    .map(|flag| flag.help_heading("Batches"))
}

/// Audio, which may be `-`.
fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).required(true).value_parser(PathBufValueParser::new()).value_hint(ValueHint::FilePath).help(help)
}

fn file_flag(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    let parser = PathBufValueParser::new().try_map(|path: PathBuf| {
        if is_standard(&path) { Err("Periphon needs a file here, not standard input") } else { Ok(path) }
    });
    path(name, help).required(false).long(name).value_name(value_name).value_parser(parser)
}

fn split_in() -> Arg {
    switch("split-in", "Read a set of mono files, such as reel.L.wav and reel.R.wav, given any one of them")
}

fn on_or_off(name: &'static str, help: &'static str) -> Arg {
    let parser = PossibleValuesParser::new(["off", "on"]).map(|text| text.eq_ignore_ascii_case("on"));
    Arg::new(name).long(name).value_name("NAME").ignore_case(true).default_value("off").value_parser(parser).help(help)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

/// The value of an argument that clap has made sure is there.
pub(crate) fn required<'a, T: Clone + Send + Sync + 'static>(arguments: &'a ArgMatches, name: &str) -> &'a T {
    arguments.get_one(name).expect("a required argument is present")
}

pub(crate) fn completions(arguments: &ArgMatches) -> String {
    let mut script = Vec::new();
    clap_complete::generate(*required::<Shell>(arguments, "SHELL"), &mut command(), NAME, &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
