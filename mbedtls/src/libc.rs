//! What Mbed TLS needs of a C library, where there is none. Rust brings `memcpy`, `strlen` and their kind.

use core::ffi::{CStr, c_char, c_int, c_void};
use core::ptr;

/// Mbed TLS names this and `free` as its defaults, which the arena replaces before any call.
#[unsafe(no_mangle)]
extern "C" fn calloc(_count: usize, _size: usize) -> *mut c_void {
    ptr::null_mut()
}

#[unsafe(no_mangle)]
extern "C" fn free(_block: *mut c_void) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn strcmp(left: *const c_char, right: *const c_char) -> c_int {
    // SAFETY: C's contract is that both end with a zero.
    unsafe { CStr::from_ptr(left).cmp(CStr::from_ptr(right)) as c_int }
}

#[cfg(any(feature = "certificates", feature = "large-build"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn strchr(text: *const c_char, wanted: c_int) -> *const c_char {
    // SAFETY: C's contract is that it ends with a zero.
    let bytes = unsafe { CStr::from_ptr(text) }.to_bytes_with_nul();
    let found = bytes.iter().find(|byte| **byte == wanted as u8);
    found.map_or(ptr::null(), |byte| ptr::from_ref(byte).cast())
}
