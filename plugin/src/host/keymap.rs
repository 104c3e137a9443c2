//! Releases the keyboard map that baseview 0.4.2 would leak with every X11 window, about 80 KiB.
//!
//! baseview makes a keymap and a state from it, and later frees only the state. It keeps both private, but it finds
//! libxkbcommon's functions with `dlsym`. So `build.rs` links this library's own `dlsym` calls, and nobody else's,
//! through here. A baseview that releases the keymap itself would then free it twice: `Cargo.toml` pins the version,
//! and this file must go when that pin does.

use std::ffi::{CStr, c_char, c_void};
use std::sync::OnceLock;

type NewState = unsafe extern "C" fn(keymap: *mut c_void, connection: *mut c_void, device: i32) -> *mut c_void;
type ReleaseKeymap = unsafe extern "C" fn(keymap: *mut c_void);

static ORIGINALS: OnceLock<(NewState, ReleaseKeymap)> = OnceLock::new();

unsafe extern "C" {
    fn __real_dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __wrap_dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void {
    // SAFETY: the arguments are those of `dlsym`, and the two symbols have these signatures in xkbcommon's headers.
    unsafe {
        let symbol = __real_dlsym(library, name);
        if symbol.is_null() || CStr::from_ptr(name) != c"xkb_x11_state_new_from_device" {
            return symbol;
        }
        let release = __real_dlsym(library, c"xkb_keymap_unref".as_ptr());
        let Some(release) = std::mem::transmute::<*mut c_void, Option<ReleaseKeymap>>(release) else { return symbol };
        ORIGINALS.get_or_init(|| (std::mem::transmute::<*mut c_void, NewState>(symbol), release));
    }
    new_state_owning_keymap as NewState as *mut c_void
}

unsafe extern "C" fn new_state_owning_keymap(keymap: *mut c_void, connection: *mut c_void, device: i32) -> *mut c_void {
    let Some((new_state, release_keymap)) = ORIGINALS.get() else { return std::ptr::null_mut() };
    // SAFETY: the state takes a reference of its own, and baseview never uses its pointer to the keymap again.
    unsafe {
        let state = new_state(keymap, connection, device);
        release_keymap(keymap);
        state
    }
}
