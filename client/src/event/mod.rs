//! What the client tells the application.

mod log;
mod queue;
mod text;

pub(crate) use log::{Detail, log};
pub(crate) use queue::{Events, Loss};
pub(crate) use text::explain;

use core::net::SocketAddr;

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::Code;

use crate::dtls::DtlsError;

/// Something that has happened. It displays as a line for a log, and never holds a key.
///
/// `server` is a Short Server ID, or 0 for the bootstrap server and where no server is concerned.
/// A host that only serves firmware is 65535.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs)] // Each variant's text covers its fields.
pub enum Event {
    /// A bootstrap has begun. No other server is heard until it ends.
    Bootstrapping,
    /// The bootstrap server's accounts are in force.
    Bootstrapped,
    /// A DTLS handshake is done.
    Secured { server: u16 },
    /// A DTLS connection has ended while no message was on its way.
    Disconnected { server: u16, cause: Cause },
    /// The firmware update has come to this State (`/5/0/3`) and Update Result (`/5/0/5`).
    Firmware { state: u8, result: u8 },
    /// A server has taken a Register.
    Registered { server: u16 },
    /// A server has taken an Update.
    Updated { server: u16 },
    /// A server has taken a De-register.
    Deregistered { server: u16 },
    /// A server's account rests for so many seconds.
    Disabled { server: u16, seconds: u32 },
    /// A server has acknowledged a Send of so many readings.
    Sent { server: u16, readings: usize },
    /// So many readings or stored notifications will never be sent.
    Dropped { count: usize, cause: Cause },
    /// Something that the client did has failed. It tries again by itself, where that can help.
    Failed {
        server: u16,
        operation: Operation,
        cause: Cause,
    },
    /// The client has refused a server's request with this CoAP code.
    Refused { server: u16, code: u8, cause: Cause },
    /// Queue mode: the radio may be off until [`Wake`](Self::Wake), at this time at the latest.
    Sleep { until: Option<u64> },
    /// Queue mode: the radio is needed now.
    Wake,
    /// The client goes on from its suspension.
    Resumed,
    /// The suspension is of no use, so the client registers anew.
    #[non_exhaustive]
    NotResumed { cause: Cause },
    /// The state has been saved.
    Saved,
    /// What was saved for this path does not fit today's objects, so the default stays. If more
    /// than three paths do not, the third event's path is the nearest one above all that remain.
    NotRestored { path: Path },
    /// A driver could not send a datagram, which counts as lost.
    Unsent {
        #[cfg_attr(feature = "defmt", defmt(Display2Format))]
        to: SocketAddr,
        cause: Cause,
    },
}

/// What the client does of its own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs)] // The standard's names.
pub enum Operation {
    Bootstrap,
    BootstrapPack,
    Register,
    Update,
    Deregister,
    Send,
    Notify,
    /// Pulling a firmware image.
    Download,
    /// Writing the saved state.
    Save,
    /// Reading or writing the journal.
    Journal,
}

/// Why something has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Cause {
    /// The server stayed silent.
    NoAnswer,
    /// The server answered with Reset.
    Reset,
    /// The server answered with this CoAP code.
    Code(u8),
    /// The host's name gave no address.
    UnknownHost,
    /// The account's URI is not `coap://` or `coaps://`, a host, and perhaps a port, a path and a query.
    InvalidUri,
    /// The account asks for DTLS, and the client has none. It never falls back to plain CoAP.
    NoDtls,
    /// There is no DTLS connection.
    Dtls(DtlsError),
    /// The firmware image has changed on the way, so its download starts again.
    Changed,
    /// The network stack has refused.
    Network,
    /// There is no account for a server, nor for a bootstrap server.
    NoAccount,
    /// This part of an account is missing, or does not agree with the rest.
    Inconsistent(Path),
    /// The bootstrap server stopped before Bootstrap-Finish.
    NoFinish,
    /// It does not fit the buffer or the table that is for it.
    NoRoom,
    /// Another server's transfer has the room or the resource that it needs.
    Busy,
    /// A later reading has the same path and time.
    Replaced,
    /// The server has muted Send.
    Muted,
    /// The server may not read it, or it is gone.
    NotReadable,
    /// The server has forgotten the observation.
    NotObserved,
    /// A message has this critical CoAP option, which is unknown, repeated or malformed.
    BadOption(u16),
    /// A message breaks the rules of CoAP or of its blocks.
    Protocol,
    /// The objects or a payload are at fault.
    Data(lwm2m_runtime::Error),
    /// The application did not have the value in time.
    NotReady,
    /// What is stored fails its checksum, or has the wrong form.
    Damaged,
    /// The registration has lapsed, an account has changed, or the clock has gone back.
    Stale,
    /// Other firmware has written the suspension.
    OtherFirmware,
    /// The storage has failed.
    Storage,
    /// The operating system has given this error number.
    System(i32),
    /// The reading was taken before the date was known, and the device has restarted since.
    Undated,
    /// The modem cannot reach the host.
    Unreachable,
}

impl Cause {
    pub(crate) fn refused(code: Code) -> Self {
        Self::Code(code.into())
    }

    /// The server's code, if it has answered.
    pub(crate) fn code(&self) -> Option<Code> {
        match *self {
            Self::Code(code) => Some(Code::from_byte(code)),
            _ => None,
        }
    }

    /// Whether the server has said nothing of the message itself.
    pub(crate) fn is_silence(&self) -> bool {
        matches!(self, Self::NoAnswer | Self::Dtls(_) | Self::Unreachable)
    }

    /// Whether the server blames the request, so that the same request would fail again. A 4.29
    /// only asks for patience (RFC 8516).
    pub(crate) fn blames_request(&self) -> bool {
        (self.code()).is_some_and(|code| code.class() == 4 && code != Code::TOO_MANY_REQUESTS)
    }
}
