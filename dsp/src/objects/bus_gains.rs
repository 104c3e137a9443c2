//! From a track's place to its gain on each bus.

use std::sync::Arc;

use super::buses::{BASS, BusGains, DIFFUSE, EARS, LFE, Term};
use super::object_panner::{ObjectPanner, total_powers};
use super::render_target::{RenderTarget, widest};
use super::trims::TrimShares;
use super::{Parts, Place, Placement, RenderOptions, scene};
use crate::format::{Convention, Format, Label, Layer, SpeakerLayout};
use crate::geometry::Gains;
use crate::geometry::harmonics::{channel_count, plane_wave};
use crate::kit::simd::Cpu;
use crate::param::{Decoder, Latency, OutputFormat, Rules, Settings};
use crate::plan::{Bus, Resources};
use crate::{Route, Routing};

pub(super) struct TrackGains {
    pub(super) buses: BusGains,
    pub(super) trim_shares: TrimShares,
}

impl TrackGains {
    pub(super) const SILENT: Self = Self { buses: [0.0; _], trim_shares: TrimShares::UNTRIMMED };
}

pub(super) struct GainCalculator {
    target: Arc<RenderTarget>,
    /// If the programme has anything to pan.
    panner: Option<ObjectPanner>,
    /// On 9.1.6, if there are trims to apply.
    trim_panner: Option<ObjectPanner>,
    /// From first order up: the routes from an ambiX scene to the target's speakers.
    decoders: Vec<Vec<Route>>,
    /// Until then the decorrelators need not run.
    pub(super) has_been_diffuse: bool,
}

impl GainCalculator {
    pub(super) fn new(
        cpu: Cpu,
        target: Arc<RenderTarget>,
        parts: &Parts,
        options: RenderOptions<'_>,
        is_trimmed: bool,
    ) -> Self {
        let is_scene = target.scene_order.is_some();
        // The rules are for speakers. A scene and the distance stage need no width to let a near object pass smoothly.
        let rules = if is_scene { Rules::MpegH } else { options.settings.rules() };
        let keeps_size = is_scene || options.has_object_distance;
        let on_widest = || ObjectPanner::nominal(cpu, &Vec::from_iter(widest().copied()), rules, keeps_size);
        let decoded_orders = 1..=parts.scene_order.filter(|_| !is_scene).unwrap_or(0);
        Self {
            panner: parts.is_panned.then(|| ObjectPanner::new(cpu, &target, rules, keeps_size)),
            trim_panner: (parts.is_panned && is_trimmed).then(on_widest),
            decoders: decoded_orders.map(|order| decoder(order, options.settings.decoder(), &target)).collect(),
            target,
            has_been_diffuse: false,
        }
    }

    /// Where the decorrelator of a speaker plays.
    pub(super) fn diffuser_terms(&self, speaker: usize) -> Vec<Term> {
        let term = |(bus, gain): (usize, f32)| Term { bus, from: gain, to: gain };
        if self.target.scene_order.is_none() {
            return vec![term((speaker, 1.0))];
        }
        let mut gains = self.of_speaker(self.target.labels[speaker]).buses;
        BASS.enumerate().for_each(|(harmonic, bus)| gains[bus] = -gains[harmonic]);
        gains.into_iter().enumerate().filter(|(_, gain)| gain.abs() > 1e-9).map(term).collect()
    }

    pub(super) fn gains(&mut self, place: &Place) -> TrackGains {
        match *place {
            Place::Speaker(label) => self.of_speaker(label),
            Place::SpeakerAt(label, position) => {
                let is_there = self.target.layout.speakers().iter().any(|speaker| speaker.label == Some(label));
                if is_there || label.layer() == Layer::Lfe {
                    return self.of_speaker(label);
                }
                TrackGains {
                    trim_shares: TrimShares::of([(label, 1.0)]),
                    ..self.of_object(&Placement::point(position))
                }
            }
            Place::Harmonic { convention, order, channel } => self.of_harmonic(convention, order, channel),
            Place::Panned(ref placement) => self.of_object(placement),
            Place::LeftEar => self.of_ear(EARS.start, Label::M_L030),
            Place::RightEar => self.of_ear(EARS.start + 1, Label::M_R030),
        }
    }

    fn of_speaker(&self, label: Label) -> TrackGains {
        let (mut buses, target) = ([0.0; _], &*self.target);
        let in_layout = || Some(SpeakerLayout::of_custom(&target.layout).find(label)?.channel);
        let channel = target.labels.iter().position(|&each| each == label).or_else(in_layout);
        let direction = label.direction().unwrap_or_default().vector();
        match (target.scene_order, channel) {
            (Some(_), _) if label.layer() == Layer::Lfe => buses[LFE] = 1.0,
            (Some(_), _) => self.write(&plane_wave(direction), 1.0, &mut buses),
            (None, Some(channel)) => buses[channel] = 1.0,
            (None, None) => self.write(&target.layout.triangulation().vbap.place(direction), 1.0, &mut buses),
        }
        TrackGains { buses, trim_shares: TrimShares::of([(label, 1.0)]) }
    }

    fn of_ear(&self, bus: usize, speaker: Label) -> TrackGains {
        if !self.target.is_binaural {
            return self.of_speaker(speaker);
        }
        let mut gains = TrackGains::SILENT;
        gains.buses[bus] = 1.0;
        gains
    }

    fn of_harmonic(&self, convention: Convention, order: usize, channel: usize) -> TrackGains {
        let (mut harmonics, mut gains): (Gains, _) = ([0.0; _], TrackGains::SILENT);
        let reads = harmonics.iter_mut().zip(convention.reading(order.min(convention.max_order())));
        reads.filter(|(_, read)| read.channel == channel).for_each(|(gain, read)| *gain = read.gain);
        if self.target.scene_order.is_some() {
            self.write(&harmonics, 1.0, &mut gains.buses);
        }
        for route in self.decoders.get(order.saturating_sub(1)).or(self.decoders.last()).into_iter().flatten() {
            gains.buses[route.output] += route.gain * harmonics[route.input] as f32;
        }
        gains
    }

    fn of_object(&mut self, placement: &Placement) -> TrackGains {
        let mut gains = TrackGains::SILENT;
        let Some(panner) = &mut self.panner else { return gains };
        let sources = panner.pan(placement);
        let powers = &total_powers(&sources)[..self.target.speaker_count];
        let mut direct_share = 1.0 - placement.diffuse.clamp(0.0, 1.0);
        if self.target.scene_order.is_some() {
            let encoded = scene::encode(placement, &sources, &panner.sphere);
            direct_share *= 1.0 - encoded.wide_share;
            self.write(&encoded.harmonics, direct_share.sqrt(), &mut gains.buses);
            let bass = scene::first_order_mean(powers).map(|gain| (1.0 - direct_share.sqrt()) * gain);
            gains.buses[BASS].copy_from_slice(&bass);
        } else {
            gains.buses.iter_mut().zip(powers).for_each(|(gain, power)| *gain = (direct_share * power).sqrt());
        }
        if direct_share < 1.0 {
            let diffuse = gains.buses[DIFFUSE..].iter_mut().zip(powers);
            diffuse.for_each(|(gain, power)| *gain = ((1.0 - direct_share) * power).sqrt());
            self.has_been_diffuse = true;
        }
        if let Some(panner) = &mut self.trim_panner {
            gains.trim_shares = TrimShares::of(widest().copied().zip(total_powers(&panner.pan(placement))));
        }
        gains
    }

    /// Writes to the buses of the output's channels.
    fn write(&self, gains: &Gains, factor: f32, buses: &mut BusGains) {
        let buses = &mut buses[..self.target.channel_count()];
        buses.iter_mut().zip(gains).for_each(|(bus, &gain)| *bus = factor * gain as f32);
    }
}

/// The routes that the engine would take from a scene of that order to the target's speakers, without an upmix.
fn decoder(order: usize, decoder: Decoder, target: &RenderTarget) -> Vec<Route> {
    let settings =
        Settings::default().with_output(OutputFormat::Custom).with_decoder(decoder).with_latency(Latency::Live);
    let Ok(settings) = settings.with_order(Some(order)) else { return Vec::new() };
    let bus = Bus::file(channel_count(order), Some(Format::Ambisonic(Convention::Ambix, order)));
    let resources = Resources { output_layout: Some(target.layout.clone()), ..Resources::default() };
    Routing::of(&settings, bus, &resources).passive_routes()
}
