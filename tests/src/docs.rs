//! The manual's pages, so that their Rust examples are compiled and run.

#[doc = include_str!("../../docs/reference/formats.md")]
mod formats {}

#[doc = include_str!("../../docs/reference/handler.md")]
mod handler {}

#[doc = include_str!("../../docs/reference/generator.md")]
mod generator {}

#[doc = include_str!("../../docs/reference/client.md")]
mod client {}

#[doc = include_str!("../../docs/reference/security.md")]
mod security {}

#[doc = include_str!("../../docs/reference/backend.md")]
mod backend {}

#[doc = include_str!("../../docs/reference/journal.md")]
mod journal {}

#[doc = include_str!("../../docs/guides/battery.md")]
mod battery_guide {}

#[doc = include_str!("../../docs/reference/sleep.md")]
mod sleep {}

#[doc = include_str!("../../docs/guides/vendor.md")]
mod vendor_guide {}
