//! Plays the headphones' equalizer.
//!
//! To change it, the ears fade out of one set of filters and into another. The old set then rings out.

use std::f64::consts::TAU;

use crate::headphone_eq::{EqFilter, EqShape, HeadphoneEq};
use crate::kit::block::{BLOCK_FRAMES, Channel};
use crate::kit::simd::{Cpu, FlushDenormals};
use crate::kit::{Biquad, Cascade, Glide, Lanes, Setup, add_channels, db_to_gain};

/// Long enough for a narrow peak in the bass.
const RING_SECONDS: f64 = 0.25;
/// A filter past half the sample rate is moved here, where it does what it would do to the band below.
const HIGHEST_FREQUENCY: f64 = 0.495;

struct Filters {
    eq: Option<HeadphoneEq>,
    cascade: Cascade<{ HeadphoneEq::MAX_FILTERS }>,
    /// The preamp, and the fade.
    input_gain: Glide,
}

pub(super) struct Equalizer {
    setup: Setup,
    current: Box<Filters>,
    previous: Box<Filters>,
    /// Until `previous` has ended. A further change waits for that.
    frames_left: usize,
    /// Takes away what still rings then.
    last_fade: Glide,
    lanes: Box<Lanes>,
}

impl Equalizer {
    pub(super) fn new(setup: Setup) -> Self {
        let fade = Glide::eased(setup.glide_frames());
        let filters = || Box::new(Filters { eq: None, cascade: Cascade::flat(), input_gain: fade });
        let last_fade = Glide::eased(setup.frames(RING_SECONDS));
        Self {
            setup,
            current: filters(),
            previous: filters(),
            frames_left: 0,
            last_fade,
            lanes: Box::new(Lanes::SILENT),
        }
    }

    pub(super) fn start(&mut self, eq: &Option<HeadphoneEq>) {
        let Filters { cascade, input_gain, .. } = &mut *self.current;
        *cascade = Cascade::flat();
        for ear in 0..2 {
            cascade
                .tune(ear, eq.iter().flat_map(HeadphoneEq::filters).map(|filter| biquad(filter, self.setup.rate_hz)));
        }
        input_gain.jump(eq.map_or(1.0, |eq| db_to_gain(eq.preamp_db())));
        (self.current.eq, self.frames_left) = (*eq, 0);
    }

    pub(super) fn follow(&mut self, eq: &Option<HeadphoneEq>) {
        if self.frames_left == 0 && *eq != self.current.eq {
            std::mem::swap(&mut self.current, &mut self.previous);
            self.start(eq);
            let preamp = self.current.input_gain.after(0);
            self.current.input_gain.jump(0.0);
            self.current.input_gain.aim(preamp);
            self.previous.input_gain.aim(0.0);
            self.last_fade.jump(1.0);
            self.last_fade.aim(0.0);
            self.frames_left = self.last_fade.frames_left();
        }
    }

    pub(super) fn steady_frames(&self) -> usize {
        if self.frames_left == 0 { usize::MAX } else { self.frames_left }
    }

    pub(super) fn process(&mut self, ears: &mut [Channel; 2], frames: usize) {
        let cpu = self.setup.cpu;
        let mut play = |filters: &mut Filters, ears: &mut [Channel; 2]| {
            filters.input_gain.scale(cpu, &mut *ears, frames);
            if filters.eq.is_some() {
                filters.cascade.process_channels(cpu, &mut self.lanes, ears, frames);
            }
        };
        if self.frames_left == 0 {
            return play(&mut self.current, ears);
        }
        let mut old = *ears;
        play(&mut self.current, ears);
        play(&mut self.previous, &mut old);
        self.last_fade.scale(cpu, &mut old, frames);
        add_channels(ears, &old, frames);
        self.frames_left -= frames;
    }
}

impl HeadphoneEq {
    /// Equalizes a left and a right channel in place, call after call. It is for sound that joins an engine's output.
    pub fn player(&self, rate_hz: f32) -> impl FnMut([&mut [f32]; 2]) + Send + use<> {
        let mut equalizer = Equalizer::new(Setup::new(Cpu::detect(), rate_hz));
        equalizer.start(&Some(*self));
        move |[left, right]| {
            let _flush = FlushDenormals::new();
            for (left, right) in left.chunks_mut(BLOCK_FRAMES).zip(right.chunks_mut(BLOCK_FRAMES)) {
                let (frames, mut ears) = (left.len().min(right.len()), [Channel::SILENT; 2]);
                ears[0][..frames].copy_from_slice(&left[..frames]);
                ears[1][..frames].copy_from_slice(&right[..frames]);
                equalizer.process(&mut ears, frames);
                left[..frames].copy_from_slice(&ears[0][..frames]);
                right[..frames].copy_from_slice(&ears[1][..frames]);
            }
        }
    }
}

fn biquad(filter: &EqFilter, rate_hz: f32) -> Biquad {
    let frequency = f64::from(filter.frequency_hz() / rate_hz).min(HIGHEST_FREQUENCY);
    let (root, q) = (10f64.powf(f64::from(filter.gain_db()) / 80.0), f64::from(filter.q()));
    let amplitude = root * root;
    // The factors of 1, s and s², with s = j at the filter's frequency.
    let (numerator, denominator) = match filter.shape() {
        EqShape::Peak => ([1.0, amplitude / q, 1.0], [1.0, 1.0 / (amplitude * q), 1.0]),
        EqShape::LowShelf => ([amplitude, root / q, 1.0], [1.0 / amplitude, 1.0 / (root * q), 1.0]),
        EqShape::HighShelf => ([1.0, root / q, amplitude], [1.0, 1.0 / (root * q), 1.0 / amplitude]),
    };
    let g = (TAU * frequency / 2.0).tan();
    let bilinear = |[low, band, high]: [f64; 3]| {
        let (low, band) = (low * g * g, band * g);
        [low + band + high, 2.0 * (low - high), low - band + high]
    };
    Biquad { b: bilinear(numerator), a: bilinear(denominator) }
}
