//! The chosen HRTF at one sample rate.

use std::sync::{Arc, OnceLock};

use super::{Hrtf, HrtfFilters};

pub(crate) struct PreparedHrtf {
    /// `None` is the built-in HRTF.
    hrtf: Option<Arc<Hrtf>>,
    rate_hz: f32,
    filters: OnceLock<Arc<HrtfFilters>>,
}

impl PreparedHrtf {
    pub(crate) fn new(hrtf: Option<Arc<Hrtf>>, rate_hz: f32) -> Self {
        Self { hrtf, rate_hz, filters: OnceLock::new() }
    }

    /// Allocates the first time.
    pub(crate) fn filters(&self) -> &HrtfFilters {
        self.filters.get_or_init(|| self.hrtf.clone().unwrap_or_else(Hrtf::built_in).filters(self.rate_hz))
    }
}
