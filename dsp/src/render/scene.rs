//! Ambisonics in, out, or both: one matrix that encodes, converts, rotates and decodes.

mod gains;
mod wide;

pub(crate) use self::gains::order_weights;
use self::gains::{SceneGains, Sink, Source};
use super::{Job, RenderPath, Route};
use crate::format::{Convention, Format, Scene, SpeakerLayout};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::Cpu;
use crate::kit::{Change, LookAhead, Matrix, Mixer, Setup, Write};
use crate::plan::{Controls, Flow, PanControls, Resources, SceneControls};

/// For headphones, it gives the input's own orders, rotated, as ACN/SN3D.
pub(super) struct SceneMixer {
    cpu: Cpu,
    mixer: Mixer,
    /// What the mixer has, or is gliding to.
    controls: SceneControls,
    pan: PanControls,
}

impl SceneMixer {
    pub(super) fn new(setup: Setup, most_outputs: usize) -> Self {
        Self {
            cpu: setup.cpu,
            mixer: Mixer::new(setup, most_outputs, MAX_CHANNELS),
            controls: Controls::default().scene,
            pan: PanControls::UNMOVED,
        }
    }

    /// Whether it would only copy the sources.
    pub(super) fn is_straight(&self) -> bool {
        self.mixer.is_straight()
    }

    fn aim(&mut self, change: Change, Job { flow, resources, .. }: Job<'_>, controls: &Controls) {
        (self.controls, self.pan) = (heard(flow, controls), flow.pan(controls));
        let (sources, outputs) = (flow.sources(resources), flow.outputs(resources));
        let gains = gains(self.cpu, flow, controls, &sources, outputs.as_ref());
        let (output_count, input_count) = gains.shape();
        self.mixer.set(change, output_count, input_count, |matrix| gains.fill(matrix));
    }
}

impl RenderPath for SceneMixer {
    fn start(&mut self, job: Job<'_>, controls: &Controls, _: &mut LookAhead) {
        self.aim(Change::Jump, job, controls);
    }

    fn follow(&mut self, job: Job<'_>, controls: &Controls) {
        if self.mixer.is_ready() && (heard(job.flow, controls) != self.controls || job.flow.pan(controls) != self.pan) {
            self.aim(Change::Glide, job, controls);
        }
    }

    fn steady_frames(&self) -> usize {
        self.mixer.steady_frames()
    }

    fn is_ready_to_move(&self) -> bool {
        self.mixer.is_ready()
    }

    fn process(
        &mut self,
        _: Job<'_>,
        sources: &mut [Channel],
        outputs: &mut [Channel],
        _: &mut LookAhead,
        frames: usize,
    ) {
        self.mixer.process(|_, input| &sources[input], outputs, frames, Write::Replace);
    }
}

/// The controls, without the listener's head where the output does not follow it.
fn heard(flow: &Flow, controls: &Controls) -> SceneControls {
    let mut scene = controls.scene;
    if !flow.follows_the_head() {
        scene.rotation.head = Default::default();
    }
    scene
}

pub(super) fn routes(flow: &Flow, controls: &Controls, resources: &Resources) -> Vec<Route> {
    let (sources, outputs) = (flow.sources(resources), flow.outputs(resources));
    let gains = gains(Cpu::detect(), flow, controls, &sources, outputs.as_ref());
    let (output_count, input_count) = gains.shape();
    let mut matrix = Matrix::zeros(output_count, input_count);
    gains.fill(&mut matrix);
    let is_rotated = controls.scene.rotation != Default::default();
    let reason = match (flow.scene, flow.to) {
        (None, _) if flow.is_panned => "Encoded from where the panner places it. An LFE goes to W alone.",
        (None, _) => "Encoded as a plane wave from the speaker's direction. An LFE goes to W alone.",
        (_, Format::Ambisonic(..)) if is_rotated => "Rotating the scene mixes the channels of each order.",
        (_, Format::Ambisonic(..)) => "The same harmonic, at the weight of the output's convention.",
        _ if output_count == 1 => "Mono is W.",
        _ if gains.wide_sides().is_some() => "Each direction is panned by how far it is to the side.",
        _ => "Decoded by AllRAD: to an even sphere of virtual speakers, each panned onto the real ones.",
    };
    let cells = (0..output_count).flat_map(|output| (0..input_count).map(move |input| (output, input)));
    let used = cells.filter(|&cell| matrix[cell].abs() >= Mixer::NEGLIGIBLE_GAIN);
    used.map(|(output, input)| Route::flat(input, output, matrix[(output, input)], reason)).collect()
}

fn gains<'a>(
    cpu: Cpu,
    flow: &Flow,
    controls: &Controls,
    sources: &'a SpeakerLayout<'a>,
    outputs: Option<&'a SpeakerLayout<'a>>,
) -> SceneGains<'a> {
    let (scene, sink) = match (outputs, flow.to) {
        (Some(outputs), _) => (flow.scene, Sink::Speakers(outputs)),
        (_, Format::Ambisonic(convention, order)) => (flow.scene, Sink::Scene(convention, order)),
        _ => {
            let own = flow.scene.map(|scene| Scene { order: scene.own_order, ..scene });
            (own, Sink::Scene(Convention::Ambix, own.map_or(1, |scene| scene.order)))
        }
    };
    let source = scene.map_or(Source::Speakers(sources, flow.pan(controls)), Source::Scene);
    SceneGains { cpu, source, sink, controls: heard(flow, controls) }
}
