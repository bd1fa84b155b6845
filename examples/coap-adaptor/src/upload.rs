//! Block1: follows a request that comes in blocks, and gathers it unless the handler streams it.

use coap_lite::{CoapOption, Packet};
use lwm2m_runtime::handler::Code;

use crate::block::Block;
use crate::message;
use crate::options::Target;

const MAX_GATHERED: usize = 256 * 1024;

/// One transfer is open at a time, as in the handler.
#[derive(Default)]
pub(crate) struct Upload(Option<Transfer>);

struct Transfer {
    target: Target,
    received: usize,
    /// `None` while the handler takes the pieces itself.
    gathered: Option<Vec<u8>>,
}

impl Upload {
    /// Answers one block. `handle` answers a payload: that of the block given, or else a whole one.
    pub(crate) fn take(
        &mut self,
        target: &Target,
        block: Block,
        payload: &[u8],
        mut handle: impl FnMut(&[u8], Option<Block>) -> Packet,
    ) -> Packet {
        if payload.len() > block.size() || (block.more && payload.len() < block.size()) {
            return message::refusal(Code::BAD_REQUEST, "the payload is not of the block's size");
        }
        let mut response = match block.offset() {
            0 if block.more => self.start(target, payload, handle(payload, Some(block))),
            0 => handle(payload, None),
            _ => self.resume(target, block, payload, handle),
        };
        if u8::from(response.header.code) < Code::BAD_REQUEST.into() {
            let echo = block.with_more(has_code(&response, Code::CONTINUE));
            message::add_number(&mut response, CoapOption::Block1, echo.to_option());
        }
        response
    }

    fn start(&mut self, target: &Target, payload: &[u8], response: Packet) -> Packet {
        let gathers = has_code(&response, Code::TOO_LARGE);
        if !gathers && !has_code(&response, Code::CONTINUE) {
            return response;
        }
        self.0 = Some(Transfer {
            target: target.clone(),
            received: payload.len(),
            gathered: gathers.then(|| payload.to_vec()),
        });
        message::response(Code::CONTINUE)
    }

    fn resume(
        &mut self,
        target: &Target,
        block: Block,
        payload: &[u8],
        mut handle: impl FnMut(&[u8], Option<Block>) -> Packet,
    ) -> Packet {
        let is_next =
            |open: &mut Transfer| open.target == *target && open.received == block.offset();
        let Some(mut transfer) = self.0.take_if(is_next) else {
            return message::refusal(Code::INCOMPLETE, "the block before this one is missing");
        };
        transfer.received += payload.len();
        let response = match &mut transfer.gathered {
            None => handle(payload, Some(block)),
            Some(_) if transfer.received > MAX_GATHERED => {
                let mut response = message::response(Code::TOO_LARGE);
                message::add_number(&mut response, CoapOption::Size1, MAX_GATHERED);
                response
            }
            Some(whole) => {
                whole.extend(payload);
                if block.more {
                    message::response(Code::CONTINUE)
                } else {
                    handle(whole, None)
                }
            }
        };
        self.0 = has_code(&response, Code::CONTINUE).then_some(transfer);
        response
    }
}

fn has_code(response: &Packet, code: Code) -> bool {
    u8::from(response.header.code) == u8::from(code)
}
