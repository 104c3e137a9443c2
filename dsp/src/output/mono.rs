//! Sums the output to mono, for a check at the desk. It comes before bass management and the speakers' trims.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::format::Format;
use crate::geometry::Direction;
use crate::kit::Glide;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::plan::{Plan, Resources};

/// A speaker within this angle of straight ahead is a centre speaker.
const CENTRE_DEG: f32 = 10.0;

/// What each channel of the output gives to the sum, and how much of the sum it plays. `None` stays as it is.
pub(super) struct MonoSum([Option<(f32, f32)>; MAX_CHANNELS]);

impl MonoSum {
    /// On speakers, the front pair plays the mean of a Lo/Ro downmix, and LFE channels stay. A scene keeps W alone.
    pub(super) fn new(plan: &Plan, resources: &Resources) -> Self {
        let mut channels = [None; MAX_CHANNELS];
        let Some(flow) = &plan.flow else { return Self(channels) };
        match (flow.outputs(resources), flow.to) {
            (Some(speakers), _) => {
                let nearest = |azimuth_deg| {
                    let angle_deg = |direction: Direction| direction.angle_to_deg(Direction::new(azimuth_deg, 0.0));
                    let off_centre =
                        speakers.mains().filter(|speaker| speaker.direction.azimuth_deg * azimuth_deg > 0.0);
                    off_centre.min_by(|one, other| angle_deg(one.direction).total_cmp(&angle_deg(other.direction)))
                };
                // Without a speaker on each side, there is no stereo image to sum.
                let Some(pair) = nearest(30.0).zip(nearest(-30.0)) else { return Self(channels) };
                for speaker in speakers.mains() {
                    channels[speaker.channel] = Some(match speaker.direction.angle_to_deg(Direction::default()) {
                        _ if speaker == pair.0 || speaker == pair.1 => (0.5, 1.0),
                        ..CENTRE_DEG => (FRAC_1_SQRT_2, 0.0),
                        _ => (0.5 * FRAC_1_SQRT_2, 0.0),
                    });
                }
            }
            (None, Format::Binaural) => channels[..2].fill(Some((0.5, 1.0))),
            (None, _) => channels[1..].fill(Some((0.0, 0.0))),
        }
        Self(channels)
    }

    /// `share` fades from the output as it is, at 0, to mono.
    pub(super) fn process(&self, outputs: &mut [Channel], share: Glide, frames: usize) {
        let (mut sum, share) = (Channel::SILENT, share.curve(frames));
        for (output, &(weight, _)) in
            outputs.iter().zip(&self.0).filter_map(|(output, each)| Some((output, each.as_ref()?)))
        {
            sum[..frames].iter_mut().zip(&output[..frames]).for_each(|(sum, sample)| *sum += weight * sample);
        }
        for (output, gains) in outputs.iter_mut().zip(self.0) {
            let Some((_, played)) = gains else { continue };
            for ((sample, sum), share) in output[..frames].iter_mut().zip(&sum[..frames]).zip(&share[..frames]) {
                *sample = (1.0 - share) * *sample + share * played * sum;
            }
        }
    }
}
