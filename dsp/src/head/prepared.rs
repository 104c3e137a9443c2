//! The chosen head at one sample rate.

use std::sync::{Arc, OnceLock};

use super::{Head, HeadFilters};

pub(crate) struct PreparedHead {
    /// `None` is the built-in head.
    head: Option<Arc<Head>>,
    rate_hz: f32,
    filters: OnceLock<Arc<HeadFilters>>,
}

impl PreparedHead {
    pub(crate) fn new(head: Option<Arc<Head>>, rate_hz: f32) -> Self {
        Self { head, rate_hz, filters: OnceLock::new() }
    }

    /// Allocates the first time.
    pub(crate) fn filters(&self) -> &HeadFilters {
        self.filters.get_or_init(|| self.head.clone().unwrap_or_else(Head::built_in).filters(self.rate_hz))
    }
}
