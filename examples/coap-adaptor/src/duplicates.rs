//! Remembers recent messages, so that one which comes again is not acted on twice.

use std::collections::VecDeque;
use std::net::SocketAddr;

use crate::Millis;

/// How long a message ID stays in use (RFC 7252, section 4.8.2).
pub(crate) const EXCHANGE_LIFETIME: Millis = 247_000;
const CAPACITY: usize = 1024;

#[derive(Default)]
pub(crate) struct Duplicates(VecDeque<Seen>);

pub(crate) struct Seen {
    pub(crate) peer: SocketAddr,
    pub(crate) id: u16,
    pub(crate) at: Millis,
    /// What a copy is answered with. A copy of a non-confirmable message gets nothing.
    pub(crate) reply: Option<Vec<u8>>,
}

impl Duplicates {
    pub(crate) fn find(&self, peer: SocketAddr, id: u16, now: Millis) -> Option<&Seen> {
        (self.0.iter())
            .find(|seen| (seen.peer, seen.id) == (peer, id) && now < seen.at + EXCHANGE_LIFETIME)
    }

    pub(crate) fn remember(&mut self, seen: Seen) {
        if self.0.len() == CAPACITY {
            self.0.pop_front();
        }
        self.0.push_back(seen);
    }
}
