//! Events in a log, and the details that an event has no field for.

use core::fmt;

use super::{Event, Operation};
use crate::party::Party;

#[allow(unused_variables)]
pub(crate) fn log(event: &Event) {
    use Event::{Disconnected, Dropped, Failed, NotRestored, NotResumed, Refused, Unsent};
    let is_trouble = matches!(
        event,
        Disconnected { .. }
            | Dropped { .. }
            | Failed { .. }
            | Refused { .. }
            | NotRestored { .. }
            | NotResumed { .. }
            | Unsent { .. }
    );
    #[cfg(feature = "log")]
    match is_trouble {
        true => log::warn!(target: "lwm2m_client::event", "{event}"),
        false => log::info!(target: "lwm2m_client::event", "{event}"),
    }
    #[cfg(feature = "defmt")]
    match is_trouble {
        true => defmt::warn!("{}", event),
        false => defmt::info!("{}", event),
    }
}

/// More about a failure.
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Detail<'a> {
    /// The payload of a refusal (RFC 7252, 5.5.2).
    Diagnostic(Party, &'a [u8]),
    UnknownHost(&'a [u8]),
    /// The seconds until an operation is tried again.
    NextTry(Operation, Option<Party>, u32),
}

impl Detail<'_> {
    #[inline]
    pub(crate) fn log(&self) {
        #[cfg(feature = "log")]
        log::warn!(target: "lwm2m_client::detail", "{self}");
        #[cfg(feature = "defmt")]
        defmt::warn!("{}", self);
    }
}

impl fmt::Display for Detail<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            // Escaped, so that a peer cannot forge a line of the log.
            Self::Diagnostic(party, text) => match str::from_utf8(text) {
                Ok(text) => write!(f, "{party} says {text:?}"),
                Err(_) => write!(f, "{party} says \"{}\"", text.escape_ascii()),
            },
            Self::UnknownHost(host) => {
                write!(f, "no address was found for {}", host.escape_ascii())
            }
            Self::NextTry(operation, Some(party), seconds) => {
                write!(f, "{operation} is tried again with {party} in {seconds} s")
            }
            Self::NextTry(operation, None, seconds) => {
                write!(f, "{operation} is tried again in {seconds} s")
            }
        }
    }
}
