//! A block of a request goes to the handler, or waits for the rest.

use lwm2m_runtime::ErrorKind;

use super::change;
use super::request::Asked;
use crate::block1::{Incoming, Position};
use crate::coap::{Block, code, option};
use crate::context::Context;
use crate::event::Cause;
use crate::reply::Reply;

/// Streams or gathers a block, and gives its answer. It gives none once a body is whole.
#[inline(never)]
pub(super) fn take_block(
    cx: &mut Context<'_>,
    incoming: &Incoming<'_>,
    asked: &Asked<'_>,
    block: &Block,
) -> Option<Reply> {
    let message = incoming.message;
    let position = match cx.block1.locate(cx.buffers.request, incoming, block) {
        Ok(position) => position,
        Err(code) => return Some(Reply::refusal(code, Cause::Protocol)),
    };
    let streamed_format = match position {
        Position::First if !asked.is_read() => Some(message.content_format()),
        Position::Streamed(format) => Some(format),
        Position::First | Position::Gathered => None,
    };
    if let Some(format) = streamed_format {
        let mut piece =
            (asked.request(format, message.payload)).piece(block.offset, block.has_more);
        if let Some(size) = message.number(option::SIZE1) {
            piece = piece.size(size as usize);
        }
        let mut reply = change::handle(cx, incoming.place, &piece, Some(block));
        let is_streamed =
            !matches!(reply.cause, Some(Cause::Data(it)) if it.kind() == ErrorKind::NotStreamed);
        if reply.is_success() {
            cx.block1.stream(cx.buffers.request, incoming, block);
            reply.block1 = Some(*block);
            return Some(reply);
        } else if block.offset != 0 {
            cx.block1.end(cx.buffers.request, incoming.place);
        }
        if is_streamed {
            return Some(reply);
        } else if block.offset != 0 {
            return Some(Reply::refusal(code::INCOMPLETE, Cause::Protocol));
        }
    }
    let continuing = block.has_more.then(|| Reply {
        block1: Some(*block),
        ..Reply::bare(code::CONTINUE)
    });
    (cx.block1.gather(cx.buffers.request, incoming, block)).or(continuing)
}
