//! Keeping a session for each account, and the order in which they register.

use lwm2m_runtime::Path;

use crate::account::{self, server};
use crate::context::Context;
use crate::event::{Cause, Event, Operation};
use crate::session::{Link, Phase, Session};
use crate::settings::{Accounts, millis};

/// The Short Server ID of an account that is given in code, and of every caller in open mode.
pub(crate) const ONLY_SERVER: u16 = 1;

/// Gives a session's slot to another server, or to none.
#[inline(never)]
pub(crate) fn reassign(cx: &mut Context<'_>, session: &mut Session, server: u16, phase: Phase) {
    cx.forget_observations(session, None);
    let (marked_for, connected_to) = (session.marked_for, session.connected_to);
    cx.block1.end(cx.buffers.request, session.index.into());
    *session = Session::new(session.index, server, phase, cx.core.settings.version);
    session.marked_for = marked_for;
    session.connected_to = connected_to;
}

pub(crate) fn clear(cx: &mut Context<'_>, sessions: &mut [Session]) {
    for session in sessions {
        reassign(cx, session, 0, Phase::Free);
    }
}

/// Ends the connection of a bootstrap that is over, once no copy of its Finish can come.
pub(crate) fn end_lingering(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let Some(index) = sessions.iter().position(|it| it.phase == Phase::Lingering) else {
        return;
    };
    let Session { address, link, .. } = sessions[index];
    // Two connections cannot have one pair of ports.
    let is_in_the_way =
        |it: &Session| it.link == Link::Down && address.is_some_and(|own| it.is_at(&own));
    if link != Link::Up || sessions.iter().any(is_in_the_way) || cx.is_due(sessions[index].due) {
        reassign(cx, &mut sessions[index], 0, Phase::Free);
    }
}

fn fingerprint(cx: &Context<'_>, server: u16) -> Option<u32> {
    match cx.core.settings.accounts {
        Accounts::Objects => account::fingerprint(cx.set(), server),
        _ => Some(0),
    }
}

/// Ends the sessions whose accounts have changed or gone, and starts one for each new account.
pub(crate) fn synchronize(cx: &mut Context<'_>, sessions: &mut [Session]) {
    for session in sessions.iter_mut() {
        if session.is_account() && fingerprint(cx, session.server) != Some(session.fingerprint) {
            reassign(cx, session, 0, Phase::Free);
        }
    }
    let mut path = Path::ROOT;
    match cx.core.settings.accounts {
        Accounts::Open => {}
        Accounts::InCode => _ = admit(cx, sessions, ONLY_SERVER),
        Accounts::Objects => {
            let mut lacks_room = None;
            while let Some(settings) = cx
                .set()
                .next_instance(&mut path, &Path::object(server::OBJECT))
            {
                let server = account::server_of(settings);
                lacks_room = lacks_room.or(server.filter(|&server| !admit(cx, sessions, server)));
            }
            let can_bootstrap = account::find(
                cx.set(),
                account::security::OBJECT,
                account::BOOTSTRAP_SERVER,
            )
            .is_some();
            let trouble = match lacks_room {
                Some(server) => Some((server, Cause::NoRoom)),
                None if can_bootstrap || sessions.iter().any(Session::is_account) => None,
                None => Some((0, Cause::NoAccount)),
            };
            let was_reported =
                core::mem::replace(&mut cx.core.has_reported_no_account, trouble.is_some());
            if let (Some((server, cause)), false) = (trouble, was_reported) {
                cx.report(Event::Failed {
                    server,
                    operation: Operation::Register,
                    cause,
                });
            }
        }
    }
    // A server that still has an account is still owed its readings.
    for session in sessions
        .iter_mut()
        .filter(|it| it.phase != Phase::Lingering)
    {
        let old = core::mem::replace(&mut session.marked_for, session.server);
        if let Some(send) = cx
            .core
            .parts
            .send
            .filter(|_| old != 0 && old != session.server)
        {
            (send.forget)(cx, session);
        }
    }
}

/// Starts a session for a whole account that has none. It is false if there is no room.
fn admit(cx: &mut Context<'_>, sessions: &mut [Session], server: u16) -> bool {
    let is_known = sessions
        .iter()
        .any(|it| it.is_live() && it.server == server);
    let Some(fingerprint) = fingerprint(cx, server).filter(|_| !is_known) else {
        return true;
    };
    let is_lingering = |it: &Session| it.phase == Phase::Lingering;
    let free = sessions
        .iter_mut()
        .filter(|it| !it.is_live() || is_lingering(it));
    let free = free.min_by_key(|it| (it.marked_for != server, is_lingering(it), it.marked_for));
    free.map(|session| {
        let grace = cx.core.settings.two_retransmissions();
        if is_lingering(session) && !cx.is_due(session.active_at.saturating_add(grace)) {
            return;
        }
        reassign(cx, session, server, Phase::InLine);
        session.fingerprint = fingerprint;
    })
    .is_some()
}

/// Lets each session start that no earlier one in the order holds back.
#[inline(never)]
pub(crate) fn call_up(cx: &Context<'_>, sessions: &mut [Session]) {
    let holds_back = |session: &&Session| {
        let blocks = cx.setting(session, server::FAILURE_BLOCKS) == Some(1);
        let is_through = session.has_tried && (session.has_registered || !blocks);
        session.is_account() && !is_through && session.phase != Phase::Disabled
    };
    let orders = sessions
        .iter()
        .filter(holds_back)
        .filter_map(|it| cx.setting(it, server::ORDER));
    let first = orders.min().unwrap_or(u32::MAX);
    for session in sessions {
        if session.phase == Phase::InLine
            && cx.setting(session, server::ORDER).unwrap_or(0) <= first
        {
            let delay = cx
                .setting(session, server::INITIAL_DELAY)
                .filter(|_| !cx.core.has_old_accounts && !session.has_registered);
            session.enter(Phase::Waiting, cx.after(millis(delay.unwrap_or(0))));
        }
    }
}
