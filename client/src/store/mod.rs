//! What servers own, as bytes: the saved state, and the copy of the accounts during a bootstrap.

mod backup;
mod format;
mod note;
mod owned;
mod read;
mod room;
mod saving;
mod write;

pub(crate) use backup::Backup;
pub(crate) use note::{Note, Notes, Timer};
pub(crate) use owned::PATH_LEN;
pub(crate) use room::Room;
pub(crate) use saving::{Limits, SaveProgress, SaveTicket, Store};
