//! Plays a derivation: surround from stereo, and height from the surrounds.

mod analysis;
mod covariance;
mod fit;
mod separator;
mod vote;

pub(crate) use self::analysis::{BinPan, LEFT_SURROUND_DEG, PairAnalysis};
pub(crate) use self::covariance::{FLOOR, Symmetric};
pub(crate) use self::separator::{Separator, mix};
use crate::kit::block::Channel;
use crate::kit::{DelayLines, Setup};
use crate::plan::{Derivation, Phase, Purpose, Route};

/// Long enough that the comb of a downmix is finer than hearing, and too short to be an echo.
const HEIGHT_DELAY_SECONDS: f64 = 0.012;

/// Delays derived heights, where their derivation asks for that.
pub(super) struct HeightDelay {
    lines: DelayLines,
    delay_frames: usize,
}

impl HeightDelay {
    pub(super) fn new(setup: Setup) -> Self {
        let delay_frames = setup.frames(HEIGHT_DELAY_SECONDS);
        Self { lines: DelayLines::new(2, delay_frames), delay_frames }
    }

    pub(super) fn reset(&mut self) {
        self.lines.reset(2);
    }

    pub(super) fn process(&mut self, derivation: &Derivation, channels: &mut [Channel], frames: usize) {
        if derivation.phase == Phase::Delayed {
            self.lines.delay(&mut channels[derivation.new_channels()], frames, |_| self.delay_frames);
        }
    }
}

/// Works derivations out on samples, with their fixed gains.
pub(super) struct PassiveMatrix {
    height_delay: HeightDelay,
}

impl PassiveMatrix {
    pub(super) fn new(setup: Setup) -> Self {
        Self { height_delay: HeightDelay::new(setup) }
    }

    pub(super) fn reset(&mut self) {
        self.height_delay.reset();
    }

    pub(super) fn process(&mut self, derivation: &Derivation, channels: &mut [Channel], frames: usize) {
        let [first, second] = derivation.pair.map(|channel| channels[channel]);
        for (&channel, gains) in derivation.channels.iter().zip(derivation.passive_gains) {
            for (sample, (first, second)) in channels[channel][..frames].iter_mut().zip(first.iter().zip(second.iter()))
            {
                *sample = gains[0] * first + gains[1] * second;
            }
        }
        self.height_delay.process(derivation, channels, frames);
    }
}

/// The passive form.
pub(super) fn routes(derivation: &Derivation) -> Vec<Route> {
    let reason = match (derivation.purpose, derivation.is_active) {
        (Purpose::Surround, false) => "Decoded from the stereo pair's sum and difference.",
        (Purpose::Surround, true) => "Steered out of the stereo pair, band by band. This is the passive gain.",
        (Purpose::Heights, false) => "Derived from what is out of phase in the surrounds.",
        (Purpose::Heights, true) => "Steered out of the surrounds' ambience, band by band. This is the passive gain.",
    };
    let (mut routes, is_quadrature) = (Vec::new(), derivation.phase != Phase::Unchanged);
    for (&output, gains) in derivation.channels.iter().zip(derivation.passive_gains) {
        let used = derivation.pair.into_iter().zip(gains).filter(|(_, gain)| **gain != 0.0);
        routes.extend(used.map(|(input, &gain)| Route { is_quadrature, ..Route::flat(input, output, gain, reason) }));
    }
    routes
}
