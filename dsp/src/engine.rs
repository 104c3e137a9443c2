//! The engine: follows the settings, and crossfades between two chains when the plan changes.

mod audition;
mod builder;
mod chain;
mod meters;
mod pass_through;
mod prepared;
mod snapshot;

use arrayvec::ArrayVec;
use nalgebra::{Quaternion, UnitQuaternion};

pub use self::audition::{Audition, Burst};
pub use self::builder::{BuildError, EngineBuilder};
use self::chain::Chain;
use self::meters::Meters;
pub use self::meters::SuspendedLoudness;
pub use self::prepared::PreparedResources;
use self::prepared::ResourceSlots;
pub use self::snapshot::{Snapshot, TrackedSource};
use crate::equalizer::HeadphoneEq;
use crate::format::Layout;
use crate::geometry::HarmonicRotation;
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{OnDemand, Setup, Span};
use crate::output::{LinkedLimiter, OutputStage};
use crate::param::{Latency, LimiterMode, Param, ParamKind, Settings};
use crate::plan::{Bus, Controls, Formats, LateControls, Plan, Resources};

/// Takes any spatial format to any other.
///
/// [`Engine::builder`] makes one for a player or a game. A plugin or a file renderer describes its channels as a [`Bus`],
/// and calls [`Engine::new`] or [`Engine::on_demand`].
///
/// ```
/// use periphon_dsp::{Engine, Latency, Layout, Settings};
///
/// let settings = Settings::default().with_output(Layout::MONO).with_latency(Latency::Live);
/// let mut engine = Engine::builder(48_000).input(Layout::STEREO).settings(settings).build()?;
/// let mut mono = [0.0; 64];
/// engine.process_into(&[[0.5; 64], [0.5; 64]], &mut [&mut mono]);
/// assert!((mono[0] - 0.707).abs() < 1e-3);
/// # Ok::<(), periphon_dsp::BuildError>(())
/// ```
pub struct Engine {
    setup: Setup,
    bus: Bus,
    settings: Settings,
    are_settings_new: bool,
    /// Numbers only glide, so their automation costs no planning.
    is_choice_new: bool,
    /// Nothing has played since the last reset, so changes need no glide.
    is_fresh: bool,
    /// What the settings ask for. The leading chain may still be playing an earlier plan.
    plan: Plan,
    /// The plan has not been compared with the leading chain's since it was made.
    is_replanned: bool,
    controls: LateControls,
    resources: ResourceSlots,
    chains: [OnDemand<Chain>; 2],
    leading: usize,
    /// The other chain is fading or ringing out. Until it ends, a further change waits.
    is_other_playing: bool,
    /// Only a choice began the present crossfade, and it has not been turned back.
    may_turn_back: bool,
    output: OutputStage,
    /// From [`Self::set_headphone_eq`], and whether the output stage has yet to take it.
    headphone_eq: (Option<HeadphoneEq>, bool),
    meters: OnDemand<Meters>,
    is_metering: bool,
    audition: Audition,
    is_watched: bool,
    seen: Box<Snapshot>,
    /// For [`Self::process_into`].
    scratch: Box<[Channel]>,
}

impl Engine {
    /// An engine with everything prepared. Once it is built, none of its methods allocates, frees, locks or waits.
    pub fn new(rate_hz: f32, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        Self::prepared(Setup::new(Cpu::detect(), rate_hz), bus, resources, settings)
    }

    /// An engine that starts at once, and prepares each stage when it is first used. It gives the same samples.
    pub fn on_demand(rate_hz: f32, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        Self::unprepared(Setup::new(Cpu::detect(), rate_hz), bus, resources, settings)
    }

    /// Takes effect at the first frame of the next `process`. Numbers glide and choices crossfade, over about 20 ms.
    pub fn set_settings(&mut self, settings: &Settings) {
        Param::ALL.iter().for_each(|&param| self.set(param, settings.get(param)));
    }

    /// Sets one parameter as [`Settings::set`] does. Takes effect at the first frame of the next `process`.
    pub fn set(&mut self, param: Param, value: f32) {
        let before = self.settings.get(param);
        self.settings.set(param, value);
        let is_new = self.settings.get(param) != before;
        self.are_settings_new |= is_new;
        self.is_choice_new |= is_new && !matches!(param.spec().kind, ParamKind::Number { .. });
    }

    /// Fades to another equalizer on binaural output, or to none. [`Resources::headphone_eq`] takes precedence.
    pub fn set_headphone_eq(&mut self, eq: Option<HeadphoneEq>) {
        self.headphone_eq = (eq, self.headphone_eq.1 || eq != self.headphone_eq.0);
    }

    /// Rotates the scene against the listener's head, after `yaw`, for binaural and Ambisonic output. Loudspeaker feeds
    /// never move. While `tracker` is not off, it is heard within 25 ms whatever the latency.
    ///
    /// The quaternion is w, x, y and z, with x to the front, y to the left and z up. One that is zero or not finite is
    /// ignored.
    pub fn set_head_orientation(&mut self, quaternion: [f32; 4]) {
        let [w, x, y, z] = quaternion.map(f64::from);
        let head = UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.0).filter(|_| (w + x + y + z).is_finite());
        head.into_iter().for_each(|head| self.controls.set_head_orientation(head));
    }

    /// The present settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Forgets all audio. The next frame starts at the settings and resources of that moment, without a glide.
    pub fn reset(&mut self) {
        (self.is_fresh, self.is_other_playing) = (true, false);
        self.resources.release_outgoing();
        self.resources.swap_in(false);
    }

    /// The delay from input to output. It depends on `latency`, `limiter` and the sample rate, and on nothing else.
    pub fn latency_frames(&self) -> usize {
        let stft_frames = if self.settings.latency() == Latency::Full { self.setup.latency_frames() } else { 0 };
        let is_limited = self.settings.limiter() == LimiterMode::On;
        stft_frames + if is_limited { LinkedLimiter::latency_frames(self.setup) } else { 0 }
    }

    /// How long the output may go on after the input has ended, under any settings.
    pub fn tail_frames(&self) -> usize {
        self.setup.frames(OutputStage::TAIL_SECONDS + 0.1)
    }

    /// How many channels the output format has under the present settings.
    pub fn output_channel_count(&self) -> usize {
        Formats::new(&self.settings, self.bus, self.resources.newest()).output_count
    }

    /// Hands over other resources, which are crossfaded to. Whatever they replace comes back from [`Self::take_retired`].
    ///
    /// They are returned if they were prepared for another sample rate, or if retired ones have piled up.
    pub fn offer(&mut self, resources: Box<PreparedResources>) -> Result<(), Box<PreparedResources>> {
        self.resources.offer(resources)?;
        if self.is_fresh {
            self.resources.swap_in(false);
        }
        Ok(())
    }

    /// Resources that are no longer needed, to be dropped off the audio thread.
    pub fn take_retired(&mut self) -> Option<Box<PreparedResources>> {
        self.resources.take_retired()
    }

    /// Mutes, dim, mono and bursts of noise, around all else that the engine does.
    pub fn audition(&mut self) -> &mut Audition {
        &mut self.audition
    }

    /// Turns on the measuring that [`Self::observe`] reports. It does not change the sound.
    pub fn set_watching(&mut self, is_watched: bool) {
        self.is_watched = is_watched;
    }

    /// Starts [`Snapshot::loudness`] from nothing. It then goes on, watched or not, and through [`Self::reset`].
    pub fn restart_loudness(&mut self) {
        self.is_metering = true;
        self.meters.get().reset();
        self.meters.get().follow(&self.plan, self.resources.current().resources());
    }

    /// Ends the loudness measurement, if one runs, so that another engine can go on with it. Not for the audio thread.
    pub fn suspend_loudness(&mut self) -> Option<SuspendedLoudness> {
        let is_metering = std::mem::take(&mut self.is_metering);
        is_metering.then(|| SuspendedLoudness(Box::new(std::mem::replace(self.meters.get(), Meters::new(self.setup)))))
    }

    /// Goes on with another engine's measurement. At another sample rate, bus width or format it starts afresh. Not
    /// for the audio thread.
    pub fn resume_loudness(&mut self, suspended: SuspendedLoudness) {
        self.restart_loudness();
        if suspended.0.fits(self.setup) {
            *self.meters.get() = *suspended.0;
        }
    }

    /// Reports the present state, and the peaks since the last call.
    pub fn observe(&mut self, snapshot: &mut Snapshot) {
        self.seen.settings = self.settings;
        if self.is_metering {
            self.seen.loudness_history = *self.meters.get().history();
        }
        self.seen.loudness = self.is_metering.then(|| self.meters.get().readings());
        if !self.is_fresh {
            self.chains[self.leading].get().report(&mut self.seen);
        }
        *snapshot = *self.seen;
        self.seen.clear_peaks();
        self.seen.limiter_reduction_db = 0.0;
    }

    /// Processes in place, for as many frames as the shortest channel holds. The samples do not depend on the sizes of
    /// the blocks.
    ///
    /// The inputs come first. The output may need more channels than those, and any past the output fall silent.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_spans(channels, None);
    }

    /// As [`Self::process`], from one set of channels to another. Missing inputs are silent, and outputs that do not
    /// fit are dropped: [`Self::output_channel_count`] tells how many there are.
    pub fn process_into(&mut self, inputs: &[impl AsRef<[f32]>], outputs: &mut [impl AsMut<[f32]>]) {
        let input_frames = inputs.iter().map(|input| input.as_ref().len());
        let total_frames =
            input_frames.chain(outputs.iter_mut().map(|output| output.as_mut().len())).min().unwrap_or(0);
        let mut scratch = std::mem::take(&mut self.scratch);
        for start in (0..total_frames).step_by(BLOCK_FRAMES) {
            let frames = BLOCK_FRAMES.min(total_frames - start);
            let mut channels: ArrayVec<_, MAX_CHANNELS> = scratch.iter_mut().map(|each| &mut each[..frames]).collect();
            for (index, channel) in channels.iter_mut().enumerate() {
                match inputs.get(index) {
                    Some(input) => channel.copy_from_slice(&input.as_ref()[start..][..frames]),
                    None => channel.fill(0.0),
                }
            }
            self.process(&mut channels);
            for (index, output) in outputs.iter_mut().enumerate() {
                let block = channels.get(index).map_or(&Channel::SILENT_BLOCK[..frames], |channel| channel);
                output.as_mut()[start..][..frames].copy_from_slice(block);
            }
        }
        self.scratch = scratch;
    }

    /// As [`Self::process`], with a stereo pair that joins a binaural or other two-channel output as it is.
    ///
    /// The pair is not rotated and gets no reverb. It passes through the equalizer, the output gain and the limiter.
    pub fn process_with_head_locked(&mut self, channels: &mut [&mut [f32]], head_locked: [&[f32]; 2]) {
        self.process_spans(channels, Some(head_locked));
    }

    fn process_spans(&mut self, channels: &mut [&mut [f32]], head_locked: Option<[&[f32]; 2]>) {
        let _flush = FlushDenormals::new();
        let lengths = channels.iter().map(|channel| channel.len());
        let total_frames = lengths.chain(head_locked.into_iter().flatten().map(<[f32]>::len)).min().unwrap_or(0);
        let mut start = 0;
        while start < total_frames {
            self.follow_settings();
            let frames = self.steady_frames().min(total_frames - start).min(BLOCK_FRAMES);
            let head_locked = head_locked.map(|pair| pair.map(|channel| &channel[start..][..frames]));
            self.play(&mut Span::new(self.setup.cpu, channels, self.bus.width(), start, frames), head_locked);
            self.controls.advance(frames);
            start += frames;
        }
    }

    fn unprepared(setup: Setup, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        let setup = bus.size(setup);
        Self {
            setup,
            bus,
            settings: *settings,
            are_settings_new: true,
            is_choice_new: false,
            is_fresh: true,
            plan: Plan::default(),
            is_replanned: false,
            controls: LateControls::new(setup.latency_frames()),
            resources: ResourceSlots::new(PreparedResources::on_demand(setup, resources)),
            chains: [(); 2].map(|()| OnDemand::new(setup, Chain::new)),
            leading: 0,
            is_other_playing: false,
            may_turn_back: false,
            output: OutputStage::new(setup),
            headphone_eq: (None, false),
            meters: OnDemand::new(setup, Meters::new),
            is_metering: false,
            audition: Audition::new(setup),
            is_watched: false,
            seen: Box::default(),
            scratch: Channel::many(bus.width().max(bus.output_width())),
        }
    }

    pub(crate) fn prepared(setup: Setup, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        HarmonicRotation::prepare();
        for layout in Layout::all() {
            layout.triangulation().prepare();
        }
        bus.prepare();
        let mut engine = Self::unprepared(setup, bus, resources, settings);
        engine.resources.current().prepare(engine.setup.may_be_binaural());
        engine.output.prepare();
        engine.meters.get();
        engine.chains.iter_mut().for_each(|chain| chain.get().prepare());
        engine
    }

    fn follow_settings(&mut self) {
        if std::mem::take(&mut self.is_fresh) {
            self.start_afresh();
        }
        if std::mem::take(&mut self.are_settings_new) {
            self.controls.set(Controls::new(&self.settings));
        }
        if std::mem::take(&mut self.is_choice_new) {
            self.replan();
            self.turn_back_from_passing_choice();
        }
        if !self.is_other_playing {
            self.begin_due_crossfade();
        }
        let mut is_binaural = false;
        for slot in self.playing() {
            let chain = self.chains[slot].get();
            chain.follow(&self.controls, self.resources.of_chain(slot == self.leading));
            is_binaural |= chain.plan().is_binaural();
        }
        self.output.follow(
            self.chains[self.leading].get().plan(),
            is_binaural,
            &self.controls,
            self.resources.current(),
        );
    }

    fn start_afresh(&mut self) {
        (self.are_settings_new, self.is_choice_new, self.headphone_eq.1, self.leading) = (false, false, false, 0);
        self.controls.jump(Controls::new(&self.settings));
        self.replan();
        self.chains[0].get().start(&self.plan, &self.controls, self.resources.current(), 0);
        self.output.start(&self.plan, &self.controls, self.resources.current(), self.headphone_eq.0.as_ref());
    }

    fn begin_due_crossfade(&mut self) {
        let playing = self.chains[self.leading].get().plan();
        let (uses_resources, is_binaural) = (playing.uses_resources(), playing.is_binaural());
        let has_new_resources = self.resources.swap_in(uses_resources);
        if has_new_resources {
            self.replan();
        }
        let is_outdated =
            std::mem::take(&mut self.headphone_eq.1) && is_binaural || has_new_resources && uses_resources;
        let playing = self.chains[self.leading].get().plan();
        if is_outdated || std::mem::take(&mut self.is_replanned) && *playing != self.plan {
            let keeps_output = !is_outdated && playing.has_same_output(&self.plan);
            self.crossfade(keeps_output);
            self.may_turn_back = !is_outdated;
        }
    }

    /// A host may join two recorded choices by a short ramp through all those between. A crossfade to one of those is
    /// turned back while it has hardly begun, or the choice that is meant would wait for the whole of it.
    fn turn_back_from_passing_choice(&mut self) {
        let passing = self.chains[self.leading].get();
        if self.is_other_playing && self.may_turn_back && passing.has_just_begun() && *passing.plan() != self.plan {
            passing.abandon();
            (self.leading, self.may_turn_back) = (1 - self.leading, false);
            let resumed = self.chains[self.leading].get();
            resumed.resume();
            self.output.turn_back(resumed.plan(), self.resources.current());
        }
    }

    fn replan(&mut self) {
        self.is_replanned = true;
        self.plan = Plan::new(&self.settings, self.bus, self.resources.current().resources());
        if self.is_metering {
            self.meters.get().follow(&self.plan, self.resources.current().resources());
        }
    }

    fn crossfade(&mut self, keeps_output: bool) {
        let old = self.chains[self.leading].get();
        if keeps_output {
            self.output.keep_output();
            old.fade_out(0);
        } else {
            let (resources, headphone_eq) = (self.resources.current(), self.headphone_eq.0.as_ref());
            old.fade_out(self.output.change_output(&self.plan, &self.controls, resources, headphone_eq));
        }
        // Half a hop apart, the two chains' transforms do not fall into the same block.
        let hop_position = (old.hop_position() + self.setup.hop_frames() / 2) % self.setup.hop_frames();
        (self.leading, self.is_other_playing) = (1 - self.leading, true);
        let new = self.chains[self.leading].get();
        new.start(&self.plan, &self.controls, self.resources.current(), hop_position);
        new.fade_in();
    }

    /// The leading chain first.
    fn playing(&self) -> impl Iterator<Item = usize> + use<> {
        [self.leading, 1 - self.leading].into_iter().take(1 + usize::from(self.is_other_playing))
    }

    /// Everything that happens on a count of frames happens between two spans.
    fn steady_frames(&mut self) -> usize {
        let is_panner_due = self.playing().any(|slot| self.chains[slot].get().is_ready_to_pan());
        let others = self.controls.steady_frames(is_panner_due).min(self.output.steady_frames(self.is_other_playing));
        self.playing().map(|slot| self.chains[slot].get().steady_frames()).fold(others, usize::min)
    }

    fn play(&mut self, span: &mut Span<'_, '_>, head_locked: Option<[&[f32]; 2]>) {
        let patch = self.chains[self.leading].get().plan().patch;
        if self.is_watched {
            span.raise_peaks(&mut self.seen.input_peaks, &patch.inputs);
        }
        self.audition.before(span);
        for slot in self.playing() {
            let is_leading = slot == self.leading;
            let seen = (self.is_watched && is_leading).then_some(&mut *self.seen);
            self.chains[slot].get().process(span, self.resources.of_chain(is_leading), seen);
        }
        span.read_by(patch.inputs);
        self.emit(span, head_locked);
        self.audition.after(span);
        if self.is_other_playing && self.chains[1 - self.leading].get().has_ended() {
            self.is_other_playing = false;
            self.resources.release_outgoing();
        }
        if self.is_watched {
            span.raise_peaks(&mut self.seen.output_peaks, &patch.outputs);
        }
    }

    /// Writes the chains through the output stage and the meters, and then adds what is only passed through.
    fn emit(&mut self, span: &mut Span<'_, '_>, head_locked: Option<[&[f32]; 2]>) {
        let mut meters = self.is_metering.then(|| self.meters.get());
        meters.iter_mut().for_each(|meters| meters.measure_input(span));
        let [first, second] = &mut self.chains;
        let (leading, other) = if self.leading == 0 { (first, second) } else { (second, first) };
        let other = self.is_other_playing.then(|| other.get().rendered());
        self.output.set_mono_share(self.audition.mono_share());
        self.output.process(leading.get().rendered(), other, self.resources.both(), head_locked, span);
        let reduction_db = self.output.take_limiter_reduction_db();
        self.seen.limiter_reduction_db = self.seen.limiter_reduction_db.max(reduction_db);
        meters.iter_mut().for_each(|meters| meters.measure_output(span, leading.get().plan(), reduction_db));
        self.playing().for_each(|slot| self.chains[slot].get().finish(span));
        span.silence_unwritten();
    }
}
