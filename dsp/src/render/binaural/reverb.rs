//! The listening room: first reflections from six walls, which turn with the scene, and a diffuse tail.
//!
//! The room hears its sources at first order, unturned. So its cost does not depend on how many there are.

mod tail;

use self::tail::Tail;
use super::speakers::VirtualSpeakers;
use crate::format::{Scene, Speaker};
use crate::geometry::harmonics::plane_wave;
use crate::geometry::{Rotation, Vector, unit_vector};
use crate::hrtf::HrtfFilters;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Change, DelayLines, Glide, Matrix, Mixer, Setup, Write, add_channels};
use crate::plan::ReverbControls;

/// The longest decay is 100 dB down by then.
pub(crate) const RING_SECONDS: f64 = 2.0;
/// The first reflections' share of the room's energy.
const EARLY_SHARE: f32 = 0.3;

/// Azimuth and elevation in degrees, delay in ms, and polarity. Were all in phase, they would lift the bass.
const WALLS: [(f64, f64, f64, f32); 6] = [
    (0.0, -65.0, 3.9, -1.0),
    (180.0, 80.0, 6.1, 1.0),
    (50.0, 0.0, 8.3, 1.0),
    (-50.0, 0.0, 8.3, 1.0),
    (130.0, 0.0, 13.7, -1.0),
    (-130.0, 0.0, 13.7, -1.0),
];

pub(super) struct Reverb {
    setup: Setup,
    /// From the sources to W, Y, Z and X.
    send: Mixer,
    /// On the way in, so that what is already in the room rings out.
    send_gain: Glide,
    first_order: Box<[Channel]>,
    sent: DelayLines,
    walls: Mixer,
    reflections: Box<[Channel]>,
    wall_speakers: VirtualSpeakers,
    tail: Tail,
    /// Until all is quiet, if nothing more is sent. A room at rest costs nothing.
    frames_left: usize,
}

impl Reverb {
    pub(super) fn new(setup: Setup) -> Self {
        let mut walls = Mixer::new(setup, WALLS.len(), 4);
        walls.set(Change::Jump, WALLS.len(), 4, |matrix| {
            for (wall, (direction, (.., polarity))) in wall_directions().into_iter().zip(WALLS).enumerate() {
                // Six cardioids, spread about evenly, gather twice a source's power.
                aim_beam(matrix, wall, direction, 0.5, polarity * (EARLY_SHARE / 2.0).sqrt());
            }
        });
        Self {
            setup,
            send: Mixer::new(setup, 4, MAX_CHANNELS),
            send_gain: Glide::linear(setup.glide_frames()),
            first_order: Channel::many(4),
            sent: DelayLines::new(4, setup.frames(Tail::LONGEST_WAIT_MS / 1000.0)),
            walls,
            reflections: Channel::many(WALLS.len()),
            wall_speakers: VirtualSpeakers::new(setup, WALLS.len()),
            tail: Tail::new(setup),
            frames_left: 0,
        }
    }

    /// The sources are a scene, or else speakers.
    pub(super) fn start(&mut self, scene: Option<Scene>, speakers: &[Speaker], controls: ReverbControls) {
        self.send.set(Change::Jump, 4, MAX_CHANNELS, |matrix| {
            for (harmonic, read) in scene.iter().flat_map(|scene| scene.convention.reading(1).enumerate()) {
                matrix[(harmonic, read.channel)] += read.gain as f32;
            }
            for speaker in speakers.iter().filter(|speaker| !speaker.is_lfe()) {
                let wave = plane_wave(speaker.direction.vector());
                (0..4).for_each(|harmonic| matrix[(harmonic, speaker.channel)] = wave[harmonic] as f32);
            }
        });
        self.send_gain.jump(controls.reverb_gain);
        self.frames_left = 0;
    }

    pub(super) fn follow(&mut self, hrtf: &HrtfFilters, controls: ReverbControls, rotation: Rotation) {
        self.send_gain.aim(controls.reverb_gain);
        if self.frames_left == 0 && !self.send_gain.rests_at(0.0) {
            self.frames_left = self.setup.frames(RING_SECONDS);
            self.sent.reset(4);
            self.wall_speakers.start(hrtf, wall_directions().map(Some), rotation);
            self.tail.reset();
            self.tail.aim(Change::Jump, controls.time_s);
        } else if self.frames_left > 0 {
            self.tail.follow(controls.time_s);
        }
    }

    /// How many frames `add_to` may take at once.
    pub(super) fn steady_frames(&self) -> usize {
        let until_change = if self.send_gain.is_settled() { self.frames_left } else { self.send_gain.frames_left() };
        if self.frames_left == 0 { usize::MAX } else { until_change.min(self.tail.steady_frames()) }
    }

    pub(super) fn add_to(
        &mut self,
        hrtf: &HrtfFilters,
        rotation: Rotation,
        sources: &[Channel],
        ears: &mut [Channel; 2],
        frames: usize,
    ) {
        if self.frames_left == 0 {
            return;
        }
        if self.send_gain.rests_at(0.0) {
            self.frames_left -= frames;
        } else {
            self.frames_left = self.setup.frames(RING_SECONDS);
        }
        self.send.process(|_, input| &sources[input], &mut self.first_order, frames, Write::Replace);
        self.send_gain.scale(self.setup.cpu, &mut self.first_order, frames);
        for (line, channel) in self.first_order.iter().enumerate() {
            self.sent.write(line, &channel[..frames]);
        }

        let delays = WALLS.map(|(_, _, delay_ms, _)| self.setup.frames(delay_ms / 1000.0));
        self.walls.process(
            |wall, line| self.sent.read(line, delays[wall]),
            &mut self.reflections,
            frames,
            Write::Replace,
        );
        let mut heard = [Channel::SILENT; 2];
        self.wall_speakers.process(hrtf, rotation, &self.reflections, &mut heard, frames);
        self.tail.add_to(&self.sent, &mut heard, frames);
        self.sent.advance(frames);
        add_channels(ears, &heard, frames);
    }
}

fn wall_directions() -> [Vector; WALLS.len()] {
    WALLS.map(|(azimuth_deg, elevation_deg, ..)| unit_vector(azimuth_deg, elevation_deg))
}

/// Makes one output a first-order microphone. `omni_share` is ½ for a cardioid.
fn aim_beam(matrix: &mut Matrix, output: usize, direction: Vector, omni_share: f32, gain: f32) {
    matrix[(output, 0)] = gain * omni_share;
    for (input, along) in (1..).zip([direction.y, direction.z, direction.x]) {
        matrix[(output, input)] = gain * (1.0 - omni_share) * along as f32;
    }
}
