//! What the engine shows of itself. The audio thread only copies; whatever needs working out is done by the viewer.

use crate::format::Format;
use crate::format::Scene;
use crate::geometry::harmonics::{self, order_of};
use crate::geometry::{Direction, Rotation};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::loudness::{Loudness, LoudnessHistory};
use crate::param::{Decoder, Settings};
use crate::plan::{Controls, Flow};
use crate::render::rules::active_downmix::DownmixBands;
use crate::render::scene::order_weights;
use crate::sources::upmix::{SOURCE_COUNT, SeenSource};

/// The scene map rests on this many single frames of the scene, this far apart.
const SCENE_FRAMES: usize = 64;
const SCENE_STRIDE_FRAMES: usize = 37;

/// A source that `upmix-method tracked` follows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackedSource {
    /// Where it is on [`Snapshot::scene_map`], that is, after `yaw`, `pitch` and `roll`.
    pub direction: Direction,
    /// Its mean square over about the last 100 ms, on the scale of that map.
    pub power: f32,
}

/// The engine's state at one moment. Peaks are linear, and cover the time since the previous snapshot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// The settings that play.
    pub settings: Settings,
    /// By [`Routing::inputs`](crate::Routing::inputs), then the rest of the bus.
    pub input_peaks: [f32; MAX_CHANNELS],
    /// By [`Routing::sources`](crate::Routing::sources). Only those of derived channels are measured.
    pub source_peaks: [f32; MAX_CHANNELS],
    /// By [`Routing::outputs`](crate::Routing::outputs), then the rest of the bus.
    pub output_peaks: [f32; MAX_CHANNELS],
    /// By source, under `height-mode adaptive`: 1 is virtual and 0 is folded, below 700 Hz, to 2.8 kHz, and above.
    pub height_weights: [Option<[f32; 3]>; MAX_CHANNELS],
    /// By output, for those that the active downmix corrects.
    pub downmix: [Option<DownmixBands>; MAX_CHANNELS],
    /// Of the input and of the output, since [`Engine::restart_loudness`](crate::Engine::restart_loudness). Only the
    /// output has a true peak. Both pause under bypass.
    pub loudness: Option<[Loudness; 2]>,
    /// The output's loudness over the same time. It pauses after three seconds of silence on input and output.
    pub loudness_history: LoudnessHistory,
    /// Under `fill`: the share of the input pairs' power that has been ambience of late, from 0 to 1.
    pub ambience_share: Option<f32>,
    /// The most that the limiter has reduced the gain since the previous snapshot, as a positive number.
    pub limiter_reduction_db: f32,
    /// What `scene_frames` holds, and whether it has yet to be rotated.
    scene: Option<(Scene, bool)>,
    /// By channel.
    scene_frames: [[f32; SCENE_FRAMES]; MAX_CHANNELS],
    watched_frames: usize,
    /// They have yet to be rotated.
    pub(super) seen_sources: [Option<SeenSource>; SOURCE_COUNT],
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            input_peaks: [0.0; _],
            source_peaks: [0.0; _],
            output_peaks: [0.0; _],
            height_weights: [None; _],
            downmix: [None; _],
            loudness: None,
            loudness_history: LoudnessHistory::default(),
            ambience_share: None,
            limiter_reduction_db: 0.0,
            scene: None,
            scene_frames: [[0.0; _]; _],
            watched_frames: 0,
            seen_sources: [None; _],
        }
    }
}

impl Snapshot {
    /// The power that came from each direction in about the last 50 ms, as sharp as the scene's order allows.
    /// A lone source shows its own power. `None` unless input or output is Ambisonic.
    pub fn scene_map(&self, directions: &[Direction]) -> Option<Vec<f32>> {
        let (scene, is_unrotated) = self.scene?;
        let controls = Controls::new(&self.settings).scene;
        let rotation_back = if is_unrotated { controls.rotation } else { Rotation::default() }.matrix().inverse();
        let reads: Vec<_> = scene.reading(controls.upmix.into()).collect();
        let mut weights =
            order_weights(Decoder::MaxRe, if controls.upmix > 0.0 { scene.order } else { scene.own_order });
        weights.iter_mut().enumerate().for_each(|(order, weight)| *weight *= (2 * order + 1) as f64);
        let on_axis: f64 = weights.iter().sum();
        let power = |direction: &Direction| {
            let wave = harmonics::plane_wave(rotation_back * direction.vector());
            let mut beam = [0.0f32; SCENE_FRAMES];
            for (harmonic, read) in reads.iter().enumerate() {
                let gain = (read.gain * wave[harmonic] * weights[order_of(harmonic)] / on_axis) as f32;
                beam.iter_mut().zip(&self.scene_frames[read.channel]).for_each(|(sum, sample)| *sum += gain * sample);
            }
            beam.iter().map(|sample| sample * sample).sum::<f32>() / SCENE_FRAMES as f32
        };
        Some(directions.iter().map(power).collect())
    }

    /// The sources that `upmix-method tracked` has found and that are sounding. Each keeps its place in the array for
    /// as long as it is followed. All are `None` under any other method.
    pub fn tracked_sources(&self) -> [Option<TrackedSource>; SOURCE_COUNT] {
        let rotation = Controls::new(&self.settings).scene.rotation.matrix();
        let rotated =
            |(vector, power): SeenSource| TrackedSource { direction: Direction::of(rotation * vector), power };
        self.seen_sources.map(|source| source.map(rotated))
    }

    pub(super) fn clear_peaks(&mut self) {
        [self.input_peaks, self.source_peaks, self.output_peaks] = [[0.0; _]; 3];
    }

    pub(super) fn clear_stages(&mut self, flow: Option<&Flow>) {
        (self.height_weights, self.downmix, self.ambience_share) = ([None; _], [None; _], None);
        (self.scene, self.seen_sources) = (flow.and_then(watched_scene), [None; _]);
    }

    pub(super) fn watch_scene(&mut self, flow: &Flow, sources: &[Channel], outputs: &[Channel], frames: usize) {
        if let Some((scene, is_input)) = watched_scene(flow) {
            let channels = &if is_input { sources } else { outputs }[..scene.channel_count()];
            let (start, end) = (self.watched_frames, self.watched_frames + frames);
            for frame in (start.next_multiple_of(SCENE_STRIDE_FRAMES)..end).step_by(SCENE_STRIDE_FRAMES) {
                for (kept, channel) in self.scene_frames.iter_mut().zip(channels) {
                    kept[frame / SCENE_STRIDE_FRAMES % SCENE_FRAMES] = channel[frame - start];
                }
            }
            self.watched_frames = end % (SCENE_STRIDE_FRAMES * SCENE_FRAMES);
        }
    }
}

/// The input's scene, or else the output's, and whether it is the input's.
fn watched_scene(flow: &Flow) -> Option<(Scene, bool)> {
    match (flow.scene, flow.to) {
        (Some(scene), _) => Some((scene, true)),
        (_, Format::Ambisonic(convention, order)) => Some((Scene { convention, own_order: order, order }, false)),
        _ => None,
    }
}
