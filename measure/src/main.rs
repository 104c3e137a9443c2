//! `cargo xtask measure`: the tables and plots of the manual, from the built command and signals that are made here.

mod analysis;
mod master;
mod plot;
mod signals;
mod studio;
mod table;
mod topics;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use self::studio::Studio;

/// Prints the tables of docs/measurements.md. Rows that need ffmpeg or a recording are left out without it.
#[derive(Parser)]
#[command(bin_name = "cargo xtask measure")]
pub struct Options {
    /// All of them if none is given
    topics: Vec<Topic>,
    /// A stereo recording, for the rows on music
    #[arg(long, value_name = "FILE")]
    music: Option<PathBuf>,
    /// A third-order ambiX recording, for the rows on a microphone
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// The head for ffmpeg's sofalizer
    #[arg(long, value_name = "FILE", default_value = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")]
    sofa: PathBuf,
    /// Also measure a master of two hours, which takes 10 GB of scratch space
    #[arg(long)]
    long: bool,
    /// Also draw the plots, into this folder
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

/// The first three must stay so: a child's peak memory includes this process's, which the others raise.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Topic {
    AdmMemory,
    Speed,
    Delivery,
    Conversion,
    Downmix,
    Fill,
    Surround,
    Height,
    Distance,
    Ambisonics,
    Headphones,
    Adm,
}

fn main() -> Result<()> {
    let studio = Studio::new(Options::parse())?;
    let wanted = &studio.options.topics;
    for topic in Topic::value_variants().iter().filter(|topic| wanted.is_empty() || wanted.contains(topic)) {
        match topic {
            Topic::AdmMemory => topics::adm::memory(&studio),
            Topic::Adm => topics::adm::run(&studio),
            Topic::Speed => topics::speed::run(&studio),
            Topic::Delivery => topics::delivery::run(&studio),
            Topic::Conversion => topics::conversion::run(&studio),
            Topic::Downmix => topics::downmix::run(&studio),
            Topic::Fill => topics::fill::run(&studio),
            Topic::Surround => topics::surround::run(&studio),
            Topic::Height => topics::height::run(&studio),
            Topic::Distance => topics::distance::run(&studio),
            Topic::Ambisonics => topics::ambisonics::run(&studio),
            Topic::Headphones => topics::headphones::run(&studio),
        }?;
    }
    Ok(())
}
