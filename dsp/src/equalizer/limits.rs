//! Keeps count of what each channel of an equalizer is given, so that too much is refused when it is added.

use super::{EqError, Equalizer};
use crate::format::ChannelName;

/// It is far more than any correction needs, and far less than would overflow.
pub(super) const MAX_GAIN_DB: f32 = 100.0;
/// One for all channels, and one of the channel's own.
pub(super) const MAX_CURVES: usize = 2;
/// Ten octaves from 20 Hz, and one more at each end.
const GRID_POINTS: usize = 12 * 48;

/// The filters and the gain of one channel, or of a part that is added to it.
#[derive(Clone, Debug)]
pub(super) struct Load {
    filters: usize,
    curves: usize,
    gains_db: Vec<f32>,
}

impl Load {
    pub(super) fn new(filters: usize, curves: usize, gain_db: impl Fn(f32) -> f32) -> Self {
        let frequencies_hz = (0..GRID_POINTS).map(|point| 5.8 * (point as f32 / 48.0).exp2());
        Self { filters, curves, gains_db: frequencies_hz.map(gain_db).collect() }
    }

    fn plus(&self, other: &Self) -> Self {
        let gains_db = self.gains_db.iter().zip(&other.gains_db).map(|(own, other)| own + other).collect();
        Self { filters: self.filters + other.filters, curves: self.curves + other.curves, gains_db }
    }

    fn checked(self) -> Result<Self, EqError> {
        let highest_db = self.gains_db.iter().copied().fold(f32::MIN, f32::max);
        Err(EqError(if self.filters > Equalizer::MAX_FILTERS {
            format!("a channel may have at most {} filters", Equalizer::MAX_FILTERS)
        } else if self.curves > MAX_CURVES {
            format!("a channel may be in at most {MAX_CURVES} groups that have a graphic equalizer")
        } else if highest_db > MAX_GAIN_DB {
            format!(
                "with this, a channel's gain adds up to {highest_db:.0} dB, and at most {MAX_GAIN_DB} dB is allowed"
            )
        } else {
            return Ok(self);
        }))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Loads {
    /// Of a channel that nothing has named.
    unnamed: Load,
    named: Vec<(ChannelName, Load)>,
}

impl Loads {
    pub(super) fn new() -> Self {
        Self { unnamed: Load::new(0, 0, |_| 0.0), named: Vec::new() }
    }

    /// Adds `part` to these channels, or to all if there are none. After an error nothing has changed.
    pub(super) fn add(&mut self, channels: &[ChannelName], part: &Load) -> Result<(), EqError> {
        for channel in channels {
            if !self.named.iter().any(|(name, _)| name.is_same(channel)) {
                self.named.push((channel.clone(), self.unnamed.clone()));
            }
        }
        let is_chosen = |name: &ChannelName| channels.is_empty() || channels.iter().any(|each| each.is_same(name));
        let named = self.named.iter_mut().filter(|(name, _)| is_chosen(name)).map(|(_, load)| load);
        let loads: Vec<&mut Load> = named.chain(channels.is_empty().then_some(&mut self.unnamed)).collect();
        let sums: Vec<Load> = loads.iter().map(|load| load.plus(part).checked()).collect::<Result<_, _>>()?;
        loads.into_iter().zip(sums).for_each(|(load, sum)| *load = sum);
        Ok(())
    }
}
