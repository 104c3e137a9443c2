//! Splits each pair into its ambience and its centred sound, wherever its direct sound is panned.

use super::fit::{self, Filters, Model};
use super::positions::{Ballot, Positions, VoteHistory};
use crate::kit::simd::{Isa, Real};
use crate::kit::{BandValues, Bands, Setup, Spectrum};
use crate::sources::surround::{PairAnalysis, mix};

/// Where one pair's parts are written.
pub(super) struct Parts<'a> {
    /// Of the left and the right channel, as is `material`.
    pub(super) ambience: &'a mut [Spectrum],
    /// What the copies are made of: the ambience, with what a voice hides of it borrowed from the other side.
    pub(super) material: &'a mut [Spectrum; 2],
    pub(super) centre: &'a mut Spectrum,
}

pub(super) struct Splitter {
    positions: Box<Positions>,
    ballot: Ballot,
    pairs: Box<[(PairAnalysis, VoteHistory)]>,
}

impl Splitter {
    pub(super) fn new(setup: Setup, most_pairs: usize) -> Self {
        let pairs: Box<[_]> = (0..most_pairs.max(1)).map(|_| (PairAnalysis::new(setup), VoteHistory::EMPTY)).collect();
        Self { positions: Box::new(Positions::new()), ballot: Ballot::new(pairs[0].0.voter_count()), pairs }
    }

    pub(super) fn start(&mut self, pair_count: usize) {
        for (analysis, votes) in &mut self.pairs[..pair_count] {
            analysis.reset();
            *votes = VoteHistory::EMPTY;
        }
    }

    /// Takes the next hop of the pair at `index`, and returns its power.
    #[inline(always)]
    pub(super) fn split<I: Isa>(
        &mut self,
        isa: I,
        index: usize,
        pair: [&Spectrum; 2],
        bands: &Bands,
        parts: Parts<'_>,
    ) -> f32 {
        let (analysis, votes) = &mut self.pairs[index];
        analysis.update(isa, pair, bands);
        let voted = Model::voted(isa, &self.positions, &votes.update(&self.ballot.count(isa, analysis)));

        let (mut gains, mut borrowed_gains): ([[BandValues; 2]; 3], [BandValues; 1]) = ([[[0.0; _]; _]; _], [[0.0; _]]);
        for band in (0..bands.count()).step_by(I::F64::LANES) {
            let Filters { ambience: [left, right], centre, borrowed_gain } =
                fit::filters(isa, &self.positions, &voted, analysis.band_products(isa, band));
            for (values, &gain) in gains.as_flattened_mut().iter_mut().zip([left, right, centre].as_flattened()) {
                isa.store_narrowed(gain, &mut values[band..]);
            }
            isa.store_narrowed(borrowed_gain, &mut borrowed_gains[0][band..]);
        }

        for bin in (0..pair[0].len()).step_by(I::LANES) {
            let [left, right, centre] = mix(isa, [pair[0].load(isa, bin), pair[1].load(isa, bin)], bands, &gains, bin);
            let mut borrowed = [isa.splat(0.0)];
            bands.add_spread(isa, &borrowed_gains, bin, &mut borrowed);
            for (side, (own, other)) in [(left, right), (right, left)].into_iter().enumerate() {
                parts.ambience[side].store(bin, own);
                // Shifted by 90°, the borrowed part adds by power.
                parts.material[side].store(bin, (own.0 - other.1 * borrowed[0], other.0.madd(borrowed[0], own.1)));
            }
            parts.centre.store(bin, centre);
        }
        analysis.power(bands)
    }
}
