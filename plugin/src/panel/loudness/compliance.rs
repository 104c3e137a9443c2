//! How far a measurement is from a specification.

use egui::Color32;
use periphon_dsp::{Loudness, Specification};

use crate::panel::numbers::signed;
use crate::panel::theme;

pub struct Compliance {
    specification: Specification,
    /// The integrated loudness above the target.
    pub offset_lu: f64,
    /// The true peak above its limit.
    excess_db: f64,
}

impl Compliance {
    /// `None` until there is an integrated loudness.
    pub fn of(measured: &Loudness, specification: Specification) -> Option<Self> {
        Some(Self {
            specification,
            offset_lu: measured.integrated_lufs? - specification.loudness_lufs(),
            excess_db: measured.true_peak_dbtp? - specification.true_peak_dbtp(),
        })
    }

    /// Both are judged as they are shown, to a tenth of a decibel.
    pub fn is_loudness_met(&self) -> bool {
        self.offset_lu.abs() < self.specification.tolerance_lu() + 0.05
    }

    pub fn is_peak_met(&self) -> bool {
        self.excess_db < 0.05
    }

    pub fn color(&self) -> Color32 {
        if self.is_loudness_met() && self.is_peak_met() { theme::DERIVED } else { theme::WARNING }
    }

    pub fn sentence(&self) -> String {
        let (title, offset_lu) = (self.specification.title(), self.offset_lu);
        let loudness = match self.is_loudness_met() {
            true if self.is_peak_met() => format!("Meets {title}, {} LU from the target.", signed(offset_lu as f32, 1)),
            true => format!("The loudness meets {title}."),
            false => {
                format!("{:.1} LU too {} for {title}.", offset_lu.abs(), if offset_lu > 0.0 { "loud" } else { "quiet" })
            }
        };
        if self.is_peak_met() {
            loudness
        } else {
            format!("{loudness} The true peak is {:.1} dB too high.", self.excess_db)
        }
    }
}
