//! The flags for ADM files.

use clap::{Arg, ArgMatches, value_parser};
use periphon_dsp::Param;

#[derive(Default)]
pub(crate) struct AdmOptions {
    /// From 1.
    pub(crate) programme: Option<usize>,
    pub(crate) has_object_distance: bool,
    /// The parameters that change on the way.
    pub(crate) automated: Vec<Param>,
    /// These two are known once a master is open: what it is made of, and the parameters that act on it before the
    /// engine gets it.
    pub(crate) rendered_name: Option<String>,
    pub(crate) used_params: Vec<Param>,
}

impl AdmOptions {
    pub(super) fn new(arguments: &ArgMatches) -> Self {
        Self {
            programme: arguments.try_get_one::<u16>("programme").ok().flatten().map(|&number| number.into()),
            has_object_distance: matches!(arguments.try_get_one("object-distance"), Ok(Some(true))),
            ..Self::default()
        }
    }
}

pub(super) fn programme() -> Arg {
    let flag = Arg::new("programme").long("programme").alias("program").value_name("N");
    flag.value_parser(value_parser!(u16).range(1..)).help("Which of an ADM file's programmes to play [default: 1]")
}

pub(super) fn object_distance() -> Arg {
    super::on_or_off("object-distance", "on passes each object of an ADM file through the distance stage")
}
