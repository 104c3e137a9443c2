//! The flags for ADM files.

use clap::{Arg, ArgMatches, value_parser};
use periphon_dsp::{Param, ParamKind};
use periphon_io::{Error, ErrorKind, Reader, adm};

use super::Request;
use crate::automation::Automation;
use crate::console;

#[derive(Default)]
pub(crate) struct AdmOptions {
    pub(crate) options: adm::Options,
    /// On the file's own clock.
    pub(crate) automation: Automation,
    /// What a master is made of. This and the following fields are known once it is open.
    pub(crate) rendered_name: Option<String>,
    /// The parameters that act on it before the engine gets it.
    pub(crate) used_params: Vec<Param>,
    /// Those that act only then, and which the engine must therefore not be given.
    pub(crate) applied_params: Vec<Param>,
}

impl AdmOptions {
    pub(super) fn new(arguments: &ArgMatches) -> Self {
        let mut options = adm::Options::default();
        options.programme = arguments.try_get_one::<u16>("programme").ok().flatten().map(|&number| number.into());
        options.has_object_distance = matches!(arguments.try_get_one("object-distance"), Ok(Some(true)));
        Self { options, ..Self::default() }
    }
}

impl Request {
    /// Renders an ADM master as the flags say. Any other file comes back as it is.
    pub(crate) fn open_adm(&mut self, reader: Reader) -> Result<Reader, Error> {
        self.check_layout(Param::To, self.settings.get(Param::To))
            .map_err(|cause| Error::new(ErrorKind::Mismatch, cause))?;
        let (has_object_distance, mut settings) = (self.adm.options.has_object_distance, self.settings);
        // A new reference is for the objects, and must not move the whole mix as well.
        let follows_reference = has_object_distance && !self.given.contains(&Param::Distance);
        if follows_reference {
            settings.set(Param::Distance, settings.distance_reference_m());
        }
        if let Some(frames) = reader.header.frames.filter(|_| reader.header.has_adm()) {
            let rate = reader.header.sample_rate;
            let change = |(frame, param, value)| adm::Change { seconds: frame as f64 / f64::from(rate), param, value };
            // Only levels act before the engine. The steps of other ramps would just fill the memory.
            let is_level = |param: Param| matches!(param.spec().kind, ParamKind::Number { unit: "dB", .. });
            let changes = self.adm.automation.changes(frames, rate).filter(|&(_, param, _)| is_level(param));
            self.adm.options.changes = changes.map(change).collect();
        }
        let (reader, rendering) = adm::open(reader, &settings, &self.resources, &self.adm.options)?;
        if has_object_distance && !rendering.as_ref().is_some_and(|rendering| rendering.has_objects) {
            console::warn("--object-distance has no effect: the input has no objects");
        }
        let Some(rendering) = rendering else { return Ok(reader) };
        if self.is_head_locked {
            let cause = "its ADM metadata says what each track is; leave out --head-locked";
            return Err(reader.error(ErrorKind::Mismatch, cause));
        }
        (self.settings, self.is_head_locked) = (settings, rendering.has_head_locked_pair);
        (self.adm.used_params, self.adm.applied_params) = (rendering.used_params, rendering.applied_params);
        self.adm.used_params.extend(follows_reference.then_some(Param::Distance));
        self.adm.rendered_name = Some(rendering.summary);
        Ok(reader)
    }
}

pub(super) fn programme() -> Arg {
    let flag = Arg::new("programme").long("programme").alias("program").value_name("N");
    flag.value_parser(value_parser!(u16).range(1..)).help("Which of an ADM file's programmes to play [default: 1]")
}

pub(super) fn object_distance() -> Arg {
    super::on_or_off("object-distance", "on passes each object of an ADM file through the distance stage")
}
