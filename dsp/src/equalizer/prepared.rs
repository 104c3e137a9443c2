//! An equalizer's filters at one sample rate.

use super::{EqGroup, Equalizer, fit, limits};
use crate::format::NamedChannels;
use crate::kit::{Biquad, db_to_gain};

/// A channel's filters, and those that are fitted to its graphic equalizers.
pub(crate) const MAX_BIQUADS: usize = Equalizer::MAX_FILTERS + limits::MAX_CURVES * fit::MAX_FILTERS;

pub(crate) struct PreparedEqualizer {
    /// Each group with its gain in dB and its filters.
    groups: Vec<(EqGroup, f32, Vec<Biquad>)>,
}

impl PreparedEqualizer {
    pub(crate) fn new(equalizer: &Equalizer, rate_hz: f32) -> Self {
        let prepare = |group: &EqGroup| {
            let fit = group.curve.as_ref().map(|curve| curve.fit(rate_hz));
            let fitted = fit.iter().flat_map(|fit| fit.biquads.iter().copied());
            let biquads = group.filters.iter().map(|filter| filter.biquad(rate_hz)).chain(fitted).collect();
            (group.clone(), group.preamp_db + fit.as_ref().map_or(0.0, |fit| fit.gain_db), biquads)
        };
        Self { groups: equalizer.groups.iter().map(prepare).collect() }
    }

    /// The linear gain and the filters of one of a format's channels.
    pub(crate) fn of_channel(&self, format: &NamedChannels, channel: usize) -> (f32, impl Iterator<Item = Biquad>) {
        let groups = self.groups.iter().filter(move |(group, ..)| group.applies_to(format, channel));
        let gain = db_to_gain(groups.clone().map(|(_, gain_db, _)| gain_db).sum());
        (gain, groups.flat_map(|(.., biquads)| biquads.iter().copied()))
    }
}
