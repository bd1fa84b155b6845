#![cfg_attr(feature = "std", doc = include_str!("../README.md"))]
#![cfg_attr(
    not(feature = "std"),
    doc = "An OMA LwM2M client for typed objects, with no heap."
)]
#![no_std]
#![forbid(unsafe_code)]

#[cfg(any(feature = "std", test))]
extern crate std;

// Plain data, and what the application implements.
mod bytes;
mod dtls;
mod entry;
mod error;
mod event;
mod fields;
mod image;
mod modem;
mod party;
mod queue;
mod retries;
mod storage;
mod suspension;
mod time;
mod uri;

// The owners of state. Each knows only those above it.
mod link;

mod coap;

mod account;
mod settings;
mod store;

pub mod journal;

mod server;

mod bootstrap;
mod firmware;
mod serve;

// The routing between them, and the ways in.
#[cfg(feature = "async")]
pub mod asynchronous;
#[cfg(feature = "std")]
pub mod blocking;
mod client;
#[cfg(feature = "dimpl")]
mod dimpl;
#[cfg(feature = "std")]
mod file;

pub use client::{Client, Config, Lookup, Output};
#[cfg(feature = "dimpl")]
pub use dimpl::Dimpl;
pub use dtls::{Connections, Credentials, Dtls, DtlsError, Progress, SecurityMode};
pub use error::{Error, StateError};
pub use event::{Cause, Event, Operation};
#[cfg(feature = "std")]
pub use file::StateFile;
pub use image::{CHECKPOINT, Firmware, FirmwareError, MaybeFirmware};
pub use link::ReleaseHint;
#[doc(no_inline)]
pub use lwm2m_runtime::{handler::Format, link_format::Lwm2mVersion};
pub use modem::{Connected, Destination, ModemError, Socket};
/// The traits of the random numbers that a [`Client`] takes.
#[doc(no_inline)]
pub use rand_core;
pub use retries::Retries;
pub use server::WhenFull;
pub use storage::Storage;
pub use suspension::{NoSuspension, SuspendError, Suspension};
pub use uri::is_server_uri;
