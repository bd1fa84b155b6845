//! Sending notifications: one at a time for each server.

use lwm2m_runtime::__private::{Due, Engine};
use lwm2m_runtime::Path;

use crate::coap::{Block, Header, Kind, Token};
use crate::context::{Context, Representation, Selection, outbox, outbox_payload};
use crate::event::{Cause, Operation};
use crate::reply::Reply;
use crate::session::{Phase, Session};
use crate::{exchange, registration, window};

/// The first notification in each span of 2^26 ms, or 18.6 hours, is confirmable. RFC 7641 asks for
/// one a day.
const SPAN_BITS: u32 = 26;

/// Looks at every observation, and sends, stores or holds back those that are due.
#[inline(never)]
pub(crate) fn advance(cx: &mut Context<'_>, sessions: &mut [Session]) {
    // Starting after the last one sent keeps a value that always changes from starving the rest.
    let (count, first) = (cx.engine.row_count(), cx.core.turn);
    for index in (first..count).chain(0..first) {
        let Some(due) = &cx.engine.examine(index) else {
            continue;
        };
        let Some(session) = sessions.iter_mut().find(|it| it.caller() == due.caller()) else {
            continue;
        };
        if cx
            .core
            .parts
            .history
            .is_some_and(|history| (history.store)(cx, session, due))
            || !cx.core.is_online
        {
            continue;
        } else if session.is_asleep && cx.core.settings.wakes_to_notify {
            session.wants_update = true;
            registration::advance(cx, session);
        } else if session.is_idle()
            && cx.is_due(session.quiet_until)
            && send(cx, session, due).is_some()
        {
            cx.core.turn = index + 1;
        }
    }
    cx.engine.end_round();
    let wake = cx.engine.next_wake();
    cx.is_due(wake);
}

#[inline(never)]
fn send(cx: &mut Context<'_>, session: &mut Session, due: &Due) -> Option<()> {
    let payload = outbox_payload(cx.buffers.outboxes, &cx.core.settings.sizes, session);
    let mut reply = Reply::of(&cx.engine.notify(due, payload)?);
    reply.max_age = reply.observe.and(due.pmax);
    if reply.total > reply.len.min(session.observed_block.into()) {
        first_block(cx, session, due, &mut reply);
    }
    let is_confirmable =
        due.confirmable != Some(false) || due.sent_at >> SPAN_BITS != cx.now() >> SPAN_BITS;
    transmit(
        cx,
        session,
        Token::new(due.token()),
        is_confirmable || !reply.is_success(),
        &reply,
    );
    Some(())
}

/// The server reads the other blocks of a large notification with plain requests.
fn first_block(
    cx: &mut Context<'_>,
    session: &Session,
    due: &Due,
    reply: &mut Reply,
) -> Option<()> {
    let source = |engine: &mut Engine<'_>, offset, buffer: &mut [u8]| {
        Reply::of(&engine.observed(due, offset, buffer))
    };
    let whole = source(&mut cx.engine, 0, cx.buffers.window);
    let of = &Representation {
        peer: session.peer()?,
        path: due.target,
        // An Observe-Composite's body is not kept, so each later block is made anew.
        selection: match due.target {
            Path::ROOT => Selection::Unknown,
            _ => Selection::Values,
        },
    };
    window::keep(cx, of, [None, Some(due.format)], 0, &whole, &source);
    let sizes = &cx.core.settings.sizes;
    let payload = outbox_payload(cx.buffers.outboxes, sizes, session);
    window::cut(
        cx.core.window.as_ref()?,
        cx.buffers.window,
        Block::first(sizes.block.min(session.observed_block.into())),
        reply,
        payload,
    );
    Some(())
}

/// Sends a notification whose payload stands in the session's buffer.
pub(crate) fn transmit(
    cx: &mut Context<'_>,
    session: &mut Session,
    token: Token,
    is_confirmable: bool,
    reply: &Reply,
) {
    let kind = if is_confirmable {
        Kind::Confirmable
    } else {
        Kind::NonConfirmable
    };
    let header = Header {
        kind,
        code: reply.code,
        id: cx.next_id(),
        token,
    };
    let sizes = &cx.core.settings.sizes;
    let buffer = outbox(cx.buffers.outboxes, sizes, session);
    let len = reply.assemble(buffer, sizes.request_head(), &header, &[]);
    exchange::transmit(cx, session, Operation::Notify, &header, len);
    if !is_confirmable {
        let mut moving = Some((header.id, token));
        session
            .unconfirmed
            .iter_mut()
            .for_each(|slot| core::mem::swap(slot, &mut moving));
        session.quiet_until = cx.after(session.round_trip.into());
    }
}

/// Takes the Acknowledgement of a notification, its Reset, or silence.
pub(crate) fn conclude(
    cx: &mut Context<'_>,
    session: &mut Session,
    token: &Token,
    failure: Option<Cause>,
) {
    match failure {
        None => {
            if let Some(history) = cx.core.parts.history {
                (history.delivered)(cx, session);
            }
        }
        // The server cannot know that the observation has ended, unless the client registers again.
        Some(cause) if cause.is_silence() && session.phase == Phase::Registered => {
            cx.report_failure(session, Operation::Notify, &cause);
            session.address = None;
            session.enter(Phase::Waiting, 0);
        }
        Some(_) => cx.forget_observations(session, Some(token)),
    }
}
