//! Read, Discover and Observe, whose responses may need blocks.

use lwm2m_runtime::__private::Engine;

use lwm2m_runtime::handler::Method;

use super::change::Reader;
use super::request::Asked;
use crate::block1::Body;
use crate::bytes;
use crate::coap::{Block, Message, format, option};
use crate::context::{Context, Representation, Selection};
use crate::event::Operation;
use crate::peer::Peer;
use crate::reply::Reply;
use crate::session::Session;
use crate::window;

#[inline(never)]
pub(super) fn read(
    cx: &mut Context<'_>,
    session: &mut Session,
    peer: &Peer,
    asked: &Asked<'_>,
    message: &Message<'_>,
    body: &Body<'_>,
    is_copy: bool,
) -> Reply {
    let (sizes, has_firmware) = (cx.core.settings.sizes, cx.core.parts.firmware.is_some());
    let mut block = asked.block2.unwrap_or(Block::first(sizes.block));
    block.size = block.size.min(sizes.block);
    let (mut first, token) = (
        asked.request(body.format, body.bytes),
        &message.header.token,
    );
    // Later blocks repeat an Observe's attributes without the option that they belong to.
    let (again, selection) = match (asked.method, body.serial) {
        (Method::Fetch, serial) => (
            first.query(&[]),
            serial.map_or(Selection::Unknown, Selection::Body),
        ),
        _ if asked.preference() == Some(format::LINKS) => {
            // The only query that a Discover takes is `depth=` and a digit.
            let depth = asked.query().first().and_then(|it| it.bytes().last());
            (first, Selection::Links(depth))
        }
        _ => (first.query(&[]), Selection::Values),
    };
    let reader = |is_repeat| Reader {
        has_firmware,
        is_repeat,
    };
    let source = |engine: &mut Engine<'_>, offset, buffer: &mut [u8]| {
        Reply::of(&engine.handle(&again.window(offset), buffer, &mut reader(true)))
    };
    let wanted = &Representation {
        peer: *peer,
        path: asked.path,
        selection,
    };
    let mut reply = Reply::default();
    // Asking for nothing shows whether the server may still have it.
    let is_held = window::holds(cx, wanted, asked.preference(), &block)
        && source(&mut cx.engine, 0, &mut []).is_success();
    if !is_held {
        cx.core.window = None;
        reply = if is_copy || block.offset != 0 {
            source(&mut cx.engine, block.offset, cx.buffers.window)
        } else {
            if let Some(observe) = message.number(option::OBSERVE) {
                first = first.observe(observe, token.bytes());
                cx.forget_history(session, Some(token));
                // What is on its way is for the observation that this ends or replaces.
                session
                    .pending
                    .take_if(|it| it.operation == Operation::Notify && it.token == *token);
                session.observed_block = session.observed_block.min(block.size as u16);
            }
            Reply::of(
                &cx.engine
                    .handle(&first, cx.buffers.window, &mut reader(false)),
            )
        };
        if reply.total > block.size || (asked.block2.is_some() && reply.is_success()) {
            window::keep(
                cx,
                wanted,
                [asked.preference(); 2],
                block.offset,
                &reply,
                &source,
            );
        }
    }
    let payload = cx
        .buffers
        .reply
        .get_mut(sizes.reply_head()..)
        .unwrap_or_default();
    match &cx.core.window {
        Some(window) => window::cut(window, cx.buffers.window, block, &mut reply, payload),
        None => _ = bytes::copy(payload, 0, bytes::head(cx.buffers.window, reply.len)),
    }
    reply
}
