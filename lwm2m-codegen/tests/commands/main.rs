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
#[allow(dead_code, unreachable_pub)]
#[path = "../../../tests/src/outside.rs"]
mod outside;
mod published;
mod support;
mod usage;
