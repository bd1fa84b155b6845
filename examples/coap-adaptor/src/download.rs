//! Block2: turns the handler's response into messages, a block at a time.
//!
//! The later blocks come from a copy, so that a value which changes meanwhile is not torn.

use std::collections::VecDeque;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use coap_lite::{CoapOption, Packet};
use lwm2m_runtime::handler::Response;

use crate::Millis;
use crate::block::Block;
use crate::duplicates::EXCHANGE_LIFETIME;
use crate::message::{self, add_number};
use crate::options::Target;

/// How much of a response the handler is asked for at once.
pub(crate) const WINDOW: usize = 64 * 1024;
const CAPACITY: usize = 8;

#[derive(Default)]
pub(crate) struct Downloads(VecDeque<Window>);

/// The part of a response that is held.
struct Window {
    target: Target,
    expires: Millis,
    /// The code and the options that every block has.
    head: Packet,
    start: usize,
    bytes: Vec<u8>,
    total_len: usize,
}

impl Downloads {
    /// The message for a response whose payload starts at `block`.
    pub(crate) fn start(
        &mut self,
        target: &Target,
        block: Option<Block>,
        response: &Response<'_>,
        now: Millis,
    ) -> Packet {
        self.0.retain(|held| held.target != *target);
        let mut packet = head(response);
        let wanted = block.unwrap_or(Block::FIRST);
        if wanted.offset() == 0 && response.total_len() <= wanted.size() {
            packet.payload.extend(response.payload());
        } else if response.code().is_success() {
            if response.payload().len() == response.total_len() {
                let digest =
                    BuildHasherDefault::<DefaultHasher>::new().hash_one(response.payload());
                packet.add_option(CoapOption::ETag, digest.to_be_bytes().into());
            }
            let window = Window {
                target: target.clone(),
                expires: now + EXCHANGE_LIFETIME,
                head: packet,
                start: wanted.offset(),
                bytes: response.payload().into(),
                total_len: response.total_len(),
            };
            packet = self.serve(window, wanted);
        }
        if let Some(sequence) = response.observe() {
            packet.set_observe_value(sequence);
        }
        packet
    }

    /// A block after the first, if it is held.
    pub(crate) fn resume(&mut self, target: &Target, block: Block, now: Millis) -> Option<Packet> {
        self.0.retain(|held| now < held.expires);
        let index = self.0.iter().position(|held| {
            let wanted_end = held.total_len.min(block.offset() + block.size());
            let held_end = held.start + held.bytes.len();
            held.target == *target
                && (held.start.max(1)..held_end).contains(&block.offset())
                && wanted_end <= held_end
        })?;
        let window = self.0.remove(index)?;
        Some(self.serve(window, block))
    }

    /// Cuts out a block, and keeps the window unless that was the last.
    fn serve(&mut self, window: Window, block: Block) -> Packet {
        let block = block.with_more(block.offset() + block.size() < window.total_len);
        let rest = &window.bytes[block.offset() - window.start..];
        let mut packet = window.head.clone();
        packet.payload = rest[..rest.len().min(block.size())].into();
        add_number(&mut packet, CoapOption::Block2, block.to_option());
        add_number(&mut packet, CoapOption::Size2, window.total_len);
        if block.more {
            self.0.push_front(window);
            self.0.truncate(CAPACITY);
        }
        packet
    }
}

fn head(response: &Response<'_>) -> Packet {
    let mut packet = match response.cause() {
        Some(cause) => message::refusal(response.code(), cause),
        None => message::response(response.code()),
    };
    if let Some(format) = response.content_format() {
        add_number(&mut packet, CoapOption::ContentFormat, format);
    }
    for id in response
        .location()
        .iter()
        .flat_map(|path| path.ids().to_vec())
    {
        packet.add_option(CoapOption::LocationPath, id.to_string().into());
    }
    packet
}
