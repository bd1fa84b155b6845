//! What the readers of captures and logs find.

use std::net::SocketAddr;
use std::time::Duration;

/// A frame of a capture, or a line of a log.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// From 1.
    pub(crate) number: u64,
    /// Since 1970.
    pub(crate) time: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Route {
    pub(super) from: SocketAddr,
    pub(super) to: SocketAddr,
}

impl Route {
    pub(super) fn has_port(self, port: u16) -> bool {
        self.from.port() == port || self.to.port() == port
    }
}

pub(super) enum Item<'a> {
    /// A log has no addresses.
    Datagram(Frame, Option<Route>, &'a [u8]),
    /// A frame that is not UDP, or a line with no message.
    Other,
    /// The frame's number, and what is wrong.
    Fault(u64, String),
    /// The next read may wait for a pipe.
    Pause,
}

pub(super) type Take<'a> = &'a mut dyn FnMut(Item<'_>);
