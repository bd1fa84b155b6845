//! The life of each server's account: its registration, its notifications and its Sends.

mod attempts;
mod batch;
mod history;
mod list;
mod notify;
mod offer;
mod payload;
mod registration;
mod send;

pub(crate) use crate::journal::MAX_SERVERS;
pub use crate::journal::WhenFull;
pub(crate) use batch::{Batch, Share, check, readings_at};
pub(crate) use history::{History, Whereabouts};
pub(crate) use list::{Server, Servers};
pub(crate) use notify::notify;
pub(crate) use registration::Sequel;
pub(crate) use send::check_unmuted;
