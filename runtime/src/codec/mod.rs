//! Joins any format to any object: decoding a new value, encoding one, and writing in place.

mod cursor;
pub(crate) mod decode;
mod destination;
mod dispatch;
pub(crate) mod encode;
mod rules;
mod sorted;
mod store;
mod table;
mod target;
mod update;
mod walk;
mod write;

pub(crate) use cursor::Cursor;
pub(crate) use destination::Destination;
pub(crate) use dispatch::next_record;
pub use encode::Encode;
pub(crate) use encode::Target;
pub use rules::Mode;
pub(crate) use rules::Rules;
pub(crate) use table::{ByTable, ReadTable};
pub(crate) use update::{Phase, Update};
pub(crate) use walk::{Filter, Part};
pub(crate) use write::write;
