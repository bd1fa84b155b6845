//! Timed values, sets of objects and link format, against bytes spelled out from the rules.

#[macro_use]
mod support;

mod content_format;
mod discover;
mod history;
mod large;
mod link_parser;
mod linked;
mod newest;
mod path_lists;
mod registration;
mod set_reads;
mod set_reports;
mod set_writes;
mod untyped_entries;
