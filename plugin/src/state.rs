//! The state that hosts save: a preset that names every parameter, the same for CLAP and VST3.

use periphon_dsp::{Param, Resources, Specification};
use periphon_files::{Comparison, Preset};

/// Hosts' streams are not read past this.
pub(crate) const MAX_BYTES: usize = Preset::MAX_BYTES;

pub(crate) struct State {
    /// A value for every parameter.
    pub(crate) values: Vec<(Param, f32)>,
    pub(crate) project: Project,
    /// What was left out when it was read.
    pub(crate) remark: Option<String>,
}

/// All that is saved besides the parameters.
#[derive(Clone, Default)]
pub(crate) struct Project {
    pub(crate) resources: Resources,
    pub(crate) panel_size: Option<[u32; 2]>,
    pub(crate) comparison: Option<Comparison>,
    pub(crate) specification: Option<Specification>,
}

impl State {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut preset = self.values.iter().copied().collect::<Preset>().with_resources(&self.project.resources);
        preset.panel_size = self.project.panel_size;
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
            remark: remark(&preset),
            project: Project {
                resources: preset.resources(),
                panel_size: preset.panel_size,
                comparison: preset.comparison.clone(),
                specification: preset.specification,
            },
        })
    }
}

/// Version 0.2.0 could save an equalizer whose gain overflows. The rest of such a preset is loaded without it.
pub(crate) fn remark(preset: &Preset) -> Option<String> {
    let left_out = preset.headphone_eq.filter(|_| preset.resources().headphone_eq.is_none())?;
    Some(format!("The headphone equalizer “{}” was left out, because its gain passes 100 dB.", left_out.name()))
}
