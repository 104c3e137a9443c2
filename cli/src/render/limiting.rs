//! The limiter as the last stage of a render, after the sum, the change of rate and the gain.

use std::cell::Cell;
use std::rc::Rc;

use periphon_dsp::Limiter;
use periphon_io::{Content, Processor, Reader};

/// The largest reduction so far, in dB.
pub(super) type Reduction = Rc<Cell<f32>>;

pub(super) fn limited(reader: Reader, content: &Content, ceiling_dbtp: f32) -> (Reader, Reduction) {
    let rate_hz = reader.header.sample_rate as f32;
    let limiter = Limiter::new(rate_hz, content.format, content.custom_layout.as_deref(), ceiling_dbtp);
    let watched =
        Watched { limiter: limiter.expect("the ceiling comes from valid settings"), reduction: Rc::default() };
    let reduction = watched.reduction.clone();
    (reader.processed(watched, content.channel_count()), reduction)
}

struct Watched {
    limiter: Limiter,
    reduction: Reduction,
}

impl Processor for Watched {
    fn latency_frames(&self) -> usize {
        self.limiter.latency_frames()
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.limiter.process(channels);
        self.reduction.set(self.limiter.largest_reduction_db());
    }
}
