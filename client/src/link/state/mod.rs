//! A link's life: its host is looked up, and a secure one then shakes hands.
//!
//! A secure link sends nothing until its handshake is done, and hears only what its connection has
//! decrypted.

mod modem;
mod suspension;

use core::net::SocketAddr;

use super::peer::{Peer, Route};
use crate::dtls::{Credentials, Dtls, DtlsError, Progress};
use crate::event::Cause;
use crate::party::Party;
use crate::time::{Deadline, Duration, Instant};

#[derive(Clone, Copy)]
enum State {
    Closed,
    /// The driver is to look the host up, or has been asked to.
    Resolving {
        port: u16,
        /// Whose keys the link is to have, if it is secure.
        keys: Option<Party>,
        is_asked: bool,
        give_up_at: Instant,
    },
    UnknownHost,
    Plain(SocketAddr),
    Secure {
        address: SocketAddr,
        keys: Party,
        connection: Connection,
    },
}

#[derive(Clone, Copy)]
enum Connection {
    Down,
    /// A handshake begins at the next chance.
    Wanted,
    Handshaking {
        /// Whether the server has answered it at all.
        has_heard: bool,
        resend_at: Instant,
        give_up_at: Instant,
    },
    Up {
        is_resumed: bool,
        can_resume: bool,
        /// Whether the radio is about to sleep.
        is_resting: bool,
    },
    Lost(DtlsError),
    /// A modem has found no way to the peer.
    Unreachable,
}

/// What the DTLS back end holds. That outlasts the connection until there is a chance to end it.
#[derive(Clone, Copy)]
enum Held {
    Nothing,
    /// Something that it may drop in silence.
    Handshake,
    /// A connection, whose peer is owed a close_notify.
    Connection(SocketAddr),
    /// A modem has a socket, and there is no back end.
    Socket {
        number: u8,
        outlasts_sleep: bool,
    },
}

/// How a link stands, as its user sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Closed,
    /// It waits for an address, or for a handshake.
    Opening,
    /// It has an address, and needs to [connect](Link::connect).
    Down,
    /// Unless it `is_new`, the peer knows it as the same link as before its last handshake.
    Open {
        is_new: bool,
    },
    Failed,
}

/// What has come of [driving](Link::drive) a connection.
pub(crate) enum Progressed {
    /// The back end has a datagram for this address.
    Transmit(SocketAddr),
    Secured,
    Failed,
}

pub(crate) struct Link {
    state: State,
    held: Held,
    /// Counts its look-ups and sockets, so that a late answer is not taken for the present one's.
    lookups: u8,
}

impl Link {
    pub(crate) const CLOSED: Self = Self {
        state: State::Closed,
        held: Held::Nothing,
        lookups: 0,
    };

    pub(crate) fn status(&self) -> Status {
        match self.state {
            State::Closed => Status::Closed,
            State::Resolving { .. } => Status::Opening,
            State::UnknownHost => Status::Failed,
            State::Plain(_) => Status::Open { is_new: false },
            State::Secure { connection, .. } => match connection {
                Connection::Down => Status::Down,
                Connection::Wanted | Connection::Handshaking { .. } => Status::Opening,
                Connection::Up { is_resumed, .. } => Status::Open {
                    is_new: !is_resumed,
                },
                Connection::Lost(_) | Connection::Unreachable => Status::Failed,
            },
        }
    }

    /// Why it has failed, if it has.
    pub(crate) fn failure(&self) -> Option<Cause> {
        match (self.state, self.connection()) {
            (State::UnknownHost, _) => Some(Cause::UnknownHost),
            (_, Some(Connection::Lost(error))) => Some(Cause::Dtls(*error)),
            (_, Some(Connection::Unreachable)) => Some(Cause::Unreachable),
            _ => None,
        }
    }

    /// Whether it has a DTLS connection that is alive.
    pub(crate) fn is_connected(&self) -> bool {
        matches!(self.connection(), Some(Connection::Up { .. }))
    }

    pub(crate) fn can_resume(&self) -> bool {
        matches!(
            self.connection(),
            Some(Connection::Up {
                can_resume: true,
                ..
            })
        )
    }

    /// The way to its peer, if it is the link with this index.
    pub(crate) fn route(&self, index: u8) -> Option<Route> {
        let (address, connection) = match self.state {
            State::Plain(address) => (address, None),
            State::Secure { address, .. } => (address, Some(index)),
            _ => return None,
        };
        Some(Route {
            address,
            connection,
        })
    }

    /// Whether its peer is at this address, and it is secure or plain as given.
    pub(crate) fn leads_to(&self, address: &SocketAddr, is_secure: bool) -> bool {
        self.route(0).is_some_and(|own| {
            own.connection.is_some() == is_secure
                && Peer::new(&own.address, None) == Peer::new(address, None)
        })
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        if let State::Resolving { give_up_at, .. } = self.state {
            next.include(give_up_at);
        } else if let Some(&Connection::Handshaking {
            resend_at,
            give_up_at,
            ..
        }) = self.connection()
        {
            next.include(resend_at.min(give_up_at));
        }
    }

    fn connection(&self) -> Option<&Connection> {
        match &self.state {
            State::Secure { connection, .. } => Some(connection),
            _ => None,
        }
    }

    fn connection_mut(&mut self) -> Option<&mut Connection> {
        match &mut self.state {
            State::Secure { connection, .. } => Some(connection),
            _ => None,
        }
    }

    fn enter(&mut self, new: Connection) {
        if let Some(connection) = self.connection_mut() {
            *connection = new;
        }
    }
}

/// Finding the peer.
impl Link {
    /// Has the driver look a host up. With `keys`, the link will be secure.
    pub(crate) fn open(&mut self, port: u16, keys: Option<Party>, give_up_at: Instant) {
        self.lookups = self.lookups.wrapping_add(1);
        self.state = State::Resolving {
            port,
            keys,
            is_asked: false,
            give_up_at,
        };
    }

    /// Takes a caller that has come by itself.
    pub(crate) fn accept(&mut self, route: &Route) {
        self.state = State::Plain(route.address);
    }

    /// The port and the number of a look-up that the driver has not yet been asked for.
    pub(crate) fn take_lookup(&mut self) -> Option<(u16, u8)> {
        match &mut self.state {
            State::Resolving {
                port,
                is_asked: is_asked @ false,
                ..
            } => {
                *is_asked = true;
                Some((*port, self.lookups))
            }
            _ => None,
        }
    }

    pub(crate) fn resolve(&mut self, lookup: u8, address: Option<SocketAddr>) {
        if let State::Resolving { keys, .. } = self.state
            && lookup == self.lookups
        {
            self.state = match (address, keys) {
                (None, _) => State::UnknownHost,
                (Some(address), None) => State::Plain(address),
                (Some(address), Some(keys)) => State::Secure {
                    address,
                    keys,
                    connection: Connection::Down,
                },
            };
        }
    }

    /// Gives up a look-up whose time is up.
    pub(crate) fn expire(&mut self, now: Instant) {
        if matches!(self.state, State::Resolving { give_up_at, .. } if give_up_at <= now) {
            self.state = State::UnknownHost;
        }
    }

    pub(crate) fn close(&mut self) {
        self.state = State::Closed;
    }
}

/// What its user asks of its connection. A plain link has none, and ignores these.
impl Link {
    /// Begins a handshake, in place of any connection.
    pub(crate) fn connect(&mut self) {
        self.enter(Connection::Wanted);
    }

    /// Ends the connection, and keeps the address.
    pub(crate) fn disconnect(&mut self) {
        self.enter(Connection::Down);
    }

    /// Ends the connection ahead of a sleep, if the back end would rather resume it afterwards.
    pub(crate) fn rest(&mut self) {
        match self.connection_mut() {
            Some(Connection::Up { is_resting, .. }) => *is_resting = true,
            _ => self.disconnect(),
        }
    }
}

/// The connection, on its back end.
impl Link {
    /// Has the back end let go of a connection that is over. It gives the address for a close_notify,
    /// which the back end then has, unless the peer cannot be reached now.
    pub(crate) fn release(
        &mut self,
        dtls: &mut dyn Dtls,
        is_reachable: bool,
        now: Instant,
    ) -> Option<SocketAddr> {
        match self.connection_mut() {
            Some(Connection::Up {
                is_resting: true, ..
            }) if dtls.resumes_after_sleep() => self.disconnect(),
            Some(Connection::Up {
                is_resting,
                can_resume,
                ..
            }) => {
                *is_resting = false;
                *can_resume = dtls.can_resume();
                return None;
            }
            Some(Connection::Handshaking { .. }) => return None,
            _ => {}
        }
        // A server that is not told may ignore the next handshake from this port (RFC 5246, 7.2.1).
        if let (Held::Connection(address), true) = (self.held, is_reachable) {
            self.held = Held::Handshake;
            dtls.send_close_notify(now.millis());
            if dtls.poll(now.millis()) == Ok(Progress::Transmit) {
                return Some(address);
            }
        }
        if !matches!(
            core::mem::replace(&mut self.held, Held::Nothing),
            Held::Nothing
        ) {
            dtls.close();
        }
        None
    }

    /// Moves the connection on. A handshake gets so much `patience`.
    pub(crate) fn drive<'a>(
        &mut self,
        dtls: &mut dyn Dtls,
        credentials: &dyn Fn(Party) -> Result<Credentials<'a>, DtlsError>,
        now: Instant,
        patience: Duration,
    ) -> Option<Progressed> {
        let State::Secure {
            address,
            keys,
            connection,
        } = self.state
        else {
            return None;
        };
        let begun = match connection {
            Connection::Down | Connection::Lost(_) | Connection::Unreachable => return None,
            Connection::Wanted => {
                self.held = Held::Handshake;
                let give_up_at = now + patience;
                self.enter(Connection::Handshaking {
                    has_heard: false,
                    resend_at: give_up_at,
                    give_up_at,
                });
                credentials(keys).and_then(|it| dtls.connect(&it, now.millis()))
            }
            Connection::Handshaking {
                has_heard,
                give_up_at,
                ..
            } if give_up_at <= now => match has_heard {
                true => Err(DtlsError::Unfinished),
                false => Err(DtlsError::NoAnswer),
            },
            Connection::Handshaking { .. } | Connection::Up { .. } => Ok(()),
        };
        match (
            begun.and_then(|()| dtls.poll(now.millis())),
            self.connection_mut()?,
        ) {
            (Ok(Progress::Transmit), _) => Some(Progressed::Transmit(address)),
            (Ok(Progress::Connected), Connection::Handshaking { .. }) => {
                self.held = Held::Connection(address);
                self.enter(Connection::Up {
                    is_resumed: dtls.is_resumed(),
                    can_resume: dtls.can_resume(),
                    is_resting: false,
                });
                Some(Progressed::Secured)
            }
            (Ok(Progress::Waiting(until)), Connection::Handshaking { resend_at, .. }) => {
                *resend_at = Instant::from_millis(until).max(now + Duration::from_millis(1));
                None
            }
            (Ok(_), _) => None,
            (Err(error), _) => {
                self.lose(error);
                Some(Progressed::Failed)
            }
        }
    }

    /// Whether datagrams from this address are for its back end.
    pub(crate) fn expects_records(&self, from: &SocketAddr) -> bool {
        let is_live = matches!(
            self.connection(),
            Some(Connection::Handshaking { .. } | Connection::Up { .. })
        );
        is_live && self.leads_to(from, true)
    }

    /// The first message in a datagram, if it has any that is authentic.
    pub(crate) fn decrypt<'d>(
        &mut self,
        dtls: &'d mut dyn Dtls,
        datagram: &[u8],
        now: Instant,
    ) -> Option<&'d [u8]> {
        if let Some(Connection::Handshaking { has_heard, .. }) = self.connection_mut() {
            // A ChangeCipherSpec, an alert or a handshake message of DTLS (RFC 6347, 4.1).
            *has_heard |= matches!(datagram, [20..=22, 0xFE, ..]);
        }
        dtls.receive(datagram, now.millis())
            .inspect_err(|error| self.lose(*error))
            .ok()?
    }

    /// Gives a message to the back end. Without a connection it is lost, as on the network.
    pub(crate) fn encrypt(&mut self, dtls: &mut dyn Dtls, message: &[u8], now: Instant) {
        if self.is_connected()
            && let Err(error) = dtls.send(message, now.millis())
        {
            self.lose(error);
        }
    }

    fn lose(&mut self, error: DtlsError) {
        self.held = Held::Handshake;
        self.enter(Connection::Lost(error));
    }
}
