//! The state that hosts save: a preset that names every parameter, the same for CLAP and VST3.

use periphon_dsp::{HeadphoneEq, Param, Resources, Specification};
use periphon_files::{Comparison, Preset};

/// Hosts' streams are not read past this.
pub(crate) const MAX_BYTES: usize = Preset::MAX_BYTES;

pub(crate) struct State {
    /// A value for every parameter.
    pub(crate) values: Vec<(Param, f32)>,
    pub(crate) project: Project,
}

/// All that is saved besides the parameters.
#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) resources: Resources,
    pub(crate) headphone_eq: Option<HeadphoneEq>,
    pub(crate) panel_size: Option<[u32; 2]>,
    pub(crate) comparison: Option<Comparison>,
    pub(crate) specification: Option<Specification>,
}

impl State {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut preset = self.values.iter().copied().collect::<Preset>().with_resources(&self.project.resources);
        (preset.headphone_eq, preset.panel_size) = (self.project.headphone_eq, self.project.panel_size);
        preset.comparison = self.project.comparison.clone();
        preset.specification = self.project.specification;
        preset.to_json().into_bytes()
    }

    /// A parameter that the state lacks gets its default. Anything that is not understood refuses the whole state.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        let preset = Preset::parse(bytes).map_err(|error| format!("The saved settings were not loaded: {error}."))?;
        let values = Param::ALL.iter().map(|&param| (param, preset.get(param).unwrap_or(param.spec().default)));
        Ok(Self {
            values: values.collect(),
            project: Project {
                resources: preset.resources(),
                headphone_eq: preset.headphone_eq,
                panel_size: preset.panel_size,
                comparison: preset.comparison.clone(),
                specification: preset.specification,
            },
        })
    }
}
