//! Pans objects that have Cartesian positions, after ITU-R BS.2127.
//!
//! A point is panned between two planes, in each between two rows, and in each row between two speakers. So a speaker's
//! gain is the product of one gain for each axis. Points here have the engine's axes: x to the front, y to the left, z up.

mod extent;

use std::f64::consts::FRAC_PI_2;

use self::extent::Extents;
use super::Placement;
use super::object_panner::{Source, Sources};
use super::zones::{Zoning, locked, members};
use crate::format::{Label, Layer, Speaker};
use crate::geometry::{Gains, Vector};
use crate::param::Rules;

/// A lock changes an object's height last of all, and its side first.
const LOCK_WEIGHTS: Vector = Vector::new(4.0, 1.0 / 16.0, 32.0);
/// The axes that tell planes, rows and speakers apart.
const AXES: [usize; 3] = [2, 0, 1];

pub(super) struct Cube {
    /// By channel.
    points: Vec<Vector>,
    zoning: Zoning,
    /// Of all speakers, and of those that the latest zones left.
    arrangements: [Arrangement; 2],
    /// The EBU's renderer takes `height` for Y and `depth` for Z, which is the other way round in BS.2076.
    swaps_height_and_depth: bool,
}

/// The speakers that play.
struct Arrangement {
    excluded: u64,
    /// By plane, by row in each plane, and from right to left in each row.
    speakers: Vec<CubeSpeaker>,
    extents: Extents,
}

struct CubeSpeaker {
    channel: usize,
    /// For x, y and z.
    spans: [Span; 3],
}

/// Where a speaker stands on one axis, and where its neighbours do.
#[derive(Clone, Copy, PartialEq)]
struct Span {
    own: f64,
    below: Option<f64>,
    above: Option<f64>,
}

impl Cube {
    /// The speakers are on channels in the order of their labels.
    pub(super) fn new(labels: &[Label], rules: Rules) -> Self {
        let speakers = labels.iter().enumerate().map(|(channel, &label)| Speaker::standard(channel, label));
        let points = Vec::from_iter(labels.iter().map(|&label| point(label, labels)));
        Self {
            zoning: Zoning::new(&Vec::from_iter(speakers)),
            arrangements: [(); 2].map(|()| Arrangement::new(&points)),
            points,
            swaps_height_and_depth: rules == Rules::Itu,
        }
    }

    pub(super) fn pan(&mut self, [x, y, z]: [f32; 3], placement: &Placement) -> Sources {
        let excluded = self.zoning.unless_all(self.with_whole_rows(self.zoning.excluded(&placement.excluded_zones)));
        let arrangement = &mut self.arrangements[usize::from(excluded != 0)];
        if arrangement.excluded != excluded {
            arrangement.arrange(&self.points, excluded);
        }
        let inside = |point: Vector| point.map(|at| if at.is_nan() { 0.0 } else { at.clamp(-1.0, 1.0) });
        let position = inside(Vector::new(y.into(), (-x).into(), z.into()));
        let playing = arrangement.speakers.iter().map(|speaker| self.points[speaker.channel]);
        let lock = |reach| locked(position, playing, reach, LOCK_WEIGHTS);
        let centre = placement.lock_distance.and_then(lock).unwrap_or(position);

        let Placement { width, height, depth, .. } = *placement;
        let sizes = if self.swaps_height_and_depth { [height, width, depth] } else { [depth, width, height] };
        let source = |(offset, weight): (f64, f32)| {
            let gains = arrangement.gains(inside(centre + Vector::y() * offset), sizes.map(f64::from));
            let mut powers = [0.0; _];
            for (speaker, gain) in arrangement.speakers.iter().zip(gains) {
                powers[speaker.channel] = (gain * gain) as f32;
            }
            Source { weight, powers, direction: None }
        };
        placement.diverged().map(source).collect()
    }

    /// With one side speaker left out, the other would play for the whole width of their row.
    fn with_whole_rows(&self, excluded: u64) -> u64 {
        let mut whole = excluded;
        let is_side = |point: &Vector| point.y.abs() == 1.0 && point.x.abs() != 1.0;
        for side in members(excluded).map(|index| self.points[index]).filter(is_side) {
            for (index, point) in self.points.iter().enumerate() {
                whole |= u64::from((point.x, point.z) == (side.x, side.z)) << index;
            }
        }
        whole
    }
}

impl Arrangement {
    fn new(points: &[Vector]) -> Self {
        let mut all = Self { excluded: 0, speakers: Vec::new(), extents: Extents::new(points.len()) };
        all.arrange(points, 0);
        all
    }

    /// Does not allocate once it has been called for all speakers.
    fn arrange(&mut self, points: &[Vector], excluded: u64) {
        let playing = points.iter().enumerate().filter(|(channel, _)| excluded >> channel & 1 == 0);
        let speaker = |(channel, own): (usize, &Vector)| {
            let span = |axis: usize| {
                let coarser = AXES.into_iter().take_while(move |&each| each != axis);
                let group = playing.clone().filter(|(_, other)| coarser.clone().all(|each| other[each] == own[each]));
                let places = group.map(|(_, other)| other[axis]);
                let below = places.clone().filter(|&at| at < own[axis]).reduce(f64::max);
                Span { own: own[axis], below, above: places.filter(|&at| at > own[axis]).reduce(f64::min) }
            };
            CubeSpeaker { channel, spans: std::array::from_fn(span) }
        };
        self.excluded = excluded;
        self.speakers.clear();
        self.speakers.extend(playing.clone().map(speaker));
        self.speakers.sort_unstable_by_key(|speaker| AXES.map(|axis| (speaker.spans[axis].own * 1e6) as i64));
        self.extents.forget();
    }

    /// In the order of [`Self::speakers`].
    fn gains(&mut self, centre: Vector, sizes: [f64; 3]) -> Gains {
        let mut gains = [0.0; _];
        for (gain, speaker) in gains.iter_mut().zip(&self.speakers) {
            if speaker.spans.iter().zip(&centre).all(|(span, &at)| span.reaches(at)) {
                *gain = speaker.spans.iter().zip(&centre).map(|(span, &at)| span.gain(at)).product();
            }
        }
        if sizes.iter().any(|&size| size > 0.0) {
            self.extents.widen(&self.speakers, centre, sizes, &mut gains[..self.speakers.len()]);
        }
        gains
    }
}

impl Span {
    fn reaches(&self, at: f64) -> bool {
        self.below.is_none_or(|below| at > below) && self.above.is_none_or(|above| at < above)
    }

    /// A quarter of a cosine from the speaker to its neighbour. With no neighbour on that side it stays at 1.
    fn gain(&self, at: f64) -> f64 {
        match if at < self.own { self.below } else { self.above } {
            _ if !self.reaches(at) => 0.0,
            Some(neighbour) => ((at - self.own) / (neighbour - self.own) * FRAC_PI_2).cos(),
            None => 1.0,
        }
    }
}

/// Where a speaker stands among `all`. Of two that would share a corner, one moves along the wall.
fn point(label: Label, all: &[Label]) -> Vector {
    const WIDE: f64 = std::f64::consts::SQRT_2 - 1.0;
    let azimuth_of = |label: Label| label.direction().unwrap_or_default().azimuth_deg;
    let azimuth_deg = azimuth_of(label);
    let has = |wanted_deg: f32| {
        all.iter().any(|&other| other.layer() == label.layer() && azimuth_of(other).abs() == wanted_deg)
    };
    let (front, side) = match azimuth_deg.abs() as u8 {
        _ if label.layer() == Layer::Top => (0.0, 0.0),
        0 => (1.0, 0.0),
        15 => (1.0, 0.5),
        30 if has(45.0) => (1.0, 0.75),
        30 | 45 => (1.0, 1.0),
        60 => (WIDE, 1.0),
        90 => (0.0, 1.0),
        110 if has(135.0) => (-WIDE, 1.0),
        110 | 135 => (-1.0, 1.0),
        _ => (-1.0, 0.0),
    };
    let up = match label.layer() {
        Layer::Upper | Layer::Top => 1.0,
        Layer::Lower => -1.0,
        _ => 0.0,
    };
    Vector::new(front, f64::copysign(side, azimuth_deg.into()), up)
}
