//! The engine: follows the settings, and crossfades between two chains when the plan changes.

mod audition;
mod chain;
mod meters;
mod pass_through;
mod prepared;
mod snapshot;

use nalgebra::{Quaternion, UnitQuaternion};

pub use self::audition::{Audition, Burst};
use self::chain::Chain;
use self::meters::Meters;
pub use self::prepared::PreparedResources;
use self::prepared::ResourceSlots;
pub use self::snapshot::Snapshot;
use crate::format::Layout;
use crate::geometry::HarmonicRotation;
use crate::headphone_eq::HeadphoneEq;
use crate::kit::block::BLOCK_FRAMES;
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{OnDemand, Setup, Span};
use crate::output::{Master, SpeakerTrims};
use crate::param::{Latency, Param, ParamKind, Settings};
use crate::plan::{Bus, Controls, LateControls, Plan, Resources};
use crate::render::binaural;

/// Takes any spatial format to any other, in place.
///
/// ```
/// use periphon_dsp::{Bus, Engine, Files, Settings};
///
/// let settings = Settings::default().with("to", "mono")?.with("latency", "live")?;
/// let mut engine = Engine::on_demand(48_000.0, Bus::file(2, None), &Files::default(), &settings);
/// let (mut left, mut right) = ([0.5; 64], [0.5; 64]);
/// engine.process(&mut [&mut left, &mut right]);
/// assert!((left[0] - 0.707).abs() < 1e-3 && right[0] == 0.0);
/// # Ok::<(), periphon_dsp::ParamError>(())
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
    controls: LateControls,
    resources: ResourceSlots,
    chains: [OnDemand<Chain>; 2],
    leading: usize,
    /// The other chain is fading or ringing out. Until it ends, a further change waits.
    is_other_playing: bool,
    master: Master,
    meters: OnDemand<Meters>,
    is_metering: bool,
    audition: Audition,
    is_watched: bool,
    seen: Box<Snapshot>,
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

    /// Fades to another equalizer on binaural output, or to none.
    pub fn set_headphone_eq(&mut self, eq: Option<HeadphoneEq>) {
        self.controls.headphone_eq = eq;
    }

    /// Turns the scene against the listener's head, wherever `yaw` acts and after it. While `tracker` is not off, that
    /// is heard within 25 ms whatever the latency.
    ///
    /// The quaternion is w, x, y and z, with x to the front, y to the left and z up. One that is zero or not finite is
    /// ignored.
    pub fn set_head_orientation(&mut self, quaternion: [f32; 4]) {
        let [w, x, y, z] = quaternion.map(f64::from);
        let head = UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.0).filter(|_| (w + x + y + z).is_finite());
        head.into_iter().for_each(|head| self.controls.set_head_orientation(head));
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Forgets all audio. The next frame starts at the settings and files of that moment, without a glide.
    pub fn reset(&mut self) {
        (self.is_fresh, self.is_other_playing) = (true, false);
        self.resources.release_outgoing();
        self.resources.swap_in(false);
    }

    /// The delay from input to output. It depends on `latency` and the sample rate, and on nothing else.
    pub fn latency_frames(&self) -> usize {
        if self.settings.latency() == Latency::Full { self.setup.window_frames() } else { 0 }
    }

    /// How long the output may go on after the input has ended, under any settings.
    pub fn tail_frames(&self) -> usize {
        self.setup.frames(SpeakerTrims::MAX_DELAY_SECONDS.max(binaural::RING_SECONDS) + 0.1)
    }

    /// Hands over other files, which are crossfaded to. Whatever they replace comes back from [`Self::take_retired`].
    ///
    /// They are returned if they were prepared for another sample rate, or if retired ones have piled up.
    pub fn offer(&mut self, resources: Box<PreparedResources>) -> Result<(), Box<PreparedResources>> {
        self.resources.offer(resources)?;
        if self.is_fresh {
            self.resources.swap_in(false);
        }
        Ok(())
    }

    /// Files that are no longer needed, to be dropped off the audio thread.
    pub fn take_retired(&mut self) -> Option<Box<PreparedResources>> {
        self.resources.take_retired()
    }

    /// Mutes and bursts of noise, around all else that the engine does.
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

    /// Reports the present state, and the peaks since the last call.
    pub fn observe(&mut self, snapshot: &mut Snapshot) {
        self.seen.settings = self.settings;
        self.seen.loudness = self.is_metering.then(|| self.meters.get().readings());
        if !self.is_fresh {
            self.chains[self.leading].get().report(&mut self.seen);
        }
        *snapshot = *self.seen;
        self.seen.clear_peaks();
    }

    /// Processes as many frames as the shortest channel holds. The samples do not depend on the sizes of the blocks.
    ///
    /// The bus's channels come first. A file's output may need more than those; any past the output fall silent.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        let _flush = FlushDenormals::new();
        let total_frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut start = 0;
        while start < total_frames {
            self.follow_settings();
            let frames = self.steady_frames().min(total_frames - start).min(BLOCK_FRAMES);
            self.play(&mut Span::new(self.setup.cpu, channels, self.bus.width(), start, frames));
            self.controls.advance(frames);
            start += frames;
        }
    }

    fn unprepared(setup: Setup, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        Self {
            setup,
            bus,
            settings: *settings,
            are_settings_new: true,
            is_choice_new: false,
            is_fresh: true,
            plan: Plan::default(),
            controls: LateControls::new(setup.window_frames()),
            resources: ResourceSlots::new(PreparedResources::on_demand(setup, resources)),
            chains: [
                OnDemand::new(setup, |setup| Chain::new(setup, 0)),
                OnDemand::new(setup, |setup| Chain::new(setup, 1)),
            ],
            leading: 0,
            is_other_playing: false,
            master: Master::new(setup),
            meters: OnDemand::new(setup, Meters::new),
            is_metering: false,
            audition: Audition::new(setup),
            is_watched: false,
            seen: Box::default(),
        }
    }

    pub(crate) fn prepared(setup: Setup, bus: Bus, resources: &Resources, settings: &Settings) -> Self {
        HarmonicRotation::prepare();
        for layout in Layout::all() {
            layout.triangulation().decoder();
        }
        bus.prepare();
        let mut engine = Self::unprepared(setup, bus, resources, settings);
        engine.resources.current().prepare(bus.output_width() >= 2);
        engine.meters.get();
        engine.chains.iter_mut().for_each(|chain| chain.get().prepare());
        engine
    }

    fn follow_settings(&mut self) {
        if std::mem::take(&mut self.is_fresh) {
            return self.start_afresh();
        }
        if std::mem::take(&mut self.are_settings_new) {
            self.controls.set(Controls::new(&self.settings));
        }
        if std::mem::take(&mut self.is_choice_new) {
            self.replan();
        }
        if !self.is_other_playing {
            let uses_resources = self.chains[self.leading].get().plan().uses_resources();
            let has_new_resources = self.resources.swap_in(uses_resources);
            if has_new_resources {
                self.replan();
            }
            if has_new_resources && uses_resources || *self.chains[self.leading].get().plan() != self.plan {
                self.crossfade();
            }
        }
        for slot in self.playing() {
            self.chains[slot].get().follow(&self.controls, self.resources.of_chain(slot == self.leading));
        }
        self.master.follow(self.controls.get(self.plan.is_delayed));
    }

    fn start_afresh(&mut self) {
        (self.are_settings_new, self.leading) = (false, 0);
        self.controls.jump(Controls::new(&self.settings));
        self.replan();
        self.chains[0].get().start(&self.plan, &self.controls, self.resources.current(), 0);
        self.master.start(self.controls.now());
    }

    fn replan(&mut self) {
        self.plan = Plan::new(&self.settings, self.bus, self.resources.current().resources());
        if self.is_metering {
            self.meters.get().follow(&self.plan, self.resources.current().resources());
        }
    }

    fn crossfade(&mut self) {
        let old = self.chains[self.leading].get();
        old.fade_out();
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
        self.playing()
            .map(|slot| self.chains[slot].get().steady_frames())
            .fold(self.controls.steady_frames(), usize::min)
    }

    fn play(&mut self, span: &mut Span<'_, '_>) {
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
        self.emit(span);
        self.audition.after(span);
        if self.is_other_playing && self.chains[1 - self.leading].get().has_ended() {
            self.is_other_playing = false;
            self.resources.release_outgoing();
        }
        if self.is_watched {
            span.raise_peaks(&mut self.seen.output_peaks, &patch.outputs);
        }
    }

    /// Sums the chains, and writes the sum through the master section.
    fn emit(&mut self, span: &mut Span<'_, '_>) {
        let [first, second] = &mut self.chains;
        let (leading, other) = if self.leading == 0 { (first, second) } else { (second, first) };
        let channels = leading.get().plan().patch.outputs;
        let mix = leading.get().mix_with(self.is_other_playing.then(|| other.get()), span.frames);
        self.master.process(mix, span.frames);
        if self.is_metering {
            self.meters.get().process(span, mix);
        }
        mix.iter().enumerate().for_each(|(position, block)| span.write(channels.channel(position), block));
        self.playing().for_each(|slot| self.chains[slot].get().emit_passed_through(span));
        span.silence_unwritten();
    }
}
