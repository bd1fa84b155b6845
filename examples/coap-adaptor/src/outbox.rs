//! Numbers outgoing messages, and sends a confirmable one again until it is acknowledged.

use std::net::SocketAddr;

use coap_lite::Packet;

use crate::{Millis, message};

/// The defaults of RFC 7252, section 4.8.
const FIRST_TIMEOUT: std::ops::RangeInclusive<Millis> = 2_000..=3_000;
const MAX_RETRANSMIT: u32 = 4;
/// The longest time from a first transmission to giving up.
pub(crate) const MAX_TRANSMIT_WAIT: Millis = 93_000;

pub(crate) struct Outbox {
    /// The datagrams that are ready for the socket.
    pub(crate) ready: Vec<(SocketAddr, Vec<u8>)>,
    unconfirmed: Vec<Unconfirmed>,
    last_id: u16,
}

struct Unconfirmed {
    peer: SocketAddr,
    id: u16,
    datagram: Vec<u8>,
    timeout: Millis,
    due: Millis,
    retransmissions: u32,
}

impl Outbox {
    pub(crate) fn new() -> Self {
        Self {
            ready: Vec::new(),
            unconfirmed: Vec::new(),
            last_id: fastrand::u16(..),
        }
    }

    /// Sends a message under a new ID, and returns that.
    pub(crate) fn send(&mut self, peer: SocketAddr, mut packet: Packet, now: Millis) -> u16 {
        self.last_id = self.last_id.wrapping_add(1);
        packet.header.message_id = self.last_id;
        let datagram = message::encode(&packet);
        if message::is_confirmable(&packet) {
            let timeout = fastrand::u64(FIRST_TIMEOUT);
            self.unconfirmed.push(Unconfirmed {
                peer,
                id: self.last_id,
                datagram: datagram.clone(),
                timeout,
                due: now + timeout,
                retransmissions: 0,
            });
        }
        self.ready.push((peer, datagram));
        self.last_id
    }

    /// Stops sending a message again.
    pub(crate) fn settle(&mut self, peer: SocketAddr, id: u16) {
        self.unconfirmed
            .retain(|sent| (sent.peer, sent.id) != (peer, id));
    }

    /// Sends again what is due, and returns the messages that it has given up on.
    pub(crate) fn retransmit(&mut self, now: Millis) -> Vec<(SocketAddr, u16)> {
        let is_lost =
            |sent: &mut Unconfirmed| sent.due <= now && sent.retransmissions == MAX_RETRANSMIT;
        let lost = self.unconfirmed.extract_if(.., is_lost);
        let lost = lost.map(|sent| (sent.peer, sent.id)).collect();
        for sent in self.unconfirmed.iter_mut().filter(|sent| sent.due <= now) {
            sent.retransmissions += 1;
            sent.timeout *= 2;
            sent.due = now + sent.timeout;
            self.ready.push((sent.peer, sent.datagram.clone()));
        }
        lost
    }

    pub(crate) fn next_wake(&self) -> Option<Millis> {
        self.unconfirmed.iter().map(|sent| sent.due).min()
    }
}
