//! Every command but `generate`, as a user runs it.
#![cfg(feature = "cli")]

mod captures;
#[path = "../common/mod.rs"]
mod common;
mod convert;
mod decode;
mod definitions;
mod diff;
mod encode;
mod export;
mod formats;
mod history;
mod input;
mod json;
mod linked;
mod listing;
mod lookup;
mod manual;
#[allow(dead_code, unreachable_pub)]
#[path = "../../../tests/src/outside.rs"]
mod outside;
mod published;
mod story;
mod strict;
mod support;
mod usage;
