//! Who has sent a message, exactly.

use core::net::{IpAddr, SocketAddr};

use crate::fields::{Fields, Record};
use crate::party::Party;

/// The way that a message came, which its answer must take back.
#[derive(Clone, Copy)]
pub(crate) struct Route {
    pub(crate) address: SocketAddr,
    /// The index of its DTLS connection, if it has one.
    pub(crate) connection: Option<u8>,
}

/// An endpoint as CoAP means it: an address, a port and a security association (RFC 7252, 1.2).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Peer {
    ip: [u8; 16],
    port: u16,
    /// The account whose keys have vouched for it.
    account: Option<Party>,
}

impl Peer {
    /// No datagram comes from port 0.
    pub(crate) const NOBODY: Self = Self {
        ip: [0; 16],
        port: 0,
        account: None,
    };

    pub(crate) fn new(address: &SocketAddr, account: Option<Party>) -> Self {
        // A dual-stack socket gives an IPv4 address in its IPv6 form.
        let ip = match address.ip() {
            IpAddr::V4(ip) => ip.to_ipv6_mapped(),
            IpAddr::V6(ip) => ip,
        };
        Self {
            ip: ip.octets(),
            port: address.port(),
            account,
        }
    }

    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        out.bytes(&self.ip);
        out.number(self.port.into());
        out.number(self.account.map_or(0, |it| u64::from(it.number()) + 1));
    }

    pub(crate) fn restore(from: &mut Fields<'_>) -> Option<Self> {
        Some(Self {
            ip: from.bytes()?.try_into().ok()?,
            port: from.number()?,
            account: (from.number::<u32>()?.checked_sub(1)).map(|it| Party::of_number(it as u16)),
        })
    }
}

/// Who a message is from, and the way back.
#[derive(Clone, Copy)]
pub(crate) struct Sender {
    pub(crate) peer: Peer,
    pub(crate) route: Route,
}
