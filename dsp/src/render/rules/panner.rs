//! The panner to loudspeakers. Under a height mode, it also pans onto four heights that the output lacks.

use super::virtual_height::{Aim, Target, Timbre};
use crate::conversion::feeds;
use crate::format::{ADDED_HEIGHTS, Layout, Speaker, SpeakerLayout};
use crate::geometry::{Extent, PanGains};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Change, Mixer, Setup, Write};
use crate::param::Rules;
use crate::plan::PanControls;

pub(super) const HEIGHT_COUNT: usize = ADDED_HEIGHTS.len();

/// The added heights on the first channels. They fold and sound as they do in a 7.1.4 bus.
pub(super) fn added_heights() -> SpeakerLayout<'static> {
    let mut heights = SpeakerLayout::of_layout(Layout::SURROUND_7_1_4);
    heights.speakers = (0..).zip(ADDED_HEIGHTS).map(|(channel, label)| Speaker::standard(channel, label)).collect();
    heights
}

/// How the bass of each added height reaches the outputs.
pub(super) struct HeightBass {
    /// The gain on each output that plays it at once.
    gains: [PanGains; HEIGHT_COUNT],
    /// The power of the outputs that wait for a wavefront. Above the lowest bass they add to the rest by power.
    delayed_powers: [f32; HEIGHT_COUNT],
}

impl HeightBass {
    /// The target's inputs are [`added_heights`].
    pub(super) fn new(target: &Target<'_>, timbre: &Timbre) -> Self {
        let mut bass = Self { gains: [[0.0; _]; _], delayed_powers: [0.0; _] };
        for (index, height) in target.inputs.heights().enumerate() {
            for share in Aim::new(height, target, timbre).shares {
                if share.is_delayed(target.amount) {
                    bass.delayed_powers[index] += share.bass * share.bass;
                } else {
                    bass.gains[index][share.output] = share.bass + (1.0 - target.amount) * share.folded_bass;
                }
            }
        }
        bass
    }

    /// A height plays from the same speakers as the rest of the source, and adds to it in amplitude. This is the factor
    /// that takes the bass back to the sum of the parts' powers.
    fn correction(&self, direct: &PanGains, raised: [f32; HEIGHT_COUNT]) -> f32 {
        let power = |gains: &PanGains| gains.iter().map(|gain| gain * gain).sum::<f32>();
        let (mut wanted_power, mut delayed_power, mut heard) = (power(direct), 0.0, *direct);
        for (height, gain) in raised.into_iter().enumerate().filter(|&(_, gain)| gain != 0.0) {
            wanted_power += gain * gain * power(&self.gains[height]);
            delayed_power += gain * gain * self.delayed_powers[height];
            heard.iter_mut().zip(&self.gains[height]).for_each(|(sum, bass)| *sum += gain * bass);
        }
        ((wanted_power + delayed_power) / (power(&heard) + delayed_power).max(f32::MIN_POSITIVE)).sqrt()
    }
}

/// What the panner's gains follow from.
pub(super) struct Panning<'a> {
    pub(super) cpu: Cpu,
    pub(super) controls: PanControls,
    pub(super) sources: &'a SpeakerLayout<'a>,
    pub(super) outputs: &'a SpeakerLayout<'a>,
    /// Present under a height mode.
    pub(super) height_bass: Option<&'a HeightBass>,
}

impl Panning<'_> {
    /// A source's gain on each output, and on each added height. An LFE is not panned, and follows the rules.
    pub(super) fn gains(&self, source: &Speaker) -> (PanGains, [f32; HEIGHT_COUNT]) {
        if source.is_lfe() {
            let mut gains = [0.0; _];
            for feed in feeds(source, self.sources, self.outputs, Rules::MpegH) {
                gains[feed.output] += feed.gain;
            }
            return (gains, [0.0; _]);
        }
        let (direction, extent) = (self.controls.place(source.direction), Extent::round(self.controls.size_deg));
        let Some(height_bass) = self.height_bass else {
            return (self.outputs.pan(self.cpu, direction, extent), [0.0; _]);
        };
        let (direct, raised) = self.outputs.pan_with_heights(self.cpu, direction, extent);
        let correction = height_bass.correction(&direct, raised);
        (direct.map(|gain| correction * gain), raised.map(|gain| correction * gain))
    }
}

/// Plays a [`Panning`], and glides to the next.
pub(super) struct SpeakerPanner {
    /// What the mixers have, or are gliding to.
    controls: PanControls,
    direct: Mixer,
    /// It glides in step with `direct`.
    raised: Mixer,
    has_heights: bool,
    heights: Box<[Channel]>,
}

impl SpeakerPanner {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            controls: PanControls::UNMOVED,
            direct: Mixer::new(setup, setup.output_channels, MAX_CHANNELS),
            raised: Mixer::new(setup, HEIGHT_COUNT, MAX_CHANNELS),
            has_heights: false,
            heights: Channel::many(HEIGHT_COUNT),
        }
    }

    pub(super) fn controls(&self) -> PanControls {
        self.controls
    }

    /// Whether a glide can begin.
    pub(super) fn is_ready(&self) -> bool {
        self.direct.is_ready()
    }

    pub(super) fn steady_frames(&self) -> usize {
        self.direct.steady_frames()
    }

    pub(super) fn aim(&mut self, change: Change, panning: &Panning<'_>) {
        self.controls = panning.controls;
        let (output_count, source_count) = (panning.outputs.channel_count(), panning.sources.channel_count());
        self.has_heights = panning.height_bass.is_some();
        let mut raised = [[0.0; HEIGHT_COUNT]; MAX_CHANNELS];
        self.direct.set(change, output_count, source_count, |matrix| {
            for source in &panning.sources.speakers {
                let on_outputs;
                (on_outputs, raised[source.channel]) = panning.gains(source);
                (0..output_count).for_each(|output| matrix[(output, source.channel)] = on_outputs[output]);
            }
        });
        if self.has_heights {
            self.raised.set(change, HEIGHT_COUNT, source_count, |matrix| {
                for (source, gains) in raised[..source_count].iter().enumerate() {
                    (0..HEIGHT_COUNT).for_each(|height| matrix[(height, source)] = gains[height]);
                }
            });
        }
    }

    /// Overwrites the outputs. Returns the added heights, which hold signal only under a height mode.
    pub(super) fn process(&mut self, sources: &[Channel], outputs: &mut [Channel], frames: usize) -> &mut [Channel] {
        self.direct.process(|_, source| &sources[source], outputs, frames, Write::Replace);
        if self.has_heights {
            self.raised.process(|_, source| &sources[source], &mut self.heights, frames, Write::Replace);
        }
        &mut self.heights
    }
}
