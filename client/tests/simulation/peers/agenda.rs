//! A peer's own requests: one after another, and each block by block.

use std::collections::VecDeque;

use coap_lite::{CoapOption, Packet};

use super::endpoint::Endpoint;
use crate::coap::{Block, CONTINUE, add_number, is_success};
use crate::network::Network;
use crate::owned::{Item, Promise};
use crate::parts::{code, request};

#[derive(Clone)]
pub(crate) struct Errand {
    /// With its whole body.
    packet: Packet,
    promise: Option<Promise>,
    block_size: usize,
    /// The longest wait between two blocks, in which another peer may speak.
    pause: u64,
}

impl Errand {
    pub(super) fn new(method: u8, target: &str, body: Option<(u16, &[u8])>) -> Self {
        Self {
            packet: request(method, target, body),
            promise: None,
            block_size: 1024,
            pause: 0,
        }
    }

    pub(super) fn promising(mut self, item: Item, value: impl ToString) -> Self {
        let value = Some(value.to_string());
        self.promise = Some(Promise { item, value });
        self
    }

    pub(super) fn with(mut self, option: CoapOption, value: impl Into<usize>) -> Self {
        add_number(&mut self.packet, option, value.into());
        self
    }

    pub(super) fn with_token(mut self, token: Vec<u8>) -> Self {
        self.packet.set_token(token);
        self
    }

    pub(super) fn in_blocks(mut self, size: usize, pause: u64) -> Self {
        self.block_size = size;
        self.pause = pause;
        self
    }
}

#[derive(Clone, Copy)]
enum Part {
    /// The request's body from this offset.
    Body(usize),
    Response(Block),
}

struct Transfer {
    errand: Errand,
    part: Part,
    /// Unless that part is on its way.
    due: Option<u64>,
}

#[derive(Default)]
pub(super) struct Agenda {
    waiting: VecDeque<Errand>,
    current: Option<Transfer>,
}

impl Agenda {
    pub(super) fn add(&mut self, errands: impl IntoIterator<Item = Errand>) {
        self.waiting.extend(errands);
    }

    pub(super) fn len(&self) -> usize {
        self.waiting.len() + usize::from(self.current.is_some())
    }

    pub(super) fn clear(&mut self, endpoint: &mut Endpoint) {
        *self = Self::default();
        endpoint.stop_asking();
    }

    pub(super) fn due(&self) -> Option<u64> {
        self.current.as_ref()?.due
    }

    /// Sends what is next. After a request that has had no answer, it gives all the rest up.
    pub(super) fn advance(&mut self, net: &Network, endpoint: &mut Endpoint, may_begin: bool) {
        if endpoint.is_asking() {
            return;
        } else if self.current.as_ref().is_some_and(|it| it.due.is_none()) {
            return self.clear(endpoint);
        } else if self.current.is_none() && may_begin {
            self.current = self.waiting.pop_front().map(|errand| Transfer {
                errand,
                part: Part::Body(0),
                due: Some(net.now),
            });
        }
        if let Some(transfer) = &mut self.current
            && transfer.due.take_if(|due| *due <= net.now).is_some()
        {
            let (mut packet, promise) = transfer.request();
            if packet.get_token().is_empty() {
                packet.set_token(endpoint.new_token());
            }
            endpoint.confirm(net, packet, promise);
        }
    }

    pub(super) fn take_answer(&mut self, net: &mut Network, answer: &Packet, is_erratic: bool) {
        let Some(mut transfer) = self.current.take() else {
            return;
        };
        let block2 = Block::of(answer, CoapOption::Block2).filter(|it| it.has_more);
        let next = match (transfer.part, block2) {
            (Part::Body(offset), _) if code(answer) == CONTINUE => {
                net.story.count("a request goes on in blocks");
                Part::Body(offset + transfer.errand.block_size)
            }
            (_, Some(block)) if is_success(answer) => Part::Response(Block {
                offset: block.end(),
                has_more: false,
                ..block
            }),
            _ => return,
        };
        match net.dice.u32(..40) {
            0 if is_erratic => return net.note("a peer leaves its transfer unfinished"),
            1 if is_erratic => net.note("a peer repeats a block"),
            _ => transfer.part = next,
        }
        transfer.due = Some(net.now + net.dice.u64(..=transfer.errand.pause));
        self.current = Some(transfer);
    }
}

impl Transfer {
    fn request(&mut self) -> (Packet, Option<Promise>) {
        let body = std::mem::take(&mut self.errand.packet.payload);
        let mut packet = self.errand.packet.clone();
        let mut promise = self.errand.promise.clone();
        let size = self.errand.block_size;
        match self.part {
            Part::Body(offset) if body.len() > size => {
                let has_more = offset + size < body.len();
                Block {
                    offset,
                    size,
                    has_more,
                }
                .add_to(&mut packet, CoapOption::Block1);
                packet.payload = body
                    .chunks(size)
                    .nth(offset / size)
                    .unwrap_or_default()
                    .into();
                promise = promise
                    .filter(|_| !has_more)
                    .map(|it| Promise { value: None, ..it });
            }
            Part::Body(_) => packet.payload = body.clone(),
            Part::Response(block) => {
                packet.clear_option(CoapOption::Observe);
                packet.set_token(Vec::new());
                block.add_to(&mut packet, CoapOption::Block2);
                if body.len() <= size {
                    packet.payload = body.clone();
                }
            }
        }
        self.errand.packet.payload = body;
        (packet, promise)
    }
}
