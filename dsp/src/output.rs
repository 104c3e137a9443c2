//! The output stage: all that follows the crossfade between the chains.
//!
//! ```text
//! chains ─► reverb ─► mono ─► correction ─► output gain ─► limiter ─► the caller's channels
//! ```
//!
//! The correction depends on the output's speakers. While those change, each chain keeps a correction of its own. The
//! other stages exist once, and carry on through any change of plan.

mod bass_management;
mod correction;
mod equalizer;
mod head_locked;
mod limiter;
mod mono;
mod reverb;
mod speaker_trims;

use self::correction::Correction;
pub(crate) use self::equalizer::EqualizerBank;
use self::head_locked::HeadLocked;
pub use self::limiter::Limiter;
pub(crate) use self::limiter::LinkedLimiter;
use self::mono::MonoSum;
use self::reverb::Reverb;
pub(crate) use self::speaker_trims::SpeakerTrims;
use crate::engine::PreparedResources;
use crate::equalizer::HeadphoneEq;
use crate::format::SpeakerTrim;
use crate::kit::block::Channel;
use crate::kit::{Glide, OnDemand, Setup, Span, Write, add_channels};
use crate::plan::{LateControls, Plan};

/// One chain's block, as the output stage receives it.
pub(crate) struct Rendered<'a> {
    pub(crate) plan: &'a Plan,
    /// By the output format's channels.
    pub(crate) outputs: &'a mut [Channel],
    /// For binaural output: what the reverb is to hear.
    pub(crate) reverb_send: &'a [Channel],
    /// The chain's share of the crossfade.
    pub(crate) share: Glide,
    /// Takes away what still rings when the chain ends.
    pub(crate) last_fade: Glide,
}

pub(crate) struct OutputStage {
    setup: Setup,
    reverb: OnDemand<Reverb>,
    head_locked: HeadLocked,
    corrections: [Correction; 2],
    leading_correction: usize,
    /// The chain that is fading out has the same output as the leading one, so they are summed at once.
    is_correction_shared: bool,
    gain: Glide,
    /// How far the output is summed to mono in this block.
    mono_share: Glide,
    limiter: OnDemand<LinkedLimiter>,
    /// What the limiter is given, by the bus's channels.
    limited: Box<[Channel]>,
    /// How many of those have been used since it started.
    limited_count: usize,
    /// Until the limiter has played out what it holds, if it is given nothing more.
    limiter_frames_left: usize,
}

impl OutputStage {
    /// How long its output may go on after its input has ended.
    pub(crate) const TAIL_SECONDS: f64 = SpeakerTrim::MAX_DELAY_S.max(reverb::RING_SECONDS);

    pub(crate) fn new(setup: Setup) -> Self {
        Self {
            setup,
            reverb: OnDemand::new(setup, Reverb::new),
            head_locked: HeadLocked::new(setup),
            corrections: [Correction::new(setup, 0), Correction::new(setup, 1)],
            leading_correction: 0,
            is_correction_shared: false,
            gain: Glide::linear(setup.glide_frames()),
            mono_share: Glide::eased(setup.glide_frames()),
            limiter: OnDemand::new(setup, LinkedLimiter::new),
            limited: Channel::many(setup.output_channels),
            limited_count: 0,
            limiter_frames_left: 0,
        }
    }

    /// Builds every stage now.
    pub(crate) fn prepare(&mut self) {
        if self.setup.may_be_binaural() {
            self.reverb.get();
        }
        self.corrections.iter_mut().for_each(Correction::prepare);
        self.limiter.get();
    }

    /// Starts from silence.
    pub(crate) fn start(
        &mut self,
        plan: &Plan,
        controls: &LateControls,
        resources: &mut PreparedResources,
        headphone_eq: Option<&HeadphoneEq>,
    ) {
        self.reverb.built_mut().into_iter().for_each(Reverb::stop);
        self.head_locked.reset();
        self.gain.jump(controls.now().output_gain);
        self.limiter_frames_left = 0;
        self.change_output(plan, controls, resources, headphone_eq);
    }

    /// A crossfade begins, to a plan with the same output.
    pub(crate) fn keep_output(&mut self) {
        self.is_correction_shared = true;
    }

    /// A crossfade begins, to a plan with another output. Returns how long the old output goes on ringing.
    pub(crate) fn change_output(
        &mut self,
        plan: &Plan,
        controls: &LateControls,
        resources: &mut PreparedResources,
        headphone_eq: Option<&HeadphoneEq>,
    ) -> usize {
        let ring_frames = self.corrections[self.leading_correction].ring_frames();
        (self.leading_correction, self.is_correction_shared) = (1 - self.leading_correction, false);
        self.corrections[self.leading_correction].start(plan, controls.get(plan.is_delayed), resources, headphone_eq);
        self.reverb.built_mut().into_iter().for_each(Reverb::reload_hrtf);
        if plan.is_limited {
            let lfes = plan.lfe_channels(resources.resources());
            if self.limiter_frames_left == 0 {
                self.limiter.get().start(lfes);
                (self.limited_count, self.limiter_frames_left) = (0, LinkedLimiter::latency_frames(self.setup));
            } else if plan.flow.is_some() {
                self.limiter.get().move_lfes(lfes);
            }
        }
        ring_frames
    }

    /// The crossfade that has just begun is turned back, to `plan`.
    pub(crate) fn turn_back(&mut self, plan: &Plan, resources: &PreparedResources) {
        if !self.is_correction_shared {
            self.leading_correction = 1 - self.leading_correction;
            if plan.is_limited && plan.flow.is_some() {
                self.limiter.get().move_lfes(plan.lfe_channels(resources.resources()));
            }
        }
    }

    /// For the next block.
    pub(crate) fn set_mono_share(&mut self, share: Glide) {
        self.mono_share = share;
    }

    /// `plan` is the leading chain's. `is_binaural` tells whether any chain that plays has binaural output.
    pub(crate) fn follow(
        &mut self,
        plan: &Plan,
        is_binaural: bool,
        controls: &LateControls,
        resources: &PreparedResources,
    ) {
        let heard = controls.get(plan.is_delayed);
        if is_binaural {
            let is_fed = [controls.now(), controls.get(true)].iter().any(|each| each.reverb.reverb_gain > 0.0);
            self.reverb.get().follow(resources.hrtf(), is_fed, heard.reverb.time_s, heard.scene.rotation);
        } else {
            self.reverb.built_mut().into_iter().for_each(Reverb::stop);
        }
        self.corrections[self.leading_correction].follow(heard);
        self.gain.aim(heard.output_gain);
        if self.limiter_frames_left > 0 {
            self.limiter.get().set_ceiling(heard.ceiling_dbtp);
        }
    }

    /// How many frames may be processed before `follow` is due again.
    pub(crate) fn steady_frames(&self, is_crossfading: bool) -> usize {
        let limiter = self.limiter.built().filter(|_| self.limiter_frames_left > 0);
        let stages = [
            self.reverb.built().map(Reverb::steady_frames),
            Some(self.corrections[self.leading_correction].steady_frames()),
            Some(self.corrections[1 - self.leading_correction].steady_frames())
                .filter(|_| is_crossfading && !self.is_correction_shared),
            limiter.map(LinkedLimiter::steady_frames),
        ];
        stages.into_iter().flatten().fold(usize::MAX, usize::min)
    }

    /// The limiter's largest reduction in dB since the last call.
    pub(crate) fn take_limiter_reduction_db(&mut self) -> f32 {
        self.limiter.built_mut().map_or(0.0, LinkedLimiter::take_reduction_db)
    }

    /// Writes the chains to `span`. `outgoing` is the resources of the chain that is fading out, if it has its own.
    pub(crate) fn process<'a>(
        &mut self,
        mut leading: Rendered<'a>,
        mut other: Option<Rendered<'a>>,
        (resources, outgoing): (&mut PreparedResources, Option<&mut PreparedResources>),
        head_locked: Option<[&[f32]; 2]>,
        span: &mut Span<'_, '_>,
    ) {
        let (cpu, frames) = (self.setup.cpu, span.frames);
        let sends = [Some(&leading), other.as_ref()].map(|chain| chain.map_or(&[][..], |chain| chain.reverb_send));
        let reverb = self.reverb.built_mut().and_then(|reverb| reverb.process(resources.hrtf(), sends, frames));
        let head_locked = head_locked.map(|pair| self.head_locked.delay(pair, leading.plan.is_delayed));
        for chain in [Some(&mut leading), other.as_mut()].into_iter().flatten() {
            let pairs = [reverb.filter(|_| chain.plan.is_binaural()), head_locked.filter(|_| chain.outputs.len() == 2)];
            for mut pair in pairs.into_iter().flatten().copied() {
                let mut share = chain.share;
                share.scale(cpu, &mut pair, frames);
                add_channels(chain.outputs, &pair, frames);
            }
        }
        if let Some(mut shared) = other.take_if(|_| self.is_correction_shared) {
            shared.last_fade.scale(cpu, shared.outputs.iter_mut(), frames);
            add_channels(leading.outputs, shared.outputs, frames);
        }

        self.limited[..self.limited_count].iter_mut().for_each(|channel| channel[..frames].fill(0.0));
        let mut is_limiter_fed = leading.plan.is_limited;
        self.finish(leading, self.leading_correction, resources, span);
        if let Some(other) = other {
            is_limiter_fed |= other.plan.is_limited;
            self.finish(other, 1 - self.leading_correction, outgoing.unwrap_or(resources), span);
        }
        self.gain.advance(frames);
        self.limit(is_limiter_fed, span);
    }

    /// Corrects one output, gives it the output gain, and passes it on to the limiter or the caller.
    fn finish(
        &mut self,
        Rendered { plan, outputs, last_fade, .. }: Rendered<'_>,
        correction: usize,
        resources: &mut PreparedResources,
        span: &mut Span<'_, '_>,
    ) {
        let (cpu, frames) = (self.setup.cpu, span.frames);
        if !self.mono_share.rests_at(0.0) {
            MonoSum::new(plan, resources.resources()).process(outputs, self.mono_share, frames);
        }
        self.corrections[correction].process(outputs, resources, frames);
        for mut gain in [last_fade, self.gain] {
            gain.scale(cpu, outputs.iter_mut(), frames);
        }
        for (position, block) in outputs.iter().enumerate() {
            plan.patch.distribute(position, block, |channel, block| match self.limited.get_mut(channel) {
                Some(limited) if plan.is_limited => {
                    let write = if channel < self.limited_count { Write::Add } else { Write::Replace };
                    write.apply(&block[..frames], &mut limited[..frames]);
                    self.limited[..channel].iter_mut().skip(self.limited_count).for_each(|skipped| skipped.fill(0.0));
                    self.limited_count = self.limited_count.max(channel + 1);
                }
                _ => span.write(channel, block),
            });
        }
    }

    fn limit(&mut self, is_fed: bool, span: &mut Span<'_, '_>) {
        if self.limiter_frames_left == 0 {
            return;
        }
        let channels = &mut self.limited[..self.limited_count];
        self.limiter.get().process(channels, span.frames);
        channels.iter().enumerate().for_each(|(channel, block)| span.write(channel, block));
        self.limiter_frames_left = if is_fed {
            LinkedLimiter::latency_frames(self.setup)
        } else {
            self.limiter_frames_left.saturating_sub(span.frames)
        };
    }
}
