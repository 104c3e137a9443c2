//! Decides, tick by tick, which height channels carry diffuse applause or rain, which a timbre would colour audibly.

use arrayvec::ArrayVec;

use crate::format::{Layer, SpeakerLayout};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::ramp;

pub(super) const BAND_COUNT: usize = 3;
pub(super) const TICK_SECONDS: f32 = 0.005;

const ONSET_RATE_SECONDS: f32 = 0.5;
const POWER_SECONDS: f32 = 0.2;
/// From "not applause" to "applause".
const ONSETS_PER_SECOND: (f32, f32) = (7.0, 12.0);
/// From "plays alone" to "as loud as its neighbour".
const SIMILARITY: (f32, f32) = (0.1, 0.2);
/// From "diffuse" to "has a place". The treble asks for more, as copies interfere more there.
const SCORES: [(f32, f32); BAND_COUNT] = [(0.2, 0.5), (0.3, 0.6), (0.4, 0.8)];
const QUIETEST_ONSET_POWER: f32 = 1e-10;
const TINY_POWER: f32 = 1e-12;

#[derive(Clone, Copy, Default)]
struct HeightChannel {
    /// The last four ticks' powers.
    recent: [[f32; BAND_COUNT]; 4],
    has_jumped: bool,
    onsets_per_second: f32,
    powers: [f32; BAND_COUNT],
}

struct Pair {
    heights: [usize; 2],
    /// An overhead channel counts the upper ones as neighbours, but they do not count it.
    is_mutual: bool,
    products: [f32; BAND_COUNT],
}

pub(super) struct ApplauseDetector {
    heights: ArrayVec<HeightChannel, MAX_CHANNELS>,
    pairs: ArrayVec<Pair, { 2 * MAX_CHANNELS }>,
}

impl ApplauseDetector {
    pub(super) fn new() -> Self {
        Self { heights: ArrayVec::new(), pairs: ArrayVec::new() }
    }

    pub(super) fn start(&mut self, inputs: &SpeakerLayout<'_>) {
        self.heights = inputs.heights().map(|_| HeightChannel::default()).collect();
        let in_layer = |layer: Layer| inputs.heights().enumerate().filter(move |(_, speaker)| speaker.layer == layer);
        let mut ring: ArrayVec<(usize, f32), MAX_CHANNELS> =
            in_layer(Layer::Upper).map(|(height, speaker)| (height, speaker.direction.azimuth_deg)).collect();
        ring.sort_unstable_by(|first, second| first.1.total_cmp(&second.1));
        let around = ring.iter().zip(ring.iter().cycle().skip(1)).map(|(first, second)| ([first.0, second.0], true));
        let upward = in_layer(Layer::Top).flat_map(|(top, _)| ring.iter().map(move |upper| ([top, upper.0], false)));
        let pairs = around.chain(upward).filter(|([first, second], _)| first != second).take(self.pairs.capacity());
        self.pairs = pairs.map(|(heights, is_mutual)| Pair { heights, is_mutual, products: [0.0; _] }).collect();
    }

    /// Takes one tick's `mean_product(height, height, band)`, and yields the share of each height's bands to fold.
    pub(super) fn update(
        &mut self,
        mean_product: impl Fn(usize, usize, usize) -> f32,
    ) -> impl Iterator<Item = [f32; BAND_COUNT]> {
        for (index, height) in self.heights.iter_mut().enumerate() {
            height.update(std::array::from_fn(|band| mean_product(index, index, band)));
        }
        let mut best_scores = [[None::<f32>; BAND_COUNT]; MAX_CHANNELS];
        for pair in &mut self.pairs {
            let [first, second] = pair.heights;
            for (band, product) in pair.products.iter_mut().enumerate() {
                average(product, mean_product(first, second, band), POWER_SECONDS);
                let score = score(*product, self.heights[first].powers[band], self.heights[second].powers[band]);
                for &height in &pair.heights[..1 + usize::from(pair.is_mutual)] {
                    best_scores[height][band] = Some(best_scores[height][band].map_or(score, |best| best.max(score)));
                }
            }
        }
        self.heights.iter().zip(best_scores).map(|(height, best)| {
            let applause = ramp(height.onsets_per_second, ONSETS_PER_SECOND.0, ONSETS_PER_SECOND.1);
            std::array::from_fn(|band| {
                applause * (1.0 - ramp(best[band].unwrap_or(1.0), SCORES[band].0, SCORES[band].1))
            })
        })
    }
}

impl HeightChannel {
    fn update(&mut self, powers: [f32; BAND_COUNT]) {
        let recent_mean =
            |band: usize| self.recent.iter().map(|tick| tick[band]).sum::<f32>() / self.recent.len() as f32;
        let jumps = (1..BAND_COUNT).all(|band| powers[band] > QUIETEST_ONSET_POWER + 2.0 * recent_mean(band));
        let is_onset = jumps && !self.has_jumped;
        average(&mut self.onsets_per_second, f32::from(is_onset) / TICK_SECONDS, ONSET_RATE_SECONDS);
        self.has_jumped = jumps;
        self.recent.rotate_right(1);
        self.recent[0] = powers;
        self.powers.iter_mut().zip(powers).for_each(|(mean, power)| average(mean, power, POWER_SECONDS));
    }
}

/// 1 where two channels are coherent, or one plays nearly alone: either way the sound has a place.
fn score(product: f32, first_power: f32, second_power: f32) -> f32 {
    let joint_power = first_power.sqrt() * second_power.sqrt();
    let coherence = product.abs() / (joint_power + TINY_POWER);
    let similarity = 2.0 * joint_power / (first_power + second_power + TINY_POWER);
    coherence.max(1.0 - ramp(similarity, SIMILARITY.0, SIMILARITY.1))
}

fn average(mean: &mut f32, value: f32, time_constant_seconds: f32) {
    *mean += (1.0 - (-TICK_SECONDS / time_constant_seconds).exp()) * (value - *mean);
}
