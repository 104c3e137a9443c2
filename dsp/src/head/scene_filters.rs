//! The filters that decode one Ambisonic order.

use realfft::RealFftPlanner;

use super::ear_filters::{Cut, EarFilters};
use super::fir::Tap;
use super::partitions::Bins;
use super::{Lengths, SIZED_BY_PLAN};
use crate::kit::Setup;
use crate::kit::simd::WIDTH;

/// Up to this many taps over all channels, transforms cost more than they save.
const MOST_DIRECT_TAPS: usize = 1024;

pub(crate) struct SceneFilters {
    pub(crate) filters: EarFilters,
    /// The same at the STFT's bins and without the lead: by group of bins, then channel, then ear.
    spectra: Vec<[Bins; 2]>,
}

impl SceneFilters {
    pub(super) fn new(setup: Setup, responses: &[Vec<Tap>]) -> Self {
        let lengths = Lengths::at(setup.rate_hz);
        let mut filters = EarFilters::new(Self::cut(lengths, responses.len()), responses.len());
        filters.set(setup.cpu, responses);

        let mut spectra = vec![[Bins::default(); 2]; setup.audible_bin_count().div_ceil(WIDTH) * responses.len()];
        let transform = RealFftPlanner::new().plan_fft_forward(setup.fft_length());
        let (mut signal, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
        for (channel, response) in responses.iter().enumerate() {
            for ear in 0..2 {
                signal.fill(0.0);
                signal.iter_mut().zip(response).for_each(|(sample, tap)| *sample = tap[ear]);
                signal.rotate_left(lengths.lead_frames);
                transform.process(&mut signal, &mut spectrum).expect(SIZED_BY_PLAN);
                for (bin, value) in spectrum.iter().enumerate().take(setup.audible_bin_count()) {
                    let bins = &mut spectra[bin / WIDTH * responses.len() + channel][ear];
                    (bins.re[bin % WIDTH], bins.im[bin % WIDTH]) = (value.re, value.im);
                }
            }
        }
        Self { filters, spectra }
    }

    /// The partitions are short, so that the load is even from one host block to the next.
    pub(crate) fn cut(lengths: Lengths, channels: usize) -> Cut {
        let partition_taps = if lengths.taps > 256 { 64 } else { 32 };
        Cut::new(lengths.taps, if channels * lengths.taps > MOST_DIRECT_TAPS { partition_taps } else { lengths.taps })
    }

    /// Each channel's response in the group of bins that holds `bin`.
    #[inline(always)]
    pub(crate) fn spectra_at(&self, bin: usize) -> &[[Bins; 2]] {
        let channels = self.filters.early().len();
        &self.spectra[bin / WIDTH * channels..][..channels]
    }
}
