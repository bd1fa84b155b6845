//! The saved state: what it holds, what damages it, and what outlives a new firmware.

mod bench;
mod disable;
mod failures;
mod file;
mod firmware;
mod format;
mod objects;
mod ownership;
#[path = "../parts/mod.rs"]
mod parts;
mod reset;
mod room;
mod upgrade;
