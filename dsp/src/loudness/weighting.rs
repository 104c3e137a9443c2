//! How much each frequency and each channel counts towards loudness.

use arrayvec::ArrayVec;

use crate::format::{Format, Speaker, SpeakerLayout};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Biquad, Cascade, Lanes, Setup};

/// What each channel's power is multiplied by.
type Weights = [f32; MAX_CHANNELS];

/// +1.5 dB: a head hears more of what is beside it.
const SIDE_WEIGHT: f32 = 1.41;

fn weights_of(format: Format, speaker_layout: &SpeakerLayout<'_>) -> Weights {
    let mut weights = [0.0; _];
    match format {
        Format::Speakers(_) | Format::Custom => {
            speaker_layout.mains().for_each(|speaker| weights[speaker.channel] = weight_of(speaker));
        }
        Format::Binaural => weights[..2].fill(1.0),
        Format::Ambisonic(convention, _) => {
            if let Some(w) = convention.reading(1).next() {
                weights[w.channel] = (w.gain * w.gain) as f32;
            }
        }
    }
    weights
}

/// A labelled speaker counts as at its standard place, so a mix is as loud in every room. The angles are those
/// of table 4 of BS.1770.
fn weight_of(speaker: &Speaker) -> f32 {
    let direction = speaker.label.and_then(|label| label.direction()).unwrap_or(speaker.direction);
    let is_beside = direction.elevation_deg.abs() < 30.0 && (60.0..=120.0).contains(&direction.azimuth_deg.abs());
    if is_beside { SIDE_WEIGHT } else { 1.0 }
}

pub(super) struct KWeighting {
    cpu: Cpu,
    weights: Weights,
    /// The channels that count.
    members: ArrayVec<usize, MAX_CHANNELS>,
    filters: Box<[Cascade<2>]>,
    lanes: Box<Lanes>,
}

impl KWeighting {
    pub(super) fn new(setup: Setup) -> Self {
        Self {
            cpu: setup.cpu,
            weights: [0.0; _],
            members: ArrayVec::new(),
            filters: vec![Cascade::uniform(k_filter(setup.rate_hz.into())); MAX_CHANNELS / WIDTH].into(),
            lanes: Box::new(Lanes::SILENT),
        }
    }

    pub(super) fn weigh(&mut self, format: Format, speaker_layout: &SpeakerLayout<'_>) {
        let weights = weights_of(format, speaker_layout);
        if self.weights != weights {
            self.weights = weights;
            self.members = (0..MAX_CHANNELS).filter(|&channel| weights[channel] > 0.0).collect();
            self.reset();
        }
    }

    pub(super) fn reset(&mut self) {
        self.filters.iter_mut().for_each(Cascade::reset);
    }

    /// The weighted sum of the squares of the filtered samples.
    pub(super) fn energy(&mut self, channels: &[Channel], frames: usize) -> f64 {
        let present = self.members.partition_point(|&channel| channel < channels.len());
        let mut energy = 0.0;
        for (filter, members) in self.filters.iter_mut().zip(self.members[..present].chunks(WIDTH)) {
            self.lanes.gather(self.cpu, channels, members, frames);
            filter.process(self.cpu, &mut self.lanes, frames);
            let squares = vectorised!(self.cpu, isa => sum_squares(isa, &self.lanes[..frames]));
            energy += members.iter().zip(squares).map(|(&each, sum)| f64::from(self.weights[each] * sum)).sum::<f64>();
        }
        energy
    }
}

#[inline(always)]
fn sum_squares<I: Isa>(isa: I, frames: &[[f32; WIDTH]]) -> [f32; WIDTH] {
    let mut sums = [0.0; WIDTH];
    for lane in (0..WIDTH).step_by(I::LANES) {
        let mut sum = isa.splat(0.0);
        for frame in frames {
            let sample = isa.load(&frame[lane..]);
            sum = sample.madd(sample, sum);
        }
        sum.store(&mut sums[lane..]);
    }
    sums
}

/// The head's shelf and the high-pass. BS.1770 gives them only at 48 kHz; these are the analogue filters behind that.
fn k_filter(rate_hz: f64) -> [Biquad; 2] {
    let section = |hz: f64, q: f64, [low, band, high]: [f64; 3]| {
        Biquad::from_analogue(hz / rate_hz, [low, band / q, high], [1.0, 1.0 / q, 1.0])
    };
    [
        section(1_681.974_451, 0.707_175_237, [1.0, 1.258_720_930, 1.584_864_701]),
        section(38.135_470_88, 0.500_327_037, [0.0, 0.0, 1.004_994_899]),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_48_khz_the_filters_are_the_published_ones() {
        let published = [
            [1.535_124_859_586_97, -2.691_696_189_406_38, 1.198_392_810_852_85, -1.690_659_293_182_41],
            [1.0, -2.0, 1.0, -1.990_047_454_833_98],
        ];
        for (Biquad { b, a }, published) in k_filter(48_000.0).into_iter().zip(published) {
            for (found, published) in [b[0], b[1], b[2], a[1]].into_iter().zip(published) {
                assert!((found / a[0] - published).abs() < 1e-7, "{} is not {published}", found / a[0]);
            }
        }
    }
}
