//! A peer's message becomes the handler's request, and the handler's response a reply.

mod guard;
mod read;
mod request;
mod transfers;

pub(crate) use guard::{Guard, SlotEvents};
pub(crate) use read::probe;
pub(crate) use request::{Asked, Asker};
pub(crate) use transfers::Transfers;
