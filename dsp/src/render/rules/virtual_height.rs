//! Height channels on a layout without height speakers: the colour of a raised source, spread over the ring.

mod adaptive;
mod aim;
mod timbre;

use arrayvec::ArrayVec;

use self::adaptive::Adaptive;
pub(crate) use self::aim::{Aim, Share, Target};
pub(crate) use self::timbre::Timbre;
use self::timbre::{PEAK_COUNT, PeakGains};
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::WIDTH;
use crate::kit::{Biquad, Buffer, Cascade, Change, DelayLines, Glide, Lanes, Mixer, Setup, Write, filled};
use crate::param::HeightMode;

/// Below this, sound goes to the nearest speakers.
const CROSSOVER_HZ: f64 = 700.0;
/// While `elevation` glides, the timbre is retuned this often.
const RETUNE_FRAMES: usize = 64;

/// The parts that a height channel is split into. Each has a delay line.
const LOW: usize = 0;
const HIGH: usize = 1;
/// High-passed twice, for the far side.
const HIGHER: usize = 2;
const PARTS: usize = 3;
/// Each part has a column of the mixer as it is, and one with the wavefront's delay, so that the mixer glides between.
const COLUMNS: usize = 2 * PARTS;

/// The filters of up to `WIDTH` height channels.
#[derive(Clone, Copy)]
struct Filters {
    timbre: Cascade<PEAK_COUNT>,
    high_passes: [Cascade<1>; 2],
}

pub(crate) struct VirtualHeight {
    setup: Setup,
    mode: HeightMode,
    elevation_deg: f32,
    amount: f32,
    /// What is left of each channel for the rules to fold. It glides in step with the mixer.
    folded_gain: Glide,
    timbre: Timbre,
    /// The input channels that are rendered. Other lists count in positions of this one.
    heights: ArrayVec<usize, MAX_CHANNELS>,
    /// For each height channel, where its timbre glides from and to.
    peak_gains: [[PeakGains; 2]; MAX_CHANNELS],
    is_tuned: bool,
    /// By height channel and output.
    delay_frames: Buffer<[usize; MAX_CHANNELS]>,
    filters: [Filters; MAX_CHANNELS / WIDTH],
    adaptive: Adaptive,
    lanes: Lanes,
    /// One bank's parts, part by part.
    parts: Box<[Channel]>,
    lines: DelayLines,
    mixer: Mixer,
}

impl VirtualHeight {
    pub(crate) fn new(setup: Setup) -> Self {
        let high_pass = Cascade::uniform([Biquad::first_order_high_pass(CROSSOVER_HZ / f64::from(setup.rate_hz))]);
        Self {
            setup,
            mode: HeightMode::Fold,
            elevation_deg: 0.0,
            amount: 1.0,
            folded_gain: Glide::linear(setup.glide_frames()),
            timbre: Timbre::new(setup),
            heights: ArrayVec::new(),
            peak_gains: [Default::default(); _],
            is_tuned: false,
            delay_frames: filled([0; _], setup.input_channels),
            filters: [Filters { timbre: Cascade::flat(), high_passes: [high_pass; 2] }; _],
            adaptive: Adaptive::new(setup),
            lanes: Lanes::SILENT,
            parts: Channel::many(PARTS * WIDTH),
            lines: DelayLines::new(PARTS * setup.input_channels, setup.frames(aim::MAX_DELAY_SECONDS)),
            mixer: Mixer::new(setup, setup.output_channels, COLUMNS * setup.input_channels),
        }
    }

    pub(crate) fn start(&mut self, target: &Target<'_>) {
        self.mode = target.mode;
        self.heights = target.inputs.heights().map(|speaker| speaker.channel).collect();
        for filters in &mut self.filters {
            filters.timbre.reset();
            filters.high_passes.iter_mut().for_each(Cascade::reset);
        }
        self.lines.reset(PARTS * self.heights.len());
        self.adaptive.start(target.inputs);
        self.aim(Change::Jump, target);
    }

    pub(crate) fn timbre(&self) -> &Timbre {
        &self.timbre
    }

    /// Whether a glide to these values is needed and can begin.
    pub(crate) fn wants(&self, elevation_deg: f32, amount: f32) -> bool {
        (elevation_deg, amount) != (self.elevation_deg, self.amount) && self.mixer.is_ready()
    }

    pub(crate) fn aim(&mut self, change: Change, target: &Target<'_>) {
        (self.elevation_deg, self.amount, self.is_tuned) = (target.elevation_deg, target.amount, false);
        let remainder = self.mixer.glide().after(0);
        self.mixer.set(change, target.outputs.channel_count(), COLUMNS * self.heights.len(), |matrix| {
            for (height, source) in target.inputs.heights().enumerate() {
                let aim = Aim::new(source, target, &self.timbre);
                self.peak_gains[height] = [on_the_way(&self.peak_gains[height], remainder), aim.peak_gains];
                for share in &aim.shares {
                    let first = COLUMNS * height + if share.is_delayed(target.amount) { PARTS } else { 0 };
                    matrix[(share.output, first + LOW)] = share.bass;
                    let part = if share.is_far { HIGHER } else { HIGH };
                    matrix[(share.output, first + part)] = aim.treble_makeup * share.treble;
                    self.delay_frames[height][share.output] = self.setup.frames(share.delay_seconds);
                }
            }
        });
        match change {
            Change::Jump => self.folded_gain.jump(1.0 - target.amount),
            Change::Glide => self.folded_gain.aim_within(1.0 - target.amount, self.mixer.glide().frames_left()),
        }
    }

    /// How many frames may pass before something has to be worked out again.
    pub(crate) fn steady_frames(&self) -> usize {
        let glide = self.mixer.glide();
        let until_retune = (RETUNE_FRAMES - glide.elapsed_frames() % RETUNE_FRAMES).min(self.mixer.steady_frames());
        let until_tick = if self.mode == HeightMode::Adaptive { self.adaptive.frames_until_tick() } else { usize::MAX };
        if glide.is_settled() { until_tick } else { until_tick.min(until_retune) }
    }

    /// Takes the height channels in, and leaves in them what is to be folded instead.
    pub(crate) fn take(&mut self, channels: &mut [Channel], frames: usize) {
        self.retune();
        let (cpu, folded_gains) = (self.setup.cpu, self.folded_gain.curve(frames));
        self.folded_gain.advance(frames);
        for (bank, (members, filters)) in self.heights.chunks(WIDTH).zip(&mut self.filters).enumerate() {
            self.lanes.gather(cpu, channels, members, frames);
            let rows = &Lanes::FIRST[..members.len()];
            if self.mode == HeightMode::Adaptive {
                self.adaptive.split(bank, &mut self.lanes, frames).scatter(cpu, &mut self.parts, rows, frames);
            }
            for (&member, applause) in members.iter().zip(&self.parts) {
                let applause = if self.mode == HeightMode::Adaptive { applause } else { Channel::SILENT_BLOCK };
                for ((sample, applause), gain) in
                    channels[member][..frames].iter_mut().zip(applause).zip(&*folded_gains)
                {
                    *sample = applause + gain * (*sample - applause);
                }
            }
            filters.timbre.process(cpu, &mut self.lanes, frames);
            self.lanes.scatter(cpu, &mut self.parts[LOW * WIDTH..], rows, frames);
            for (high_pass, part) in filters.high_passes.iter_mut().zip([HIGH, HIGHER]) {
                high_pass.process(cpu, &mut self.lanes, frames);
                self.lanes.scatter(cpu, &mut self.parts[part * WIDTH..], rows, frames);
            }
            for &row in rows {
                let (whole, high) = self.parts[row..].split_at_mut(HIGH * WIDTH);
                whole[0][..frames].iter_mut().zip(high[0].iter()).for_each(|(sample, high)| *sample -= high);
                for part in [LOW, HIGH, HIGHER] {
                    self.lines.write(PARTS * (bank * WIDTH + row) + part, &self.parts[part * WIDTH + row][..frames]);
                }
            }
        }
        if self.mode == HeightMode::Adaptive {
            self.adaptive.advance(frames);
        }
    }

    /// Adds what `take` took to the speakers.
    pub(crate) fn add_to(&mut self, outputs: &mut [Channel], frames: usize) {
        let source = |output: usize, column: usize| {
            let (height, is_delayed) = (column / COLUMNS, column % COLUMNS >= PARTS);
            self.lines
                .read(PARTS * height + column % PARTS, if is_delayed { self.delay_frames[height][output] } else { 0 })
        };
        self.mixer.process(source, outputs, frames, Write::Add);
        self.lines.advance(frames);
    }

    /// For each rendered channel, how much of each band plays as virtual height and not folded.
    pub(crate) fn weights(&self) -> impl Iterator<Item = (usize, [f32; 3])> {
        self.heights.iter().enumerate().map(|(height, &channel)| (channel, self.adaptive.weights(height)))
    }

    fn retune(&mut self) {
        let glide = self.mixer.glide();
        if self.is_tuned || !(glide.is_settled() || glide.elapsed_frames().is_multiple_of(RETUNE_FRAMES)) {
            return;
        }
        self.is_tuned = glide.is_settled();
        let remainder = glide.after(RETUNE_FRAMES / 2);
        for (height, ends) in self.peak_gains[..self.heights.len()].iter().enumerate() {
            let gains_db = on_the_way(ends, remainder);
            self.filters[height / WIDTH].timbre.tune(height % WIDTH, self.timbre.biquads(&gains_db));
        }
    }
}

/// The gains when `remainder` of a glide is left.
fn on_the_way([from, to]: &[PeakGains; 2], remainder: f32) -> PeakGains {
    std::array::from_fn(|peak| to[peak] + remainder * (from[peak] - to[peak]))
}
