#![cfg_attr(feature = "std", doc = include_str!("../README.md"))]
#![cfg_attr(
    not(feature = "std"),
    doc = "An OMA LwM2M client for typed objects, with no heap."
)]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(any(feature = "std", test))]
extern crate std;

// Plain data, and its forms as bytes.
mod account;
mod block1;
mod bytes;
mod coap;
mod dtls;
mod entry;
mod error;
mod event;
mod image;
mod peer;
mod queue;
mod reply;
mod responder;
mod session;
mod settings;
mod storage;
mod uri;

// The state of one call, and the steps that several operations take.
mod context;
mod exchange;
mod roster;
mod window;

// The operations.
mod batch;
mod bootstrap;
mod firmware;
mod history;
mod notify;
mod registration;
mod send;
mod serve;
mod state;

// What chooses among them, and the ways in.
#[cfg(feature = "async")]
pub mod asynchronous;
#[cfg(feature = "std")]
pub mod blocking;
mod client;
mod config;
#[cfg(feature = "dimpl")]
mod dimpl;
#[cfg(feature = "std")]
mod file;
mod poll;
mod receive;
mod secure;

pub use client::{Client, Lookup, Output};
pub use config::Config;
#[cfg(feature = "dimpl")]
pub use dimpl::Dimpl;
pub use dtls::{Connections, Credentials, Dtls, DtlsError, Progress, SecurityMode};
pub use error::{Error, StateError};
pub use event::{Cause, Event, Operation};
#[cfg(feature = "std")]
pub use file::StateFile;
pub use image::{CHECKPOINT, Firmware, FirmwareError, MaybeFirmware};
#[doc(no_inline)]
pub use lwm2m_runtime::{handler::Format, link_format::Lwm2mVersion};
/// The traits of the random numbers that a [`Client`] takes.
#[doc(no_inline)]
pub use rand_core;
pub use settings::{Retries, WhenFull};
pub use storage::Storage;
pub use uri::is_server_uri;
