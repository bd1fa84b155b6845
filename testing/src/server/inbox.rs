//! The message layer for what a device sends: copies, and requests in blocks.

use std::collections::{BTreeMap, VecDeque};

use coap_lite::CoapOption::Block1;

use super::EXCHANGE_LIFETIME;
use crate::message::Message;

#[derive(Debug, Default)]
pub(super) struct Inbox {
    /// Each recent message, with its answer.
    answered: VecDeque<(Message, Message)>,
    /// The payload so far of each request that comes in blocks, by its method and URI.
    bodies: BTreeMap<String, Vec<u8>>,
}

impl Inbox {
    /// The answer that an earlier copy of this message got (RFC 7252, 4.5).
    pub(super) fn answer_to_copy(&mut self, message: &Message) -> Option<Message> {
        let is_old = |(first, _): &(Message, Message)| first.at + EXCHANGE_LIFETIME < message.at;
        while self.answered.front().is_some_and(is_old) {
            self.answered.pop_front();
        }
        let mut answered = self.answered.iter();
        let found =
            answered.find(|(it, _)| it.id() == message.id() && it.token() == message.token());
        found.map(|(_, answer)| answer.clone())
    }

    pub(super) fn remember(&mut self, message: Message, answer: Message) {
        self.answered.push_back((message, answer));
    }

    /// Gives the request with its whole payload, or else the answer to this block (RFC 7959, 2.5).
    pub(super) fn gather(&mut self, request: &Message) -> Result<Message, Box<Message>> {
        let Some((number, has_more, size)) = request.block(Block1) else {
            return Ok(request.clone());
        };
        let earlier = self.bodies.remove(&request.line());
        let mut body = earlier.filter(|_| number > 0).unwrap_or_default();
        if body.len() != number * size {
            return Err(request.response("4.08").into());
        }
        body.extend(request.payload());
        if has_more {
            self.bodies.insert(request.line(), body);
            return Err(request.success().into());
        }
        let mut whole = request.clone();
        whole.packet.payload = body;
        Ok(whole)
    }
}
