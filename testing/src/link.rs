//! The network and the clock, as a device sees them.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::net::SocketAddr;
use std::rc::Rc;

use lwm2m_runtime::Timestamp;

use crate::message::address;

/// A device's way to the server, and its clock. Clones are the same link.
///
/// Every host's name and every address leads to the one server. With the feature `async`, it is the
/// socket, the resolver and the clock that `asynchronous::Driver::new` takes.
#[derive(Clone, Debug)]
pub struct Link(Rc<Shared>);

#[derive(Debug)]
struct Shared {
    clock: Cell<(u64, Timestamp)>,
    /// The first time that a task sleeps until.
    alarm: Cell<Option<u64>>,
    server: Cell<SocketAddr>,
    up: RefCell<VecDeque<Vec<u8>>>,
    down: RefCell<Option<Vec<u8>>>,
}

impl Link {
    pub(crate) fn new(date: Timestamp) -> Self {
        Self(Rc::new(Shared {
            clock: Cell::new((0, date)),
            alarm: Cell::new(None),
            server: Cell::new(address(1)),
            up: RefCell::default(),
            down: RefCell::default(),
        }))
    }

    /// The milliseconds since the rig was made.
    pub fn now(&self) -> u64 {
        self.0.clock.get().0
    }

    /// The date now.
    pub fn date(&self) -> Timestamp {
        self.0.clock.get().1
    }

    /// The address that a host's name has.
    pub fn resolve(&self, host: &str, port: u16) -> SocketAddr {
        SocketAddr::new(host.parse().unwrap_or(address(1).ip()), port)
    }

    /// Sends a datagram.
    pub fn transmit(&self, to: SocketAddr, datagram: &[u8]) {
        self.0.server.set(to);
        self.0.up.borrow_mut().push_back(datagram.into());
    }

    /// Takes the datagram that has come, if one has, with its sender.
    pub fn receive(&self) -> Option<(SocketAddr, Vec<u8>)> {
        Some((self.0.server.get(), self.0.down.take()?))
    }

    pub(crate) fn set_clock(&self, now: u64, date: Timestamp) {
        self.0.clock.set((now, date));
    }

    pub(crate) fn offer(&self, datagram: Option<Vec<u8>>) {
        self.0.down.replace(datagram);
    }

    pub(crate) fn take_transmitted(&self) -> Option<Vec<u8>> {
        self.0.up.borrow_mut().pop_front()
    }

    #[cfg_attr(not(feature = "async"), allow(dead_code))]
    pub(crate) fn alarm(&self) -> &Cell<Option<u64>> {
        &self.0.alarm
    }
}
