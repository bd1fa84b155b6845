#![doc = include_str!("../README.md")]

mod block;
mod client;
mod download;
mod duplicates;
mod endpoint;
mod event;
mod message;
mod observers;
mod options;
mod outbox;
mod registration;
mod responder;
#[cfg(test)]
mod tests;
mod upload;

pub use client::Client;
pub use event::Event;
pub use registration::Account;

/// The Short Server ID of the one server.
pub const SHORT_SERVER_ID: u16 = 1;

/// Milliseconds since the client started.
type Millis = u64;
