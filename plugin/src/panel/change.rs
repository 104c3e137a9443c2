//! One thing that the user can change, with a value for it.

use std::sync::Arc;

use periphon_dsp::{
    CustomLayout, CustomLayoutError, CustomMatrix, CustomSpeaker, Equalizer, Hrtf, Param, Resources, Settings,
};
use periphon_files::Preset;

use crate::link::{Link, Side};

#[derive(Clone)]
pub enum Change {
    Param(Param, f32),
    Layout(Side, Option<UncheckedLayout>),
    /// `None` is the built-in one.
    Hrtf(Option<Arc<Hrtf>>),
    Equalizer(Corrected, Option<Arc<Equalizer>>),
    /// `None` leaves the conversion to the rules.
    Matrix(Option<Arc<CustomMatrix>>),
}

/// What an equalizer corrects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corrected {
    Headphones,
    Speakers,
}

impl Corrected {
    pub const ALL: [Self; 2] = [Self::Headphones, Self::Speakers];

    pub fn equalizer(self, resources: &Resources) -> Option<&Arc<Equalizer>> {
        if self == Self::Headphones { resources.headphone_eq.as_ref() } else { resources.speaker_eq.as_ref() }
    }

    /// The name of its menu, and of a step that changes it.
    pub fn equalizer_name(self) -> &'static str {
        if self == Self::Headphones { "Headphone EQ" } else { "Speaker EQ" }
    }
}

/// All that decides the sound: the parameters and the user's files.
#[derive(Clone, Default)]
pub struct Sound {
    pub settings: Settings,
    pub resources: Resources,
}

impl Sound {
    pub fn of(link: &Link) -> Self {
        Self { settings: link.settings(), resources: link.resources() }
    }

    /// This sound once `preset` is loaded over it.
    pub fn with(&self, preset: &Preset) -> Self {
        Self { settings: preset.settings_over(&self.settings), resources: preset.resources_over(&self.resources) }
    }

    pub fn to_preset(&self) -> Preset {
        Preset::capture(&self.settings, &self.resources)
    }

    /// All of it, with the files that it does not use just now.
    pub fn to_whole_preset(&self) -> Preset {
        let values = Param::ALL
            .iter()
            .filter(|param| !param.spec().is_plugin_only)
            .map(|&param| (param, self.settings.get(param)));
        values.collect::<Preset>().with_resources(&self.resources)
    }

    /// Everything but the bypass and the head tracker, which are not part of a setting.
    pub fn to_changes(&self) -> Vec<Change> {
        let params = Param::ALL.iter().filter(|param| !param.spec().is_plugin_only);
        let files = [
            Change::Layout(Side::From, None),
            Change::Layout(Side::To, None),
            Change::Hrtf(None),
            Change::Equalizer(Corrected::Headphones, None),
            Change::Equalizer(Corrected::Speakers, None),
            Change::Matrix(None),
        ];
        params.map(|&param| Change::Param(param, 0.0)).chain(files).map(|thing| self.own(&thing)).collect()
    }

    /// The thing that `change` is about, with the value that it has here.
    pub fn own(&self, change: &Change) -> Change {
        match *change {
            Change::Param(param, _) => Change::taken_from(&self.settings, param),
            Change::Layout(side, _) => {
                Change::Layout(side, side.custom_layout(&self.resources).map(|layout| layout.as_ref().into()))
            }
            Change::Hrtf(_) => Change::Hrtf(self.resources.hrtf.clone()),
            Change::Equalizer(corrected, _) => {
                Change::Equalizer(corrected, corrected.equalizer(&self.resources).cloned())
            }
            Change::Matrix(_) => Change::Matrix(self.resources.matrix.clone()),
        }
    }
}

/// A custom layout as the user wrote it, which may break a limit.
#[derive(Clone, PartialEq)]
pub struct UncheckedLayout {
    pub name: String,
    /// Never empty.
    pub speakers: Vec<CustomSpeaker>,
    /// Each speaker's own delay.
    pub delays_ms: Vec<f32>,
}

impl UncheckedLayout {
    pub fn checked(&self) -> Result<CustomLayout, CustomLayoutError> {
        CustomLayout::new(&self.name, self.speakers.clone())?.with_delays_ms(self.delays_ms.clone())
    }
}

impl From<&CustomLayout> for UncheckedLayout {
    fn from(layout: &CustomLayout) -> Self {
        Self {
            name: layout.name().to_owned(),
            speakers: layout.speakers().to_vec(),
            delays_ms: layout.delays_ms().to_vec(),
        }
    }
}

impl Change {
    /// Sets `param` to the value that it has in `settings`.
    pub fn taken_from(settings: &Settings, param: Param) -> Self {
        Self::Param(param, settings.get(param))
    }

    /// Sets the input's Ambisonic order. `None` if there is no such order.
    pub fn input_order(order: usize) -> Option<Self> {
        Some(Self::taken_from(&Settings::default().with_input_order(Some(order)).ok()?, Param::FromOrder))
    }

    /// `None` if `text` is no value of `param`.
    pub fn parsed(param: Param, text: &str) -> Option<Self> {
        Some(Self::Param(param, param.parse(text).ok()?))
    }

    /// Hands a file to the plugin. It blocks while the file is prepared for the engine.
    pub fn store(self, link: &Link) -> Result<(), (Side, CustomLayoutError)> {
        match self {
            Self::Param(..) => {}
            Self::Layout(side, layout) => {
                let layout = layout.map(|layout| layout.checked()).transpose().map_err(|error| (side, error))?;
                link.set_custom_layout(side, layout.map(Arc::new));
            }
            Self::Hrtf(hrtf) => link.change_resources(|resources| resources.hrtf = hrtf),
            Self::Equalizer(Corrected::Headphones, equalizer) => {
                link.change_resources(|resources| resources.headphone_eq = equalizer)
            }
            Self::Equalizer(Corrected::Speakers, equalizer) => {
                link.change_resources(|resources| resources.speaker_eq = equalizer)
            }
            Self::Matrix(matrix) => link.change_resources(|resources| resources.matrix = matrix),
        }
        Ok(())
    }

    pub fn param(&self) -> Option<(Param, f32)> {
        if let Self::Param(param, value) = *self { Some((param, value)) } else { None }
    }
}

impl PartialEq for Change {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Layout(side, layout), Self::Layout(other_side, other)) => (side, layout) == (other_side, other),
            (Self::Hrtf(hrtf), Self::Hrtf(other)) => hrtf.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr),
            (Self::Equalizer(corrected, equalizer), Self::Equalizer(other_corrected, other)) => {
                (corrected, equalizer) == (other_corrected, other)
            }
            (Self::Matrix(matrix), Self::Matrix(other)) => matrix == other,
            _ => self.param().is_some() && self.param() == other.param(),
        }
    }
}
