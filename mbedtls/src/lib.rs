#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod arena;
#[cfg(feature = "certificates")]
mod certificates;
mod connection;
#[cfg(feature = "diffie-hellman-stubs")]
mod diffie_hellman;
mod dtls;
mod error;
mod fingerprint;
mod io;
#[cfg(all(target_os = "none", not(feature = "external-libc")))]
mod libc;
#[cfg(any(feature = "certificates", feature = "large-build"))]
mod name;
mod owned;
mod record;
mod session;
mod suspension;

pub use arena::Arena;
pub use dtls::Mbedtls;
