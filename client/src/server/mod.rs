//! The life of each server's account: its registration, its notifications and its Sends.

mod attempts;
mod batch;
mod history;
mod list;
mod notify;
mod offer;
mod registration;
mod send;

pub use batch::WhenFull;
pub(crate) use batch::{Batch, MAX_SERVERS, Readings, Share, readings_at};
pub(crate) use history::{History, Whereabouts};
pub(crate) use list::{Server, Servers};
pub(crate) use notify::notify;
pub(crate) use registration::Sequel;
pub(crate) use send::check_unmuted;
