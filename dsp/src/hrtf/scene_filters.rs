//! The filters that decode one Ambisonic order.

use super::ear_filters::EarFilters;
use super::{Lengths, SIZED_BY_PLAN};
use crate::geometry::harmonics::{MAX_ORDER, RECURRENCE, acn, order_of};
use crate::kit::Setup;
use crate::kit::fir::Tap;
use crate::kit::partitions::{Bins, BlockFilters, PartitionLengths};
use crate::kit::simd::WIDTH;

/// Up to this many taps over all channels, transforms cost more than they save.
const MOST_DIRECT_TAPS: usize = 1024;

/// The harmonics of one degree m sum to a polynomial in z times the real part of (x + iy)ᵐ, plus another times its
/// imaginary part. A term holds a coefficient of each for each ear. Terms go by degree, then from the highest power.
pub(crate) type Coefficients = [[Bins; 2]; 2];

pub(crate) struct SceneFilters {
    pub(crate) filters: EarFilters,
    /// The same filters, for where there is latency to spare.
    pub(crate) block_filters: BlockFilters,
    pub(crate) order: usize,
    /// The response to a plane wave at the STFT's bins, without the lead: by group of bins, then term.
    terms: Vec<Coefficients>,
}

impl SceneFilters {
    pub(super) fn new(setup: Setup, responses: &[Vec<Tap>]) -> Self {
        let lengths = Lengths::at(setup.rate_hz);
        let mut filters = EarFilters::new(Self::cut(lengths, responses.len()), responses.len());
        filters.set(setup.cpu, responses);
        let block_filters = BlockFilters::new(setup.cpu, lengths.taps, responses);

        let order = order_of(responses.len() - 1);
        let powers = (0..=order).flat_map(|m| (0..=order - m).rev().map(move |power| (m, power)));
        let mut terms = vec![Coefficients::default(); setup.audible_bin_count().div_ceil(WIDTH) * term_count(order)];
        let transform = periphon_fft::real_forward(setup.fft_length());
        let (mut signal, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
        for (index, (m, power)) in powers.enumerate() {
            for (part, ear) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                signal.fill(0.0);
                for n in m..=order {
                    let response = &responses[acn(n, if part == 0 { m as isize } else { -(m as isize) })];
                    let weight = legendre_polynomial(n, m)[power] as f32;
                    signal.iter_mut().zip(response).for_each(|(sample, tap)| *sample += weight * tap[ear]);
                }
                signal.rotate_left(lengths.lead_frames);
                transform.process(&mut signal, &mut spectrum).expect(SIZED_BY_PLAN);
                for (bin, value) in spectrum.iter().enumerate().take(setup.audible_bin_count()) {
                    let bins = &mut terms[bin / WIDTH * term_count(order) + index][part][ear];
                    (bins.re[bin % WIDTH], bins.im[bin % WIDTH]) = (value.re, value.im);
                }
            }
        }
        Self { filters, block_filters, order, terms }
    }

    /// The partitions are short, so that the load is even from one host block to the next.
    pub(crate) fn cut(lengths: Lengths, channels: usize) -> PartitionLengths {
        let partition_taps = if lengths.taps > 256 { 64 } else { 32 };
        PartitionLengths::new(
            lengths.taps,
            if channels * lengths.taps > MOST_DIRECT_TAPS { partition_taps } else { lengths.taps },
        )
    }

    /// Those of the group of bins that holds `bin`.
    #[inline(always)]
    pub(crate) fn terms_at(&self, bin: usize) -> &[Coefficients] {
        &self.terms[bin / WIDTH * term_count(self.order)..][..term_count(self.order)]
    }
}

fn term_count(order: usize) -> usize {
    (order + 1) * (order + 2) / 2
}

/// The coefficient of each power of z in Q(n, m) of [`RECURRENCE`].
fn legendre_polynomial(n: usize, m: usize) -> [f64; MAX_ORDER + 1] {
    let (mut before, mut present) = ([0.0; MAX_ORDER + 1], [0.0; MAX_ORDER + 1]);
    present[0] = RECURRENCE.first[m];
    for n in m + 1..=n {
        let raised = |power: usize| power.checked_sub(1).map_or(0.0, |lower| present[lower]);
        let next =
            std::array::from_fn(|power| RECURRENCE.along[n][m] * raised(power) - RECURRENCE.back[n][m] * before[power]);
        (before, present) = (present, next);
    }
    present
}
