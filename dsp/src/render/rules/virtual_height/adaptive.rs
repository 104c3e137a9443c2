//! Splits each height channel, band by band, into what stays virtual and what is folded.

mod applause;

use self::applause::{ApplauseDetector, BAND_COUNT};
use super::CROSSOVER_HZ;
use crate::format::SpeakerLayout;
use crate::kit::block::{Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};
use crate::kit::{Biquad, Buffer, Cascade, Lanes, Setup, filled};

const UPPER_CROSSOVER_HZ: f64 = 2_800.0;
const WEIGHT_SECONDS: f32 = 0.05;

/// The state of up to `WIDTH` height channels.
#[derive(Clone, Copy)]
struct ChannelBank {
    /// Steep, for listening.
    bands: [Cascade<2>; BAND_COUNT],
    /// Gentle, for splitting.
    low_passes: [Cascade<1>; 2],
    /// The share of each band that is folded, and where it is heading. Unlike the virtual share, it decays to an
    /// exact end.
    folded: [[f32; WIDTH]; BAND_COUNT],
    targets: [[f32; WIDTH]; BAND_COUNT],
}

pub(super) struct Adaptive {
    cpu: Cpu,
    step: f32,
    fresh: ChannelBank,
    banks: [ChannelBank; MAX_CHANNELS / WIDTH],
    height_count: usize,
    lanes: [Lanes; 2],
    rows: Box<[Channel]>,
    /// The present tick of every height channel and band. Measuring whole ticks keeps the block size out of the decision.
    ticks: Buffer<f32>,
    tick_frames: usize,
    position: usize,
    detector: ApplauseDetector,
}

impl Adaptive {
    pub(super) fn new(setup: Setup) -> Self {
        let [lower, upper] = [CROSSOVER_HZ, UPPER_CROSSOVER_HZ].map(|hz| hz / f64::from(setup.rate_hz));
        let bands = [
            [Biquad::butterworth_low_pass(lower), Biquad::FLAT],
            [Biquad::butterworth_high_pass(lower), Biquad::butterworth_low_pass(upper)],
            [Biquad::butterworth_high_pass(upper), Biquad::FLAT],
        ];
        let fresh = ChannelBank {
            bands: bands.map(Cascade::uniform),
            low_passes: [lower, upper].map(|frequency| Cascade::uniform([Biquad::first_order_low_pass(frequency)])),
            folded: Default::default(),
            targets: Default::default(),
        };
        let tick_frames = setup.frames(applause::TICK_SECONDS.into());
        Self {
            cpu: setup.cpu,
            step: 1.0 - (-1.0 / (WEIGHT_SECONDS * setup.rate_hz)).exp(),
            fresh,
            banks: [fresh; _],
            height_count: 0,
            lanes: [Lanes::SILENT; 2],
            rows: Channel::many(WIDTH),
            ticks: filled(
                0.0,
                setup.input_channels.next_multiple_of(WIDTH) * BAND_COUNT * tick_frames.next_multiple_of(WIDTH),
            ),
            tick_frames,
            position: 0,
            detector: ApplauseDetector::new(),
        }
    }

    pub(super) fn start(&mut self, inputs: &SpeakerLayout<'_>) {
        self.banks.fill(self.fresh);
        (self.height_count, self.position) = (inputs.heights().count(), 0);
        self.detector.start(inputs);
    }

    pub(super) fn frames_until_tick(&self) -> usize {
        self.tick_frames - self.position
    }

    /// The virtual share of each band.
    pub(super) fn weights(&self, height: usize) -> [f32; BAND_COUNT] {
        self.banks[height / WIDTH].folded.map(|band| 1.0 - band[height % WIDTH])
    }

    /// Leaves the virtual share in `signal`, and returns the folded one.
    pub(super) fn split(&mut self, bank: usize, signal: &mut Lanes, frames: usize) -> &Lanes {
        self.listen(bank, signal, frames);
        let bank = &mut self.banks[bank];
        for (low_pass, lanes) in bank.low_passes.iter_mut().zip(&mut self.lanes) {
            lanes.copy_from(signal, frames);
            low_pass.process(self.cpu, lanes, frames);
        }
        vectorised!(self.cpu, isa => bank.weigh(isa, self.step, &mut signal[..frames], &mut self.lanes));
        &self.lanes[0]
    }

    pub(super) fn advance(&mut self, frames: usize) {
        self.position += frames;
        if self.position < self.tick_frames {
            return;
        }
        self.position = 0;
        let stride = self.tick_frames.next_multiple_of(WIDTH);
        let tick = |height: usize, band: usize| &self.ticks[(height * BAND_COUNT + band) * stride..][..stride];
        let mean_product = |first: usize, second: usize, band: usize| {
            vectorised!(self.cpu, isa => dot(isa, tick(first, band), tick(second, band))) / self.tick_frames as f32
        };
        for (height, folded) in self.detector.update(mean_product).enumerate() {
            for (targets, share) in self.banks[height / WIDTH].targets.iter_mut().zip(folded) {
                targets[height % WIDTH] = share;
            }
        }
    }

    fn listen(&mut self, bank: usize, signal: &Lanes, frames: usize) {
        let rows = &Lanes::FIRST[..(self.height_count - bank * WIDTH).min(WIDTH)];
        let stride = self.tick_frames.next_multiple_of(WIDTH);
        for (band, filter) in self.banks[bank].bands.iter_mut().enumerate() {
            self.lanes[0].copy_from(signal, frames);
            filter.process(self.cpu, &mut self.lanes[0], frames);
            self.lanes[0].scatter(self.cpu, &mut self.rows, rows, frames);
            for &row in rows {
                let start = ((bank * WIDTH + row) * BAND_COUNT + band) * stride + self.position;
                self.ticks[start..][..frames].copy_from_slice(&self.rows[row][..frames]);
            }
        }
    }
}

impl ChannelBank {
    /// Given the signal's two low-passed copies, puts the folded share in place of the first.
    #[inline(always)]
    fn weigh<I: Isa>(&mut self, isa: I, step: f32, signal: &mut [[f32; WIDTH]], [lowest, lower]: &mut [Lanes; 2]) {
        for lane in (0..WIDTH).step_by(I::LANES) {
            let (mut shares, targets) = (isa.load_each(&self.folded, lane), isa.load_each(&self.targets, lane));
            for ((whole, lowest), lower) in signal.iter_mut().zip(lowest.iter_mut()).zip(lower.iter()) {
                for (share, target) in shares.iter_mut().zip(targets) {
                    *share = (target - *share).madd(isa.splat(step), *share);
                }
                let ([low, middle, high], sample) = (shares, isa.load(&whole[lane..]));
                let folded = isa.load(&lower[lane..]).madd(middle - high, sample * high);
                let folded = isa.load(&lowest[lane..]).madd(low - middle, folded);
                folded.store(&mut lowest[lane..]);
                (sample - folded).store(&mut whole[lane..]);
            }
            I::store_each(shares, &mut self.folded, lane);
        }
    }
}

#[inline(always)]
fn dot<I: Isa>(isa: I, first: &[f32], second: &[f32]) -> f32 {
    let mut sum = isa.splat(0.0);
    for (first, second) in first.chunks_exact(I::LANES).zip(second.chunks_exact(I::LANES)) {
        sum = isa.load(first).madd(isa.load(second), sum);
    }
    sum.lane_sum()
}
