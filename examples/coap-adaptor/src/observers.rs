//! Knows who observes, and delivers their notifications.

use std::collections::VecDeque;
use std::net::SocketAddr;

use coap_lite::{MessageType, Packet};

use crate::Millis;
use crate::block::Block;
use crate::options::Target;
use crate::outbox::Outbox;

/// Even with `con=0`, a notification a day is confirmable (RFC 7641, section 4.5).
const CONFIRM_EVERY: Millis = 24 * 3_600_000;
/// How many of an observer's last notifications a Reset may name.
const RECENT: usize = 32;

/// The token by which the handler knows an observation. Two callers may use one CoAP token.
pub(crate) type Key = [u8; 8];

#[derive(Default)]
pub(crate) struct Observers {
    list: Vec<Observer>,
    keys_made: u64,
}

pub(crate) struct Observer {
    key: Key,
    token: Vec<u8>,
    pub(crate) target: Target,
    pub(crate) block: Option<Block>,
    recent_ids: VecDeque<u16>,
    /// The notification that awaits its Acknowledgement. Until then, only the newest is `held`.
    unconfirmed: Option<u16>,
    held: Option<Packet>,
    confirm_by: Millis,
}

impl Observers {
    /// The key of this caller's observation, or a new one.
    pub(crate) fn key(&mut self, peer: SocketAddr, token: &[u8]) -> Key {
        self.keys_made += 1;
        (self.list.iter())
            .find(|observer| observer.target.peer == peer && observer.token == token)
            .map_or(self.keys_made.to_be_bytes(), |observer| observer.key)
    }

    pub(crate) fn add(
        &mut self,
        key: Key,
        token: &[u8],
        target: Target,
        block: Option<Block>,
        now: Millis,
    ) {
        self.list.push(Observer {
            key,
            token: token.into(),
            target,
            block,
            recent_ids: VecDeque::new(),
            unconfirmed: None,
            held: None,
            confirm_by: now + CONFIRM_EVERY,
        });
    }

    pub(crate) fn get(&mut self, key: &[u8]) -> Option<&mut Observer> {
        self.list.iter_mut().find(|observer| observer.key == key)
    }

    /// The observer to whom a message went.
    pub(crate) fn recipient(&mut self, peer: SocketAddr, id: u16) -> Option<&mut Observer> {
        (self.list.iter_mut())
            .find(|observer| observer.target.peer == peer && observer.recent_ids.contains(&id))
    }

    /// Forgets an observer, or with no key all, and what was on its way to them.
    pub(crate) fn remove(&mut self, key: Option<&[u8]>, outbox: &mut Outbox) {
        let is_meant = |observer: &mut Observer| key.is_none_or(|key| observer.key == key);
        for observer in self.list.extract_if(.., is_meant) {
            if let Some(id) = observer.unconfirmed {
                outbox.settle(observer.target.peer, id);
            }
        }
    }
}

impl Observer {
    pub(crate) fn key(&self) -> Key {
        self.key
    }

    /// Makes a response into a notification for this observer.
    pub(crate) fn address(&self, mut packet: Packet, confirmable: bool, now: Millis) -> Packet {
        packet.set_token(self.token.clone());
        if !confirmable && now < self.confirm_by {
            packet.header.set_type(MessageType::NonConfirmable);
        }
        packet
    }

    pub(crate) fn deliver(&mut self, packet: Packet, outbox: &mut Outbox, now: Millis) {
        if self.unconfirmed.is_some() {
            self.held = Some(packet);
            return;
        }
        let is_confirmable = crate::message::is_confirmable(&packet);
        let id = outbox.send(self.target.peer, packet, now);
        self.unconfirmed = is_confirmable.then_some(id);
        self.recent_ids.push_front(id);
        self.recent_ids.truncate(RECENT);
    }

    pub(crate) fn acknowledged(&mut self, id: u16, outbox: &mut Outbox, now: Millis) {
        if self.unconfirmed.take_if(|sent| *sent == id).is_some() {
            self.confirm_by = now + CONFIRM_EVERY;
            if let Some(packet) = self.held.take() {
                self.deliver(packet, outbox, now);
            }
        }
    }
}
