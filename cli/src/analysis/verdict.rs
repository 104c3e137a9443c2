//! Whether measured audio meets what was asked of it.

use std::fmt;

use periphon_dsp::{Loudness, Specification};

use super::rounded;

const BLOCK_SECONDS: f64 = 0.4;
/// How near a file must come to a loudness that is asked for without a specification.
const PLAIN_TOLERANCE_LU: f64 = 0.1;

/// A loudness and a highest true peak. Flags may have changed them from those of the specification.
#[derive(Clone, Copy)]
pub(crate) struct Requirement {
    pub(crate) specification: Option<Specification>,
    pub(crate) loudness_lufs: Option<f64>,
    pub(crate) true_peak_dbtp: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Verdict {
    pub(crate) requirement: Requirement,
    /// A clause for each thing that is wrong.
    pub(crate) misses: Vec<String>,
    /// It is on all of the files of an album together.
    pub(crate) is_of_an_album: bool,
}

impl Requirement {
    pub(crate) fn of(specification: Specification) -> Self {
        Self {
            specification: Some(specification),
            loudness_lufs: Some(specification.loudness_lufs()),
            true_peak_dbtp: Some(specification.true_peak_dbtp()),
        }
    }

    pub(crate) fn tolerance_lu(self) -> f64 {
        self.specification.map_or(PLAIN_TOLERANCE_LU, Specification::tolerance_lu)
    }

    pub(crate) fn judge(self, loudness: &Loudness) -> Verdict {
        let level = self.loudness_lufs.and_then(|wanted_lufs| {
            let Some(lufs) = loudness.integrated_lufs else {
                return Some(format!("it is {}", why_no_loudness(loudness)));
            };
            let (off_lu, tolerance_lu) = (rounded((lufs - wanted_lufs).abs()), self.tolerance_lu());
            let way = if lufs > wanted_lufs { "loud" } else { "quiet" };
            (off_lu > tolerance_lu).then(|| {
                format!("at {lufs:.2} LUFS it is {off_lu:.2} LU too {way}, and the tolerance is {tolerance_lu} LU")
            })
        });
        let peak = self.true_peak_dbtp.zip(loudness.true_peak_dbtp).and_then(|(limit_dbtp, dbtp)| {
            let excess_db = rounded(dbtp - limit_dbtp);
            (excess_db > 0.0).then(|| format!("its true peak of {dbtp:.2} dBTP is {excess_db:.2} dB too high"))
        });
        Verdict { requirement: self, misses: level.into_iter().chain(peak).collect(), is_of_an_album: false }
    }
}

impl fmt::Display for Requirement {
    /// Such as `EBU R 128 (-23 LUFS, -1 dBTP)`.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let figures = [(self.loudness_lufs, "LUFS"), (self.true_peak_dbtp, "dBTP")];
        let figures =
            Vec::from_iter(figures.iter().filter_map(|(value, unit)| Some(format!("{} {unit}", rounded((*value)?)))));
        let Some(specification) = self.specification else { return write!(out, "the target ({})", figures.join(", ")) };
        let own = Self::of(specification);
        let is_changed = (own.loudness_lufs, own.true_peak_dbtp) != (self.loudness_lufs, self.true_peak_dbtp);
        write!(
            out,
            "{}{} ({})",
            specification.title(),
            if is_changed { " as changed by flags" } else { "" },
            figures.join(", ")
        )
    }
}

impl Verdict {
    pub(crate) fn of_an_album(self, is_of_an_album: bool) -> Self {
        Self { is_of_an_album, ..self }
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.misses.is_empty()
    }
}

impl fmt::Display for Verdict {
    /// A predicate, such as `meets EBU R 128 (-23 LUFS, -1 dBTP)`.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.has_passed() {
            true => write!(out, "meets {}", self.requirement),
            false => write!(out, "misses {}: {}", self.requirement, self.misses.join("; ")),
        }
    }
}

/// Why there is no integrated loudness, as words that follow "it is".
pub(crate) fn why_no_loudness(loudness: &Loudness) -> String {
    match loudness.seconds {
        seconds if seconds < BLOCK_SECONDS => {
            format!("too short to measure ({seconds:.3} s, and it takes {BLOCK_SECONDS} s)")
        }
        _ => "silent, or below -70 LUFS throughout".to_owned(),
    }
}
