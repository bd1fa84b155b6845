//! A product's data model, which its firmware and its backend both depend on.
//!
//! The folder `exports` has the same model for a web page and for people.

#![no_std]

/// The structs for firmware, which need no allocator.
#[cfg(feature = "device")]
pub mod device {
    lwm2m_runtime::include_objects!("device.rs");
}

/// The structs for a backend, which own their text and have serde.
#[cfg(feature = "server")]
pub mod server {
    lwm2m_runtime::include_objects!("server.rs");
}
