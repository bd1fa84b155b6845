#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

// The flash, and what all its users share.
mod error;
pub mod mock;
mod pages;
mod partition;
mod record;

// What a client is given.
mod retained;
mod sequential;
mod slot;
mod state;
mod suspension;

/// The traits that a flash driver implements.
#[doc(no_inline)]
pub use embedded_storage::nor_flash;
pub use error::Error;
pub use pages::FlashPages;
pub use partition::Partition;
pub use retained::RetainedRam;
pub use slot::{FlashSlot, Image, Installer};
pub use state::FlashState;
pub use suspension::FlashSuspension;
