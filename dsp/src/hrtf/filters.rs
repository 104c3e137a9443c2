//! An HRTF's filters at one sample rate, shared by all engines that use it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::magls::Targets;
use super::scene_filters::SceneFilters;
use super::shape::{Hrtf, Shape};
use super::table::Table;
use crate::geometry::harmonics::MAX_ORDER;
use crate::kit::Setup;
use crate::kit::simd::Cpu;

/// The table and the Ambisonic decoders. Each part is built when it is first used, which allocates,
/// so prepare all decoders before the audio thread sees them.
pub(crate) struct HrtfFilters {
    shape: Arc<Shape>,
    pub(crate) table: Table,
    /// From order 1.
    decoders: [OnceLock<SceneFilters>; MAX_ORDER],
}

impl Hrtf {
    /// Equal HRTFs share their filters, so only the first plugin instance of a project waits for them.
    pub(crate) fn filters(&self, rate_hz: f32) -> Arc<HrtfFilters> {
        static CACHE: Mutex<Vec<Arc<HrtfFilters>>> = Mutex::new(Vec::new());

        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache.iter().find(|known| known.table.rate_hz == rate_hz && known.shape == self.shape) {
            return known.clone();
        }
        cache.retain(|known| Arc::strong_count(known) > 1);
        let table = Table::new(&self.shape, rate_hz);
        let filters = Arc::new(HrtfFilters { shape: self.shape.clone(), table, decoders: Default::default() });
        cache.push(filters.clone());
        filters
    }
}

impl HrtfFilters {
    /// Quicker than one by one. Any decoder reads, and so builds, the whole table.
    pub(crate) fn prepare_decoders(&self, orders: impl IntoIterator<Item = usize>) {
        let mut targets = None;
        for order in orders {
            let design = || self.design(targets.get_or_insert_with(|| Targets::new(&self.table)), order);
            self.decoders[order - 1].get_or_init(design);
        }
    }

    pub(crate) fn decoder(&self, order: usize) -> &SceneFilters {
        self.decoders[order - 1].get_or_init(|| self.design(&Targets::new(&self.table), order))
    }

    fn design(&self, targets: &Targets, order: usize) -> SceneFilters {
        let setup = Setup::new(Cpu::detect(), self.table.rate_hz);
        SceneFilters::new(setup, &targets.fit(setup.cpu, order))
    }
}
