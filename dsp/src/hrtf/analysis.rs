//! From impulse responses to levels and time differences.

use std::collections::HashSet;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use num_complex::Complex32;

use super::HrtfError;
use super::cues::{BAND_HZ, BANDS, CueField, Cues, top_hz};
use super::shape::{Hrtf, Point, Shape};
use super::time_difference::{LagSearch, NARROW_S, WIDE_S};
use super::{SIZED_BY_PLAN, grid, taper};
use crate::geometry::Vector;

pub(super) const RATES_HZ: RangeInclusive<f32> = 8_000.0..=384_000.0;
pub(super) const LEAST_DIRECTIONS: usize = 16;
/// A grid of one degree has 65 160.
pub(super) const MOST_MEASUREMENTS: usize = 100_000;
/// A source is to one side if its |y| is above this.
const SIDEWAYS: f64 = 0.3;

/// What two ears heard of an impulse from one place.
#[derive(Clone, Copy, Debug)]
pub struct Measurement<'a> {
    /// Where the source stood: x to the front, y to the left, z up.
    pub position_m: [f64; 3],
    /// One impulse response for each ear, in the same order in every measurement.
    pub responses: [&'a [f32]; 2],
    /// The delay that was taken out of each response, if any.
    pub delays_frames: [f32; 2],
}

impl Measurement<'_> {
    fn radius_m(&self) -> f64 {
        Vector::from(self.position_m).norm()
    }

    fn direction(&self) -> Vector {
        Vector::from(self.position_m).normalize()
    }

    fn samples(&self) -> impl Iterator<Item = &f32> {
        self.responses.into_iter().flatten()
    }
}

impl Hrtf {
    /// Analyses free-field impulse responses that were sampled at `rate_hz`.
    ///
    /// Their level, their common delay and colour, and which ear comes first do not matter. Of several distances,
    /// the one with the most measurements is used.
    pub fn from_measurements(name: &str, rate_hz: f32, measurements: &[Measurement]) -> Result<Self, HrtfError> {
        Ok(Self { name: name.to_owned(), shape: Arc::new(analyse(rate_hz, measurements)?) })
    }
}

fn analyse(rate_hz: f32, all: &[Measurement]) -> Result<Shape, HrtfError> {
    check_values(rate_hz, all)?;
    let shell = fullest_shell(all);
    let mut measurements: Vec<Measurement> = shell.iter().map(|&index| all[index]).collect();
    let directions: Vec<Vector> = measurements.iter().map(Measurement::direction).collect();
    check_coverage(&directions)?;

    let peak = measurements.iter().flat_map(Measurement::samples).fold(0.0, |peak, sample| sample.abs().max(peak));
    let kept = direct_sound(rate_hz, &measurements, peak);
    for (measurement, index) in measurements.iter_mut().zip(shell) {
        measurement.responses =
            measurement.responses.map(|all| &all[kept.start.min(all.len())..kept.end.min(all.len())]);
        if measurement.responses.map(energy).contains(&0.0) {
            return Err(HrtfError::Silent(index));
        }
    }
    put_left_ear_first(&mut measurements);

    let (cues, side_lag_s) = measure_cues(rate_hz, &measurements, peak);
    let field = equalise(CueField { directions, cues });
    let points = field.directions.iter().zip(&field.cues).map(|(&at, cues)| Point::rounded(at, cues)).collect();
    Ok(Shape { top_hz: top_hz(rate_hz), side_lag_s, points })
}

fn check_values(rate_hz: f32, measurements: &[Measurement]) -> Result<(), HrtfError> {
    if !RATES_HZ.contains(&rate_hz) {
        return Err(HrtfError::Rate(rate_hz));
    }
    if measurements.len() > MOST_MEASUREMENTS {
        return Err(HrtfError::TooManyMeasurements(measurements.len()));
    }
    for (index, measurement) in measurements.iter().enumerate() {
        let mut values = measurement.samples().chain(&measurement.delays_frames);
        if !(measurement.radius_m().is_finite() && values.all(|value| value.is_finite())) {
            return Err(HrtfError::NotFinite(index));
        }
        if measurement.radius_m() < 1e-6 {
            return Err(HrtfError::NoDirection(index));
        }
    }
    Ok(())
}

/// The measurements within 10 % of the radius that has the most of them. A tie goes to the larger radius.
fn fullest_shell(measurements: &[Measurement]) -> Vec<usize> {
    let mut radii_m: Vec<f64> = measurements.iter().map(Measurement::radius_m).collect();
    radii_m.sort_by(f64::total_cmp);
    let shell_m = |radius_m: f64| 0.9 * radius_m..1.1 * radius_m;
    let below = |limit_m: f64| radii_m.partition_point(|&radius_m| radius_m < limit_m);
    let shells_m = radii_m.iter().copied().map(shell_m);
    let fullest_m = shells_m.max_by_key(|shell_m| below(shell_m.end) - below(shell_m.start)).unwrap_or_default();
    (0..measurements.len()).filter(|&index| fullest_m.contains(&measurements[index].radius_m())).collect()
}

fn check_coverage(directions: &[Vector]) -> Result<(), HrtfError> {
    let rounded = |direction: &Vector| <[f64; 3]>::from(*direction).map(|part| (part * 1e3).round() as i32);
    let distinct = directions.iter().map(rounded).collect::<HashSet<_>>().len();
    if distinct < LEAST_DIRECTIONS {
        return Err(HrtfError::TooFewDirections(distinct));
    }
    let reaches = |side: f64| directions.iter().any(|direction| direction.y * side > SIDEWAYS);
    if reaches(1.0) && reaches(-1.0) { Ok(()) } else { Err(HrtfError::OneSided) }
}

/// The frames from just before the earliest arrival until the room would answer.
fn direct_sound(rate_hz: f32, measurements: &[Measurement], peak: f32) -> Range<usize> {
    let frames = |duration_s: f32| (duration_s * rate_hz).round() as usize;
    let responses = measurements.iter().flat_map(|measurement| measurement.responses);
    let onsets = responses.filter_map(|response| response.iter().position(|sample| sample.abs() > 0.1 * peak));
    let start = onsets.min().unwrap_or(0).saturating_sub(frames(1e-3));
    start..start + frames(12e-3)
}

fn energy(response: &[f32]) -> f64 {
    response.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The left ear is the one that is louder for sources on the left. Files disagree on how to say which it is.
fn put_left_ear_first(measurements: &mut [Measurement]) {
    let evidence = |measurement: &Measurement| {
        let [first, second] = measurement.responses.map(energy);
        measurement.direction().y * (first / second).ln()
    };
    if measurements.iter().map(evidence).sum::<f64>() < 0.0 {
        for measurement in measurements {
            measurement.responses.reverse();
            measurement.delays_frames.reverse();
        }
    }
}

/// The cues of each measurement, and the time difference of a source at the side.
fn measure_cues(rate_hz: f32, measurements: &[Measurement], peak: f32) -> (Vec<Cues>, f32) {
    const WIDEST_BIN_HZ: f32 = 25.0;
    let size = ((rate_hz / WIDEST_BIN_HZ).ceil() as usize).next_power_of_two();
    let bin_hz = rate_hz / size as f32;
    let transform = periphon_fft::real_forward(size);
    let search = LagSearch::new(bin_hz);

    let spectrum = |response: &[f32]| {
        let mut samples: Vec<f32> = response.iter().map(|sample| sample / peak).collect();
        taper(&mut samples);
        samples.resize(size, 0.0);
        let mut spectrum = transform.make_output_vec();
        transform.process(&mut samples, &mut spectrum).expect(SIZED_BY_PLAN);
        spectrum
    };
    let listen = |measurement: &Measurement| {
        let [left, right] = measurement.responses.map(spectrum);
        let [left_s, right_s] = measurement.delays_frames.map(|frames| frames / rate_hz);
        let magnitudes = [band_magnitudes(&left, bin_hz), band_magnitudes(&right, bin_hz)];
        (Cues { magnitudes, excess_lag_s: 0.0 }, search.phase_differences([&left, &right], right_s - left_s))
    };
    let (mut cues, phases): (Vec<_>, Vec<_>) = measurements.iter().map(listen).unzip();

    // Noisy bass can favour a lag that is a cycle off. The median over all directions is safe from that.
    let sides = measurements.iter().map(|measurement| measurement.direction().y);
    let sideways = sides.clone().zip(&phases).filter(|(y, _)| y.abs() > SIDEWAYS);
    let mut slopes_s: Vec<f32> =
        sideways.map(|(y, phases)| search.best_lag_s(phases, 0.0, WIDE_S) / y as f32).collect();
    slopes_s.sort_by(f32::total_cmp);
    let side_lag_s = slopes_s[slopes_s.len() / 2].clamp(-WIDE_S, WIDE_S);
    for ((cues, phases), y) in cues.iter_mut().zip(&phases).zip(sides) {
        let guess_s = side_lag_s * y as f32;
        cues.excess_lag_s = search.best_lag_s(phases, guess_s, NARROW_S) - guess_s;
    }
    (cues, side_lag_s)
}

/// The RMS of the bins in each band. Bands above half the sample rate repeat the last bin.
fn band_magnitudes(spectrum: &[Complex32], bin_hz: f32) -> [f32; BANDS] {
    let bin = |band: f32| ((band * BAND_HZ / bin_hz).round() as usize).min(spectrum.len() - 1);
    std::array::from_fn(|band| {
        let bins = &spectrum[bin(band as f32 - 0.5)..=bin(band as f32 + 0.5)];
        (bins.iter().map(Complex32::norm_sqr).sum::<f32>() / bins.len() as f32).sqrt()
    })
}

/// Takes out what all directions share: the loudspeaker, the microphones and the ear canals.
/// A field that is denser than the table is thinned to it on the way.
fn equalise(measured: CueField) -> CueField {
    let directions: Vec<Vector> = (0..grid::POINTS).map(grid::direction).collect();
    let table = CueField { cues: directions.iter().map(|&direction| measured.at(direction)).collect(), directions };
    let mut powers = [f32::MIN_POSITIVE; 2 * BANDS];
    for (point, cues) in table.cues.iter().enumerate() {
        let area = grid::area(point) as f32;
        for (power, magnitude) in powers.iter_mut().zip(cues.magnitudes.as_flattened()) {
            *power += area * magnitude * magnitude;
        }
    }
    let mut field = if measured.cues.len() > grid::POINTS { table } else { measured };
    for cues in &mut field.cues {
        for (magnitude, power) in cues.magnitudes.as_flattened_mut().iter_mut().zip(powers) {
            *magnitude /= power.sqrt();
        }
    }
    field
}
