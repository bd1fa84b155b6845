//! The manual's pages, so that their Rust examples are compiled and run.

#[doc = include_str!("../../docs/formats.md")]
mod formats {}

#[doc = include_str!("../../docs/handler.md")]
mod handler {}

#[doc = include_str!("../../docs/generator.md")]
mod generator {}

#[doc = include_str!("../../docs/client.md")]
mod client {}

#[doc = include_str!("../../docs/security.md")]
mod security {}

#[doc = include_str!("../../docs/backend.md")]
mod backend {}

#[doc = include_str!("../../docs/journal.md")]
mod journal {}

#[doc = include_str!("../../docs/battery-guide.md")]
mod battery_guide {}

#[doc = include_str!("../../docs/sleep.md")]
mod sleep {}

#[doc = include_str!("../../docs/vendor-guide.md")]
mod vendor_guide {}
