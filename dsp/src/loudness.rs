//! Loudness by ITU-R BS.1770, its range by EBU Tech 3342, and true peak. Measuring never allocates.

mod gates;
mod history;
mod peak;
mod specification;
mod weighting;

use std::ops::Range;

use self::gates::Gates;
pub use self::history::{LoudnessHistory, LoudnessPoint};
pub use self::peak::ChannelLevel;
use self::peak::PeakMeter;
pub use self::specification::Specification;
use self::weighting::KWeighting;
use crate::format::{CustomLayout, Format, SpeakerLayout};
use crate::kit::Setup;
use crate::kit::block::{BLOCK_FRAMES, Channel, MAX_CHANNELS};
use crate::kit::simd::{Cpu, FlushDenormals};

/// +120 dBFS. Anything larger, and NaN, is no audio and would stay in the filters, so it counts as silence.
const LARGEST_SAMPLE: f32 = 1e6;

/// What a meter shows. A value is `None` for silence, and until there is enough audio for it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// Of the last 0.4 s.
    pub momentary_lufs: Option<f64>,
    /// The highest momentary loudness so far. It needs 0.4 s.
    pub max_momentary_lufs: Option<f64>,
    /// The highest short-term loudness so far. It needs 3 s.
    pub max_short_term_lufs: Option<f64>,
    /// Of the last 3 s.
    pub short_term_lufs: Option<f64>,
    /// Of all the audio, with both gates. It needs 0.4 s above −70 LUFS.
    pub integrated_lufs: Option<f64>,
    /// It needs 3 s.
    pub range_lu: Option<f64>,
    /// Of all channels, an LFE included.
    pub true_peak_dbtp: Option<f64>,
    /// How much audio was measured.
    pub seconds: f64,
}

/// Measures audio of any length in constant memory.
///
/// ```
/// use periphon_dsp::{Format, LoudnessMeter};
///
/// let tone: Vec<f32> = (0..48_000).map(|frame| (frame as f32 * std::f32::consts::TAU / 48.0).sin() / 10.0).collect();
/// let mut meter = LoudnessMeter::new(48_000.0, Format::usual(2).unwrap(), None);
/// meter.process(&[&tone, &tone], 0..48_000);
/// assert!((meter.finish().integrated_lufs.unwrap() + 20.0).abs() < 0.05);
/// ```
pub struct LoudnessMeter {
    setup: Setup,
    block: Box<[Channel]>,
    weighting: KWeighting,
    gates: Gates,
    /// Empty where no peaks are wanted.
    peaks: Box<[PeakMeter]>,
    frames: u64,
}

impl LoudnessMeter {
    /// `custom_layout` counts only if `format` is [`Format::Custom`]. Ambisonics is measured on its W channel.
    pub fn new(rate_hz: f32, format: Format, custom_layout: Option<&CustomLayout>) -> Self {
        let channels = format.channel_count_with(custom_layout).min(MAX_CHANNELS);
        let mut meter = Self::unweighted(Setup::new(Cpu::detect(), rate_hz), channels, channels);
        meter.weigh(format, &SpeakerLayout::of_format(&format, custom_layout).unwrap_or_default());
        meter
    }

    /// Looks for peaks in the first `peak_channels`. No channel counts towards the loudness before [`Self::weigh`].
    pub(crate) fn unweighted(setup: Setup, channels: usize, peak_channels: usize) -> Self {
        Self {
            setup,
            block: Channel::many(channels),
            weighting: KWeighting::new(setup),
            gates: Gates::new(setup),
            peaks: vec![PeakMeter::new(); peak_channels].into(),
            frames: 0,
        }
    }

    /// `speaker_layout` has the speakers, if `format` has any. What was measured so far is kept.
    pub(crate) fn weigh(&mut self, format: Format, speaker_layout: &SpeakerLayout<'_>) {
        self.weighting.weigh(format, speaker_layout);
    }

    /// Starts again from silence.
    pub fn reset(&mut self) {
        self.gates.reset();
        self.restart();
    }

    /// Like [`Self::reset`], but the short-term loudness still covers the last 3 s.
    pub(crate) fn restart(&mut self) {
        self.weighting.reset();
        self.gates.restart();
        self.peaks.iter_mut().for_each(PeakMeter::reset);
        self.frames = 0;
    }

    /// Measures these frames of each channel. Channels that are missing are silent.
    pub fn process(&mut self, channels: &[impl AsRef<[f32]>], frames: Range<usize>) {
        let _flush = FlushDenormals::new();
        let mut start = frames.start;
        while start < frames.end {
            let count = (frames.end - start).min(BLOCK_FRAMES).min(self.gates.frames_to_step());
            for (copy, channel) in self.block.iter_mut().zip(channels) {
                for (copy, &sample) in copy.iter_mut().zip(&channel.as_ref()[start..][..count]) {
                    *copy = if sample.abs() < LARGEST_SAMPLE { sample } else { 0.0 };
                }
            }
            let block = &self.block[..channels.len().min(self.block.len())];
            for (peak, channel) in self.peaks.iter_mut().zip(block) {
                peak.process(self.setup.cpu, &channel[..count]);
            }
            self.gates.add(self.weighting.energy(block, count), count);
            self.frames += count as u64;
            start += count;
        }
    }

    /// The values so far.
    pub fn reading(&self) -> Loudness {
        let true_peak = self.peaks.iter().map(PeakMeter::true_peak).fold(0.0, f32::max);
        Loudness {
            true_peak_dbtp: peak::level_db(true_peak.into()),
            seconds: self.frames as f64 / f64::from(self.setup.rate_hz),
            ..self.gates.reading()
        }
    }

    /// The values at the end of the audio, with the peaks between its very last samples.
    pub fn finish(&mut self) -> Loudness {
        self.peaks.iter_mut().for_each(|peak| peak.finish(self.setup.cpu));
        self.reading()
    }

    /// One for each of the format's channels.
    pub fn channel_levels(&self) -> impl Iterator<Item = ChannelLevel> {
        self.peaks.iter().map(|peak| peak.level(self.frames))
    }
}
