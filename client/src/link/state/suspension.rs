//! A link at rest, in a suspension.

use core::net::{IpAddr, SocketAddr, SocketAddrV6};

use super::{Connection, Held, Link, State};
use crate::dtls::{Credentials, Dtls, DtlsError};
use crate::fields::{Fields, Record};
use crate::party::Party;
use crate::time::Instant;

impl Link {
    /// Writes down where its peer is, if that is known.
    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        out.number(self.lookups.into());
        let Some(route) = self.route(0) else {
            return out.bytes(&[]);
        };
        match route.address {
            SocketAddr::V4(address) => out.bytes(&address.ip().octets()),
            SocketAddr::V6(address) => {
                out.bytes(&address.ip().octets());
                out.number(address.scope_id().into());
            }
        }
        out.number(route.address.port().into());
        out.flag(route.connection.is_some());
    }

    /// A secure link has the `keys` of this party, and no connection yet.
    pub(crate) fn restore(keys: Party, from: &mut Fields<'_>) -> Option<Self> {
        let mut link = Self {
            lookups: from.number()?,
            ..Self::CLOSED
        };
        let mut address = match *from.bytes()? {
            [] => return Some(link),
            [a, b, c, d] => SocketAddr::new(IpAddr::from([a, b, c, d]), 0),
            ref octets => {
                let ip = <[u8; 16]>::try_from(octets).ok()?.into();
                SocketAddrV6::new(ip, 0, 0, from.number()?).into()
            }
        };
        address.set_port(from.number()?);
        link.state = match from.flag()? {
            true => State::Secure {
                address,
                keys,
                connection: Connection::Down,
            },
            false => State::Plain(address),
        };
        Some(link)
    }

    /// Has the back end write its connection down, and gives the length.
    pub(crate) fn suspend_connection(
        &mut self,
        dtls: &mut dyn Dtls,
        buffer: &mut [u8],
    ) -> Result<usize, DtlsError> {
        if !self.is_connected() {
            dtls.close();
        }
        self.disown_connection();
        dtls.suspend(buffer)
    }

    /// Gives the back end what it has written down. Without a connection, it needs a handshake.
    pub(crate) fn restore_connection(
        &mut self,
        dtls: &mut dyn Dtls,
        credentials: &Credentials<'_>,
        suspended: &[u8],
        now: Instant,
    ) -> Result<(), DtlsError> {
        let is_connected = dtls.restore(credentials, suspended, now.millis())?;
        match self.state {
            State::Secure { address, .. } if is_connected => {
                self.held = Held::Connection(address);
                self.enter(Connection::Up {
                    is_resumed: true,
                    can_resume: dtls.can_resume(),
                    is_resting: false,
                });
            }
            _ if is_connected => dtls.close(),
            _ => {}
        }
        Ok(())
    }

    /// Gives its connection up in silence. Not even a close_notify may go under those keys, and a
    /// modem keeps the connection for the next wake.
    pub(crate) fn disown_connection(&mut self) {
        self.held = match self.held {
            Held::Socket { .. } if self.is_connected() => Held::Nothing,
            Held::Connection(_) => Held::Handshake,
            other => other,
        };
        self.disconnect();
    }
}
