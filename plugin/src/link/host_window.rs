//! What is known of the host's window before the panel opens in it.

use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::prelude::AtomicF32;

pub(crate) struct HostWindow {
    scale: AtomicF32,
    keeps_first_size: AtomicBool,
}

impl HostWindow {
    pub(super) fn new() -> Self {
        Self { scale: AtomicF32::new(1.0), keeps_first_size: AtomicBool::new(false) }
    }

    /// Pixels to a point, as last heard or seen.
    pub(crate) fn scale(&self) -> f32 {
        self.scale.load(Ordering::Relaxed)
    }

    /// Refuses what no display has.
    pub(crate) fn set_scale(&self, scale: f32) -> bool {
        let is_possible = (0.25..=8.0).contains(&scale);
        if is_possible {
            self.scale.store(scale, Ordering::Relaxed);
        }
        is_possible
    }

    /// Whether the host never lets its window become smaller than the panel was when it opened.
    pub(crate) fn keeps_first_size(&self) -> bool {
        self.keeps_first_size.load(Ordering::Relaxed)
    }

    pub(crate) fn set_keeps_first_size(&self, keeps_first_size: bool) {
        self.keeps_first_size.store(keeps_first_size, Ordering::Relaxed);
    }
}
