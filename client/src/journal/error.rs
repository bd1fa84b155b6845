//! Why a journal cannot be opened.

use core::fmt;

/// Why [`Journal::open`](super::Journal::open) has failed. It has changed nothing in the pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum JournalError {
    /// No page can be read.
    Storage,
    /// The pages hold a journal in this version of the format, which came with a later release.
    UnknownVersion(u8),
    /// The pages hold a journal that was made with another page size, page count or word size.
    OtherLayout,
    /// There are fewer than 2 pages, a page has fewer than 256 bytes or part of a word, or a word is
    /// not a power of two up to 32.
    InvalidLayout,
}

impl fmt::Display for JournalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Storage => f.write_str("no page of the journal can be read"),
            Self::UnknownVersion(version) => write!(
                f,
                "the journal has version {version}, which needs a later release"
            ),
            Self::OtherLayout => {
                f.write_str("the journal was made with another page size, page count or word size")
            }
            Self::InvalidLayout => f.write_str(
                "a journal needs 2 or more pages of at least 256 bytes, in words of 1, 2, 4, 8, 16 or 32",
            ),
        }
    }
}

impl core::error::Error for JournalError {}
