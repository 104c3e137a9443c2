//! The order upmix: finds plane waves in the first-order spectra, and encodes them at the orders that are missing.

mod ambience;
mod axes;
mod channels;
mod classic;
mod multi_wave;
mod onsets;
mod tracked;
mod waves;

use std::ops::Range;

pub(crate) use self::channels::Upmix;
use self::classic::Classic;
use self::multi_wave::{MultiWave, WAVE_COUNT};
pub(crate) use self::onsets::OnsetGuard;
use self::tracked::Tracked;
pub(crate) use self::tracked::{SOURCE_COUNT, SeenSource};
use self::waves::{RUN_BINS, Wave};
use crate::format::Scene;
use crate::kit::simd::{Cpu, vectorised};
use crate::kit::{Queue, Setup, Spectrum, Steps, Stft};
use crate::param::UpmixMethod;

/// Works through each hop in runs of bins, and holds the waves of one run at a time.
pub(crate) struct WaveFinder {
    cpu: Cpu,
    bin_count: usize,
    method: UpmixMethod,
    multi_wave: MultiWave,
    classic: Classic,
    tracked: Tracked,
    /// `classic` uses only the first.
    waves: [Wave; WAVE_COUNT],
    /// Under `tracked`, the sources' part of the sound.
    sources: [Wave; SOURCE_COUNT],
    runs: Steps,
    end: Steps,
}

impl WaveFinder {
    pub(crate) fn new(setup: Setup) -> Self {
        let bin_count = setup.audible_bin_count();
        Self {
            cpu: setup.cpu,
            bin_count,
            method: UpmixMethod::MultiWave,
            multi_wave: MultiWave::new(bin_count),
            classic: Classic::new(bin_count),
            tracked: Tracked::new(setup),
            waves: Default::default(),
            sources: Default::default(),
            runs: Steps::default(),
            end: Steps::default(),
        }
    }

    /// Has W, Y, Z and X analysed into the first four spectra.
    pub(crate) fn start(&mut self, method: UpmixMethod, scene: Scene, stft: &mut Stft) {
        for (harmonic, read) in scene.convention.reading(1).enumerate() {
            stft.request_as(harmonic, read.channel, read.gain as f32);
        }
        self.method = method;
        self.multi_wave.reset();
        self.classic.reset();
        self.tracked.reset();
    }

    /// Puts a hop's runs into a queue. Each of the waves that are found costs the caller `wave_ns` a run.
    pub(crate) fn plan(&mut self, queue: Queue, wave_ns: usize, stft: &mut Stft) {
        let (find_ns, end_ns) = match self.method {
            UpmixMethod::MultiWave => (1_800, 0),
            UpmixMethod::Classic => (300, 0),
            UpmixMethod::Tracked => (5_500, 13_000),
        };
        self.runs = stft.plan(queue, self.run_count(), find_ns + self.waves().count() * wave_ns);
        self.end = stft.plan(queue, 1, end_ns);
    }

    /// The runs of bins that are due in this block. Each is given to [`Self::find`], and then comes [`Self::end_turn`].
    pub(crate) fn due_runs(&self, stft: &Stft) -> impl Iterator<Item = Range<usize>> + use<> {
        self.bins_of(stft.due(self.runs))
    }

    /// A hop's runs leave out the inaudible top.
    fn run_count(&self) -> usize {
        self.bin_count.div_ceil(RUN_BINS)
    }

    fn bins_of(&self, runs: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
        let bin_count = self.bin_count;
        runs.map(move |run| run * RUN_BINS..bin_count.min((run + 1) * RUN_BINS))
    }

    /// Finds the waves in the hop's next run.
    pub(crate) fn find(&mut self, bins: Range<usize>, spectra: &[Spectrum]) {
        if self.method == UpmixMethod::Classic {
            if bins.start == 0 {
                vectorised!(self.cpu, isa => self.classic.listen(isa, spectra));
            }
            return self.classic.find(&spectra[0], bins, &mut self.waves[0]);
        }
        vectorised!(self.cpu, isa => self.multi_wave.find(isa, spectra, bins.clone(), &mut self.waves));
        if self.method == UpmixMethod::Tracked {
            let (tracked, waves, sources) = (&mut self.tracked, &mut self.waves, &mut self.sources);
            vectorised!(self.cpu, isa => tracked.separate(isa, &self.multi_wave, spectra, bins, waves, sources));
        }
    }

    /// The waves of the last run.
    #[inline(always)]
    pub(crate) fn waves(&self) -> impl Iterator<Item = &Wave> {
        let (wave_count, source_count) = match self.method {
            UpmixMethod::MultiWave => (WAVE_COUNT, 0),
            UpmixMethod::Classic => (1, 0),
            UpmixMethod::Tracked => (WAVE_COUNT, SOURCE_COUNT),
        };
        self.waves[..wave_count].iter().chain(&self.sources[..source_count])
    }

    /// Writes the waves of the last run into the upmixed channels' spectra.
    fn encode(&mut self, bins: Range<usize>, scene: Scene, spectra: &mut [Spectrum]) {
        if self.method == UpmixMethod::Classic {
            let wave = std::array::from_ref(&self.waves[0]);
            return vectorised!(self.cpu, isa => waves::encode(isa, wave, bins, scene, spectra));
        }
        vectorised!(self.cpu, isa => waves::encode(isa, &self.waves, bins.clone(), scene, spectra));
        if self.method == UpmixMethod::Tracked {
            vectorised!(self.cpu, isa => self.tracked.encode(isa, &self.sources, bins, scene, spectra));
        }
    }

    /// Ends the hop, if that is due in this block.
    pub(crate) fn end_turn(&mut self, stft: &Stft) {
        stft.due(self.end).for_each(|_| self.end_hop());
    }

    fn end_hop(&mut self) {
        if self.method == UpmixMethod::Tracked {
            vectorised!(self.cpu, isa => self.tracked.locate(isa));
        }
    }

    /// Takes a whole hop at once, and writes the upmixed channels' spectra.
    pub(crate) fn upmix(&mut self, scene: Scene, spectra: &mut [Spectrum]) {
        for bins in self.bins_of(0..self.run_count()) {
            self.find(bins.clone(), spectra);
            self.encode(bins, scene, spectra);
        }
        self.end_hop();
    }
}
