//! The small notations that several formats share.
//!
//! Most are written here rather than taken from a crate or from `core`, whose versions bring
//! tables, 64-bit division or `core::fmt` that would outweigh a whole format in flash.

pub(crate) mod base64;
pub(crate) mod cbor;
pub(crate) mod date;
pub(crate) mod decimal;
pub(crate) mod float;
pub(crate) mod json;
pub(crate) mod name;

/// How deep a value that is passed over may nest.
const MAX_NESTING: u8 = 16;

/// Nearly all text on a device is ASCII, which is far quicker to check.
#[cfg_attr(for_speed, inline(always))]
pub(crate) fn is_utf8(bytes: &[u8]) -> bool {
    (crate::FOR_SPEED && bytes.is_ascii()) || core::str::from_utf8(bytes).is_ok()
}
