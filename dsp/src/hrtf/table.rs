//! For each direction of the grid, two minimum-phase filters and the delay between them.

use std::f32::consts::FRAC_1_SQRT_2;
use std::sync::{Arc, OnceLock};

use num_complex::Complex32;
use periphon_fft::{ComplexToReal, RealToComplex};

use super::cues::{BAND_HZ, BANDS, CueField, top_hz};
use super::shape::Shape;
use super::time_difference::{LagSearch, NARROW_S};
use super::{Lengths, SIZED_BY_PLAN, grid, taper};
use crate::kit::block::vectors;
use crate::kit::simd::{Cpu, Isa, Real, WIDTH, vectorised};

/// The longest delay between the ears. Half of it must fit into the lead.
const LONGEST_LAG_S: f32 = 1e-3;
/// Loudspeakers and rooms spoil measured bass. A head hardly alters it, so it fades to unity between these.
const BASS_HZ: [f32; 2] = [100.0, 300.0];

pub(crate) struct Entry {
    /// Left and right.
    pub(crate) taps: [Box<[f32]>; 2],
    /// The sum of the squares of each ear's taps.
    pub(crate) energies: [f32; 2],
    /// How much later the right filter must play than the left.
    pub(crate) lag_frames: f32,
}

/// Works out each entry when it is first asked for: a fixed layout needs only a few dozen.
pub(crate) struct Table {
    pub(crate) rate_hz: f32,
    /// Responses are level above this.
    pub(crate) top_hz: f32,
    pub(crate) lengths: Lengths,
    cpu: Cpu,
    field: CueField,
    side_lag_s: f32,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    search: LagSearch,
    entries: Box<[OnceLock<Entry>]>,
}

impl Table {
    pub(super) fn new(shape: &Shape, rate_hz: f32) -> Self {
        let lengths = Lengths::at(rate_hz);
        // The cepstrum is endless, so it needs far more room than the filter.
        let size = 8 * lengths.taps;
        Self {
            rate_hz,
            top_hz: shape.top_hz.min(top_hz(rate_hz)),
            lengths,
            cpu: Cpu::detect(),
            field: shape.field(),
            side_lag_s: shape.side_lag_s,
            forward: periphon_fft::real_forward(size),
            inverse: periphon_fft::real_inverse(size),
            search: LagSearch::new(rate_hz / size as f32),
            entries: (0..grid::POINTS).map(|_| OnceLock::new()).collect(),
        }
    }

    pub(crate) fn entry(&self, point: usize) -> &Entry {
        self.entries[point].get_or_init(|| self.design(point))
    }

    fn design(&self, point: usize) -> Entry {
        let direction = grid::direction(point);
        let cues = self.field.at(direction);
        let taps = cues.magnitudes.each_ref().map(|ear| self.minimum_phase(self.log_spectrum(ear)));

        // The two filters already differ in phase. The delay supplies only the rest of the time difference.
        let [left, right] = taps.each_ref().map(|taps| self.spectrum(taps.to_vec()));
        let own_lag_s = self.search.best_lag_s(&self.search.phase_differences([&left, &right], 0.0), 0.0, NARROW_S);
        let lag_s = self.side_lag_s * direction.y as f32 + cues.excess_lag_s - own_lag_s;
        let energies = taps.each_ref().map(|taps| taps.iter().map(|tap| tap * tap).sum());
        Entry { taps, energies, lag_frames: lag_s.clamp(-LONGEST_LAG_S, LONGEST_LAG_S) * self.rate_hz }
    }

    /// The natural logarithm of the wanted gain in each bin.
    fn log_spectrum(&self, magnitudes: &[f32; BANDS]) -> Vec<Complex32> {
        let top_band = (self.top_hz / BAND_HZ) as usize;
        let treble = &magnitudes[top_band * 4 / 5..=top_band];
        let held =
            (treble.iter().map(|magnitude| magnitude * magnitude).sum::<f32>() / treble.len() as f32).sqrt().ln();
        let logs = magnitudes.map(f32::ln);

        let mut spectrum = vec![Complex32::from(held); self.forward.complex_len()];
        let bin_hz = self.rate_hz / self.forward.len() as f32;
        for (bin, log) in spectrum.iter_mut().enumerate() {
            let hz = bin as f32 * bin_hz;
            let position = hz / BAND_HZ;
            let band = position as usize;
            if band >= top_band {
                break;
            }
            let trust = ((hz - BASS_HZ[0]) / (BASS_HZ[1] - BASS_HZ[0])).clamp(0.0, 1.0);
            log.re = trust * (logs[band] + (position - band as f32) * (logs[band + 1] - logs[band]));
        }
        spectrum
    }

    /// The filter with these gains whose energy comes earliest: the exponential of the folded real cepstrum.
    fn minimum_phase(&self, log_spectrum: Vec<Complex32>) -> Box<[f32]> {
        let mut taps = vectorised!(self.cpu, isa => exponential(isa, &self.signal(log_spectrum)[..self.lengths.taps]));
        taper(&mut taps);
        // Each ear gets half of a source's power, as each side of a stereo downmix does.
        taps.iter().map(|tap| FRAC_1_SQRT_2 * tap).collect()
    }

    fn spectrum(&self, mut signal: Vec<f32>) -> Vec<Complex32> {
        signal.resize(self.forward.len(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut signal, &mut spectrum).expect(SIZED_BY_PLAN);
        spectrum
    }

    fn signal(&self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        let mut signal = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut signal).expect(SIZED_BY_PLAN);
        let scale = 1.0 / signal.len() as f32;
        signal.iter_mut().for_each(|sample| *sample *= scale);
        signal
    }
}

/// Folding doubles all of the cepstrum c but its start. Then n·h[n] = Σ k·c[k]·h[n − k], which needs no transform.
#[inline(always)]
fn exponential<I: Isa>(isa: I, cepstrum: &[f32]) -> Vec<f32> {
    let count = cepstrum.len();
    let slopes: Vec<f32> = (1..count).map(|k| 2.0 * k as f32 * cepstrum[k]).chain([0.0; WIDTH]).collect();
    let mut reversed = vec![0.0; count + WIDTH];
    reversed[count - 1] = cepstrum[0].exp();
    for n in 1..count {
        let mut sum = isa.splat(0.0);
        // From the oldest taps, so that only the last product waits for the newest.
        for (slopes, taps) in vectors::<I>(&slopes, n).zip(vectors::<I>(&reversed[count - n..], n)).rev() {
            sum = isa.load(slopes).madd(isa.load(taps), sum);
        }
        reversed[count - 1 - n] = sum.lane_sum() / n as f32;
    }
    reversed[..count].iter().rev().copied().collect()
}
