//! What LwM2M JSON and the two SenML formats share: a list of records, each of which has a name, a
//! time and a value, and may build on a base for each.

pub(super) mod base_value;
pub(super) mod json_values;
pub(super) mod json_writer;
pub(crate) mod path_list;
mod read;
pub(super) mod usual;
pub(super) mod write;

pub(super) use read::{Label, Pack, ReadState, advance};

use crate::syntax::decimal::MILLION;

/// The least time, in microseconds, that is a moment and not an offset from now.
pub(super) const JSON_EPOCH: i64 = 1;
pub(super) const SENML_EPOCH: i64 = (1 << 28) * MILLION as i64;
