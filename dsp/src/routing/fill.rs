//! How much ambience `fill` gives each speaker.

use super::Routing;
use crate::param::Param;
use crate::plan::{FillGroup, Path};
use crate::sources::fill::ambience_gains;

/// A speaker that `fill` feeds with ambience.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FillLevel {
    /// Its index in [`Routing::sources`].
    pub source: usize,
    /// Its index in [`Routing::outputs`]. It is `None` where the output is not loudspeakers.
    pub output: Option<usize>,
    /// Which of `fill-side`, `fill-rear` and `fill-top` scales it. Speakers in front and below have no such level.
    pub control: Option<Param>,
    /// Its linear gain on the ambience of the channel that it folds back into. It is 0 if its level is off.
    pub gain: f32,
}

impl Routing {
    /// The speakers that `fill` feeds with ambience, and their levels. It is empty unless `fill` runs.
    pub fn fill_levels(&self) -> Vec<FillLevel> {
        let output_of = |source: usize| {
            let routes = self.routes().iter().filter(|route| route.input == source && self.flow.path() == Path::Rules);
            routes.max_by(|first, second| first.gain.abs().total_cmp(&second.gain.abs())).map(|route| route.output)
        };
        let gains = self.flow.fill.iter().flat_map(|fill| ambience_gains(fill, self.controls().fill));
        gains
            .map(|(outlet, gain)| FillLevel {
                source: outlet.speaker.channel,
                output: output_of(outlet.speaker.channel),
                control: outlet.group().map(FillGroup::param),
                gain,
            })
            .collect()
    }
}
