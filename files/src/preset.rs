//! Settings as a JSON document: what a host saves, and what the panel and the command load as a preset.

mod built_in;
mod command_line;
mod document;
mod value;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

#[allow(deprecated)]
use periphon_dsp::Files;
use periphon_dsp::{Equalizer, HeadphoneEq, InputFormat, OutputFormat, Param, Resources, Settings, Specification};

use crate::{FileError, read_limited};
pub use built_in::BuiltInPreset;
pub use value::{value_from_text, value_to_text};

/// These describe the input.
const INPUT: [Param; 3] = [Param::From, Param::FromOrder, Param::FromChannelOrder];
/// These describe where the output goes.
const OUTPUT: [Param; 5] = [Param::To, Param::ToChannelOrder, Param::Latency, Param::BassManagement, Param::Crossover];

/// Values for some or all of the parameters, with the resources that go with them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Preset {
    /// By place in [`Param::ALL`].
    values: BTreeMap<usize, f32>,
    /// The earlier form of [`Self::resources`].
    #[deprecated(since = "0.3.0", note = "use `resources` and `with_resources`")]
    #[allow(deprecated)]
    pub files: Files,
    /// The headphone equalizer, if it fits into this type. [`Self::resources`] has it in any case.
    pub headphone_eq: Option<HeadphoneEq>,
    /// The resources that the two fields above cannot hold.
    other_resources: Resources,
    /// Width and height in logical pixels. Only a host's state has it.
    pub panel_size: Option<[u32; 2]>,
    /// The other one of the panel's settings A and B. Only a host's state has it.
    pub comparison: Option<Comparison>,
    /// What the panel compares the loudness with. Only a host's state has it.
    pub specification: Option<Specification>,
}

/// The setting that the panel keeps to compare with the one that plays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the setting that plays is B, and so `other` is A.
    pub is_b_playing: bool,
    /// The setting that does not play. It has no comparison of its own.
    pub other: Box<Preset>,
}

impl Comparison {
    /// Drops any comparison that `other` has itself.
    pub fn new(is_b_playing: bool, other: Preset) -> Self {
        Self { is_b_playing, other: Box::new(Preset { comparison: None, ..other }) }
    }
}

impl FromIterator<(Param, f32)> for Preset {
    fn from_iter<I: IntoIterator<Item = (Param, f32)>>(values: I) -> Self {
        Self { values: values.into_iter().map(|(param, value)| (param as usize, value)).collect(), ..Self::default() }
    }
}

impl Preset {
    /// No document is larger. It leaves ample room for the largest HRTF.
    pub const MAX_BYTES: usize = 16 << 20;

    /// What a user saves: the sound, and the files that it uses. It names the input only if that was chosen.
    pub fn capture(settings: &Settings, resources: &Resources) -> Self {
        let is_chosen = |param: &Param| settings.get(*param) != param.spec().default;
        let is_named = |param: &&Param| !param.spec().is_plugin_only && (!INPUT.contains(param) || is_chosen(param));
        let mut used = resources.clone();
        used.input_layout.take_if(|_| settings.input() != InputFormat::Custom);
        used.output_layout.take_if(|_| settings.output() != OutputFormat::Custom);
        used.hrtf.take_if(|_| settings.output() != OutputFormat::Binaural);
        used.headphone_eq.take_if(|_| settings.output() != OutputFormat::Binaural);
        used.speaker_eq.take_if(|_| matches!(settings.output(), OutputFormat::Binaural | OutputFormat::Ambisonic(_)));
        let values = Param::ALL.iter().filter(is_named).map(|&param| (param, settings.get(param)));
        values.collect::<Self>().with_resources(&used)
    }

    /// The custom layouts, HRTF, equalizers and matrix that it holds.
    ///
    /// An earlier release could save an equalizer whose gain overflows. That one is left out.
    #[allow(deprecated)]
    pub fn resources(&self) -> Resources {
        let mut resources = self.other_resources.clone();
        Files { from_room: resources.input_layout, to_room: resources.output_layout, head: resources.hrtf } =
            self.files.clone();
        if let Some(small) = &self.headphone_eq {
            resources.headphone_eq = Equalizer::try_from(small).ok().map(Arc::new);
        }
        resources
    }

    /// This preset, holding these resources in place of its own.
    #[allow(deprecated)]
    #[must_use]
    pub fn with_resources(self, resources: &Resources) -> Self {
        let small = |equalizer: &Equalizer| {
            HeadphoneEq::try_from(equalizer).ok().filter(|small| small.name() == equalizer.name())
        };
        let headphone_eq = resources.headphone_eq.as_deref().and_then(small);
        let mut other_resources = resources.clone();
        other_resources.headphone_eq.take_if(|_| headphone_eq.is_some());
        Self { files: resources.into(), headphone_eq, other_resources, ..self }
    }

    /// Reads a preset file or a saved state.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        Self::parse(&read_limited(path, Self::MAX_BYTES as u64 >> 20)?).map_err(|error| error.in_file(path))
    }

    /// `None` if it does not name `param`.
    pub fn get(&self, param: Param) -> Option<f32> {
        self.values.get(&(param as usize)).copied()
    }

    /// Those that it names, in the order of [`Param::ALL`].
    pub fn values(&self) -> impl Iterator<Item = (Param, f32)> {
        self.values.iter().map(|(&index, &value)| (Param::ALL[index], value))
    }

    /// The settings after this preset is loaded over `present`.
    ///
    /// What it does not name goes back to its default, so that it always sounds the same. The formats, the latency and
    /// bass management stay as they are unless it names them, and bypass and the tracker stay in any case.
    pub fn settings_over(&self, present: &Settings) -> Settings {
        let mut settings = *present;
        for &param in Param::ALL.iter().filter(|param| !param.spec().is_plugin_only) {
            let stays = INPUT.contains(&param) || OUTPUT.contains(&param);
            settings
                .set(param, self.get(param).unwrap_or(if stays { present.get(param) } else { param.spec().default }));
        }
        settings
    }

    /// The resources after this preset is loaded over `present`: its own, and the present ones where it has none.
    ///
    /// A custom matrix does not stay, since it would take the place of the conversion that the preset asks for.
    pub fn resources_over(&self, present: &Resources) -> Resources {
        let (mut resources, present) = (self.resources(), present.clone());
        resources.input_layout = resources.input_layout.or(present.input_layout);
        resources.output_layout = resources.output_layout.or(present.output_layout);
        resources.hrtf = resources.hrtf.or(present.hrtf);
        resources.headphone_eq = resources.headphone_eq.or(present.headphone_eq);
        resources.speaker_eq = resources.speaker_eq.or(present.speaker_eq);
        resources
    }
}
