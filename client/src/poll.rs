//! Doing what is due, and finding what the driver must do next.

use crate::context::{Bootstrap, BootstrapStage, Context, Next, StatePart};
use crate::event::{Cause, Event};
use crate::image::Updating;
use crate::session::{Link, Phase, Session};
use crate::settings::{Accounts, NEVER};
use crate::{exchange, notify, receive, registration, roster};

pub(crate) fn poll(cx: &mut Context<'_>, sessions: &mut [Session]) -> Next {
    if let Some(next) = take_output(cx, sessions) {
        return next;
    }
    advance(cx, sessions);
    if let Some(next) = take_output(cx, sessions) {
        return next;
    } else if !cx.core.is_radio_asleep && may_sleep(cx, sessions) {
        cx.core.is_radio_asleep = true;
        cx.report(Event::Sleep {
            until: Some(cx.deadline).filter(|&time| time != NEVER),
        });
    }
    cx.core
        .events
        .pop()
        .map_or(Next::Idle(cx.deadline), Next::Event)
}

fn take_output(cx: &mut Context<'_>, sessions: &mut [Session]) -> Option<Next> {
    loop {
        let plain = take_plain_output(cx, sessions);
        match cx
            .core
            .parts
            .secure
            .map_or(plain, |secure| (secure.output)(cx, sessions, plain))
        {
            Some(Next::Again) => {}
            next => return next,
        }
    }
}

/// A response waits for the save of what its request has changed.
fn take_plain_output(cx: &mut Context<'_>, sessions: &mut [Session]) -> Option<Next> {
    if !cx.core.is_bootstrapping() {
        cx.core.saving.is_dirty |= core::mem::take(&mut cx.core.saving.is_requested);
    }
    if let (BootstrapStage::Checking, Some(part)) =
        (cx.core.bootstrap.stage, cx.core.parts.bootstrap)
    {
        (part.check_keys)(cx, sessions);
    }
    if let Some(event) = cx.core.events.pop() {
        return Some(Next::Event(event));
    }
    // Half a bootstrap is never saved, so what has changed waits for its end.
    if cx.core.saving.is_dirty && cx.core.bootstrap.stage != BootstrapStage::Running {
        let saving = &cx.core.saving;
        let differs = |state: &StatePart| saving.digest != Some((state.digest)(cx, sessions));
        if saving
            .part
            .is_some_and(|state| saving.has_overflowed || differs(state))
        {
            return Some(Next::Save);
        }
        (cx.core.saving.is_dirty, cx.core.saving.has_failed) = (false, false);
        cx.core.saving.is_installation_saved = cx.core.updating.is_installing();
        cx.responder.settle(None, cx.buffers.reply);
    }
    if let Some((answer, route)) = cx.responder.take_answer() {
        return Some(Next::Answer(answer, route));
    }
    let mut waiting = sessions
        .iter_mut()
        .filter(|it| it.has_output && cx.core.is_online)
        .peekable();
    if waiting.peek().is_some() && core::mem::take(&mut cx.core.is_radio_asleep) {
        cx.core.events.push(Event::Wake);
        return cx.core.events.pop().map(Next::Event);
    }
    let session =
        waiting.find(|it| it.address.is_none() || matches!(it.link, Link::Plain | Link::Up))?;
    session.has_output = false;
    Some(Next::Session(session.index.into()))
}

#[inline(never)]
fn advance(cx: &mut Context<'_>, sessions: &mut [Session]) {
    if let Some(bootstrap) = cx.core.parts.bootstrap {
        (bootstrap.advance)(cx, sessions);
    }
    if core::mem::take(&mut cx.core.wants_restart) {
        restart(cx, sessions);
        return advance(cx, sessions);
    }
    roster::end_lingering(cx, sessions);
    let is_registering = !cx.core.is_bootstrapping();
    if is_registering {
        roster::synchronize(cx, sessions);
        roster::call_up(cx, sessions);
    }
    let is_online = cx.core.is_online;
    for session in sessions.iter_mut().filter(|_| is_online) {
        if let Some(pending) = exchange::retransmit(cx, session) {
            receive::conclude(cx, session, &pending, Err(Cause::NoAnswer));
        }
        if is_registering {
            registration::advance(cx, session);
            if let Some(history) = cx.core.parts.history {
                (history.advance)(cx, session);
            }
            if let Some(send) = cx.core.parts.send {
                (send.advance)(cx, session);
            }
        }
    }
    // A session may just have got the address of a lingering one.
    roster::end_lingering(cx, sessions);
    notify::advance(cx, sessions);
    if let Some(firmware) = cx.core.parts.firmware {
        (firmware.advance)(cx, sessions);
    }
}

#[inline(never)]
fn restart(cx: &mut Context<'_>, sessions: &mut [Session]) {
    if core::mem::take(&mut cx.core.wants_clean_slate) {
        roster::clear(cx, sessions);
        cx.engine.clear_attributes();
        cx.engine.forget_unfinished();
        (cx.core.bootstrap, cx.core.updating) = (Bootstrap::NONE, Updating::IDLE);
        cx.core.saving.digest = cx
            .core
            .saving
            .part
            .map(|state| (state.digest)(cx, sessions));
    }
    for session in sessions
        .iter_mut()
        .filter(|it| it.is_account() && it.phase != Phase::Disabled)
    {
        cx.forget_observations(session, None);
        if session.phase != Phase::Open && !cx.core.is_bootstrapping() {
            (session.attempts, session.sequences, session.has_failed) = (0, 0, false);
            session.has_tried = false;
            session.address = None;
            session.enter(Phase::InLine, 0);
        }
    }
}

/// Whether the client is in queue mode, and no server may speak.
fn may_sleep(cx: &Context<'_>, sessions: &[Session]) -> bool {
    let is_quiet = |session: &Session| match session.phase {
        Phase::Free | Phase::InLine | Phase::Waiting | Phase::Disabled | Phase::Stopped => true,
        _ => session.is_asleep,
    };
    let is_queued = cx.core.settings.is_queued || sessions.iter().any(|it| it.told.is_queued);
    is_queued && sessions.iter().all(is_quiet) && cx.core.settings.accounts != Accounts::Open
}
