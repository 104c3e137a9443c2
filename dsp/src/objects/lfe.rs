//! The LFE of a programme that is mixed into a scene. It is treated as the engine treats that of a plain 5.1 file.

use std::f32::consts::FRAC_1_SQRT_2;

use super::Parts;
use super::buses::{Buses, EARS, LFE, Term};
use super::render_target::RenderTarget;
use crate::format::{Label, Speaker, SpeakerLayout};
use crate::hrtf::Lengths;
use crate::kit::{Biquad, Cascade, DelayLines, Glide, Lanes, Setup};
use crate::param::{LfeFold, Param, Rules, Settings};
use crate::plan::Controls;
use crate::sources::distance::Distance;

/// Where `lfe-fold low` cuts off.
const LOW_PASS_HZ: f64 = 120.0;

/// Whether an LFE is heard on an output that has none.
pub(super) fn is_folded(settings: &Settings) -> bool {
    settings.lfe_fold() != LfeFold::Auto || settings.rules() == Rules::MpegH
}

pub(super) struct LfeFolder {
    setup: Setup,
    gain: Glide,
    low_pass: Option<Box<(Cascade<2>, Lanes)>>,
    /// On headphones the LFE goes past the scene, which would give it reverb. Elsewhere it joins W.
    bypass: Option<Bypass>,
}

/// What the engine would otherwise have done to the LFE.
struct Bypass {
    distance: Distance,
    /// The delay that all HRTFs share, which keeps the LFE in phase with the bass of the other channels.
    lead: DelayLines,
    lead_frames: usize,
}

impl LfeFolder {
    /// `None` unless there is an LFE to fold into a scene.
    pub(super) fn new(setup: Setup, parts: &Parts, target: &RenderTarget, settings: &Settings) -> Option<Self> {
        let low_pass = || {
            let sections = Biquad::fourth_order_low_pass(LOW_PASS_HZ / f64::from(setup.rate_hz));
            Box::new((Cascade::uniform(sections), Lanes::SILENT))
        };
        let bypass = || {
            // Beside binaural tracks, the caller delays the whole pair.
            let lead_frames = if parts.has_binaural { 0 } else { Lengths::at(setup.rate_hz).lead_frames };
            Bypass { distance: Distance::new(setup), lead: DelayLines::new(1, lead_frames), lead_frames }
        };
        (parts.has_lfe() && target.scene_order.is_some() && is_folded(settings)).then(|| {
            let mut folder = Self {
                setup,
                gain: Glide::linear(setup.glide_frames()),
                low_pass: (settings.lfe_fold() == LfeFold::Low).then(low_pass),
                bypass: target.is_binaural.then(bypass),
            };
            folder.follow(&Controls::new(settings), true);
            folder
        })
    }

    pub(super) fn keep_in_scene(&mut self) {
        self.bypass = None;
    }

    pub(super) fn follow(&mut self, controls: &Controls, is_at_start: bool) {
        let (gain, distance) =
            (controls.level(Param::LfeGain), self.bypass.as_mut().map(|bypass| &mut bypass.distance));
        if is_at_start {
            let mut lfe_alone = SpeakerLayout::default();
            lfe_alone.speakers.push(Speaker::standard(0, Label::LFE1));
            self.gain.jump(gain);
            distance.into_iter().for_each(|distance| distance.start_speakers(&lfe_alone, controls.distance));
        } else {
            self.gain.aim(gain);
            distance.into_iter().for_each(|distance| distance.follow(controls.distance));
        }
    }

    pub(super) fn process(&mut self, buses: &mut Buses, frames: usize) {
        let mut lfe = [buses.channels[LFE]];
        self.gain.scale(self.setup.cpu, &mut lfe, frames);
        if let Some((low_pass, lanes)) = self.low_pass.as_deref_mut() {
            low_pass.process_channels(self.setup.cpu, lanes, &mut lfe, frames);
        }
        let Some(Bypass { distance, lead, lead_frames }) = &mut self.bypass else {
            return buses.add(&[Term { bus: 0, from: 1.0, to: 1.0 }], None, &lfe[0][..frames], 0);
        };
        distance.process(&mut lfe, frames);
        lead.delay(&mut lfe, frames, |_| *lead_frames);
        let ears = [EARS.start, EARS.start + 1].map(|bus| Term { bus, from: FRAC_1_SQRT_2, to: FRAC_1_SQRT_2 });
        buses.add(&ears, None, &lfe[0][..frames], 0);
    }
}
