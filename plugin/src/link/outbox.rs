//! What a host may be told only on its main thread, kept until that thread comes for it.

use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

type Waker = Box<dyn Fn() + Send + Sync>;

thread_local! {
    static IS_WAKING: Cell<bool> = const { Cell::new(false) };
}

#[derive(Default)]
pub(crate) struct Outbox {
    is_project_changed: AtomicBool,
    waker: OnceLock<Waker>,
}

impl Outbox {
    /// `waker` asks the main thread to come.
    pub(crate) fn set_waker(&self, waker: impl Fn() + Send + Sync + 'static) {
        self.waker.get_or_init(|| Box::new(waker));
    }

    /// On the main thread the host is called at once, and may call back. So hold no lock.
    pub(crate) fn wake(&self) {
        if let Some(waker) = self.waker.get() {
            let was_waking = IS_WAKING.replace(true);
            waker();
            IS_WAKING.set(was_waking);
        }
    }

    /// Whether the caller was reached straight from [`Self::wake`], and not by way of the host's event loop.
    pub(crate) fn is_waking_on_this_thread(&self) -> bool {
        IS_WAKING.get()
    }

    pub(super) fn post_project_changed(&self) {
        self.is_project_changed.store(true, Ordering::Release);
        self.wake();
    }

    pub(crate) fn is_project_changed(&self) -> bool {
        self.is_project_changed.load(Ordering::Relaxed)
    }

    pub(crate) fn take_project_changed(&self) -> bool {
        self.is_project_changed.swap(false, Ordering::Acquire)
    }
}
