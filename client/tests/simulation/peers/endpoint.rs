//! A peer's message layer: DTLS, retransmission, copies and separate responses, and its misdeeds there.

use std::collections::VecDeque;

use coap_lite::{CoapOption, MessageType, Packet};

use super::conduct::{Conduct, Misdeed};
use crate::coap::{Block, CONTINUE, Purpose, add_number, is_acknowledgement_or_reset, is_success};
use crate::dtls::{Acceptor, Content, Record};
use crate::network::{Datagram, Network, Peer};
use crate::owned::Promise;
use crate::parts::{is_request, message, response};
use crate::setup::Setup;
use crate::time::SECOND;

const ACK_TIMEOUT: u64 = 2 * SECOND;
const MAX_RETRANSMIT: u32 = 4;

/// A confirmable message that waits for its Acknowledgement.
struct Outstanding {
    packet: Packet,
    promise: Option<Promise>,
    due: u64,
    retransmissions: u32,
}

/// What a message means to the layer above.
pub(super) enum Incoming {
    /// A new request, for `respond`, or a notification, for `acknowledge`.
    Message(Purpose, Packet),
    /// The Acknowledgement or the Reset of the request that was outstanding.
    Answer(Packet),
}

pub(crate) struct Endpoint {
    peer: Peer,
    pub(crate) conduct: Conduct,
    dtls: Option<Acceptor>,
    device_port: u32,
    /// All peers count from the same numbers, so that nothing but who they are tells them apart.
    last_id: u16,
    last_token: u16,
    outstanding: Vec<Outstanding>,
    /// The last requests' IDs and tokens, with their Acknowledgements.
    acknowledged: VecDeque<(u16, Vec<u8>, Packet)>,
    /// What it has said in this turn.
    outbox: Vec<(Packet, Option<Promise>)>,
}

impl Endpoint {
    pub(super) fn new(peer: Peer, setup: &Setup) -> Self {
        Self {
            peer,
            conduct: Conduct::Good,
            dtls: setup.is_secure(peer).then(|| Acceptor::new(setup.dtls)),
            device_port: 0,
            last_id: 0,
            last_token: 0,
            outstanding: Vec::new(),
            acknowledged: VecDeque::new(),
            outbox: Vec::new(),
        }
    }

    pub(super) fn restart(&mut self) {
        self.outstanding.clear();
        self.acknowledged.clear();
        self.dtls.iter_mut().for_each(Acceptor::forget);
    }

    pub(crate) fn close_connection(&mut self, net: &mut Network) {
        if let Some(alert) = self.dtls.as_mut().and_then(Acceptor::close) {
            net.note("a peer closes its connection");
            self.emit(net, alert, None);
        }
    }

    pub(super) fn new_token(&mut self) -> Vec<u8> {
        self.last_token += 1;
        self.last_token.to_be_bytes().into()
    }

    pub(super) fn is_asking(&self) -> bool {
        self.outstanding.iter().any(|it| is_request(&it.packet))
    }

    pub(super) fn stop_asking(&mut self) {
        self.outstanding.retain(|it| !is_request(&it.packet));
    }

    pub(super) fn confirm(&mut self, net: &Network, mut packet: Packet, promise: Option<Promise>) {
        self.last_id = self.last_id.wrapping_add(1);
        packet.header.message_id = self.last_id;
        packet.header.set_type(MessageType::Confirmable);
        self.outbox.push((packet.clone(), promise.clone()));
        self.outstanding.push(Outstanding {
            packet,
            promise,
            due: net.now + ACK_TIMEOUT,
            retransmissions: 0,
        });
    }

    pub(super) fn due(&self) -> Option<u64> {
        self.outstanding.iter().map(|it| it.due).min()
    }

    pub(super) fn retransmit(&mut self, now: u64) {
        self.outstanding
            .retain(|it| it.due > now || it.retransmissions < MAX_RETRANSMIT);
        for it in self.outstanding.iter_mut().filter(|it| it.due <= now) {
            it.retransmissions += 1;
            it.due = now + (ACK_TIMEOUT << it.retransmissions);
            self.outbox.push((it.packet.clone(), it.promise.clone()));
        }
    }

    /// Sends what it has said in this turn, of which one message at most is a request.
    pub(super) fn flush(&mut self, net: &mut Network) {
        let mut datagrams: Vec<(Vec<u8>, Option<Promise>)> = Vec::new();
        for (packet, promise) in std::mem::take(&mut self.outbox) {
            let plain = packet.to_bytes_unlimited().unwrap();
            let Some(dtls) = &mut self.dtls else {
                datagrams.push((plain, promise));
                continue;
            };
            match (dtls.seal(plain), datagrams.last_mut()) {
                (Some(record), Some((bytes, none @ None))) if net.chance(50) => {
                    bytes.extend(record);
                    *none = promise;
                }
                (Some(record), _) => datagrams.push((record, promise)),
                (None, _) => {}
            }
        }
        for (bytes, promise) in datagrams {
            self.emit(net, bytes, promise);
        }
    }

    fn emit(&self, net: &mut Network, bytes: Vec<u8>, promise: Option<Promise>) {
        if !self.conduct.is_dead() {
            net.send(Datagram {
                peer: self.peer,
                is_for_device: true,
                port: self.device_port,
                bytes,
                promise,
            });
        }
    }

    pub(super) fn receive(&mut self, net: &mut Network, datagram: Datagram) -> Option<Incoming> {
        if self.conduct.is_dead() {
            return None;
        }
        let port = datagram.port;
        let packet = Packet::from_bytes(&self.decrypt(net, datagram)?).ok()?;
        self.device_port = port;
        let id = packet.header.message_id;
        if is_acknowledgement_or_reset(&packet) {
            let is_meant = |it: &Outstanding| it.packet.header.message_id == id;
            let index = self.outstanding.iter().position(is_meant)?;
            let was_request = is_request(&self.outstanding.remove(index).packet);
            return was_request.then_some(Incoming::Answer(packet));
        }
        let mut earlier = self.acknowledged.iter();
        if let Some((.., again)) = earlier.find(|it| it.0 == id && it.1 == packet.get_token()) {
            let again = again.clone();
            self.answer(&packet, again);
            return None;
        }
        let purpose = Purpose::of(&packet)?;
        let is_dealt_with = self.misbehave(purpose, &packet);
        (!is_dealt_with).then_some(Incoming::Message(purpose, packet))
    }

    fn decrypt(&mut self, net: &mut Network, datagram: Datagram) -> Option<Vec<u8>> {
        let Some(dtls) = &mut self.dtls else {
            return Some(datagram.bytes);
        };
        let record = Record::all(&datagram.bytes).pop()?;
        let Content::ClientHello { session, .. } = record.content else {
            return dtls.open(record, datagram.port);
        };
        let alert = match self.conduct.towards(Purpose::Handshake) {
            None => None,
            // handshake_failure, which a retry may cure, and unknown_psk_identity, which it does not.
            Some(Misdeed::Reset) => Some(40),
            Some(Misdeed::Code { .. }) => Some(115),
            Some(_) => return None,
        };
        let answer = dtls.greet(record.connection, session, datagram.port, alert)?;
        self.device_port = datagram.port;
        self.emit(net, answer, None);
        None
    }

    /// Says whether a misdeed has taken the place of the proper answer.
    fn misbehave(&mut self, purpose: Purpose, packet: &Packet) -> bool {
        let empty = |kind| message(kind, 0, packet.header.message_id, &[]);
        let block = Block::of(packet, CoapOption::Block1);
        let answer = match (self.conduct.towards(purpose), block) {
            (Some(Misdeed::Silence), _) => return true,
            (Some(Misdeed::Reset), _) => empty(MessageType::Reset),
            (Some(Misdeed::EmptyAck), _) => empty(MessageType::Acknowledgement),
            (
                Some(Misdeed::Code {
                    class,
                    detail,
                    max_age,
                }),
                _,
            ) => {
                let mut answer = response(packet, class << 5 | detail);
                if let Some(seconds) = max_age {
                    add_number(&mut answer, CoapOption::MaxAge, seconds);
                }
                answer
            }
            (Some(Misdeed::FirstBlock), Some(block)) => {
                let mut answer = response(packet, CONTINUE);
                let first = Block {
                    offset: 0,
                    has_more: true,
                    ..block
                };
                first.add_to(&mut answer, CoapOption::Block1);
                answer
            }
            _ => return false,
        };
        self.outbox.push((answer, None));
        true
    }

    pub(super) fn respond(&mut self, net: &mut Network, request: &Packet, mut answer: Packet) {
        if let Some(block) = Block::of(request, CoapOption::Block1).filter(|_| is_success(&answer))
        {
            block.add_to(&mut answer, CoapOption::Block1);
        }
        if self.conduct.is_good() && net.chance(10) {
            net.story.count("a response is separate");
            self.acknowledge(request, MessageType::Acknowledgement);
            return self.confirm(net, answer, None);
        }
        self.remember(request, answer);
    }

    pub(super) fn acknowledge(&mut self, packet: &Packet, kind: MessageType) {
        self.remember(packet, message(kind, 0, packet.header.message_id, &[]));
    }

    fn remember(&mut self, request: &Packet, answer: Packet) {
        self.acknowledged.truncate(15);
        let token = request.get_token().into();
        self.acknowledged
            .push_front((request.header.message_id, token, answer.clone()));
        self.answer(request, answer);
    }

    fn answer(&mut self, request: &Packet, answer: Packet) {
        let misdeed = Purpose::of(request).and_then(|it| self.conduct.towards(it));
        if misdeed != Some(Misdeed::NoAnswer) {
            self.outbox.push((answer, None));
        }
    }
}
