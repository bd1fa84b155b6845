//! Bootstrap: when one begins, asking for it, and how it ends (Core 1.2, "Bootstrap Interface").

mod accounts;
mod ask;
mod state;

pub(crate) use accounts::check_keys;
pub(crate) use ask::replaced_objects;
pub(crate) use state::{Bootstrap, Turn};
