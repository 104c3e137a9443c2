//! The engine: its state, how it is built, and how a caller controls it.

mod audition;
mod builder;
mod chain;
mod following;
mod meters;
mod pass_through;
mod prepared;
mod processing;
mod snapshot;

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
use crate::kit::block::Channel;
use crate::kit::simd::Cpu;
use crate::kit::{OnDemand, Setup};
use crate::output::{LinkedLimiter, OutputStage};
use crate::param::{Latency, LimiterMode, Param, ParamKind, Settings};
use crate::plan::{Bus, Formats, LateControls, Plan, Resources};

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
    /// From [`Self::set_headphone_eq`].
    headphone_eq: Option<HeadphoneEq>,
    is_headphone_eq_new: bool,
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
        if *settings != self.settings {
            Param::ALL.iter().for_each(|&param| self.set(param, settings.get(param)));
        }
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
        self.is_headphone_eq_new |= std::mem::replace(&mut self.headphone_eq, eq) != eq;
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
            headphone_eq: None,
            is_headphone_eq_new: false,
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

    /// The leading chain first.
    fn playing(&self) -> impl Iterator<Item = usize> + use<> {
        [self.leading, 1 - self.leading].into_iter().take(1 + usize::from(self.is_other_playing))
    }
}
