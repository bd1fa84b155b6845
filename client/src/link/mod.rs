//! Where a peer is, and its DTLS connection. Nothing above this knows of addresses.

mod peer;
mod release;
mod state;

pub(crate) use peer::{Peer, Route, Sender};
pub use release::ReleaseHint;
pub(crate) use state::{Link, Progressed, Status};
