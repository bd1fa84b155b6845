//! Answering a server's requests.

mod change;
mod operation;
mod read;
mod request;
mod upload;

pub(crate) use change::handle;
pub(crate) use operation::Trigger;

use crate::coap::{Header, Kind, Message, code, option};
use crate::context::{BootstrapStage, Context};
use crate::event::{Cause, Event};
use crate::peer::Sender;
use crate::reply::Reply;
use crate::responder::{Duplicate, Row};
use crate::session::Session;

/// Acts on a request that is new, and answers it.
#[inline(never)]
pub(crate) fn answer(
    cx: &mut Context<'_>,
    session: &mut Session,
    from: &Sender,
    message: &Message<'_>,
) -> Option<Trigger> {
    let is_confirmable = message.header.kind == Kind::Confirmable;
    let (mut reply, mut trigger) = match message.bad_option() {
        Some(_) if !is_confirmable => return None,
        Some(number @ (option::PROXY_URI | option::PROXY_SCHEME)) => (
            Reply::refusal(code::NO_PROXY, Cause::BadOption(number)),
            None,
        ),
        Some(number) => (
            Reply::refusal(code::BAD_OPTION, Cause::BadOption(number)),
            None,
        ),
        None => operation::carry_out(cx, session, &from.peer, message, false),
    };
    if let Some(cause) = reply.cause {
        trigger = None;
        cx.report(Event::Refused {
            server: session.server,
            code: reply.code,
            cause,
        });
        let head = cx.core.settings.sizes.reply_head();
        let explain = cx.core.parts.explain.zip(cx.buffers.reply.get_mut(head..));
        reply.len = explain.map_or(0, |(explain, payload)| explain(&cause, payload));
    }
    let row = remember(cx, from, message, &reply);
    let is_unsaved = cx.core.saving.is_dirty && cx.core.bootstrap.stage != BootstrapStage::Running;
    if is_unsaved && reply.is_success() && reply.code != code::CONTENT {
        cx.responder.await_save(row);
    }
    respond(cx, from, &message.header, &reply, row);
    trigger
}

/// Deals with a message that has come before, and says whether it has.
#[inline(never)]
pub(crate) fn answer_copy(
    cx: &mut Context<'_>,
    mut session: Option<&mut Session>,
    from: &Sender,
    message: &Message<'_>,
) -> bool {
    let Some(duplicate) = cx.responder.deduplicate(from, message, cx.engine.now) else {
        return false;
    };
    // The server counts the time awake from the answer that it gets.
    if let Some(session) = &mut session {
        session.active_at = cx.now();
    }
    let Duplicate::Owed(row, mut reply) = duplicate else {
        return true;
    };
    if reply.code == code::CONTENT {
        // The table keeps no payload, and reading again does no harm.
        let (Some(session), observe) = (session, reply.observe) else {
            return true;
        };
        (reply, _) = operation::carry_out(cx, session, &from.peer, message, true);
        reply.observe = observe.filter(|_| reply.is_success());
    }
    respond(cx, from, &message.header, &reply, row);
    true
}

/// Notes a response to one of the client's requests, whose copies must be acknowledged too.
pub(crate) fn remember_response(cx: &mut Context<'_>, from: &Sender, message: &Message<'_>) {
    remember(cx, from, message, &Reply::default());
}

fn remember(cx: &mut Context<'_>, from: &Sender, message: &Message<'_>, reply: &Reply) -> Row {
    let expires = match message.header.kind {
        Kind::Confirmable => cx.expiry(),
        _ => cx.after(cx.core.settings.non_lifetime()),
    };
    (cx.responder).remember(&from.peer, &message.header, reply, cx.engine.now, expires)
}

fn respond(cx: &mut Context<'_>, to: &Sender, request: &Header, reply: &Reply, row: Row) {
    let (kind, id) = match request.kind {
        Kind::Confirmable => (Kind::Acknowledgement, request.id),
        _ => (Kind::NonConfirmable, cx.next_id()),
    };
    let header = Header {
        kind,
        code: reply.code,
        id,
        token: request.token,
    };
    let head = cx.core.settings.sizes.reply_head();
    let len = reply.assemble(cx.buffers.reply, head, &header, cx.engine.root);
    cx.responder.respond(&to.route, row, len);
}
