//! Joining the blocks of a payload (RFC 7959).

use std::borrow::Cow;

use coap_lite::CoapOption;

use super::event::{Body, Event, Request};
use super::message::{Block, Message};
use super::operation::Operation;
use super::recent::Recent;

const LARGEST_MIB: usize = 8;

/// Tokens may change from block to block, so a transfer is known by its request.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Transfer {
    conversation: u64,
    is_response: bool,
    method: u8,
    path: String,
}

impl Transfer {
    pub(super) fn new(conversation: u64, is_response: bool, request: &Request) -> Self {
        Self {
            conversation,
            is_response,
            method: request.method,
            path: request.uri.path.clone(),
        }
    }
}

struct Partial {
    request: Request,
    format: Option<u32>,
    tag: Option<Vec<u8>>,
    /// It is `None` once a fault has been told.
    bytes: Option<Vec<u8>>,
}

pub(super) struct Blocks(Recent<Transfer, Partial>);

impl Blocks {
    pub(super) fn new() -> Self {
        Self(Recent::with_mib(2 * LARGEST_MIB))
    }

    /// The operation of the first block. The rest of a notification is fetched as by a Read.
    pub(super) fn operation(&mut self, transfer: &Transfer) -> Option<Operation> {
        self.0
            .get(transfer)
            .map(|partial| partial.request.operation)
    }

    /// Gives the whole payload with its last block.
    pub(super) fn add(
        &mut self,
        transfer: Transfer,
        request: Request,
        block: Block,
        message: &Message,
        tell: &mut dyn FnMut(Event<'_>),
    ) -> Result<Option<Body<'static>>, String> {
        let format = message.number(CoapOption::ContentFormat);
        let tag = message.option(CoapOption::ETag).map(<[u8]>::to_vec);
        let mut partial = match self.0.remove(&transfer) {
            Some(partial) if block.offset > 0 => Partial { request, ..partial },
            _ => Partial {
                request,
                format,
                tag: tag.clone(),
                bytes: Some(Vec::new()),
            },
        };
        let mut outcome = Ok(None);
        if let Some(mut bytes) = partial.bytes.take() {
            if block.offset > bytes.len() as u64 {
                outcome = Err(format!("a block before block {} is missing", block.number));
            } else if tag.is_some() && partial.tag.is_some() && tag != partial.tag {
                outcome = Err("the payload changed between its blocks: the ETag differs".into());
            } else if block.offset as usize + message.payload().len() > LARGEST_MIB << 20 {
                outcome = Err(format!("the payload is larger than {LARGEST_MIB} MiB"));
            } else {
                // A block may be sent again, as a new message.
                let (start, len) = (block.offset as usize, message.payload().len());
                let end = if block.has_more {
                    bytes.len().min(start + len)
                } else {
                    bytes.len()
                };
                bytes.splice(start..end, message.payload().iter().copied());
                partial.bytes = Some(bytes);
            }
        }
        if !block.has_more {
            let format = partial.format.or(format);
            let body = partial.bytes.map(|bytes| Body {
                format,
                bytes: Cow::Owned(bytes),
            });
            return outcome.and(Ok(body));
        }
        let heap = 2 * partial.request.heap()
            + partial.tag.as_ref().map_or(0, Vec::len)
            + partial.bytes.as_ref().map_or(0, Vec::capacity);
        for lost in self.0.insert(transfer, partial, heap) {
            tell(Event::Unfinished(&lost.request));
        }
        outcome
    }

    pub(super) fn finish(&mut self, tell: &mut dyn FnMut(Event<'_>)) {
        while let Some(partial) = self.0.remove_oldest() {
            tell(Event::Unfinished(&partial.request));
        }
    }
}
