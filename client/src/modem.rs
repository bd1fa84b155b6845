//! What a modem that owns the socket and the DTLS is asked for, and what it answers.

use core::fmt;

use crate::dtls::{Credentials, DtlsError};

/// Names one connection, from its [`Output::Connect`](crate::Output::Connect) to its
/// [`Output::Disconnect`](crate::Output::Disconnect). The client ignores what comes for an old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Socket {
    place: u8,
    number: u8,
}

impl Socket {
    pub(crate) fn new(place: usize, number: u8) -> Self {
        Self {
            place: place as u8,
            number,
        }
    }

    /// A number below the client's `SERVERS`, for a table of the modem's own sockets. No two open
    /// connections have the same.
    pub fn index(self) -> usize {
        self.place.into()
    }

    pub(crate) fn number(self) -> u8 {
        self.number
    }
}

/// Where a modem is to connect to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Destination<'a> {
    /// A name, or an address as text.
    pub host: &'a str,
    /// The UDP port.
    pub port: u16,
    /// The Short Server ID of the account whose keys count, or 0 for the bootstrap server's.
    pub account: u16,
    /// With these the connection must be DTLS, and without them it is plain UDP. Their keys are
    /// empty if the account has none, as when the factory has put them into the modem.
    pub credentials: Option<Credentials<'a>>,
}

/// What a modem says of a connection that it has made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Connected {
    is_resumed: bool,
    outlasts_sleep: bool,
}

impl Connected {
    /// A full handshake was made, or the modem cannot tell. The client then registers anew, which
    /// ends its observations. For plain UDP it makes no difference.
    pub const NEW: Self = Self {
        is_resumed: false,
        outlasts_sleep: false,
    };

    /// The server knows the session: the handshake has resumed it, or the modem still had the
    /// connection from before a suspension. An Update is then enough.
    pub const RESUMED: Self = Self {
        is_resumed: true,
        ..Self::NEW
    };

    /// Says that the connection still works after the radio has slept, as it does with a Connection
    /// ID. Otherwise the client ends it before each sleep.
    pub const fn outlasting_sleep(mut self) -> Self {
        self.outlasts_sleep = true;
        self
    }

    pub(crate) fn is_resumed(self) -> bool {
        self.is_resumed
    }

    pub(crate) fn outlasts_sleep(self) -> bool {
        self.outlasts_sleep
    }
}

/// Why a modem has no connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ModemError {
    /// It has no network, no address for the host, or no socket to spare.
    Unreachable,
    /// The handshake has failed, or the server has ended the connection.
    Dtls(DtlsError),
}

impl From<DtlsError> for ModemError {
    fn from(error: DtlsError) -> Self {
        Self::Dtls(error)
    }
}

impl fmt::Display for ModemError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreachable => f.write_str("the modem cannot reach the host"),
            Self::Dtls(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for ModemError {}
