//! Which control scales which source. The sound and the shown gains both follow this.

use super::{Controls, Files, Flow};
use crate::format::Speaker;
use crate::param::Param;

/// The parameters that scale sources. To add one, list it here and choose it in [`Flow::level`].
pub(super) const LEVEL_PARAMS: [Param; 2] = [Param::LfeGain, Param::HeightLevel];

/// What one source is scaled by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level {
    pub(crate) param: Option<Param>,
}

impl Level {
    pub(crate) const UNITY: Self = Self { param: None };

    pub(crate) fn gain(self, controls: &Controls) -> f32 {
        let position = LEVEL_PARAMS.iter().position(|&param| Some(param) == self.param);
        position.map_or(1.0, |position| controls.levels[position])
    }
}

impl Flow {
    /// The channel and the level of each source that is a loudspeaker's.
    pub(crate) fn levels(&self, files: &Files) -> impl Iterator<Item = (usize, Level)> {
        self.sources(files).speakers.into_iter().map(|source| (source.channel, self.level(&source)))
    }

    fn level(&self, source: &Speaker) -> Level {
        let param = match source {
            _ if source.is_lfe() => self.folds_lfe.then_some(Param::LfeGain),
            _ if self.derived_heights().contains(&source.channel) => Some(Param::HeightLevel),
            _ => None,
        };
        Level { param }
    }
}
