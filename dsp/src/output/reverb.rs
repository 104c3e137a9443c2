//! The reverb on headphones: first reflections from six walls, which rotate with the scene, and a diffuse tail.

mod tail;

use self::tail::Tail;
use crate::geometry::{Rotation, Vector, unit_vector};
use crate::hrtf::PreparedHrtf;
use crate::kit::block::Channel;
use crate::kit::{Change, DelayLines, Matrix, Mixer, Setup, Write, add_channels};
use crate::render::binaural::{SEND_CHANNELS, VirtualSpeakers};

/// The longest decay is 100 dB down by then.
pub(super) const RING_SECONDS: f64 = 2.0;
/// The first reflections' share of the reverb's energy.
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
    rotation: Rotation,
    send: Box<[Channel]>,
    sent: DelayLines,
    walls: Mixer,
    reflections: Box<[Channel]>,
    wall_speakers: VirtualSpeakers,
    tail: Tail,
    ears: [Channel; 2],
    is_fed: bool,
    /// Until all is quiet, if nothing more is sent. A reverb at rest costs nothing.
    frames_left: usize,
}

impl Reverb {
    pub(super) fn new(setup: Setup) -> Self {
        let mut walls = Mixer::new(setup, WALLS.len(), SEND_CHANNELS);
        walls.set(Change::Jump, WALLS.len(), SEND_CHANNELS, |matrix| {
            for (wall, (direction, (.., polarity))) in wall_directions().into_iter().zip(WALLS).enumerate() {
                // Six cardioids, spread about evenly, gather twice a source's power.
                aim_beam(matrix, wall, direction, 0.5, polarity * (EARLY_SHARE / 2.0).sqrt());
            }
        });
        Self {
            setup,
            rotation: Rotation::default(),
            send: Channel::many(SEND_CHANNELS),
            sent: DelayLines::new(SEND_CHANNELS, setup.frames(Tail::LONGEST_WAIT_MS / 1000.0)),
            walls,
            reflections: Channel::many(WALLS.len()),
            wall_speakers: VirtualSpeakers::new(setup, WALLS.len()),
            tail: Tail::new(setup),
            ears: [Channel::SILENT; 2],
            is_fed: false,
            frames_left: 0,
        }
    }

    /// Forgets what it holds.
    pub(super) fn stop(&mut self) {
        self.frames_left = 0;
    }

    /// Has the reflections fade to the HRTF that `process` is given next.
    pub(super) fn reload_hrtf(&mut self) {
        self.wall_speakers.reload_hrtf();
    }

    /// `is_fed` tells whether the sends may hold signal.
    pub(super) fn follow(&mut self, hrtf: &PreparedHrtf, is_fed: bool, time_s: f32, rotation: Rotation) {
        (self.is_fed, self.rotation) = (is_fed, rotation);
        if self.frames_left == 0 && is_fed {
            self.frames_left = self.setup.frames(RING_SECONDS);
            self.sent.reset(SEND_CHANNELS);
            self.wall_speakers.start(hrtf.filters(), wall_directions().map(Some), rotation);
            self.tail.reset();
            self.tail.aim(Change::Jump, time_s);
        } else if self.frames_left > 0 {
            self.tail.follow(time_s);
        }
    }

    /// How many frames `process` may take at once.
    pub(super) fn steady_frames(&self) -> usize {
        if self.frames_left == 0 { usize::MAX } else { self.frames_left.min(self.tail.steady_frames()) }
    }

    /// Takes each chain's send, which may be empty. Returns what the ears hear of the reverb, unless it is at rest.
    pub(super) fn process(
        &mut self,
        hrtf: &PreparedHrtf,
        sends: [&[Channel]; 2],
        frames: usize,
    ) -> Option<&[Channel; 2]> {
        if self.frames_left == 0 {
            return None;
        }
        self.frames_left = if self.is_fed { self.setup.frames(RING_SECONDS) } else { self.frames_left - frames };
        self.send.iter_mut().for_each(|channel| channel[..frames].fill(0.0));
        sends.into_iter().for_each(|send| add_channels(&mut self.send, send, frames));
        for (line, channel) in self.send.iter().enumerate() {
            self.sent.write(line, &channel[..frames]);
        }

        let delays = WALLS.map(|(_, _, delay_ms, _)| self.setup.frames(delay_ms / 1000.0));
        let delayed = |wall: usize, line: usize| self.sent.read(line, delays[wall]);
        self.walls.process(delayed, &mut self.reflections, frames, Write::Replace);
        self.wall_speakers.process(hrtf.filters(), self.rotation, &self.reflections, &mut self.ears, frames);
        self.tail.add_to(&self.sent, &mut self.ears, frames);
        self.sent.advance(frames);
        Some(&self.ears)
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
