//! From a track's place to its gain on each of the stage's buses.

use std::collections::HashMap;

use super::cube::Cube;
use super::render_target::{RenderTarget, plain_settings, widest};
use super::sphere::{Patch, direction_of, patches};
use super::zones::{excluded, locked, unless_all};
use super::{Destination, Place, Placement, Position};
use crate::format::{Convention, Format, Label, Speaker, SpeakerLayout};
use crate::geometry::harmonics::plane_wave;
use crate::geometry::{Direction, Gains, Vector};
use crate::kit::block::MAX_CHANNELS;
use crate::kit::ramp;
use crate::param::Param;
use crate::plan::{Bus, Resources};
use crate::{Route, Routing};

/// The speakers are the first buses. These are where the others start.
pub(super) const DIFFUSE: usize = MAX_CHANNELS;
pub(super) const SCENE: usize = 2 * MAX_CHANNELS;

/// The mean of the harmonics over a wide object lacks the higher orders, and is dull and quiet once it is decoded. So
/// between these sizes a scene goes over to decorrelated speakers.
const COHERENT_SIZE_DEG: f32 = 20.0;
const DIFFUSE_SIZE_DEG: f32 = 60.0;

pub(super) type BusGains = [f32; SCENE + MAX_CHANNELS];

pub(super) struct Panning {
    pub(super) render_target: RenderTarget,
    /// Whether anything so far was diffuse.
    pub(super) has_diffuse: bool,
    /// The venue's, without an LFE.
    speakers: Vec<Speaker>,
    cube: Cube,
    /// In an unlabelled room: how each of the cube's speakers is played.
    stand_ins: Vec<Gains>,
    /// The routes from each kind of scene that has come up.
    decoders: HashMap<(Convention, usize), Vec<Route>>,
    decoder_value: f32,
    has_object_distance: bool,
}

impl Panning {
    pub(super) fn new(render_target: RenderTarget, destination: Destination<'_>) -> Self {
        let speakers: Vec<Speaker> = SpeakerLayout::of_custom(&render_target.custom_layout).mains().copied().collect();
        let is_labelled = !render_target.labels.is_empty();
        let labels: Vec<(usize, Label)> = match is_labelled {
            true => speakers.iter().filter_map(|speaker| Some((speaker.channel, speaker.label?))).collect(),
            false => widest().iter().copied().enumerate().collect(),
        };
        let cube = Cube::new(&labels);
        let stand_in =
            |speaker: &Speaker| render_target.custom_layout.triangulation().vbap.place(speaker.direction.vector());
        Self {
            stand_ins: cube.speakers.iter().filter(|_| !is_labelled).map(stand_in).collect(),
            render_target,
            has_diffuse: false,
            speakers,
            cube,
            decoders: HashMap::new(),
            decoder_value: destination.settings.get(Param::Decoder),
            has_object_distance: destination.has_object_distance,
        }
    }

    pub(super) fn gains(&mut self, place: &Place) -> BusGains {
        let mut gains = [0.0; _];
        match *place {
            Place::Speaker(label) => write(&self.of_label(label), 1.0, &mut gains),
            Place::Harmonic { convention, order, channel } => {
                let first = if self.render_target.scene_order.is_some() { SCENE } else { 0 };
                for route in self.decoder(convention, order).iter().filter(|route| route.input == channel) {
                    gains[first + route.output] += route.gain;
                }
            }
            Place::Panned(ref placement) => self.pan(placement, &mut gains),
        }
        gains
    }

    fn of_label(&self, label: Label) -> Gains {
        let in_layout = || Some(SpeakerLayout::of_custom(&self.render_target.custom_layout).find(label)?.channel);
        match self.render_target.labels.iter().position(|&each| each == label).or_else(in_layout) {
            Some(own) => std::array::from_fn(|channel| f64::from(channel == own)),
            None => self
                .render_target
                .custom_layout
                .triangulation()
                .vbap
                .place(label.direction().unwrap_or_default().vector()),
        }
    }

    fn decoder(&mut self, convention: Convention, order: usize) -> &[Route] {
        self.decoders.entry((convention, order)).or_insert_with(|| {
            let mut settings = match self.render_target.scene_order {
                Some(wanted) => plain_settings(Convention::Ambix.name(), wanted),
                None => plain_settings(Format::Custom.name(), order),
            };
            settings.set(Param::Decoder, self.decoder_value);
            let bus = Bus::file(convention.channel_count(order), Some(Format::Ambisonic(convention, order)));
            Routing::of(
                &settings,
                bus,
                &Resources { output_layout: Some(self.render_target.custom_layout.clone()), ..Resources::default() },
            )
            .passive_routes()
        })
    }

    fn pan(&mut self, placement: &Placement, gains: &mut BusGains) {
        let mut diffuse_share = placement.diffuse;
        // Only speakers can be left out.
        let is_in_scene = self.render_target.scene_order.is_some() && placement.excluded_zones.is_empty();
        let (harmonics, on_speakers) = match placement.position {
            Position::Cube(point) => (None, self.in_cube(point, placement)),
            Position::Polar { direction, distance } => {
                let direction = self.locked(direction, distance, placement);
                // Harmonics and the distance stage need no width to make a near object pass smoothly.
                let stays_narrow =
                    is_in_scene || self.has_object_distance || placement.lock_distance == Some(f32::INFINITY);
                let patches =
                    Vec::from_iter(patches(direction, if stays_narrow { 1.0 } else { distance.into() }, placement));
                if is_in_scene {
                    let wide_share = ramp(placement.width.max(placement.height), COHERENT_SIZE_DEG, DIFFUSE_SIZE_DEG);
                    diffuse_share += (1.0 - diffuse_share) * wide_share;
                    let on_speakers = if diffuse_share > 0.0 { self.on_sphere(&patches, placement) } else { [0.0; _] };
                    (Some(in_scene(&patches)), on_speakers)
                } else {
                    (None, self.on_sphere(&patches, placement))
                }
            }
        };
        let direct = (1.0 - diffuse_share).sqrt();
        match harmonics {
            Some(harmonics) => write(&harmonics[..self.render_target.scene_count()], direct, &mut gains[SCENE..]),
            None => write(&on_speakers, direct, gains),
        }
        write(&on_speakers, diffuse_share.sqrt(), &mut gains[DIFFUSE..]);
        self.has_diffuse |= diffuse_share > 0.0;
    }

    fn in_cube(&self, point: [f32; 3], placement: &Placement) -> Gains {
        let (powers, mut gains) = (self.cube.powers(point, placement), [0.0; _]);
        if self.stand_ins.is_empty() {
            self.cube.speakers.iter().zip(powers).for_each(|(speaker, power)| gains[speaker.channel] = power.sqrt());
            return gains;
        }
        // By power, as two of the cube's speakers may well play from the same real one.
        for (stand_in, power) in self.stand_ins.iter().zip(powers).filter(|&(_, power)| power > 0.0) {
            add_powers(stand_in, power, &mut gains);
        }
        gains.map(f64::sqrt)
    }

    fn locked(&self, direction: Direction, distance: f32, placement: &Placement) -> Direction {
        let Some(reach) = placement.lock_distance else { return direction };
        let position = direction.vector() * f64::from(distance);
        let moved =
            locked(position, self.speakers.iter().map(|each| each.direction.vector()), reach, Vector::repeat(1.0));
        if moved.norm() > 1e-6 { direction_of(moved) } else { direction }
    }

    fn on_sphere(&self, patches: &[Patch], placement: &Placement) -> Gains {
        let (panner, mut powers) = (&self.render_target.custom_layout.triangulation().vbap, [0.0; _]);
        for patch in patches {
            for (point, weight) in patch.points() {
                add_powers(&panner.pan(point), patch.power * weight, &mut powers);
            }
        }
        let excluded = unless_all(excluded(&placement.excluded_zones, &self.speakers), self.speakers.len());
        let with_bit = |bit| self.speakers.iter().enumerate().filter(move |(index, _)| excluded >> index & 1 == bit);
        for (_, silent) in with_bit(1) {
            hand_over(silent, with_bit(0).map(|(_, speaker)| speaker), &mut powers);
        }
        powers.map(f64::sqrt)
    }
}

/// Diverged sources add as they would in the air.
fn in_scene(patches: &[Patch]) -> Gains {
    let mut gains = [0.0; _];
    for patch in patches {
        for (point, weight) in patch.points() {
            let gain = patch.power.sqrt() * weight;
            gains.iter_mut().zip(plane_wave(point)).for_each(|(sum, harmonic)| *sum += gain * harmonic);
        }
    }
    gains
}

/// Gives a speaker's power to the nearest of `others`, in its own layer if that has any.
fn hand_over<'a>(silent: &Speaker, others: impl Iterator<Item = &'a Speaker> + Clone, powers: &mut Gains) {
    let cost = |other: &Speaker| {
        (other.layer != silent.layer, (10.0 * other.direction.angle_to_deg(silent.direction)).round() as u32)
    };
    let least = others.clone().map(cost).min();
    let nearest = others.filter(|other| Some(cost(other)) == least);
    let share = std::mem::take(&mut powers[silent.channel]) / nearest.clone().count() as f64;
    nearest.for_each(|speaker| powers[speaker.channel] += share);
}

fn add_powers(gains: &Gains, weight: f64, powers: &mut Gains) {
    powers.iter_mut().zip(gains).for_each(|(power, gain)| *power += weight * gain * gain);
}

fn write(gains: &[f64], factor: f32, buses: &mut [f32]) {
    buses.iter_mut().zip(gains).for_each(|(bus, &gain)| *bus = factor * gain as f32);
}
