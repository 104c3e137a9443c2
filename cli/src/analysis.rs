//! Measures audio for a summary, a verdict and a report, in memory that does not grow with its length.

mod faults;
mod history;
mod verdict;

use periphon_dsp::{ChannelLevel, Convention, Format, Loudness, LoudnessMeter, MAX_ORDER};
use periphon_io::{AudioBuffer, Content, Metadata};
use serde_json::{Value, json};

pub(crate) use faults::Fault;
use faults::FaultFinder;
pub(crate) use history::{History, Point};
pub(crate) use verdict::{Requirement, Verdict, why_no_loudness};

/// The meter's own step.
const STEP_SECONDS: f64 = 0.1;

/// A file, and all that was measured of it.
pub(crate) struct Measured {
    /// None where no one format describes the file.
    pub(crate) content: Option<Content>,
    pub(crate) encoding: String,
    pub(crate) sample_rate: u32,
    pub(crate) metadata: Metadata,
    pub(crate) analysis: Analysis,
    pub(crate) verdict: Option<Verdict>,
}

pub(crate) struct Analysis {
    pub(crate) frames: u64,
    pub(crate) loudness: Loudness,
    pub(crate) levels: Vec<ChannelLevel>,
    /// These two are filled in only for a report.
    pub(crate) history: History,
    pub(crate) faults: Vec<(usize, Fault)>,
}

impl Measured {
    pub(crate) fn misses_its_specification(&self) -> bool {
        self.verdict
            .as_ref()
            .is_some_and(|verdict| verdict.requirement.specification.is_some() && !verdict.has_passed())
    }

    pub(crate) fn channel_names(&self, names: fn(&Content) -> Vec<String>) -> Vec<String> {
        let numbers = || (1..=self.analysis.levels.len()).map(|number| number.to_string()).collect();
        self.content.as_ref().map_or_else(numbers, names)
    }

    pub(crate) fn to_json(&self) -> Value {
        let Analysis { loudness, levels, .. } = &self.analysis;
        let channel = |(name, level): (String, &ChannelLevel)| {
            json!({
                "name": name,
                "rms_dbfs": level.rms_dbfs.map(rounded),
                "sample_peak_dbfs": level.sample_peak_dbfs.map(rounded),
                "true_peak_dbtp": level.true_peak_dbtp.map(rounded),
            })
        };
        let mut value = json!({
            "format": self.content.as_ref().map(|content| content.format.name()),
            "seconds": loudness.seconds,
            "loudness_lufs": loudness.integrated_lufs.map(rounded),
            "range_lu": loudness.range_lu.map(rounded),
            "true_peak_dbtp": loudness.true_peak_dbtp.map(rounded),
            "max_momentary_lufs": loudness.max_momentary_lufs.map(rounded),
            "max_short_term_lufs": loudness.max_short_term_lufs.map(rounded),
            "channels": Value::from_iter(self.channel_names(Content::names).into_iter().zip(levels).map(channel)),
        });
        if let Some(verdict) = &self.verdict {
            value["passed"] = verdict.has_passed().into();
            value["spec"] = verdict.requirement.specification.map(|specification| specification.name()).into();
            value["misses"] = verdict.misses.clone().into();
        }
        value
    }
}

/// To the hundredths that JSON shows and that a verdict goes by.
pub(crate) fn rounded(value: f64) -> f64 {
    // Adding zero turns −0 into 0.
    (value * 100.0).round() / 100.0 + 0.0
}

pub(crate) struct Analyser {
    meter: LoudnessMeter,
    has_format: bool,
    channels: usize,
    step_frames: u64,
    frames: u64,
    /// Present only for a report.
    details: Option<(History, FaultFinder)>,
}

impl Analyser {
    /// Without a format there are levels and peaks, but no loudness.
    pub(crate) fn new(content: Option<&Content>, channels: usize, sample_rate: u32, is_for_a_report: bool) -> Self {
        let format = content.map_or(Format::Ambisonic(Convention::Ambix, MAX_ORDER), |content| content.format);
        Self {
            meter: LoudnessMeter::new(sample_rate as f32, format, content.and_then(|it| it.custom_layout.as_deref())),
            has_format: content.is_some(),
            channels,
            step_frames: (STEP_SECONDS * f64::from(sample_rate)).round() as u64,
            frames: 0,
            details: is_for_a_report.then(|| (History::default(), FaultFinder::new(channels))),
        }
    }

    pub(crate) fn add(&mut self, buffer: &AudioBuffer, frames: usize) {
        let channels = Vec::from_iter((0..self.channels).map(|channel| &buffer.channel(channel)[..frames]));
        let Some((history, faults)) = &mut self.details else {
            self.frames += frames as u64;
            return self.meter.process(&channels, 0..frames);
        };
        faults.add(&channels);
        let mut start = 0;
        while start < frames {
            let end = frames.min(start + (self.step_frames - self.frames % self.step_frames) as usize);
            self.meter.process(&channels, start..end);
            self.frames += (end - start) as u64;
            let peak =
                channels.iter().flat_map(|channel| &channel[start..end]).fold(0.0, |peak, it| it.abs().max(peak));
            let reading = Some(self.meter.reading()).filter(|_| self.has_format).unwrap_or_default();
            history.add(&reading, peak, self.frames.is_multiple_of(self.step_frames));
            start = end;
        }
    }

    pub(crate) fn finish(mut self) -> Analysis {
        let mut loudness = self.meter.finish();
        if !self.has_format {
            let measured = std::mem::take(&mut loudness);
            (loudness.true_peak_dbtp, loudness.seconds) = (measured.true_peak_dbtp, measured.seconds);
        }
        let levels = Vec::from_iter(self.meter.channel_levels().take(self.channels));
        let (history, faults) =
            self.details.map(|(history, faults)| (history, faults.finish(&levels))).unwrap_or_default();
        Analysis { frames: self.frames, loudness, levels, history, faults }
    }
}
