//! What the client tells the application.

use core::fmt;
use core::net::SocketAddr;

use lwm2m_runtime::Path;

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
    /// The account's URI is not `coap://` or `coaps://`, a host and perhaps a port.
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
    /// The storage has failed.
    Storage,
    /// The operating system has given this error number.
    System(i32),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bootstrapping => f.write_str("bootstrapping"),
            Self::Secured { server: 0 } => f.write_str("DTLS is up with the bootstrap server"),
            Self::Secured { server } => write!(f, "DTLS is up with server {server}"),
            Self::Disconnected { server, cause } => {
                write!(f, "lost the connection to server {server}: {cause}")
            }
            Self::Firmware { state, result } => write!(
                f,
                "firmware update: state {state}, result {result} ({})",
                explain_update(state, result)
            ),
            Self::Bootstrapped => f.write_str("bootstrapped"),
            Self::Registered { server } => write!(f, "registered with server {server}"),
            Self::Updated { server } => write!(f, "updated the registration with server {server}"),
            Self::Deregistered { server } => write!(f, "de-registered from server {server}"),
            Self::Disabled { server, seconds } => {
                write!(f, "server {server} is disabled for {seconds} s")
            }
            Self::Sent { server, readings } => {
                write!(f, "readings sent to server {server}: {readings}")
            }
            Self::Dropped { count, cause } => write!(f, "dropped {count} unsent: {cause}"),
            Self::Failed {
                server: 0,
                operation,
                cause,
            } => write!(f, "{operation} failed: {cause}"),
            Self::Failed {
                server,
                operation,
                cause,
            } => write!(f, "{operation} failed with server {server}: {cause}"),
            Self::Refused {
                server: 0,
                code,
                cause,
            } => write!(
                f,
                "answered the bootstrap server with {}: {cause}",
                Cause::Code(code)
            ),
            Self::Refused {
                server,
                code,
                cause,
            } => write!(
                f,
                "answered server {server} with {}: {cause}",
                Cause::Code(code)
            ),
            Self::Sleep { .. } => f.write_str("the radio may sleep"),
            Self::Wake => f.write_str("the radio must wake"),
            Self::Saved => f.write_str("saved the state"),
            Self::NotRestored { path } => write!(f, "what was saved for {path} no longer fits"),
            Self::Unsent { to, cause } => write!(f, "cannot send to {to}: {cause}"),
        }
    }
}

fn explain_update(state: u8, result: u8) -> &'static str {
    match (state, result) {
        (0, 0) => "idle",
        (1, 0) => "downloading",
        (2, 0) => "downloaded",
        (_, 0) => "installing",
        (_, 1) => "installed",
        (_, 2) => "not enough flash",
        (_, 3) => "not enough RAM",
        (_, 4) => "the connection was lost",
        (_, 5) => "the image fails its check",
        (_, 6) => "the image is not for this device",
        (_, 7) => "the URI is invalid",
        (_, 9) => "the protocol is not supported",
        (_, 10) => "cancelled",
        (_, 11) => "deferred",
        _ => "installing has failed",
    }
}

impl Cause {
    /// Whether the server has said nothing of the message itself.
    pub(crate) fn is_silence(&self) -> bool {
        matches!(self, Self::NoAnswer | Self::Dtls(_))
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bootstrap => "Bootstrap",
            Self::BootstrapPack => "Bootstrap-Pack",
            Self::Register => "Register",
            Self::Update => "Update",
            Self::Deregister => "De-register",
            Self::Send => "Send",
            Self::Notify => "Notify",
            Self::Download => "Download",
            Self::Save => "Saving",
        })
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::NoAnswer => "no answer",
            Self::Reset => "the server sent Reset",
            Self::Code(code) => return write!(f, "{}.{:02}", code >> 5, code & 31),
            Self::UnknownHost => "the host has no address that can be reached",
            Self::InvalidUri => "the URI is not coap://HOST:PORT or coaps://HOST:PORT",
            Self::NoDtls => "the account needs DTLS, which this client lacks",
            Self::Dtls(error) => return write!(f, "DTLS: {error}"),
            Self::Changed => "the image has changed",
            Self::Network => "the network stack has refused",
            Self::NoAccount => "there is no account for a server or a bootstrap server",
            Self::Inconsistent(path) => {
                return write!(
                    f,
                    "{path} is missing, or does not agree with the rest of the accounts"
                );
            }
            Self::NoFinish => "no Bootstrap-Finish came",
            Self::NoRoom => "it does not fit the client's memory",
            Self::Busy => "another server's transfer is under way",
            Self::Muted => "the server has muted Send",
            Self::NotReadable => "the server may not read it, or it is gone",
            Self::NotObserved => "the server no longer observes it",
            Self::BadOption(number) => {
                return write!(f, "option {number} is critical, and unknown or malformed");
            }
            Self::Protocol => "the message breaks the rules of CoAP or of its blocks",
            Self::Data(error) => return error.fmt(f),
            Self::Storage => "the storage has failed",
            #[cfg(feature = "std")]
            Self::System(number) => return std::io::Error::from_raw_os_error(number).fmt(f),
            #[cfg(not(feature = "std"))]
            Self::System(number) => return write!(f, "system error {number}"),
        })
    }
}

/// The events that wait for the next poll. No step makes more than fit.
pub(crate) struct Events([Option<Event>; 4]);

impl Events {
    pub(crate) const NONE: Self = Self([None; 4]);

    #[inline(never)]
    pub(crate) fn push(&mut self, event: Event) {
        log(&event);
        if let Some(slot) = self.0.iter_mut().find(|slot| slot.is_none()) {
            *slot = Some(event);
        }
    }

    pub(crate) fn pop(&mut self) -> Option<Event> {
        let mut moving = None;
        for slot in self.0.iter_mut().rev() {
            core::mem::swap(slot, &mut moving);
        }
        moving
    }
}

#[allow(unused_variables)]
pub(crate) fn log(event: &Event) {
    use Event::{Disconnected, Dropped, Failed, NotRestored, Refused, Unsent};
    let is_trouble = matches!(
        event,
        Disconnected { .. }
            | Dropped { .. }
            | Failed { .. }
            | Refused { .. }
            | NotRestored { .. }
            | Unsent { .. }
    );
    #[cfg(feature = "log")]
    log::log!(
        if is_trouble {
            log::Level::Warn
        } else {
            log::Level::Info
        },
        "{event}"
    );
    #[cfg(feature = "defmt")]
    match is_trouble {
        true => defmt::warn!("{}", event),
        false => defmt::info!("{}", event),
    }
}
