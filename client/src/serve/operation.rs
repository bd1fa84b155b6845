//! Choosing what a request does, and what the client itself must do about it.

use lwm2m_runtime::handler::Method;

use super::request::Asked;
use super::{change, read, upload};
use crate::account::{self, BOOTSTRAP_SERVER, server};
use crate::block1::{Body, Incoming};
use crate::coap::{Message, code, option};
use crate::context::Context;
use crate::event::Cause;
use crate::peer::Peer;
use crate::reply::Reply;
use crate::session::{Phase, Session};

/// An action of the Server object, and the server whose instance it is in.
pub(crate) struct Trigger {
    pub(crate) server: u16,
    pub(crate) resource: u16,
}

/// A read that `is_copy` has no effect.
pub(super) fn carry_out(
    cx: &mut Context<'_>,
    session: &mut Session,
    peer: &Peer,
    message: &Message<'_>,
    is_copy: bool,
) -> (Reply, Option<Trigger>) {
    if session.server == BOOTSTRAP_SERVER {
        (session.phase, session.due) = (Phase::Bootstrapping, cx.expiry());
        if message.header.code == code::POST && message.values(option::URI_PATH).eq([b"bs"]) {
            return (finish(cx, session), None);
        }
    }
    let asked = &match Asked::of(message, session, cx.engine.root) {
        Ok(asked) => asked,
        Err((code, cause)) => return (Reply::refusal(code, cause), None),
    };
    cx.engine.speak(session.version);
    let incoming = &Incoming {
        place: session.index.into(),
        peer: *peer,
        path: asked.path,
        message,
        expires: cx.expiry(),
    };
    cx.block1.expire(cx.buffers.request, cx.engine.now);
    let block = asked
        .block1
        .filter(|block| block.has_more || block.offset != 0);
    if let (Some(block), false) = (&block, is_copy)
        && let Some(reply) = upload::take_block(cx, incoming, asked, block)
    {
        return (reply, None);
    }
    let buffer = core::mem::take(&mut cx.buffers.request);
    let body = body_of(cx, buffer, incoming, asked, block.is_some());
    let (mut reply, is_kept) = match asked.is_read() {
        true => (
            read::read(cx, session, peer, asked, message, &body, is_copy),
            body.serial.is_some(),
        ),
        false => {
            let request = asked.request(body.format, body.bytes);
            (change::handle(cx, incoming.place, &request, None), false)
        }
    };
    if is_kept {
        cx.block1
            .used(incoming, reply.block2.is_some_and(|it| it.has_more));
    } else if block.is_some() && !is_copy {
        cx.block1.end(buffer, incoming.place);
    }
    cx.buffers.request = buffer;
    reply.block1 = asked.block1.filter(|_| reply.is_success());
    if asked.method == Method::Put && !asked.query().is_empty() {
        cx.core.saving.is_dirty |= reply.is_success();
    }
    let trigger = trigger(cx, asked).filter(|_| reply.is_success());
    match &trigger {
        Some(Trigger {
            resource: server::BOOTSTRAP_TRIGGER,
            ..
        }) if !cx.can_bootstrap() => (
            Reply::refusal(code::METHOD_NOT_ALLOWED, Cause::NoAccount),
            None,
        ),
        _ => (reply, trigger),
    }
}

/// The payload of a request: what has been gathered for it, or else its message's.
fn body_of<'b>(
    cx: &mut Context<'_>,
    buffer: &'b mut [u8],
    incoming: &Incoming<'b>,
    asked: &Asked<'_>,
    is_gathered: bool,
) -> Body<'b> {
    let message = incoming.message;
    let is_fetch = asked.method == Method::Fetch;
    let is_later_block = asked.block2.is_some_and(|it| it.offset != 0);
    // The later requests for a FETCH's response may lack its body (RFC 7959, 2.7).
    let is_meant = |kept: Body<'_>| {
        let is_same = kept.bytes == message.payload && kept.format == message.content_format();
        is_gathered || (is_fetch && is_later_block && (is_same || message.payload.is_empty()))
    };
    let mut own = Body {
        format: message.content_format(),
        bytes: message.payload,
        serial: None,
    };
    if cx.block1.body(buffer, incoming).is_some_and(is_meant) {
        return cx.block1.body(buffer, incoming).unwrap_or(own);
    } else if is_fetch && !is_gathered && !own.bytes.is_empty() {
        own.serial = cx.block1.keep(buffer, incoming);
    }
    own
}

fn finish(cx: &mut Context<'_>, session: &mut Session) -> Reply {
    cx.core.bootstrap.pack_etag = None;
    let finished = cx.core.parts.bootstrap.map(|part| (part.finish)(cx));
    if let Some(Err(cause)) = finished {
        session.await_repair(cx.now(), &cx.core.settings);
        return Reply::refusal(code::NOT_ACCEPTABLE, cause);
    }
    Reply::bare(code::CHANGED)
}

fn trigger(cx: &Context<'_>, asked: &Asked<'_>) -> Option<Trigger> {
    let (Method::Post, &[server::OBJECT, _, resource]) = (asked.method, &*asked.path.ids()) else {
        return None;
    };
    let server = account::server_of(cx.set().instance(&asked.path)?)?;
    Some(Trigger { server, resource })
}
