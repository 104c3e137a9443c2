//! The object renderer: where a track sounds, how loud, and when.

mod levels;
mod parity;
mod places;
mod timing;

use periphon_dsp::objects::{Block, ObjectRenderer, Parts, Place, Placement, Position, RenderOptions, Track};
use periphon_dsp::{Direction, Format, Label, OutputFormat, Param, Resources, Settings};

fn cube(x: f32, y: f32, z: f32) -> Placement {
    Placement::point(Position::Cube([x, y, z]))
}

fn polar(azimuth_deg: f32, elevation_deg: f32) -> Placement {
    Placement::point(Position::Polar { direction: Direction::new(azimuth_deg, elevation_deg), distance: 1.0 })
}

/// The same size along every axis of the cube, or a polar width and height.
fn sized(size: f32, placement: Placement) -> Placement {
    let depth = if matches!(placement.position, Position::Cube(_)) { size } else { 0.0 };
    Placement { width: size, height: size, depth, ..placement }
}

fn block(start_s: f64, end_s: f64, ramp_s: f64, placement: Placement) -> Block {
    Block { start_s, end_s, ramp_s, gain: 1.0, place: Place::Panned(placement) }
}

/// Renders one object.
struct Job {
    settings: Settings,
    resources: Resources,
    automated: Vec<Param>,
    has_object_distance: bool,
    block_frames: usize,
}

impl Job {
    fn to(output: impl Into<OutputFormat>) -> Self {
        Self::with(Settings::default().with_output(output))
    }

    fn with(settings: Settings) -> Self {
        let resources = Resources::default();
        Self { settings, resources, automated: Vec::new(), has_object_distance: false, block_frames: 1000 }
    }

    fn renderer(&self, blocks: Vec<Block>) -> ObjectRenderer {
        let track = Track { index: 0, is_object: true, blocks: Box::new(blocks.into_iter().map(Ok)) };
        let mut options = RenderOptions::new(&self.settings, &self.resources);
        (options.automated, options.has_object_distance) = (&self.automated, self.has_object_distance);
        ObjectRenderer::new(48_000.0, &Parts { is_panned: true, ..Parts::default() }, vec![track], options).unwrap()
    }

    fn play(&self, blocks: Vec<Block>, samples: &[f32]) -> (Format, Vec<Vec<f32>>) {
        let mut renderer = self.renderer(blocks);
        let (format, custom_layout) = renderer.format();
        let channels = format.channel_count().unwrap_or_else(|| custom_layout.unwrap().channel_count());
        let mut outputs = vec![vec![0.0; samples.len()]; channels];
        for (index, piece) in samples.chunks(self.block_frames).enumerate() {
            let pieces = outputs.iter_mut().map(|output| &mut output[index * self.block_frames..][..piece.len()]);
            renderer.process(&[piece], &mut Vec::from_iter(pieces)).unwrap();
        }
        (format, outputs)
    }

    fn gains(&self, placement: Placement) -> Vec<f32> {
        self.play(vec![block(0.0, 1.0, 0.0, placement)], &[1.0]).1.concat()
    }

    /// The speakers that play, by name.
    fn speakers(&self, placement: Placement) -> Vec<(Label, f32)> {
        let (Format::Speakers(speakers), outputs) = self.play(vec![block(0.0, 1.0, 0.0, placement)], &[1.0]) else {
            panic!()
        };
        speakers.labels().iter().copied().zip(outputs.concat()).filter(|(_, gain)| *gain > 1e-4).collect()
    }
}
