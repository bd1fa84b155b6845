//! What the tracker cannot cope with by itself.

/// Why a wake has ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A part of the factory's account is too long, or empty.
    Account,
    /// The journal's pages cannot be read, or hold something else.
    Journal,
    /// The modem's socket has failed.
    Modem,
}

impl Error {
    /// A line for a log, which needs no `core::fmt`.
    pub fn text(self) -> &'static str {
        match self {
            Self::Account => "the factory's account is not valid",
            Self::Journal => "the journal cannot be opened",
            Self::Modem => "the modem has failed",
        }
    }
}
