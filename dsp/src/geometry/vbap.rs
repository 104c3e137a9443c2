//! Vector-base amplitude panning onto any set of loudspeakers, with imaginary ones closing its gaps.

use nalgebra::Matrix3;

use super::{Direction, Gains, Loudspeaker, Vector};

/// A pole with no speaker this close gets an imaginary one.
const POLE_REACH_DEG: f32 = 40.0;
/// Speakers this close to the horizon form the ring whose gaps are filled.
const RING_REACH_DEG: f32 = 25.0;
const WIDEST_GAP_DEG: f32 = 145.0;
const WIDEST_FILLED_GAP_DEG: f32 = 120.0;

/// Below this, gains are only the rounding of a direction.
const SILENT_LEVEL: f64 = 1e-6;

struct Corner {
    position: Vector,
    /// The channels that play it, as bits: its own, or an imaginary speaker's real neighbours.
    channels: u64,
    is_real: bool,
    /// How much of its share an imaginary speaker hands on.
    gain: f64,
}

struct Face {
    corners: [usize; 3],
    /// Turns a direction into the three corners' gains.
    inverse: Matrix3<f64>,
}

pub(crate) struct Vbap {
    corners: Vec<Corner>,
    faces: Vec<Face>,
}

impl Vbap {
    pub(crate) fn new(speakers: &[Loudspeaker]) -> Self {
        let fillers = gap_fillers(&speakers.iter().map(|speaker| speaker.direction).collect::<Vec<_>>());
        let imaginary = |direction| Loudspeaker { direction, nominal: None, channel: None, gain: 1.0 };
        let corner = |speaker: Loudspeaker| Corner {
            position: speaker.direction.vector(),
            channels: speaker.channel.map_or(0, |channel| 1 << channel),
            is_real: speaker.channel.is_some(),
            gain: if speaker.channel.is_some() { 1.0 } else { speaker.gain },
        };
        let all = speakers.iter().copied().chain(fillers.into_iter().map(imaginary));
        let mut corners: Vec<Corner> = all.map(corner).collect();
        let faces = hull(&corners);
        hand_over_imaginary(&mut corners, &faces);
        Self { corners, faces }
    }

    /// Gains of unit power for a source in the direction of the unit vector `source`.
    pub(crate) fn pan(&self, source: Vector) -> Gains {
        let (gains, level) = self.spread(source, |corner| corner.gain);
        if level > SILENT_LEVEL { gains.map(|gain| gain / level) } else { nearest(source, self.real()).0 }
    }

    /// As `pan`, except that what an imaginary speaker does not hand on is lost. At a gain of 0, a scene fades towards it.
    pub(crate) fn pan_fading(&self, source: Vector) -> Gains {
        if self.corners.iter().all(|corner| corner.gain == 1.0) {
            return self.pan(source);
        }
        let ((gains, _), (_, full_level)) = (self.spread(source, |corner| corner.gain), self.spread(source, |_| 1.0));
        if full_level > SILENT_LEVEL { gains.map(|gain| gain / full_level) } else { self.pan(source) }
    }

    /// The gains as the faces give them, and the root of their power.
    fn spread(&self, source: Vector, gain_of: impl Fn(&Corner) -> f64) -> (Gains, f64) {
        let mut gains = [0.0; _];
        for face in &self.faces {
            let weights = face.inverse * source;
            if weights.min() >= -1e-9 {
                for (&corner, weight) in face.corners.iter().zip(weights.normalize().iter()) {
                    let corner = &self.corners[corner];
                    corner.play(weight.max(0.0) * gain_of(corner), &mut gains);
                }
            }
        }
        (gains, gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt())
    }

    /// As `pan`, except that the nearest speaker plays alone where a wide gap would pull the source farther off.
    pub(crate) fn place(&self, source: Vector) -> Gains {
        let gains = self.pan(source);
        let heard: Vector = self.real().map(|(channel, position)| position * gains[channel]).sum();
        let (alone, nearest_cosine) = nearest(source, self.real());
        let is_better = heard.dot(&source) > (nearest_cosine - 1e-9) * heard.norm() && heard.norm() > 1e-6;
        if is_better { gains } else { alone }
    }

    fn real(&self) -> impl Iterator<Item = (usize, Vector)> + Clone {
        let real = self.corners.iter().filter(|corner| corner.is_real);
        real.map(|corner| (corner.channels.trailing_zeros() as usize, corner.position))
    }
}

/// Gains that play only the speaker nearest to `source`, and the cosine of the angle to it. Speakers that tie share
/// the power, so that left mirrors right.
pub(crate) fn nearest(source: Vector, speakers: impl Iterator<Item = (usize, Vector)> + Clone) -> (Gains, f64) {
    // Directions come as 32-bit degrees.
    const ROUNDING: f64 = 1e-6;
    let cosines = speakers.map(|(channel, position)| (channel, position.dot(&source)));
    let cosine = cosines.clone().map(|(_, cosine)| cosine).fold(-1.0, f64::max);
    let tied = cosines.filter(|&(_, own)| own > cosine - ROUNDING);
    let (mut gains, gain) = ([0.0; _], (tied.clone().count() as f64).powf(-0.5));
    tied.for_each(|(channel, _)| gains[channel] = gain);
    (gains, cosine)
}

impl Corner {
    fn play(&self, gain: f64, gains: &mut Gains) {
        let share = gain / f64::from(self.channels.count_ones());
        let mut remaining = self.channels;
        while remaining != 0 {
            gains[remaining.trailing_zeros() as usize] += share;
            remaining &= remaining - 1;
        }
    }
}

/// The imaginary speakers that put the listener well inside the hull.
fn gap_fillers(speakers: &[Direction]) -> Vec<Direction> {
    let is_open = |pole: &Direction| speakers.iter().all(|each| each.angle_to_deg(*pole) > POLE_REACH_DEG + 1e-3);
    let mut fillers: Vec<Direction> =
        [Direction::new(0.0, 90.0), Direction::new(0.0, -90.0)].into_iter().filter(is_open).collect();

    let on_ring = speakers.iter().filter(|speaker| speaker.elevation_deg.abs() <= RING_REACH_DEG);
    let mut ring_deg: Vec<f32> = on_ring.map(|speaker| speaker.azimuth_deg.rem_euclid(360.0)).collect();
    ring_deg.sort_by(f32::total_cmp);
    match ring_deg.first() {
        Some(first_deg) => ring_deg.push(first_deg + 360.0),
        None => fillers.extend([0.0, 90.0, 180.0, -90.0].map(|azimuth_deg| Direction::new(azimuth_deg, 0.0))),
    }
    for pair in ring_deg.windows(2) {
        let gap_deg = pair[1] - pair[0];
        if gap_deg > WIDEST_GAP_DEG {
            let parts = (gap_deg / WIDEST_FILLED_GAP_DEG - 1e-4).ceil();
            fillers
                .extend((1..parts as u8).map(|part| Direction::new(pair[0] + gap_deg * f32::from(part) / parts, 0.0)));
        }
    }
    fillers
}

/// Every triangle with no corner beyond its plane. Where four share a plane, keeping all their triangles, and not
/// one arbitrary split, keeps a symmetric layout symmetric.
fn hull(corners: &[Corner]) -> Vec<Face> {
    let face = |indices: [usize; 3]| {
        let basis = Matrix3::from_columns(&indices.map(|index| corners[index].position));
        let inverse = basis.try_inverse().filter(|_| basis.determinant().abs() > 1e-6)?;
        let normal: Vector = inverse.row_sum_tr();
        let is_outermost = corners.iter().all(|corner| normal.dot(&corner.position) <= 1.0 + 1e-6);
        is_outermost.then_some(Face { corners: indices, inverse })
    };
    let triples = (0..corners.len()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
    triples.filter_map(face).collect()
}

/// Lets the real speakers that share a face with an imaginary one play it, or all of them if none does.
fn hand_over_imaginary(corners: &mut [Corner], faces: &[Face]) {
    let own = |corner: &Corner| if corner.is_real { corner.channels } else { 0 };
    for face in faces {
        let real_channels = face.corners.iter().fold(0, |bits, &index| bits | own(&corners[index]));
        for index in face.corners {
            if !corners[index].is_real {
                corners[index].channels |= real_channels;
            }
        }
    }
    let everyone = corners.iter().fold(0, |bits, corner| bits | own(corner));
    for corner in corners.iter_mut().filter(|corner| corner.channels == 0) {
        corner.channels = everyone;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::unit_vector;

    fn ring(azimuths_deg: &[f32]) -> Vbap {
        let speaker = |(channel, &azimuth_deg)| Loudspeaker::real(channel, Direction::new(azimuth_deg, 0.0), None);
        Vbap::new(&Vec::from_iter(azimuths_deg.iter().enumerate().map(speaker)))
    }

    #[test]
    fn stereo_is_closed_at_the_poles_and_at_130_degrees() {
        let fillers = gap_fillers(&[Direction::new(30.0, 0.0), Direction::new(-30.0, 0.0)]);
        let expected = [(0.0, 90.0), (0.0, -90.0), (130.0, 0.0), (230.0, 0.0)];
        assert_eq!(fillers, expected.map(|(azimuth_deg, elevation_deg)| Direction::new(azimuth_deg, elevation_deg)));
    }

    #[test]
    fn a_source_between_two_speakers_follows_the_tangent_law() {
        let gains = ring(&[30.0, -30.0]).pan(unit_vector(10.0, 0.0));
        let ratio = (gains[0] - gains[1]) / (gains[0] + gains[1]);
        assert!((ratio - 10f64.to_radians().tan() / 30f64.to_radians().tan()).abs() < 1e-9);
    }

    #[test]
    fn a_source_in_a_wide_gap_plays_from_the_nearest_speaker() {
        assert_eq!(ring(&[30.0, -30.0]).place(unit_vector(170.0, 0.0))[..2], [1.0, 0.0]);
    }
}
