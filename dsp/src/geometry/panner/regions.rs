//! The point source panner of ITU-R BS.2127.
//!
//! Virtual speakers fill the gaps above and below the ear-level ones, and stand at the poles. The convex hull of all
//! their nominal positions divides the sphere into triangles and quadrilaterals, whose corners then move to where the
//! speakers really are. Layouts that the recommendation does not list are treated in the same way.

use std::f32::consts::FRAC_1_SQRT_2;

use arrayvec::ArrayVec;

use super::{PanGains, Rear, hull, normalize};
use crate::geometry::{Direction, Loudspeaker, Vector};

/// The nominal elevation of the upper layer, and the depth of the lower one.
const LAYER_DEG: f32 = 30.0;
/// An ear-level speaker gets a virtual one in another layer if it stands this much further back than all of that layer.
const LAYER_GAP_DEG: f32 = 40.0;

pub(super) struct Regions {
    regions: Vec<Region>,
    /// For each vertex, the channels that play it and their gains.
    feeds: Vec<Feeds>,
    /// Speakers that are all in front are panned as if these completed them to 5.0. The surrounds come first.
    stand_ins: Vec<StandIn>,
    rear: Rear,
    channel_count: usize,
}

type Feeds = Vec<(usize, f32)>;

#[derive(Clone)]
struct Vertex {
    direction: Direction,
    nominal: Direction,
    feeds: Feeds,
}

/// A speaker of 5.0 that the layout lacks. It is panned to a spare channel, and then downmixed.
struct StandIn {
    channel: usize,
    downmix: Feeds,
}

/// A convex triangle or quadrilateral on the sphere.
struct Region {
    vertices: ArrayVec<usize, 4>,
    /// For the edge from each corner to the next, the normal that points into the region.
    normals: ArrayVec<Vector, 4>,
    /// In a quadrilateral: from its last edge to its second, and from its first edge to its third.
    sweeps: Option<[Sweep; 2]>,
}

/// A great circle that moves across a quadrilateral as t goes from 0 to 1. Its normal is a polynomial in t.
struct Sweep {
    constant: Vector,
    linear: Vector,
    quadratic: Vector,
}

impl Regions {
    /// `None` if a speaker has no label, if they do not enclose the listener, or if their positions fold a region over.
    pub(super) fn new(speakers: &[Loudspeaker], rear: Rear) -> Option<Self> {
        let vertex = |speaker: &Loudspeaker| {
            let feeds = vec![(speaker.channel?, 1.0)];
            Some(Vertex { direction: speaker.direction, nominal: speaker.nominal?, feeds })
        };
        let mut vertices: Vec<Vertex> = speakers.iter().map(vertex).collect::<Option<_>>()?;
        let stand_ins = add_stand_ins(&mut vertices, Loudspeaker::free_channels(speakers))?;
        let channel_count = vertices.iter().map(|vertex| vertex.feeds[0].0 + 1).max()?;
        add_layer_copies(&mut vertices);
        let first_pole = vertices.len();
        add_poles(&mut vertices);

        let mut facets = hull::facets(&Vec::from_iter(vertices.iter().map(|vertex| vertex.nominal.vector())))?;
        let mut positions = Vec::from_iter(vertices.iter().map(|vertex| vertex.direction.vector()));
        let mut feeds = Vec::from_iter(vertices.into_iter().map(|vertex| vertex.feeds));
        for pole in first_pole..feeds.len() {
            let around = facets.iter().filter(|facet| facet.contains(&pole)).flatten();
            feeds[pole] = shared_among(around.copied().filter(|&vertex| vertex < first_pole), &feeds);
        }
        let poles = first_pole..feeds.len();
        let mut regions = Vec::new();
        for facet in &mut facets {
            let hub = match facet.iter().find(|vertex| poles.contains(vertex)) {
                Some(&pole) => pole,
                None if facet.len() <= 4 => {
                    regions.push(Region::new(facet, &positions)?);
                    continue;
                }
                // No layout of the recommendation has a larger facet. It gets a virtual speaker, as a pole does.
                None => {
                    positions.push(facet.iter().map(|&vertex| positions[vertex]).sum::<Vector>().normalize());
                    feeds.push(shared_among(facet.iter().copied(), &feeds));
                    feeds.len() - 1
                }
            };
            facet.push(facet[0]);
            for edge in facet.windows(2).filter(|edge| !edge.contains(&hub)) {
                regions.push(Region::new(&[edge[0], edge[1], hub], &positions)?);
            }
        }
        Some(Self { regions, feeds, stand_ins, rear, channel_count })
    }

    pub(super) fn gains(&self, direction: Vector) -> PanGains {
        let mut gains = [0.0; _];
        let inside = self.regions.iter().find(|region| region.contains(direction));
        for (vertex, weight) in inside.into_iter().flat_map(|region| region.weights(direction)) {
            self.feeds[vertex].iter().for_each(|&(channel, gain)| gains[channel] += gain * weight as f32);
        }
        let level = if self.rear == Rear::Lowered { self.lowered_level(gains) } else { 1.0 };
        for stand_in in &self.stand_ins {
            let weight = std::mem::take(&mut gains[stand_in.channel]);
            stand_in.downmix.iter().for_each(|&(channel, gain)| gains[channel] += gain * weight);
        }
        normalize(&mut gains[..self.channel_count]);
        gains[..self.channel_count].iter_mut().for_each(|gain| *gain *= level);
        gains
    }

    /// From 0 dB in front to −3 dB behind, by the balance of the `gains` on 5.0.
    fn lowered_level(&self, mut gains: PanGains) -> f32 {
        let surrounds = self.stand_ins.iter().take(2).map(|surround| std::mem::take(&mut gains[surround.channel]));
        let back = surrounds.fold(0.0, f32::max);
        let front = gains[..self.channel_count].iter().copied().fold(0.0, f32::max);
        FRAC_1_SQRT_2.powf(back / (front + back).max(f32::MIN_POSITIVE))
    }
}

impl Region {
    /// Takes the corners in anticlockwise order. `None` unless they form a convex polygon in that order.
    fn new(vertices: &[usize], positions: &[Vector]) -> Option<Self> {
        let corner = |index: usize| positions[vertices[index % vertices.len()]];
        let normals = ArrayVec::from_iter((0..vertices.len()).map(|edge| corner(edge).cross(&corner(edge + 1))));
        let is_convex = normals.iter().enumerate().all(|(edge, normal)| normal.dot(&corner(edge + 2)) > 1e-6);
        let sweep = |first: usize| Sweep::new([0, 1, 2, 3].map(|index| corner(first + index)));
        let sweeps = (vertices.len() == 4).then(|| [sweep(0), sweep(1)]);
        is_convex.then(|| Self { vertices: vertices.iter().copied().collect(), normals, sweeps })
    }

    fn contains(&self, direction: Vector) -> bool {
        self.normals.iter().all(|normal| normal.dot(&direction) > -1e-12)
    }

    /// Weights for the corners whose weighted sum points in `direction`.
    fn weights(&self, direction: Vector) -> impl Iterator<Item = (usize, f64)> {
        let weights = match &self.sweeps {
            Some([first, second]) => {
                let (x, y) = (first.position(direction), second.position(direction));
                [(1.0 - x) * (1.0 - y), x * (1.0 - y), x * y, (1.0 - x) * y]
            }
            None => {
                let [a, b, c] = [1, 2, 0].map(|opposite| self.normals[opposite].dot(&direction).max(0.0));
                [a, b, c, 0.0]
            }
        };
        self.vertices.iter().copied().zip(weights)
    }
}

impl Sweep {
    /// The circle passes through `a + t (b − a)` and `d + t (c − d)`.
    fn new([a, b, c, d]: [Vector; 4]) -> Self {
        let (near_edge, far_edge) = (b - a, c - d);
        let linear = a.cross(&far_edge) + near_edge.cross(&d);
        Self { constant: a.cross(&d), linear, quadratic: near_edge.cross(&far_edge) }
    }

    /// The t at which the circle passes through `direction`, which lies in the quadrilateral.
    fn position(&self, direction: Vector) -> f64 {
        let [constant, linear, quadratic] = [self.constant, self.linear, self.quadratic].map(|v| v.dot(&direction));
        // The polynomial rises through zero there. In this form the root stays exact where the edges are parallel.
        let root = (linear * linear - 4.0 * quadratic * constant).max(0.0).sqrt();
        let position =
            if linear > 0.0 { -2.0 * constant / (root + linear) } else { (root - linear) / (2.0 * quadratic) };
        if position > 0.0 { position.min(1.0) } else { 0.0 }
    }
}

impl Vertex {
    fn is_at_ear_level(&self) -> bool {
        self.nominal.elevation_deg == 0.0
    }

    /// A vertex whose real position is its nominal one.
    fn standard(azimuth_deg: f32, elevation_deg: f32, feeds: Feeds) -> Self {
        let direction = Direction::new(azimuth_deg, elevation_deg);
        Self { direction, nominal: direction, feeds }
    }
}

/// The recommendation's rule for stereo, which serves every layout that has left and right but no surrounds.
fn add_stand_ins(vertices: &mut Vec<Vertex>, mut free_channels: impl Iterator<Item = usize>) -> Option<Vec<StandIn>> {
    if vertices.iter().any(|vertex| vertex.is_at_ear_level() && vertex.nominal.azimuth_deg.abs() >= 90.0) {
        return Some(Vec::new());
    }
    let find = |azimuth_deg: f32| vertices.iter().find(|vertex| vertex.nominal == Direction::new(azimuth_deg, 0.0));
    let (left, right) = (find(30.0)?, find(-30.0)?);
    let mut added = vec![
        Vertex::standard(110.0, 0.0, vec![(left.feeds[0].0, FRAC_1_SQRT_2)]),
        Vertex::standard(-110.0, 0.0, vec![(right.feeds[0].0, FRAC_1_SQRT_2)]),
    ];
    if find(0.0).is_none() && find(15.0).is_none() {
        // With this gain, a source between left and right still follows the tangent law.
        let middle = left.direction.vector() + right.direction.vector();
        let feeds = Vec::from([left, right].map(|side| (side.feeds[0].0, middle.norm().recip() as f32)));
        added.push(Vertex { direction: Direction::of(middle), nominal: Direction::default(), feeds });
    }
    let mut stand_ins = Vec::new();
    for mut vertex in added {
        let channel = free_channels.next()?;
        stand_ins.push(StandIn { channel, downmix: std::mem::replace(&mut vertex.feeds, vec![(channel, 1.0)]) });
        vertices.push(vertex);
    }
    Some(stand_ins)
}

/// Copies the ear-level speakers into the upper and the lower layer, wherever those leave a gap.
fn add_layer_copies(vertices: &mut Vec<Vertex>) {
    let middle = Vec::from_iter(vertices.iter().filter(|vertex| vertex.is_at_ear_level()).cloned());
    for layer_deg in [-LAYER_DEG, LAYER_DEG] {
        let is_in_layer = |vertex: &&Vertex| (vertex.nominal.elevation_deg - layer_deg).abs() < LAYER_DEG;
        let layer = vertices.iter().filter(is_in_layer);
        let widest_deg = layer.clone().map(|vertex| vertex.nominal.azimuth_deg.abs()).reduce(f32::max);
        let elevation_deg = match layer.clone().count() {
            0 => layer_deg,
            count => layer.map(|vertex| vertex.direction.elevation_deg).sum::<f32>() / count as f32,
        };
        let first_deg = widest_deg.map_or(0.0, |widest_deg| widest_deg + LAYER_GAP_DEG);
        let beyond = middle.iter().filter(|vertex| vertex.nominal.azimuth_deg.abs() >= first_deg);
        vertices.extend(beyond.map(|vertex| Vertex {
            direction: Direction { elevation_deg, ..vertex.direction },
            nominal: Direction { elevation_deg: layer_deg, ..vertex.nominal },
            feeds: vertex.feeds.clone(),
        }));
    }
}

/// The zenith gets no virtual speaker if a real one stands above the upper layer.
fn add_poles(vertices: &mut Vec<Vertex>) {
    if vertices.iter().all(|vertex| vertex.nominal.elevation_deg <= LAYER_DEG) {
        vertices.push(Vertex::standard(0.0, 90.0, Vec::new()));
    }
    vertices.push(Vertex::standard(0.0, -90.0, Vec::new()));
}

/// The feeds of a virtual speaker whose power its neighbours share equally. A neighbour may be listed twice.
fn shared_among(neighbours: impl Iterator<Item = usize>, feeds: &[Feeds]) -> Feeds {
    let neighbours = std::collections::BTreeSet::from_iter(neighbours);
    let share = (neighbours.len() as f32).sqrt().recip();
    neighbours.into_iter().flat_map(|vertex| &feeds[vertex]).map(|&(channel, gain)| (channel, share * gain)).collect()
}
