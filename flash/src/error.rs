//! Why a storage fails.

use core::fmt;

use lwm2m_client::journal::PageError;

/// Why something was not loaded, saved or erased.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// The driver has failed, or the flash has not kept what was written.
    Flash,
    /// What was saved last has a wrong checksum. The next save replaces it.
    Damaged,
    /// It is in this version of the format, which came with a later release.
    UnknownVersion(u8),
    /// The bytes are more than the storage's capacity, or than the buffer holds.
    TooLong,
    /// The flash must have so many pages.
    TooFewPages(usize),
}

impl From<PageError> for Error {
    fn from(_: PageError) -> Self {
        Self::Flash
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flash => f.write_str("the flash memory has failed"),
            Self::Damaged => f.write_str("what was saved last is damaged"),
            Self::UnknownVersion(version) => write!(
                f,
                "the flash holds version {version} of the format, which needs a later release"
            ),
            Self::TooLong => f.write_str("the bytes do not fit the storage or the buffer"),
            Self::TooFewPages(needed) => write!(f, "the storage needs {needed} pages of flash"),
        }
    }
}

impl core::error::Error for Error {}
