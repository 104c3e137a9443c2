//! The course of the loudness over a whole measurement, in constant memory.

use super::Loudness;

const CAPACITY: usize = 300;
/// So the first points cover a minute.
const FIRST_READINGS_PER_POINT: u32 = 2;

/// One stretch of a [`LoudnessHistory`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoudnessPoint {
    /// The highest momentary loudness in the stretch. Minus infinity for silence.
    pub momentary_lufs: f32,
    /// The short-term loudness at its end. Minus infinity for silence.
    pub short_term_lufs: f32,
    /// The limiter's largest reduction in the stretch, as a positive number.
    pub limiter_reduction_db: f32,
}

impl LoudnessPoint {
    const SILENT: Self =
        Self { momentary_lufs: f32::NEG_INFINITY, short_term_lufs: f32::NEG_INFINITY, limiter_reduction_db: 0.0 };

    fn followed_by(self, later: Self) -> Self {
        Self {
            momentary_lufs: self.momentary_lufs.max(later.momentary_lufs),
            short_term_lufs: later.short_term_lufs,
            limiter_reduction_db: self.limiter_reduction_db.max(later.limiter_reduction_db),
        }
    }
}

/// The loudness from the start of a measurement until now. When it is full, its points merge in pairs.
#[derive(Clone, Copy, Debug)]
pub struct LoudnessHistory {
    points: [LoudnessPoint; CAPACITY],
    readings: u32,
    readings_per_point: u32,
}

impl Default for LoudnessHistory {
    fn default() -> Self {
        Self { points: [LoudnessPoint::SILENT; _], readings: 0, readings_per_point: FIRST_READINGS_PER_POINT }
    }
}

impl LoudnessHistory {
    /// The time between two readings.
    pub(crate) const READING_SECONDS: f64 = 0.1;

    /// The oldest first, each [`Self::point_seconds`] long. The last may be shorter.
    pub fn points(&self) -> &[LoudnessPoint] {
        &self.points[..self.readings.div_ceil(self.readings_per_point) as usize]
    }

    /// The time that one point covers.
    pub fn point_seconds(&self) -> f64 {
        f64::from(self.readings_per_point) * Self::READING_SECONDS
    }

    /// The time that all points cover.
    pub fn seconds(&self) -> f64 {
        f64::from(self.readings) * Self::READING_SECONDS
    }

    /// The time at which the points next merge: one minute, then two, four and so on.
    pub fn capacity_seconds(&self) -> f64 {
        CAPACITY as f64 * self.point_seconds()
    }

    pub(crate) fn push(&mut self, reading: &Loudness, limiter_reduction_db: f32) {
        if self.readings / self.readings_per_point == CAPACITY as u32 {
            for index in 0..CAPACITY / 2 {
                self.points[index] = self.points[2 * index].followed_by(self.points[2 * index + 1]);
            }
            self.points[CAPACITY / 2..].fill(LoudnessPoint::SILENT);
            self.readings_per_point *= 2;
        }
        let level = |lufs: Option<f64>| lufs.map_or(f32::NEG_INFINITY, |lufs| lufs as f32);
        let point = &mut self.points[(self.readings / self.readings_per_point) as usize];
        *point = point.followed_by(LoudnessPoint {
            momentary_lufs: level(reading.momentary_lufs),
            short_term_lufs: level(reading.short_term_lufs),
            limiter_reduction_db,
        });
        self.readings = self.readings.saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_keeps_its_time_through_an_hour() {
        let mut history = LoudnessHistory::default();
        for reading in 0..36_000 {
            let (lufs, reduction_db) = if reading == 12_345 { (-5.0, 3.0) } else { (-23.0, 0.0) };
            history.push(&Loudness { momentary_lufs: Some(lufs), ..Loudness::default() }, reduction_db);
        }
        assert_eq!([history.seconds(), history.capacity_seconds()], [3600.0, 3840.0]);
        let peak = (1234.5 / history.point_seconds()) as usize;
        for (index, point) in history.points().iter().enumerate() {
            let expected = if index == peak { (-5.0, 3.0) } else { (-23.0, 0.0) };
            assert_eq!((point.momentary_lufs, point.limiter_reduction_db), expected);
        }
    }
}
