//! What is computed once for a set of loudspeakers: its triangles, its panner, and its AllRAD decoder.

use std::sync::OnceLock;

use super::harmonics::{self, order_of};
use super::vbap::Vbap;
use super::{Direction, Gains, Panner, Rear, unit_vector};
use crate::kit::block::MAX_CHANNELS;

/// The spacing of AllRAD's virtual speakers.
const GRID_DEG: f64 = 5.0;
/// A speaker above this is a height speaker.
const EAR_LEVEL_DEG: f32 = 20.0;
/// The azimuths of the four height speakers of 7.1.4.
const HEIGHT_AZIMUTHS_DEG: [f32; 4] = [45.0, -45.0, 135.0, -135.0];

/// A main loudspeaker, as far as panning is concerned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loudspeaker {
    pub(crate) direction: Direction,
    /// Where BS.2051 puts a speaker with its label, if it has one.
    pub(crate) nominal: Option<Direction>,
    /// An imaginary speaker has none.
    pub(crate) channel: Option<usize>,
    /// How much of an imaginary speaker's share its neighbours play.
    pub(crate) gain: f64,
}

impl Loudspeaker {
    pub(crate) fn real(channel: usize, direction: Direction, nominal: Option<Direction>) -> Self {
        Self { direction, nominal, channel: Some(channel), gain: 1.0 }
    }

    /// The channels that none of `speakers` is on, from the lowest up.
    pub(super) fn free_channels(speakers: &[Self]) -> impl Iterator<Item = usize> + use<> {
        let used = speakers.iter().filter_map(|speaker| speaker.channel).fold(0u64, |bits, each| bits | 1 << each);
        (0..MAX_CHANNELS).filter(move |channel| used >> channel & 1 == 0)
    }
}

/// The tables are computed on first use, which allocates. [`Self::prepare`] does that ahead of the audio thread.
pub(crate) struct Triangulation {
    pub(crate) vbap: Vbap,
    speakers: Vec<Loudspeaker>,
    channel_count: usize,
    decoder: OnceLock<Vec<Gains>>,
    panner: OnceLock<Panner>,
    panner_with_heights: OnceLock<Option<(Panner, [usize; 4])>>,
}

impl Triangulation {
    pub(crate) fn new(speakers: Vec<Loudspeaker>) -> Self {
        Self {
            vbap: Vbap::new(&speakers),
            channel_count: speakers.iter().filter_map(|speaker| speaker.channel).max().map_or(0, |last| last + 1),
            speakers,
            decoder: OnceLock::new(),
            panner: OnceLock::new(),
            panner_with_heights: OnceLock::new(),
        }
    }

    /// Computes every table now, so that no other method allocates.
    pub(crate) fn prepare(&self) {
        self.decoder();
        self.panner();
        self.panner_with_heights();
    }

    pub(crate) fn panner(&self) -> &Panner {
        self.panner.get_or_init(|| self.new_panner(Rear::KeepsPower))
    }

    pub(crate) fn new_panner(&self, rear: Rear) -> Panner {
        Panner::new(&self.speakers, rear)
    }

    /// The panner for these speakers and the four heights of 7.1.4, with the spare channels that it puts those on.
    /// There is none if the speakers include heights, or leave fewer than four channels.
    pub(crate) fn panner_with_heights(&self) -> Option<&(Panner, [usize; 4])> {
        let build = || {
            let is_height = |speaker: &Loudspeaker| {
                speaker.channel.is_some() && speaker.nominal.unwrap_or(speaker.direction).elevation_deg > EAR_LEVEL_DEG
            };
            if self.speakers.iter().any(is_height) {
                return None;
            }
            let channels: [usize; 4] = *Vec::from_iter(Loudspeaker::free_channels(&self.speakers)).first_chunk()?;
            let heights = channels.into_iter().zip(HEIGHT_AZIMUTHS_DEG).map(|(channel, azimuth_deg)| {
                Loudspeaker::real(channel, Direction::new(azimuth_deg, 35.0), Some(Direction::new(azimuth_deg, 30.0)))
            });
            Some((
                Panner::new(&Vec::from_iter(self.speakers.iter().copied().chain(heights)), Rear::KeepsPower),
                channels,
            ))
        };
        self.panner_with_heights.get_or_init(build).as_ref()
    }

    /// For each channel, the gain of each SN3D harmonic, before order weights and level. It serves every order.
    pub(crate) fn decoder(&self) -> &[Gains] {
        self.decoder.get_or_init(|| {
            let mut rows: Vec<Gains> = vec![[0.0; _]; self.channel_count];
            let mut total_area = 0.0;
            let centres =
                |span_deg: f64| (0..(span_deg / GRID_DEG) as u8).map(|cell| (f64::from(cell) + 0.5) * GRID_DEG);
            for elevation_deg in centres(180.0).map(|from_nadir_deg| from_nadir_deg - 90.0) {
                let area = elevation_deg.to_radians().cos();
                for direction in centres(360.0).map(|azimuth_deg| unit_vector(azimuth_deg, elevation_deg)) {
                    let wave = harmonics::plane_wave(direction);
                    for (row, gain) in
                        rows.iter_mut().zip(self.vbap.pan_fading(direction)).filter(|(_, gain)| *gain > 0.0)
                    {
                        row.iter_mut().zip(wave).for_each(|(sum, harmonic)| *sum += area * gain * harmonic);
                    }
                    total_area += area;
                }
            }
            for row in &mut rows {
                for (harmonic, sum) in row.iter_mut().enumerate() {
                    *sum *= (2 * order_of(harmonic) + 1) as f64 / total_area;
                }
            }
            rows
        })
    }
}
