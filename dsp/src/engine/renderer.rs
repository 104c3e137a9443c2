//! From the sources to the output format: by the rules, through a scene, or through a head.

use super::headphones::Headphones;
use super::{PreparedFiles, Snapshot};
use crate::conversion::Feed;
use crate::format::{Convention, Format, Rig};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Change, Glide, Mixer, OnDemand, Setup, Write};
use crate::param::HeightMode;
use crate::plan::SceneControls;
use crate::plan::{Controls, Files, Flow, Path};
use crate::render::rules::converter::Converter;
use crate::render::rules::virtual_height::VirtualHeight;
use crate::render::scene::{SceneGains, Sink, Source};

/// A gain on some of the sources.
struct Level {
    /// As bits.
    channels: u64,
    gain: Glide,
}

pub(crate) struct Renderer {
    cpu: Cpu,
    folded_lfes: Level,
    derived_heights: Level,
    converter: OnDemand<Converter>,
    virtual_height: OnDemand<VirtualHeight>,
    scene_mixer: OnDemand<Mixer>,
    /// What the scene mixer has, or is gliding to.
    scene_controls: SceneControls,
    headphones: OnDemand<Headphones>,
}

impl Renderer {
    pub(crate) fn new(setup: Setup) -> Self {
        let level = || Level { channels: 0, gain: Glide::linear(setup.glide_frames()) };
        Self {
            cpu: setup.cpu,
            folded_lfes: level(),
            derived_heights: level(),
            converter: OnDemand::new(setup, Converter::new),
            virtual_height: OnDemand::new(setup, VirtualHeight::new),
            scene_mixer: OnDemand::new(setup, |setup| Mixer::new(setup, MAX_CHANNELS, MAX_CHANNELS)),
            scene_controls: Controls::default().scene,
            headphones: OnDemand::new(setup, Headphones::new),
        }
    }

    /// Builds every stage now.
    pub(super) fn prepare(&mut self) {
        self.converter.get();
        self.virtual_height.get();
        self.scene_mixer.get();
        self.headphones.get();
    }

    pub(crate) fn start(&mut self, flow: &Flow, controls: &Controls, files: &PreparedFiles) {
        let sources = flow.sources(files.files());
        if let (Path::Rules, Some(outputs)) = (flow.path(), flow.outputs(files.files())) {
            self.start_rules(flow, controls, &sources, &outputs);
        }
        if flow.path().mixes_scene() {
            self.aim_scene(Change::Jump, flow, controls.scene, files.files());
        }
        if flow.to == Format::Binaural {
            self.headphones.get().start(flow.scene, &sources, controls.scene, files.head_filters());
        }
        let folded_lfes = match flow.path() {
            Path::Rules => bits(self.feeds(flow).iter().filter(|feed| feed.is_folded_lfe).map(|feed| feed.input)),
            _ => bits(sources.speakers.iter().filter(|speaker| speaker.is_lfe()).map(|speaker| speaker.channel)),
        };
        self.folded_lfes.start(folded_lfes, controls.lfe_gain);
        self.derived_heights.start(bits(flow.derived_heights().iter().copied()), controls.height_gain);
    }

    /// What goes through the rule matrix.
    pub(super) fn feeds(&mut self, flow: &Flow) -> &[Feed] {
        if flow.path() == Path::Rules { self.converter.get().feeds() } else { &[] }
    }

    /// A matrix takes a new target only when its last glide has ended. Until then the latest waits.
    pub(super) fn follow(&mut self, flow: &Flow, controls: &Controls, files: &PreparedFiles) {
        let files = files.files();
        self.folded_lfes.gain.aim(controls.lfe_gain);
        self.derived_heights.gain.aim(controls.height_gain);
        if flow.height_mode != HeightMode::Fold
            && self.virtual_height.get().wants(controls.elevation_deg)
            && let Some(outputs) = flow.outputs(files)
        {
            self.virtual_height.get().aim(Change::Glide, controls.elevation_deg, &flow.sources(files), &outputs);
        }
        if flow.path().mixes_scene()
            && controls.scene != self.scene_controls
            && self.scene_mixer.get().glide().is_settled()
        {
            self.aim_scene(Change::Glide, flow, controls.scene, files);
        }
        if flow.to == Format::Binaural {
            self.headphones.get().follow(controls.scene);
        }
    }

    pub(super) fn steady_frames(&mut self, flow: &Flow) -> usize {
        if flow.height_mode != HeightMode::Fold {
            self.virtual_height.get().steady_frames()
        } else if flow.path().mixes_scene() && !self.scene_mixer.get().glide().is_settled() {
            self.scene_mixer.get().glide().frames_left()
        } else {
            usize::MAX
        }
    }

    /// Leaves in `sources` what the rule matrix was given.
    pub(crate) fn process(
        &mut self,
        flow: &Flow,
        files: &PreparedFiles,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        frames: usize,
    ) {
        self.folded_lfes.apply(self.cpu, sources, frames);
        self.derived_heights.apply(self.cpu, sources, frames);
        match flow.path() {
            Path::Rules if flow.height_mode == HeightMode::Fold => {
                self.converter.get().process(sources, outputs, frames)
            }
            Path::Rules => {
                self.virtual_height.get().take(sources, frames);
                self.converter.get().process(sources, outputs, frames);
                self.virtual_height.get().add_to(outputs, frames);
            }
            Path::Scene => self.scene_mixer.get().process(|_, input| &sources[input], outputs, frames, Write::Replace),
            Path::SceneToEars => {
                let headphones = self.headphones.get();
                self.scene_mixer.get().process(
                    |_, input| &sources[input],
                    headphones.scene_mut(),
                    frames,
                    Write::Replace,
                );
                headphones.play_scene(files.head_filters(), outputs, frames);
            }
            Path::SpeakersToEars => self.headphones.get().play_speakers(files.head_filters(), sources, outputs, frames),
        }
    }

    pub(super) fn report(&mut self, flow: &Flow, snapshot: &mut Snapshot) {
        if flow.height_mode == HeightMode::Adaptive {
            self.virtual_height
                .get()
                .weights()
                .for_each(|(source, weights)| snapshot.height_weights[source] = Some(weights));
        }
    }

    fn start_rules(&mut self, flow: &Flow, controls: &Controls, sources: &Rig<'_>, outputs: &Rig<'_>) {
        self.converter.get().start(flow.feeds(sources, outputs), sources.channel_count(), flow.output_count);
        if flow.height_mode != HeightMode::Fold {
            self.virtual_height.get().start(flow.height_mode, controls.elevation_deg, sources, outputs);
        }
    }

    fn aim_scene(&mut self, change: Change, flow: &Flow, controls: SceneControls, files: &Files) {
        self.scene_controls = controls;
        let (sources, outputs) = (flow.sources(files), flow.outputs(files));
        let gains = scene_gains(flow, controls, &sources, outputs.as_ref());
        let (output_count, input_count) = gains.shape();
        self.scene_mixer.get().set(change, output_count, input_count, |matrix| gains.fill(matrix));
    }
}

/// The scene mixer's matrix.
pub(crate) fn scene_gains<'a>(
    flow: &Flow,
    mut controls: SceneControls,
    sources: &'a Rig<'a>,
    outputs: Option<&'a Rig<'a>>,
) -> SceneGains<'a> {
    let sink = match (outputs, flow.to) {
        (Some(outputs), _) => Sink::Speakers(outputs),
        (_, Format::Ambisonic(convention, order)) => Sink::Scene(convention, order),
        _ => {
            // The head's decoders apply `upmix` themselves.
            controls.upmix = 1.0;
            Sink::Scene(Convention::Ambix, flow.scene.map_or(1, |scene| scene.order))
        }
    };
    SceneGains { source: flow.scene.map_or(Source::Speakers(sources), Source::Scene), sink, controls }
}

impl Level {
    fn start(&mut self, channels: u64, gain: f32) {
        self.channels = channels;
        self.gain.jump(gain);
    }

    fn apply(&mut self, cpu: Cpu, sources: &mut [Channel], frames: usize) {
        let members = sources.iter_mut().enumerate().filter(|(channel, _)| self.channels >> channel & 1 == 1);
        self.gain.scale(cpu, members.map(|(_, source)| source), frames);
    }
}

fn bits(channels: impl Iterator<Item = usize>) -> u64 {
    channels.fold(0, |bits, channel| bits | 1 << channel)
}
