//! Renders the beds, scenes and moving objects of an ADM programme (ITU-R BS.2076).
//!
//! An [`ObjectRenderer`] runs ahead of the [`Engine`](crate::Engine). It mixes any number of tracks into one of the
//! engine's input formats, chosen for the output that the settings name, and the engine does the rest. The crate
//! `periphon-io` reads the tracks' metadata from a file.
//!
//! ```
//! use periphon_dsp::objects::{Block, ObjectRenderer, Parts, Place, Placement, Position, RenderOptions, Track};
//! use periphon_dsp::{Layout, Resources, Settings};
//!
//! // One object, which stays in the front right corner.
//! let place = Place::Panned(Placement::point(Position::Cube([1.0, 1.0, 0.0])));
//! let block = Block { start_s: 0.0, end_s: f64::INFINITY, ramp_s: 0.0, gain: 1.0, place };
//! let track = Track { index: 0, is_object: true, blocks: Box::new(std::iter::once(Ok(block))) };
//!
//! let (settings, resources) = (Settings::default().with_output(Layout::STEREO), Resources::default());
//! let parts = Parts { is_panned: true, ..Parts::default() };
//! let mut renderer = ObjectRenderer::new(48_000.0, &parts, vec![track], RenderOptions::new(&settings, &resources))?;
//!
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
//! renderer.process(&[&[0.5; 64]], &mut [&mut left, &mut right])?;
//! assert_eq!((left[0], right[0]), (0.0, 0.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod bus_gains;
mod buses;
mod cube;
mod deprecated;
mod diffuser;
mod lfe;
mod object_panner;
mod options;
mod render_target;
mod scene;
mod sphere;
mod track_player;
mod trims;
mod zones;

use std::sync::Arc;

pub use self::block::{Block, BlockError, Blocks, Place, Placement, Position, Track};
use self::bus_gains::GainCalculator;
use self::buses::{Buses, DIFFUSE, EARS, Term};
#[allow(deprecated)]
pub use self::deprecated::{Destination, ObjectStage};
use self::diffuser::Diffuser;
use self::lfe::LfeFolder;
pub use self::options::{NoOutputFormat, Parts, RenderOptions};
use self::render_target::RenderTarget;
use self::scene::CoherentBass;
use self::track_player::{Shared, TrackPlayer};
use self::trims::{TRIMS, Trims};
pub use self::zones::Zone;
use crate::format::{CustomLayout, Format};
use crate::hrtf::Lengths;
use crate::kit::Setup;
use crate::kit::block::BLOCK_FRAMES;
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::param::{Param, Settings};
use crate::plan::Controls;
use crate::sources::distance::Distance;

/// Mixes a programme's tracks for an [`Engine`](crate::Engine).
///
/// It allocates only when it is built. The tracks' [`Blocks`] may allocate, or read a file, when it asks for the next.
pub struct ObjectRenderer {
    settings: Settings,
    target: Arc<RenderTarget>,
    players: Vec<TrackPlayer>,
    shared: Shared,
    buses: Buses,
    /// One for each speaker, with the buses that it plays on.
    diffusers: Vec<(Diffuser, Vec<Term>)>,
    /// For a scene.
    coherent_bass: Option<Box<CoherentBass>>,
    /// For a scene, which has no LFE channel.
    lfe: Option<LfeFolder>,
    has_head_locked_pair: bool,
    pair_lead_frames: usize,
    used_params: Vec<Param>,
    applied_params: Vec<Param>,
    position: u64,
}

impl ObjectRenderer {
    /// A renderer for `tracks`, which `parts` sums up.
    ///
    /// # Errors
    ///
    /// If the settings name no output, and the programme is not just beds or just scenes.
    pub fn new(
        rate_hz: f32,
        parts: &Parts,
        tracks: Vec<Track>,
        options: RenderOptions<'_>,
    ) -> Result<Self, NoOutputFormat> {
        let setup = Setup::new(Cpu::detect(), rate_hz);
        let target = Arc::new(RenderTarget::new(parts, options)?);
        let controls = Controls::new(options.settings);
        let is_trimmed = target.is_mixed && TRIMS.into_iter().any(|trim| options.is_moved(trim));
        let lfe = LfeFolder::new(setup, parts, &target, options.settings);
        let has_head_locked_pair = target.is_binaural && (parts.has_binaural || lfe.is_some());

        let pair_lead_frames =
            if target.is_binaural && parts.has_binaural { Lengths::at(setup.rate_hz).lead_frames } else { 0 };

        let mut applied_params = Vec::new();
        applied_params.extend(TRIMS.into_iter().filter(|_| target.is_mixed));
        applied_params.extend(lfe.as_ref().map(|_| Param::LfeGain));
        let shared = Shared {
            setup,
            calculator: GainCalculator::new(setup.cpu, target.clone(), parts, options, is_trimmed),
            trims: is_trimmed.then(|| Trims::new(setup, &controls)),
            distance: options.has_object_distance.then(|| (Distance::new(setup), controls.distance)),
        };
        let buses = Buses::new(setup.cpu, &target);
        let diffuser = |speaker| (Diffuser::new(setup, speaker), shared.calculator.diffuser_terms(speaker));
        Ok(Self {
            settings: *options.settings,
            players: tracks.into_iter().map(|track| TrackPlayer::new(track, &shared, buses.count())).collect(),
            diffusers: (0..target.speaker_count).map(diffuser).collect(),
            coherent_bass: target.scene_order.map(|_| Box::new(CoherentBass::new(setup))),
            used_params: used_params(parts, &target, options),
            shared,
            buses,
            target,
            lfe,
            has_head_locked_pair,
            pair_lead_frames,
            applied_params,
            position: 0,
        })
    }

    /// The format that the engine must take as its input, with the layout if that is [`Format::Custom`].
    pub fn format(&self) -> (Format, Option<&Arc<CustomLayout>>) {
        self.target.format()
    }

    /// Whether two more channels follow those of [`Self::format`]. They hold what goes straight to the ears of a
    /// binaural output, without rotation or reverb: the LFE, and tracks that are binaural already.
    pub fn has_head_locked_pair(&self) -> bool {
        self.has_head_locked_pair
    }

    /// How much earlier the head-locked pair would be heard than the other channels, which the HRTF delays a little.
    ///
    /// It is 0 unless the pair holds binaural tracks. To keep those in time with the objects, delay the pair by this
    /// much, and count it as latency.
    pub fn pair_lead_frames(&self) -> usize {
        self.pair_lead_frames
    }

    /// The parameters that make a difference here, although the engine may have no use for them.
    pub fn used_params(&self) -> &[Param] {
        &self.used_params
    }

    /// The parameters that are applied here in place of the engine, where they must stay at their defaults.
    pub fn applied_params(&self) -> &[Param] {
        &self.applied_params
    }

    /// Follows one of [`RenderOptions::automated`] from the next frame on, as [`Engine::set`](crate::Engine::set) does.
    ///
    /// Only levels can change. Whatever else acts here keeps the value that it had at the start.
    pub fn set(&mut self, param: Param, value: f32) {
        self.settings.set(param, value);
        let (controls, is_at_start) = (Controls::new(&self.settings), self.position == 0);
        self.shared.trims.iter_mut().for_each(|trims| trims.follow(&controls, is_at_start));
        self.lfe.iter_mut().for_each(|lfe| lfe.follow(&controls, is_at_start));
    }

    /// Fills `outputs` from as many frames of `tracks`. The samples do not depend on the sizes of the blocks.
    ///
    /// # Errors
    ///
    /// If a track's [`Blocks`] give one.
    ///
    /// # Panics
    ///
    /// If `tracks` lacks one that a [`Track`] names, or if any channel is shorter than the first output.
    pub fn process(&mut self, tracks: &[&[f32]], outputs: &mut [&mut [f32]]) -> Result<(), BlockError> {
        let _flush = FlushDenormals::new();
        let total_frames = outputs.first().map_or(0, |output| output.len());
        let mut start = 0;
        while start < total_frames {
            let frames = (total_frames - start).min(BLOCK_FRAMES - (self.position % BLOCK_FRAMES as u64) as usize);
            self.mix(tracks, start, frames)?;
            for (output, bus) in outputs.iter_mut().zip((0..self.target.channel_count()).chain(EARS)) {
                output[start..][..frames].copy_from_slice(&self.buses.channels[bus][..frames]);
            }
            self.position += frames as u64;
            start += frames;
        }
        Ok(())
    }

    fn mix(&mut self, tracks: &[&[f32]], start: usize, frames: usize) -> Result<(), BlockError> {
        self.buses.clear(frames);
        self.shared.trims.iter_mut().for_each(|trims| trims.advance(frames));
        for player in &mut self.players {
            let samples = &tracks[player.track_index()][start..][..frames];
            player.play(&mut self.shared, self.position, samples, &mut self.buses)?;
        }
        if self.shared.calculator.has_been_diffuse {
            for (speaker, (diffuser, terms)) in self.diffusers.iter_mut().enumerate() {
                let mut diffuse = self.buses.channels[DIFFUSE + speaker];
                diffuser.process(&mut diffuse[..frames]);
                self.buses.add(terms, None, &diffuse[..frames], 0);
            }
            self.coherent_bass.iter_mut().for_each(|bass| bass.process(&mut self.buses, frames));
        }
        self.lfe.iter_mut().for_each(|lfe| lfe.process(&mut self.buses, frames));
        Ok(())
    }
}

fn used_params(parts: &Parts, target: &RenderTarget, options: RenderOptions<'_>) -> Vec<Param> {
    let is_scene = target.scene_order.is_some();
    let mut used = Vec::new();
    if target.is_mixed {
        let has_channel = |trim: Param| parts.labels.iter().any(|&label| trims::trim_of(label) == Some(trim));
        used.extend(TRIMS.into_iter().filter(|&trim| parts.is_panned || has_channel(trim)));
    }
    if is_scene && parts.has_lfe() {
        used.extend([Param::LfeFold, Param::Rules]);
        used.extend(lfe::is_folded(options.settings).then_some(Param::LfeGain));
    }
    if !is_scene && parts.is_panned && !target.labels.is_empty() {
        used.push(Param::Rules);
    }
    if !is_scene && parts.scene_order.is_some() {
        used.push(Param::Decoder);
    }
    if options.has_object_distance {
        used.extend([Param::DistanceReference, Param::Exciter, Param::DistanceLevel]);
    }
    // The automation of anything but a level does not reach this far.
    used.retain(|param| TRIMS.contains(param) || *param == Param::LfeGain || !options.automated.contains(param));
    used
}
