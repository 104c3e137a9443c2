//! Counts the heap calls of one thread, a loaded plugin's included.
//!
//! A plugin has its own Rust allocator, out of reach of a `#[global_allocator]` here, but that ends in the C library's
//! `malloc`. With glibc a program can define `malloc` for every library that it loads. Elsewhere the count stays 0.

use std::cell::Cell;

/// Whether [`count`] sees anything on this platform.
pub const ARE_VISIBLE: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

thread_local! {
    static HEAP_CALLS: Cell<usize> = const { Cell::new(0) };
}

/// What `work` returns, and how often this thread allocated or freed meanwhile.
pub fn count<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = HEAP_CALLS.get();
    let result = work();
    (result, HEAP_CALLS.get() - before)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "replaces functions of the C library")]
mod glibc {
    use std::ffi::{c_int, c_void};

    const ENOMEM: c_int = 12;

    macro_rules! counted {
        ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $original:ident;)*) => {$(
            unsafe extern "C" {
                fn $original($($argument: $type),*) $(-> $result)?;
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
                super::HEAP_CALLS.set(super::HEAP_CALLS.get() + 1);
                // SAFETY: the caller's arguments go unchanged to the function that it meant.
                unsafe { $original($($argument),*) }
            }
        )*};
    }

    counted! {
        fn malloc(size: usize) -> *mut c_void = __libc_malloc;
        fn calloc(count: usize, size: usize) -> *mut c_void = __libc_calloc;
        fn realloc(memory: *mut c_void, size: usize) -> *mut c_void = __libc_realloc;
        fn memalign(alignment: usize, size: usize) -> *mut c_void = __libc_memalign;
        fn free(memory: *mut c_void) = __libc_free;
    }

    /// Rust allocates SIMD vectors with this one.
    #[unsafe(no_mangle)]
    unsafe extern "C" fn posix_memalign(memory: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        // SAFETY: the caller passes a place for the pointer.
        unsafe {
            *memory = memalign(alignment, size);
            if (*memory).is_null() { ENOMEM } else { 0 }
        }
    }
}
