//! The journal and the Send, on flash that forbids a second write and whose power can be cut.

mod flash;
mod objects;
mod rig;
mod senml;

mod cost;
mod cuts;
mod damage;
mod dates;
mod file;
mod format;
mod keeping;
mod payload;

/// What every story needs.
mod prelude {
    pub(crate) use lwm2m_client::journal::{Journal, JournalError, Pages};
    pub(crate) use lwm2m_client::{Cause, Error, Event, Operation, WhenFull::*};
    pub(crate) use lwm2m_runtime::{Path, Timestamp, Value};

    pub(crate) use crate::{flash::*, objects::*, rig::*};
}
