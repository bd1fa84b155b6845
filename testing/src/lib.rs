#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod error;
#[allow(missing_docs)]
mod message;
mod report;
mod request;
mod server;

mod device;
mod link;
mod rig;
mod stand_ins;
#[cfg(feature = "async")]
mod task;

pub use device::{ClientDevice, Device, client};
pub use error::Error;
pub use link::Link;
pub use report::{Reading, Report};
pub use request::Request;
pub use rig::Rig;
pub use server::{Registration, Server, Ticket, Traffic};
pub use stand_ins::{ClearDtls, MemoryStorage, Random};
#[cfg(feature = "async")]
pub use task::Task;

/// The server's messages, from which the client's own tests script peers that misbehave. They may
/// change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::message::{Message, address, message};
}
