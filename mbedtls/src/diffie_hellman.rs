//! Stand-ins for the Diffie-Hellman that `long-keys` would link.
//!
//! No suite that uses it is offered, and Mbed TLS refuses a suite that it has not offered. So it only
//! ever calls the first two, on a structure that it has zeroed.

use core::ffi::{c_int, c_void};

use mbedtls_rs_sys::{MBEDTLS_ERR_SSL_FEATURE_UNAVAILABLE as UNAVAILABLE, mbedtls_dhm_context};

type Context = *mut mbedtls_dhm_context;
type Random = Option<unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> c_int>;

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_init(_: Context) {}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_free(_: Context) {}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_get_bitlen(_: Context) -> usize {
    0
}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_get_len(_: Context) -> usize {
    0
}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_read_params(_: Context, _: *mut *mut u8, _: *const u8) -> c_int {
    UNAVAILABLE
}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_make_public(
    _: Context,
    _: c_int,
    _: *mut u8,
    _: usize,
    _: Random,
    _: *mut c_void,
) -> c_int {
    UNAVAILABLE
}

#[unsafe(no_mangle)]
extern "C" fn mbedtls_dhm_calc_secret(
    _: Context,
    _: *mut u8,
    _: usize,
    _: *mut usize,
    _: Random,
    _: *mut c_void,
) -> c_int {
    UNAVAILABLE
}
