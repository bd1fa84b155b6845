//! Responses that go out in blocks (Block2), and their ETags.
//!
//! One that fits the window buffer is made once, so its blocks cannot tear. A longer one is made
//! again for each window, and its ETag changes with it.

use lwm2m_runtime::__private::Engine;

use crate::bytes::{self, Digest};
use crate::coap::{Block, code};
use crate::context::{Context, Representation, Selection, Window};
use crate::reply::Reply;

/// Writes a payload from an offset on, and changes nothing.
pub(crate) type Source<'a> = &'a dyn Fn(&mut Engine<'_>, usize, &mut [u8]) -> Reply;

/// Whether the window holds a later block of this response.
pub(crate) fn holds(
    cx: &Context<'_>,
    wanted: &Representation,
    accept: Option<u16>,
    block: &Block,
) -> bool {
    cx.core.window.is_some_and(|window| {
        let end = window.total.min(block.offset + block.size);
        window.of == *wanted
            && wanted.selection != Selection::Unknown
            && window.accepts.contains(&accept)
            && cx.now() < window.expires
            && (window.start.max(1)..window.total).contains(&block.offset)
            && end - window.start <= cx.buffers.window.len()
    })
}

/// Takes note of a response that has just been written into the window from `start` on.
pub(crate) fn keep(
    cx: &mut Context<'_>,
    of: &Representation,
    accepts: [Option<u16>; 2],
    start: usize,
    reply: &Reply,
    source: Source<'_>,
) {
    let (mut digest, mut offset) = (Digest::new(), 0);
    let (window, scratch) = (
        bytes::head(cx.buffers.window, reply.len),
        &mut *cx.buffers.reply,
    );
    cx.responder.vacate_buffer();
    digest.add_number(reply.format.unwrap_or(0).into());
    while offset < reply.total {
        let part = match offset.checked_sub(start).and_then(|at| window.get(at..)) {
            Some(rest @ [_, ..]) => rest,
            _ => {
                let len = source(&mut cx.engine, offset, scratch).len;
                bytes::head(scratch, len)
            }
        };
        digest.add(part);
        offset += part.len().max(1);
    }
    cx.core.window = Some(Window {
        of: *of,
        accepts,
        format: reply.format.unwrap_or(0),
        etag: digest.finish(),
        start,
        total: reply.total,
        expires: cx.expiry(),
    });
}

/// Makes `reply` a block of what the window holds.
pub(crate) fn cut(
    window: &Window,
    held: &[u8],
    mut block: Block,
    reply: &mut Reply,
    payload: &mut [u8],
) {
    reply.len = block.cut(window.total);
    let rest = held.get(block.offset - window.start..).unwrap_or_default();
    bytes::copy(payload, 0, bytes::head(rest, reply.len));
    (reply.code, reply.format, reply.total) = (code::CONTENT, Some(window.format), window.total);
    (reply.etag, reply.block2) = (Some(window.etag), Some(block));
}
