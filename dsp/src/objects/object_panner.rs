//! How an object's power is shared among the speakers of the render target.

use arrayvec::ArrayVec;

use super::cube::Cube;
use super::render_target::{RenderTarget, is_downmix_of_5_1, labelled_layout, widest};
use super::sphere::Sphere;
use super::{Placement, Position};
use crate::conversion::feeds;
use crate::format::{Label, Speaker, SpeakerLayout};
use crate::geometry::{PanGains, Rear, Vector};
use crate::kit::simd::Cpu;
use crate::param::Rules;

/// One of the up to three sources that an object diverges into.
pub(super) struct Source {
    /// Its share of the object's power.
    pub(super) weight: f32,
    /// The share of its own power on each speaker.
    pub(super) powers: PanGains,
    /// Where it is, if it is polar and no zone displaces it.
    pub(super) direction: Option<Vector>,
}

pub(super) type Sources = ArrayVec<Source, 3>;

/// The share of the whole object's power on each speaker.
pub(super) fn total_powers(sources: &[Source]) -> PanGains {
    let mut total = [0.0; _];
    sources.iter().for_each(|source| add_scaled(&source.powers, source.weight, &mut total));
    total
}

/// For each speaker that objects are panned to, the share of its power on each speaker of the target.
type Fold = Vec<PanGains>;

pub(super) struct ObjectPanner {
    pub(super) sphere: Sphere,
    cube: Cube,
    /// Each is there if that kind of object is panned to other speakers than the target's.
    polar_fold: Option<Fold>,
    cartesian_fold: Option<Fold>,
}

impl ObjectPanner {
    /// With `keeps_size`, a polar object does not grow as it comes nearer than the speakers.
    pub(super) fn new(cpu: Cpu, target: &RenderTarget, rules: Rules, keeps_size: bool) -> Self {
        let outputs = SpeakerLayout::of_custom(&target.layout);
        let labels = Vec::from_iter(outputs.mains().filter_map(|speaker| speaker.label));
        if labels.is_empty() {
            let powers = |label: &Label| {
                let direction = label.direction().unwrap_or_default().vector();
                target.layout.triangulation().vbap.place(direction).map(|gain| (gain * gain) as f32)
            };
            return Self {
                sphere: Sphere::new(cpu, &target.layout, Rear::KeepsPower, keeps_size),
                cube: Cube::new(&Vec::from_iter(widest().copied()), rules),
                polar_fold: None,
                cartesian_fold: Some(widest().map(powers).collect()),
            };
        }
        if is_downmix_of_5_1(rules) {
            // The speakers that no channel of 9.1.6 is folded into, such as a lower layer, take part as well.
            let mut wide = Vec::from_iter(widest().copied());
            let fold = lo_ro_fold(&wide, &outputs);
            let unreached = outputs.mains().filter(|speaker| fold.iter().all(|row| row[speaker.channel] == 0.0));
            wide.extend(unreached.filter_map(|speaker| speaker.label));
            let fold = Some(lo_ro_fold(&wide, &outputs));
            return Self {
                polar_fold: fold.clone(),
                cartesian_fold: fold,
                ..Self::nominal(cpu, &wide, rules, keeps_size)
            };
        }
        let mut panner = Self::nominal(cpu, &labels, rules, keeps_size);
        if target.has_custom_positions {
            panner.sphere = Sphere::new(cpu, &target.layout, rear(&labels, rules), keeps_size);
        }
        panner
    }

    /// For speakers that stand where BS.2051 puts them, which is where a master's positions expect them.
    pub(super) fn nominal(cpu: Cpu, labels: &[Label], rules: Rules, keeps_size: bool) -> Self {
        let placed = labels.iter().filter_map(|&label| Some((label, label.nominal_direction(labels.iter().copied())?)));
        Self {
            sphere: Sphere::new(cpu, &labelled_layout(placed), rear(labels, rules), keeps_size),
            cube: Cube::new(labels, rules),
            polar_fold: None,
            cartesian_fold: None,
        }
    }

    pub(super) fn pan(&mut self, placement: &Placement) -> Sources {
        let (mut sources, fold) = match placement.position {
            Position::Polar { direction, distance } => {
                (self.sphere.pan(direction, distance, placement), &self.polar_fold)
            }
            Position::Cube(point) => (self.cube.pan(point, placement), &self.cartesian_fold),
        };
        if let Some(fold) = fold {
            // By power, as amplitudes that meet in one speaker would make the object louder.
            for source in &mut sources {
                let unfolded = std::mem::replace(&mut source.powers, [0.0; _]);
                let playing = fold.iter().zip(unfolded).filter(|&(_, power)| power > 0.0);
                playing.for_each(|(row, power)| add_scaled(row, power, &mut source.powers));
            }
        }
        sources
    }
}

/// BS.2127 lowers what is behind the listener on stereo.
fn rear(labels: &[Label], rules: Rules) -> Rear {
    if rules == Rules::Itu && labels.len() == 2 { Rear::Lowered } else { Rear::KeepsPower }
}

/// The routes that bed channels with these labels take under Lo/Ro.
fn lo_ro_fold(labels: &[Label], outputs: &SpeakerLayout<'_>) -> Fold {
    let mut inputs = SpeakerLayout::default();
    inputs.speakers.extend(labels.iter().enumerate().map(|(channel, &label)| Speaker::standard(channel, label)));
    let powers = |source: &Speaker| {
        let mut powers = [0.0; _];
        feeds(source, &inputs, outputs, Rules::LoRo).iter().for_each(|feed| powers[feed.output] += feed.gain.powi(2));
        powers
    };
    inputs.speakers.iter().map(powers).collect()
}

fn add_scaled(powers: &PanGains, weight: f32, sums: &mut PanGains) {
    sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += weight * power);
}
