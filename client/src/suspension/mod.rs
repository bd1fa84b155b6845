//! Where a suspension is kept, and the frame around its fields.

mod frame;

pub(crate) use frame::{Header, open, seal};

use core::fmt;

use crate::bytes::Digest;
use crate::storage::Storage;

/// The place where a client writes down its work before its RAM goes off.
///
/// It is apart from the saved state, since it changes at each wake. Its storage may be retained RAM,
/// flash memory or a file. It holds session keys, so keep it where only the device can read it.
///
/// Once [`Storage::erase`] has succeeded, that storage must never give the same
/// bytes again, even after a power cut: a DTLS connection that is restored twice repeats its nonces.
///
/// # The format
///
/// This is version 1:
///
/// ```text
/// suspension = "LwMZ" version writer time date fields connection* CRC-32
/// ```
///
/// - The writer is a CRC-32 of the firmware's name, the endpoint's name, the account in code and the
///   protocol's settings.
/// - The time is the clock's, and the date is in microseconds, or 0. Each has eight bytes. They are
///   big-endian, as the writer and the checksum are.
/// - The fields are LEB128 numbers and counted bytes, in the order of `write_owners` in
///   `src/client/suspension.rs`.
/// - There is a connection for each of `SERVERS`: a length in two bytes, and what the DTLS back end
///   has written.
#[derive(Debug)]
pub struct Suspension<T: ?Sized> {
    firmware: u32,
    storage: T,
}

impl<T> Suspension<T> {
    /// `firmware` names this build, for example by its version. A suspension that was written under
    /// another name is not resumed.
    pub fn new(storage: T, firmware: &str) -> Self {
        Self {
            firmware: Digest::of(firmware.as_bytes()),
            storage,
        }
    }
}

/// What a driver has that was given no place for a suspension.
///
/// It cannot be erased. So a client that has resumed from some other place gives up what it had
/// from there, and repeats no nonce.
#[derive(Debug)]
#[non_exhaustive]
pub struct NoSuspension;

impl Storage for NoSuspension {
    type Error = ();

    fn load(&mut self, _: &mut [u8]) -> Result<Option<usize>, ()> {
        Ok(None)
    }

    fn save(&mut self, _: &[u8]) -> Result<(), ()> {
        Err(())
    }

    fn erase(&mut self) -> Result<(), ()> {
        Err(())
    }
}

#[cfg(any(feature = "async", feature = "std"))]
impl Suspension<NoSuspension> {
    pub(crate) const fn none() -> Self {
        Self {
            firmware: 0,
            storage: NoSuspension,
        }
    }
}

impl<T: ?Sized> Suspension<T> {
    /// Its storage, for example to wipe it in a factory reset.
    pub fn storage(&mut self) -> &mut T {
        &mut self.storage
    }

    pub(crate) fn firmware(&self) -> u32 {
        self.firmware
    }
}

/// Why a client has not been suspended. `E` is the storage's own error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SuspendError<E> {
    /// The client has work that cannot be put down. That is also so during a bootstrap or a
    /// firmware push, and while a change has not been saved. Poll it until it sleeps.
    Busy,
    /// The suspension does not fit the buffer, or the storage.
    NoRoom,
    /// The storage has failed.
    Storage(E),
}

impl<E: fmt::Display> fmt::Display for SuspendError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Busy => f.write_str("the client is busy: poll it until it sleeps"),
            Self::NoRoom => f.write_str("the suspension does not fit the buffer or the storage"),
            Self::Storage(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Display + fmt::Debug> core::error::Error for SuspendError<E> {}
