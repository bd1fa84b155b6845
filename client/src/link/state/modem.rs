//! A link whose connection a modem makes. Even plain UDP has one then: the modem's socket.

use core::mem;
use core::net::{Ipv6Addr, SocketAddr};

use super::{Connection, Held, Link, State};
use crate::modem::{Connected, ModemError};
use crate::party::Party;
use crate::time::{Duration, Instant};

impl Link {
    /// Ends the look-up of the link with this index, which leads to `party`. The modem finds the
    /// host, so the address only tells this peer from all others. It is of the block for discarding
    /// (RFC 6666), and never leaves the client.
    pub(crate) fn attach_to_modem(&mut self, index: usize, party: Party) {
        if let State::Resolving { keys, .. } = self.state {
            let ip = Ipv6Addr::new(0x100, 0, 0, 0, 0, 0, index as u16, self.lookups.into());
            self.state = State::Secure {
                address: SocketAddr::new(ip.into(), 1),
                keys: keys.unwrap_or(party),
                connection: Connection::Down,
            };
        }
    }

    /// Whose keys it has, while it wants a socket or waits for one.
    pub(crate) fn keys_to_connect(&self) -> Option<Party> {
        match self.state {
            State::Secure {
                keys,
                connection: Connection::Wanted | Connection::Handshaking { .. },
                ..
            } => Some(keys),
            _ => None,
        }
    }

    /// The number of the modem's socket, until the modem has been told to close it.
    pub(crate) fn socket(&self) -> Option<u8> {
        match self.held {
            Held::Socket { number, .. } => Some(number),
            _ => None,
        }
    }

    /// Gives the number of a socket that the modem is to close now.
    pub(crate) fn release_socket(&mut self) -> Option<u8> {
        let Held::Socket {
            number,
            outlasts_sleep,
        } = self.held
        else {
            return None;
        };
        if let Some(Connection::Up { is_resting, .. }) = self.connection_mut() {
            (mem::take(is_resting) && !outlasts_sleep).then_some(())?;
            self.disconnect();
        } else if let Some(Connection::Handshaking { .. }) = self.connection() {
            return None;
        }
        self.held = Held::Nothing;
        Some(number)
    }

    /// Gives the number of a socket that the modem is to open now. It gets so much `patience`.
    pub(crate) fn request_socket(&mut self, now: Instant, patience: Duration) -> Option<u8> {
        matches!(self.connection()?, Connection::Wanted).then_some(())?;
        self.lookups = self.lookups.wrapping_add(1);
        self.held = Held::Socket {
            number: self.lookups,
            outlasts_sleep: false,
        };
        self.enter(Connection::Handshaking {
            has_heard: false,
            resend_at: now + patience,
            give_up_at: now + patience,
        });
        Some(self.lookups)
    }

    /// Gives up a socket that the modem has not opened in time, and says whether it has.
    pub(crate) fn expire_socket(&mut self, now: Instant) -> bool {
        let is_late = matches!(self.connection(), Some(Connection::Handshaking { give_up_at, .. }) if *give_up_at <= now);
        if is_late {
            self.lose_socket(ModemError::Unreachable);
        }
        is_late
    }

    /// Takes the socket that it waits for, and says whether it has waited.
    pub(crate) fn take_socket(&mut self, connected: Connected, is_secure: bool) -> bool {
        let (Some(Connection::Handshaking { .. }), Some(number)) =
            (self.connection(), self.socket())
        else {
            return false;
        };
        self.held = Held::Socket {
            number,
            outlasts_sleep: connected.outlasts_sleep(),
        };
        self.enter(Connection::Up {
            is_resumed: connected.is_resumed() || !is_secure,
            can_resume: is_secure,
            is_resting: false,
        });
        true
    }

    pub(crate) fn lose_socket(&mut self, error: ModemError) {
        if !matches!(self.connection(), Some(Connection::Down)) {
            self.enter(match error {
                ModemError::Unreachable => Connection::Unreachable,
                ModemError::Dtls(error) => Connection::Lost(error),
            });
        }
    }
}
