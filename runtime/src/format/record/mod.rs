//! What LwM2M JSON and the two SenML formats share: a list of records, each of which has a name, a
//! time and a value, and may build on a base for each.

pub(super) mod json_reader;
pub(super) mod json_writer;
pub(super) mod label;
mod prefixed;
mod read;
mod values;
pub(super) mod write;

pub(super) use read::{Bases, Pack, Reader};
pub(super) use values::Labelled;

use super::Abilities;
use crate::model::MILLION;

/// The least time, in microseconds, that is a moment and not an offset from now.
pub(super) const JSON_EPOCH: i64 = 1;
pub(super) const SENML_EPOCH: i64 = (1 << 28) * MILLION as i64;

pub(super) const SENML: Abilities = Abilities {
    names_paths: true,
    is_composite: true,
    lists_paths: true,
    carries_times: true,
    ..Abilities::NONE
};
