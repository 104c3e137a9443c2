//! Takes the speakers' delays and gains out of a file that was rendered for a custom layout.

use std::sync::Arc;

use periphon_dsp::{CustomLayout, Format};

use crate::declared::OWN_TAG;
use crate::{Content, Declared, Header, Processor, Reader};

impl Header {
    /// The custom layout that Periphon rendered the file for, if the samples hold any delays or gains of its speakers.
    pub fn trimmed_layout(&self) -> Option<&Arc<CustomLayout>> {
        let Declared::Content { content, by: OWN_TAG } = &self.declared else { return None };
        content.custom_layout.as_ref().filter(|layout| {
            (0..self.channels)
                .filter_map(|channel| layout.trim(channel))
                .any(|trim| (trim.delay_s, trim.gain) != (0.0, 1.0))
        })
    }

    /// Declares the [`Self::trimmed_layout`] without its delays and gains. The samples stay as they are.
    pub fn forget_speaker_trims(&mut self) {
        if let Some(layout) = self.trimmed_layout() {
            let content = Content::new(Format::Custom, Some(&Arc::new(layout.without_trims())));
            self.declared = Declared::Content { content, by: OWN_TAG };
        }
    }
}

impl Reader {
    /// A reader whose channels line up and are equally loud again, if it has a [`Header::trimmed_layout`].
    pub fn without_speaker_trims(mut self) -> Self {
        let Some(layout) = self.header.trimmed_layout().cloned() else { return self };
        let (channels, rate_hz) = (self.header.channels, self.header.sample_rate as f32);
        let trim = |channel| layout.trim(channel).map_or((0, 1.0), |trim| (trim.delay_frames(rate_hz), trim.gain));
        // Every channel is delayed up to the latest one, and that delay is then dropped as latency.
        let latency_frames = (0..channels).map(|channel| trim(channel).0).max().unwrap_or(0);
        let line = |(delay_frames, gain): (usize, f32)| Line {
            past: vec![0.0; latency_frames - delay_frames],
            position: 0,
            gain: if gain.is_normal() { gain.recip() } else { 0.0 },
        };
        let lines = (0..channels).map(trim).map(line).collect();
        self.header.forget_speaker_trims();
        self.processed(InverseTrims { lines, latency_frames }, channels)
    }
}

struct InverseTrims {
    lines: Vec<Line>,
    latency_frames: usize,
}

struct Line {
    past: Vec<f32>,
    position: usize,
    gain: f32,
}

impl Processor for InverseTrims {
    fn latency_frames(&self) -> usize {
        self.latency_frames
    }

    fn process(&mut self, channels: &mut [&mut [f32]]) {
        for (Line { past, position, gain }, samples) in self.lines.iter_mut().zip(channels) {
            samples.iter_mut().for_each(|sample| *sample *= *gain);
            let mut start = 0;
            while start < samples.len() && !past.is_empty() {
                let count = (samples.len() - start).min(past.len() - *position);
                samples[start..][..count].swap_with_slice(&mut past[*position..][..count]);
                (start, *position) = (start + count, (*position + count) % past.len());
            }
        }
    }
}
