//! What a datagram is, whose it is, and where it goes.

use crate::account::server;
use crate::coap::{Kind, Message, code};
use crate::context::{Answer, BootstrapStage, Context};
use crate::event::{Cause, Operation};
use crate::peer::{Peer, Route, Sender};
use crate::roster::{self, ONLY_SERVER};
use crate::serve::{self, Trigger};
use crate::session::{Pending, Phase, Session};
use crate::settings::Accounts;
use crate::{notify, registration};

/// The least that a round trip counts as, in milliseconds, so that a Reset can keep up.
const SHORTEST_ROUND_TRIP: u32 = 50;

/// Takes a message, which may have come through a connection.
pub(crate) fn receive(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    route: &Route,
    datagram: &[u8],
) {
    let secured = route
        .connection
        .and_then(|index| sessions.get(usize::from(index)));
    let from = &Sender {
        peer: Peer::new(&route.address, secured.map(|session| session.server)),
        route: *route,
    };
    if cx.core.is_radio_asleep || !cx.core.is_online {
        return;
    }
    let parsed = Message::parse(datagram);
    let mut session = session_of(cx, sessions, route, parsed.as_ref().ok());
    // A copy may come after its session has ended, as that of a Bootstrap-Finish does.
    if let Ok(message) = &parsed
        && matches!(
            message.header.kind,
            Kind::Confirmable | Kind::NonConfirmable
        )
        && serve::answer_copy(
            cx,
            session.as_deref_mut().filter(|it| takes_requests(it)),
            from,
            message,
        )
    {
        return;
    }
    let Some(session) = session.filter(|session| !session.is_asleep) else {
        return;
    };
    let mut empty = None;
    match &parsed {
        Err(id) => empty = id.map(|id| (Kind::Reset, id)),
        Ok(message) if message.is_request() => {
            let stage = cx.core.bootstrap.stage;
            let is_finishing =
                matches!(stage, BootstrapStage::Checking | BootstrapStage::Finishing);
            if takes_requests(session) && !is_finishing {
                session.active_at = cx.now();
                if let Some(trigger) = serve::answer(cx, session, from, message) {
                    act_on(cx, sessions, &trigger);
                }
            }
        }
        Ok(message) => {
            let is_taken = take_answer(cx, session, message);
            if message.header.kind == Kind::Confirmable {
                empty = Some((
                    if is_taken {
                        Kind::Acknowledgement
                    } else {
                        Kind::Reset
                    },
                    message.header.id,
                ));
                if is_taken {
                    serve::remember_response(cx, from, message);
                }
            }
        }
    }
    if let Some((kind, id)) = empty {
        cx.responder.send_empty(route, kind, id);
    }
}

fn takes_requests(session: &Session) -> bool {
    matches!(
        session.phase,
        Phase::Registered | Phase::Open | Phase::HoldingOff | Phase::Bootstrapping
    )
}

/// Two accounts may have one address. A response then goes by its token or ID, and a request to the first.
#[inline(never)]
fn session_of<'s>(
    cx: &mut Context<'_>,
    sessions: &'s mut [Session],
    route: &Route,
    message: Option<&Message<'_>>,
) -> Option<&'s mut Session> {
    let from = &route.address;
    let is_meant = |session: &Session| match message {
        Some(message) if message.is_request() => takes_requests(session),
        Some(message) => session
            .pending
            .is_some_and(|pending| answers(message, &pending)),
        None => false,
    };
    let is_sender = |it: &Session| it.is_at(from) && it.connection() == route.connection;
    let index = (sessions.iter().position(|it| is_sender(it) && is_meant(it)))
        .or_else(|| sessions.iter().position(is_sender));
    if index.is_some()
        || route.connection.is_some()
        || cx.core.settings.accounts != Accounts::Open
        || !from.ip().to_canonical().is_loopback()
    {
        return sessions.get_mut(index?);
    }
    // A new caller takes the place of the one that has been quiet longest, and an observer's last.
    let session = sessions.iter_mut().min_by_key(|it| {
        (
            it.is_live(),
            !it.is_account(),
            cx.engine.is_observing(it.caller()),
            it.active_at,
        )
    })?;
    roster::reassign(cx, session, ONLY_SERVER, Phase::Open);
    (session.address, session.active_at) = (Some(*from), cx.now());
    Some(session)
}

fn answers(message: &Message<'_>, pending: &Pending) -> bool {
    let header = &message.header;
    let is_receipt = matches!(header.kind, Kind::Acknowledgement | Kind::Reset);
    match header.code {
        code::EMPTY => is_receipt && header.id == pending.id,
        _ => {
            pending.operation != Operation::Notify
                && header.token == pending.token
                && (!is_receipt || header.id == pending.id)
                && message.bad_option().is_none()
        }
    }
}

/// Takes a response, an Acknowledgement or a Reset, and says whether it was awaited.
#[inline(never)]
fn take_answer(cx: &mut Context<'_>, session: &mut Session, message: &Message<'_>) -> bool {
    let header = &message.header;
    let Some(mut pending) = session.pending.take_if(|pending| answers(message, pending)) else {
        let unconfirmed = session
            .unconfirmed
            .iter()
            .flatten()
            .find(|(id, _)| *id == header.id);
        if let (Kind::Reset, Some((_, token))) = (header.kind, unconfirmed) {
            cx.forget_observations(session, Some(token));
        }
        return false;
    };
    (session.active_at, session.has_output) = (cx.now(), false);
    if pending.retransmissions == 0 && !pending.is_acknowledged {
        session.round_trip =
            (cx.now().saturating_sub(pending.sent_at) as u32).max(SHORTEST_ROUND_TRIP);
    }
    if header.kind == Kind::Reset {
        conclude(cx, session, &pending, Err(Cause::Reset));
    } else if header.code != code::EMPTY || pending.operation == Operation::Notify {
        conclude(cx, session, &pending, Ok(message));
    } else {
        if !core::mem::replace(&mut pending.is_acknowledged, true) {
            pending.due = cx.expiry();
        }
        session.pending = Some(pending);
    }
    true
}

/// Hands the end of an exchange to its operation.
pub(crate) fn conclude(
    cx: &mut Context<'_>,
    session: &mut Session,
    pending: &Pending,
    answer: Answer<'_>,
) {
    let parts = cx.core.parts;
    match (pending.operation, parts.bootstrap, parts.send) {
        (Operation::Notify, ..) => notify::conclude(cx, session, &pending.token, answer.err()),
        (Operation::Download, ..) => {
            _ = parts.firmware.map(|it| (it.conclude)(cx, session, answer))
        }
        (Operation::Send, _, Some(send)) => (send.conclude)(cx, session, answer),
        (operation @ (Operation::Bootstrap | Operation::BootstrapPack), Some(bootstrap), _) => {
            (bootstrap.conclude)(cx, session, operation, answer);
        }
        (operation, ..) => registration::conclude(cx, session, operation, answer),
    }
}

fn act_on(cx: &mut Context<'_>, sessions: &mut [Session], trigger: &Trigger) {
    for session in sessions.iter_mut().filter(|it| it.server == trigger.server) {
        session.wants_update |= trigger.resource == server::UPDATE_TRIGGER;
        session.wants_disable |= trigger.resource == server::DISABLE;
    }
    if trigger.resource == server::BOOTSTRAP_TRIGGER {
        cx.core.bootstrap.stage = BootstrapStage::Wanted;
    }
}
