//! What the panel knows of the host's window, and asks of it.

use std::sync::atomic::{AtomicBool, Ordering};

use atomic_float::AtomicF32;
use crossbeam::atomic::AtomicCell;

pub(crate) struct HostWindow {
    scale: AtomicF32,
    keeps_first_size: AtomicBool,
    leads_resizes: AtomicBool,
    asked_pixels: AtomicCell<Option<[i32; 2]>>,
}

impl HostWindow {
    pub(super) fn new() -> Self {
        Self {
            scale: AtomicF32::new(1.0),
            keeps_first_size: AtomicBool::new(false),
            leads_resizes: AtomicBool::new(false),
            asked_pixels: AtomicCell::new(None),
        }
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

    pub(crate) fn set_leads_resizes(&self, leads_resizes: bool) {
        self.leads_resizes.store(leads_resizes, Ordering::Relaxed);
        self.asked_pixels.store(None);
    }

    /// `false` if the panel's window must resize itself, and the host's then follows.
    pub(crate) fn ask_for_size(&self, pixels: [i32; 2]) -> bool {
        self.asked_pixels.store(Some(pixels));
        self.leads_resizes.load(Ordering::Relaxed)
    }

    pub(crate) fn take_asked_size(&self) -> Option<[i32; 2]> {
        self.asked_pixels.take()
    }
}
