//! What someone at the desk does to listen closely: mutes, dim, mono, and a burst of noise to find a speaker by.

use std::f32::consts::TAU;

use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::{Glide, Setup, Span, db_to_gain};

const BURST_SECONDS: f64 = 0.8;
const BURST_RMS_DB: f32 = -26.0;
/// Low-passes two octaves apart, each 6 dB below the last, sum to a slope of 3 dB an octave.
const CORNERS_HZ: [f32; 5] = [40.0, 160.0, 640.0, 2560.0, 10_240.0];

/// 0.8 s of pink noise on one channel of the bus, at −26 dBFS RMS times a gain of at most 4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Burst {
    is_at_output: bool,
    channel: usize,
    gain: f32,
}

impl Burst {
    /// It passes through every stage.
    pub fn at_input(channel: usize, gain: f32) -> Self {
        Self { is_at_output: false, channel, gain: if gain.is_nan() { 0.0 } else { gain.clamp(-4.0, 4.0) } }
    }

    /// It passes through none, and sounds on a muted channel too.
    pub fn at_output(channel: usize, gain: f32) -> Self {
        Self { is_at_output: true, ..Self::at_input(channel, gain) }
    }
}

/// Mutes, dim, mono and bursts, which fade in and out. They are no settings, and nothing saves them.
pub struct Audition {
    /// For the inputs and the outputs.
    gates: Box<[[Gate; MAX_CHANNELS]; 2]>,
    muted: [u64; 2],
    is_dimmed: bool,
    /// 1 while the output is summed to mono.
    mono_share: Glide,
    /// The channels whose gates do something, as bits.
    busy: [u64; 2],
    noise: PinkNoise,
    burst_frames: usize,
    burst_frames_left: usize,
}

#[derive(Clone, Copy)]
struct Gate {
    signal: Glide,
    noise: Glide,
}

impl Audition {
    /// How far [`Self::set_dim`] lowers the output.
    pub const DIM_DB: f32 = -20.0;

    pub(super) fn new(setup: Setup) -> Self {
        let mut gate = Gate { signal: Glide::eased(setup.glide_frames()), noise: Glide::eased(setup.glide_frames()) };
        gate.noise.jump(0.0);
        Self {
            gates: Box::new([[gate; _]; _]),
            muted: [0; 2],
            is_dimmed: false,
            mono_share: gate.noise,
            busy: [0; 2],
            noise: PinkNoise::new(setup.frames(1.0) as f32),
            burst_frames: setup.frames(BURST_SECONDS),
            burst_frames_left: 0,
        }
    }

    /// Silences the bus's channels whose bits are set, and lets the others be heard.
    pub fn mute(&mut self, inputs: u64, outputs: u64) {
        for (side, muted) in [inputs, outputs].into_iter().enumerate() {
            let changed = muted ^ std::mem::replace(&mut self.muted[side], muted);
            self.aim_gates(side, changed);
        }
    }

    /// Lowers every output by [`Self::DIM_DB`], or restores it. A burst at an output is not dimmed.
    pub fn set_dim(&mut self, is_dimmed: bool) {
        if std::mem::replace(&mut self.is_dimmed, is_dimmed) != is_dimmed {
            self.aim_gates(1, u64::MAX);
        }
    }

    /// Sums the output to mono, or restores it. The front pair of speakers plays the sum, and a scene keeps W alone.
    pub fn set_mono(&mut self, is_mono: bool) {
        self.mono_share.aim(f32::from(is_mono));
    }

    pub(super) fn mono_share(&self) -> Glide {
        self.mono_share
    }

    fn aim_gates(&mut self, side: usize, channels: u64) {
        let open_gain = if side == 1 && self.is_dimmed { db_to_gain(Self::DIM_DB) } else { 1.0 };
        self.busy[side] |= channels;
        for channel in bits(channels) {
            self.gates[side][channel].signal.aim(if self.muted[side] >> channel & 1 == 0 { open_gain } else { 0.0 });
        }
    }

    /// Takes the place of a burst that still sounds.
    pub fn play(&mut self, burst: Burst) {
        self.end_burst();
        let side = usize::from(burst.is_at_output);
        if let Some(gate) = self.gates[side].get_mut(burst.channel) {
            gate.noise.aim(burst.gain);
            self.busy[side] |= 1 << burst.channel;
            self.burst_frames_left = self.burst_frames;
        }
    }

    /// Ends it all at once, so that not even a fade reaches a bounce.
    pub fn stop(&mut self) {
        for (gates, busy) in self.gates.iter_mut().zip(std::mem::take(&mut self.busy)) {
            for channel in bits(busy) {
                gates[channel].signal.jump(1.0);
                gates[channel].noise.jump(0.0);
            }
        }
        (self.muted, self.is_dimmed, self.burst_frames_left) = ([0; 2], false, 0);
        self.mono_share.jump(0.0);
    }

    pub(super) fn before(&mut self, span: &mut Span<'_, '_>) {
        self.apply(0, span);
    }

    pub(super) fn after(&mut self, span: &mut Span<'_, '_>) {
        self.apply(1, span);
        self.mono_share.advance(span.frames);
        if (1..=span.frames).contains(&self.burst_frames_left) {
            self.end_burst();
        }
        self.burst_frames_left = self.burst_frames_left.saturating_sub(span.frames);
    }

    fn end_burst(&mut self) {
        self.gates.iter_mut().flatten().for_each(|gate| gate.noise.aim(0.0));
    }

    fn apply(&mut self, side: usize, span: &mut Span<'_, '_>) {
        let (frames, mut noise) = (span.frames, None);
        for channel in bits(self.busy[side]) {
            let gate = &mut self.gates[side][channel];
            let samples = span.samples_mut(channel);
            if gate.signal.rests_at(0.0) {
                samples.fill(0.0);
            } else {
                samples.iter_mut().enumerate().for_each(|(frame, sample)| *sample *= gate.signal.after(frame + 1));
            }
            if !gate.noise.rests_at(0.0) {
                let noise: &Channel = noise.get_or_insert_with(|| self.noise.next_block(frames));
                for (frame, sample) in samples.iter_mut().enumerate() {
                    *sample += noise[frame] * gate.noise.after(frame + 1);
                }
            }
            gate.signal.advance(frames);
            gate.noise.advance(frames);
            if gate.signal.rests_at(1.0) && gate.noise.rests_at(0.0) {
                self.busy[side] &= !(1 << channel);
            }
        }
    }
}

fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

struct PinkNoise {
    random: u32,
    /// Of each low-pass.
    poles: [f32; CORNERS_HZ.len()],
    gains: [f32; CORNERS_HZ.len()],
    states: [f32; CORNERS_HZ.len()],
}

impl PinkNoise {
    fn new(rate_hz: f32) -> Self {
        let poles = CORNERS_HZ.map(|corner_hz| (-TAU * corner_hz / rate_hz).exp());
        let gains: [f32; _] = std::array::from_fn(|index| (1.0 - poles[index]) / CORNERS_HZ[index].sqrt());
        // The energy of the summed impulse responses. Noise between ±1 has a power of a third.
        let filters = || gains.into_iter().zip(poles);
        let with = |(gain, pole): (f32, f32)| filters().map(move |other| gain * other.0 / (1.0 - pole * other.1));
        let level = db_to_gain(BURST_RMS_DB) / (filters().flat_map(with).sum::<f32>() / 3.0).sqrt();
        Self { random: 1, poles, gains: gains.map(|gain| gain * level), states: [0.0; _] }
    }

    fn next_block(&mut self, frames: usize) -> Channel {
        let mut block = Channel::SILENT;
        for sample in &mut block[..frames] {
            self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let white = self.random as i32 as f32 / i32::MAX as f32;
            for ((state, pole), gain) in self.states.iter_mut().zip(self.poles).zip(self.gains) {
                *state = pole * *state + gain * white;
            }
            *sample = self.states.iter().sum();
        }
        block
    }
}
