//! Whom the client talks to.

use core::fmt;

/// The Short Server ID of an account that is given in code, and of every caller in open mode.
pub(crate) const ONLY_SERVER: u16 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Party {
    /// By its Short Server ID.
    Server(u16),
    Bootstrap,
    /// A host that only serves a firmware image.
    FileHost,
}

impl Party {
    /// What events call it. No server has either of the two reserved IDs.
    pub(crate) fn number(self) -> u16 {
        match self {
            Self::Server(id) => id,
            Self::Bootstrap => 0,
            Self::FileHost => u16::MAX,
        }
    }

    pub(crate) fn of_number(number: u16) -> Self {
        match number {
            0 => Self::Bootstrap,
            u16::MAX => Self::FileHost,
            id => Self::Server(id),
        }
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Server(id) => write!(f, "server {id}"),
            Self::Bootstrap => f.write_str("the bootstrap server"),
            Self::FileHost => f.write_str("the file host"),
        }
    }
}
