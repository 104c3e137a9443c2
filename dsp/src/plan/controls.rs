//! The settings that glide, in the units that the stages use.

use super::PanControls;
use super::fill::{FillControls, FillGroup};
use super::levels::LEVEL_PARAMS;
use crate::geometry::Rotation;
use crate::kit::db_to_gain;
use crate::param::{Decoder, Exciter, Param, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DistanceControls {
    pub(crate) distance_m: f32,
    pub(crate) reference_m: f32,
    pub(crate) exciter: Exciter,
    /// How much of the inverse-distance law applies, from 0 to 1.
    pub(crate) level_share: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SceneControls {
    pub(crate) rotation: Rotation,
    /// From 0 to 1.
    pub(crate) upmix: f32,
    pub(crate) decoder: Decoder,
}

/// The reverb on headphones. The squares of the two gains sum to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ReverbControls {
    pub(crate) direct_gain: f32,
    pub(crate) reverb_gain: f32,
    pub(crate) time_s: f32,
}

impl ReverbControls {
    /// Reverb is as loud wherever the source is, so only the direct sound follows the `distance_ratio`.
    fn new(reverb_gain: f32, distance_ratio: f32, time_s: f32) -> Self {
        let ratio = reverb_gain * distance_ratio.clamp(db_to_gain(-12.0), db_to_gain(12.0));
        let direct_gain = 1.0 / ratio.hypot(1.0);
        Self { direct_gain, reverb_gain: ratio * direct_gain, time_s }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Controls {
    pub(crate) distance: DistanceControls,
    pub(crate) pan: PanControls,
    pub(crate) scene: SceneControls,
    pub(crate) fill: FillControls,
    pub(crate) reverb: ReverbControls,
    /// For the channels that `distance-channels` leaves out.
    pub(crate) reverb_at_reference: ReverbControls,
    /// From 0 to 1.
    pub(crate) upmix_ambience: f32,
    pub(crate) elevation_deg: f32,
    /// From 0, which is `fold`, to 1.
    pub(crate) height_amount: f32,
    /// Linear, in the order of `LEVEL_PARAMS`.
    levels: [f32; LEVEL_PARAMS.len()],
    pub(crate) output_gain: f32,
    pub(crate) crossover_hz: f32,
    pub(crate) ceiling_dbtp: f32,
}

impl Controls {
    pub(crate) fn new(settings: &Settings) -> Self {
        // Hosts keep a value as a position from 0 to 1, from which a zero comes back a little off. It must stay
        // zero for the signal to stay untouched.
        let value = |param: Param| Some(settings.get(param)).filter(|value| value.abs() > 1e-4).unwrap_or(0.0);
        let gain = |param: Param| if param.is_off(settings.get(param)) { 0.0 } else { db_to_gain(value(param)) };
        Self {
            distance: DistanceControls {
                distance_m: value(Param::Distance),
                reference_m: value(Param::DistanceReference),
                exciter: settings.exciter(),
                level_share: value(Param::DistanceLevel) / 100.0,
            },
            pan: PanControls {
                azimuth_deg: value(Param::PanAzimuth),
                elevation_deg: value(Param::PanElevation),
                width: value(Param::PanWidth) / 100.0,
                size_deg: 3.6 * value(Param::PanSize),
            },
            scene: SceneControls {
                rotation: Rotation {
                    yaw_deg: value(Param::Yaw),
                    pitch_deg: value(Param::Pitch),
                    roll_deg: value(Param::Roll),
                    head: Default::default(),
                },
                upmix: value(Param::Upmix) / 100.0,
                decoder: settings.decoder(),
            },
            fill: FillControls {
                amount: value(Param::FillAmount) / 100.0,
                centre_share: value(Param::FillCentre) / 100.0,
                height_gain: gain(Param::HeightLevel),
                group_gains: FillGroup::ALL.map(|group| gain(group.param())),
            },
            reverb: ReverbControls::new(
                gain(Param::Reverb),
                value(Param::Distance) / value(Param::DistanceReference),
                value(Param::ReverbTime),
            ),
            reverb_at_reference: ReverbControls::new(gain(Param::Reverb), 1.0, value(Param::ReverbTime)),
            upmix_ambience: value(Param::UpmixAmbience) / 100.0,
            elevation_deg: value(Param::Elevation),
            height_amount: value(Param::HeightAmount) / 100.0,
            levels: LEVEL_PARAMS.map(gain),
            output_gain: gain(Param::OutputGain),
            crossover_hz: settings.crossover_hz(),
            ceiling_dbtp: settings.ceiling_dbtp(),
        }
    }

    /// The gain of a parameter that scales sources.
    pub(crate) fn level(&self, param: Param) -> f32 {
        LEVEL_PARAMS.iter().position(|&each| each == param).map_or(1.0, |position| self.levels[position])
    }
}

impl Default for Controls {
    fn default() -> Self {
        Self::new(&Settings::default())
    }
}
