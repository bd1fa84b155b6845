//! A cold-chain tracker that sleeps with its RAM off, and loses no reading.
//!
//! A board calls [`wake`] at each start, sets its alarm to the time that it gets, and powers off.

#![no_std]
#![forbid(unsafe_code)]

mod board;
mod client;
mod error;
pub mod objects;
mod wake;

pub use board::{Account, Board, Fix, JOURNAL, Measurements, PROBES, STATE, SUSPENSION};
pub use error::Error;
pub use wake::{LOCAL, Ram, wake};
