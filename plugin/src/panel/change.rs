//! One thing that the user can change, with a value for it.

use std::sync::Arc;

use periphon_dsp::{
    CustomLayout, CustomLayoutError, CustomSpeaker, Format, HeadphoneEq, Hrtf, Param, Resources, Settings,
};
use periphon_files::Preset;

use crate::link::{Link, Side};

#[derive(Clone)]
pub enum Change {
    Param(Param, f32),
    Room(Side, Option<RoomPlan>),
    /// `None` is the built-in one.
    Head(Option<Arc<Hrtf>>),
    Equalizer(Option<Arc<HeadphoneEq>>),
}

/// A value for everything.
pub struct Sound {
    pub settings: Settings,
    pub files: Resources,
    pub equalizer: Option<HeadphoneEq>,
}

impl Sound {
    pub fn of(link: &Link) -> Self {
        Self { settings: link.settings(), files: link.files(), equalizer: link.headphone_eq() }
    }

    /// This sound once `preset` is loaded over it.
    pub fn with(&self, preset: &Preset) -> Self {
        Self {
            settings: preset.settings_over(&self.settings),
            files: preset.resources_over(&self.files),
            equalizer: preset.headphone_eq.or(self.equalizer),
        }
    }

    pub fn to_preset(&self) -> Preset {
        let mut preset = Preset::capture(&self.settings, &self.files);
        let is_binaural = Param::To.display(self.settings.get(Param::To)) == Format::Binaural.name();
        preset.headphone_eq = self.equalizer.filter(|_| is_binaural);
        preset
    }

    /// All but bypass and the tracker, which belong to the desk.
    pub fn to_changes(&self) -> Vec<Change> {
        let params = Param::ALL.iter().filter(|param| !param.spec().is_plugin_only);
        let files =
            [Change::Room(Side::From, None), Change::Room(Side::To, None), Change::Head(None), Change::Equalizer(None)];
        params.map(|&param| Change::Param(param, 0.0)).chain(files).map(|thing| self.own(&thing)).collect()
    }

    /// The thing that `change` is about, with the value that it has here.
    pub fn own(&self, change: &Change) -> Change {
        match *change {
            Change::Param(param, _) => Change::Param(param, self.settings.get(param)),
            Change::Room(side, _) => Change::Room(side, side.room(&self.files).map(|room| room.as_ref().into())),
            Change::Head(_) => Change::Head(self.files.hrtf.clone()),
            Change::Equalizer(_) => Change::Equalizer(self.equalizer.map(Arc::new)),
        }
    }
}

/// A room as the user wrote it, which may break a limit.
#[derive(Clone, PartialEq)]
pub struct RoomPlan {
    pub name: String,
    /// Never empty.
    pub speakers: Vec<CustomSpeaker>,
}

impl From<&CustomLayout> for RoomPlan {
    fn from(room: &CustomLayout) -> Self {
        Self { name: room.name().to_owned(), speakers: room.speakers().to_vec() }
    }
}

impl Change {
    /// `None` if `text` is no value of `param`.
    pub fn parsed(param: Param, text: &str) -> Option<Self> {
        Some(Self::Param(param, param.parse(text).ok()?))
    }

    /// Hands a file to the plugin. It blocks while the file is prepared for the engine.
    pub fn store(self, link: &Link) -> Result<(), (Side, CustomLayoutError)> {
        match self {
            Self::Param(..) => {}
            Self::Room(side, plan) => {
                let room = plan
                    .map(|plan| CustomLayout::new(plan.name, plan.speakers))
                    .transpose()
                    .map_err(|error| (side, error))?;
                link.set_room(side, room.map(Arc::new));
            }
            Self::Head(head) => link.set_head(head),
            Self::Equalizer(equalizer) => link.set_headphone_eq(equalizer.as_deref().copied()),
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
            (Self::Room(side, room), Self::Room(other_side, other)) => (side, room) == (other_side, other),
            (Self::Head(head), Self::Head(other)) => head.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr),
            (Self::Equalizer(equalizer), Self::Equalizer(other)) => equalizer == other,
            _ => self.param().is_some() && self.param() == other.param(),
        }
    }
}
