//! A part of Saved: a change that was acknowledged is made once, and its copies get the same answer
//! (RFC 7252, 4.5).

use std::collections::VecDeque;

use super::verdict::Verdict;
use crate::coap::{code_text, is_confirmable, is_success};
use crate::device::MESSAGES;
use crate::network::Peer;
use crate::parts::{CONTENT, code};
use crate::step::{Step, Trigger};
use crate::time::{EXCHANGE_LIFETIME, SECOND};

#[derive(PartialEq)]
struct Identity {
    peer: Peer,
    connection: Option<u32>,
    id: u16,
    token: Vec<u8>,
}

struct Change {
    identity: Identity,
    code: u8,
    at: u64,
}

#[derive(Default)]
pub(super) struct Copies {
    /// One for each of the last confirmable messages, as many as the client has room for.
    recent: VecDeque<Option<Change>>,
}

impl Copies {
    pub(super) fn check(&mut self, step: &Step, verdict: &mut Verdict) {
        if step.trigger == Trigger::Boot {
            self.recent.clear();
        }
        for message in &step.heard {
            let Some(packet) = message.packet.as_ref().filter(|it| is_confirmable(it)) else {
                continue;
            };
            let identity = Identity {
                peer: message.peer,
                connection: message.connection,
                id: packet.header.message_id,
                token: packet.get_token().into(),
            };
            let exchange = step.exchange.as_ref().filter(|it| it.request == *packet);
            let answer = exchange.and_then(|it| it.answer.as_ref());
            let is_first = |it: &&Change| {
                it.identity == identity && step.now + SECOND < it.at + EXCHANGE_LIFETIME
            };
            if let Some(first) = self.recent.iter().flatten().find(is_first) {
                verdict.case("a change comes twice");
                if step.has_acted {
                    verdict.breach("a copy of a request is acted on", message.describe());
                } else if let Some(other) = answer.map(code).filter(|&it| it != first.code) {
                    verdict.breach("a copy of a request gets another answer", code_text(other));
                }
                continue;
            }
            // A read may be made again.
            let is_change = |it: &&_| is_success(it) && code(it) != CONTENT;
            let answer = answer
                .filter(is_change)
                .filter(|_| exchange.is_some_and(|it| it.is_new));
            self.recent.truncate(MESSAGES - 1);
            self.recent.push_front(answer.map(|it| Change {
                identity,
                code: code(it),
                at: step.now,
            }));
        }
    }
}
