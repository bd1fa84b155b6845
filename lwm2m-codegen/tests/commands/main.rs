//! Every command but `generate`, as a user runs it.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod convert;
mod decode;
mod definitions;
mod formats;
mod history;
mod input;
mod linked;
mod listing;
mod published;
mod support;
mod usage;
