//! The panner: the gains of a source with a direction and a size, on any loudspeakers or in an Ambisonic scene.
//!
//! The engine and the ADM objects both use it. Building one allocates, and panning does not.

mod extent;
mod hull;
mod regions;
mod scene;
#[cfg(test)]
mod tests;

pub(crate) use self::extent::Extent;
use self::extent::ExtentTable;
use self::regions::Regions;
pub(crate) use self::scene::{harmonic_gains, order_weights};
use super::vbap::Vbap;
use super::{Loudspeaker, Vector};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::simd::Cpu;

/// A gain for each channel, for matrices that are multiplied out before they play.
pub(crate) type Gains = [f64; MAX_CHANNELS];
/// A gain for each channel, ready to play.
pub(crate) type PanGains = [f32; MAX_CHANNELS];

pub(crate) struct Panner {
    law: PointLaw,
    table: ExtentTable,
}

/// What becomes of a point behind the listener, where all speakers are in front.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rear {
    KeepsPower,
    /// By up to 3 dB, as BS.2127 has it for stereo.
    Lowered,
}

/// How a source without a size is panned.
enum PointLaw {
    /// ITU-R BS.2127's point source panner, for labelled speakers.
    Regions(Regions),
    /// For speakers without labels, and for those that stand too far from their labels' places.
    Vbap(Vbap),
}

impl Panner {
    pub(crate) fn new(speakers: &[Loudspeaker], rear: Rear) -> Self {
        let regions = Regions::new(speakers, rear);
        let law = regions.map_or_else(|| PointLaw::Vbap(Vbap::new(speakers)), PointLaw::Regions);
        Self { table: ExtentTable::new(|direction| law.gains(direction)), law }
    }

    /// The gains of a source around the unit vector `direction`.
    pub(crate) fn gains(&self, cpu: Cpu, direction: Vector, extent: Extent) -> PanGains {
        let spread_share = extent.spread_share();
        if spread_share == 0.0 {
            return self.law.gains(direction);
        }
        let mut gains = self.table.weighted_sum(cpu, direction, extent);
        normalize(&mut gains[..self.table.channel_count()]);
        if spread_share < 1.0 {
            for (gain, point) in gains.iter_mut().zip(self.law.gains(direction)) {
                *gain = (spread_share * *gain * *gain + (1.0 - spread_share) * point * point).sqrt();
            }
        }
        gains
    }
}

impl PointLaw {
    fn gains(&self, direction: Vector) -> PanGains {
        match self {
            Self::Regions(regions) => regions.gains(direction),
            Self::Vbap(vbap) => vbap.pan(direction).map(|gain| gain as f32),
        }
    }
}

/// Scales the gains to unit power.
fn normalize(gains: &mut [f32]) {
    let level = gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
    gains.iter_mut().for_each(|gain| *gain /= level);
}
