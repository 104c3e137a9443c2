//! Loudness and peaks over time, at a resolution that halves whenever there are too many points to plot.

use periphon_dsp::Loudness;

const MAX_POINTS: usize = 1600;

/// The highest values of a stretch of time. `None` is silence, or a window that has not filled yet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Point {
    /// When the stretch ends.
    pub(crate) seconds: f64,
    pub(crate) momentary_lufs: Option<f64>,
    pub(crate) short_term_lufs: Option<f64>,
    pub(crate) sample_peak_dbfs: Option<f64>,
}

impl Point {
    fn followed_by(self, later: Self) -> Self {
        let higher = |a: Option<f64>, b: Option<f64>| if a > b { a } else { b };
        Self {
            seconds: later.seconds,
            momentary_lufs: higher(self.momentary_lufs, later.momentary_lufs),
            short_term_lufs: higher(self.short_term_lufs, later.short_term_lufs),
            sample_peak_dbfs: higher(self.sample_peak_dbfs, later.sample_peak_dbfs),
        }
    }
}

#[derive(Default)]
pub(crate) struct History {
    pub(crate) points: Vec<Point>,
    /// When each maximum was reached.
    pub(crate) true_peak_seconds: f64,
    pub(crate) max_momentary_seconds: f64,
    pub(crate) max_short_term_seconds: f64,
    last: Loudness,
    /// A point stands for two to the power of this many of the meter's steps.
    halvings: u32,
    steps: usize,
}

impl History {
    /// Takes the meter's reading after some frames, and their peak. Those frames lie within one step of the meter.
    pub(super) fn add(&mut self, reading: &Loudness, peak: f32, ends_a_step: bool) {
        for (seconds, now, before) in [
            (&mut self.true_peak_seconds, reading.true_peak_dbtp, self.last.true_peak_dbtp),
            (&mut self.max_momentary_seconds, reading.max_momentary_lufs, self.last.max_momentary_lufs),
            (&mut self.max_short_term_seconds, reading.max_short_term_lufs, self.last.max_short_term_lufs),
        ] {
            if now > before {
                *seconds = reading.seconds;
            }
        }
        self.last = *reading;

        if self.steps >> self.halvings == MAX_POINTS {
            self.points = self.points.as_chunks().0.iter().map(|&[first, second]| first.followed_by(second)).collect();
            self.halvings += 1;
        }
        let index = self.steps >> self.halvings;
        self.points.resize(index + 1, Point::default());
        self.points[index] = self.points[index].followed_by(Point {
            seconds: reading.seconds,
            momentary_lufs: reading.max_momentary_lufs.and(reading.momentary_lufs).filter(|_| ends_a_step),
            short_term_lufs: reading.max_short_term_lufs.and(reading.short_term_lufs).filter(|_| ends_a_step),
            sample_peak_dbfs: (peak > 0.0).then(|| 20.0 * f64::from(peak).log10()),
        });
        self.steps += usize::from(ends_a_step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hours_of_audio_keep_their_peak_in_a_bounded_number_of_points() {
        let (mut history, mut reading) = (History::default(), Loudness::default());
        for step in 0..100_000 {
            reading.seconds = f64::from(step + 1) / 10.0;
            history.add(&reading, if step == 54_321 { 1.0 } else { 0.1 }, true);
        }
        let peaks = Vec::from_iter(history.points.iter().filter(|point| point.sample_peak_dbfs == Some(0.0)));
        assert!((MAX_POINTS / 2..=MAX_POINTS).contains(&history.points.len()));
        assert!(matches!(peaks[..], [peak] if (5432.1..5440.0).contains(&peak.seconds)));
    }
}
