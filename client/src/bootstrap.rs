//! Bootstrap: when one begins, asking for it, and how it ends.
//!
//! It takes one session, and the others end. The old accounts are kept aside until the new
//! ones are whole and saved.

use lwm2m_runtime::handler::{Caller, Method, Request as HandlerRequest};
use lwm2m_runtime::link_format::Lwm2mVersion;
use lwm2m_runtime::{Path, Value};

use crate::account::{self, BOOTSTRAP_SERVER, SINGLE, security, server};
use crate::bytes;
use crate::coap::{Block, Message, Options, Token, code, format, option};
use crate::context::{Answer, BootstrapPart, BootstrapStage, Context};
use crate::dtls::DtlsError;
use crate::event::{Cause, Event, Operation};
use crate::exchange::{self, Request};
use crate::session::{Link, Phase, Session};
use crate::settings::{NEVER, millis};
use crate::{roster, serve, state};

pub(crate) const PART: &BootstrapPart = &BootstrapPart {
    advance,
    conclude,
    finish,
    check_keys,
    note_request,
};

const PACK_FORMATS: &[u16] = &[format::SENML_CBOR, format::SENML_JSON, format::LWM2M_CBOR];
const PREFERRED_FORMATS: &[u16] = &[format::TLV, format::SENML_CBOR, format::SENML_JSON];

fn advance(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let is_stopping = cx.core.is_closing || cx.core.wants_restart;
    if let (true, Some(session)) = (cx.core.is_bootstrapping(), own(sessions)) {
        match session.phase {
            _ if cx.core.bootstrap.stage == BootstrapStage::Finishing => {
                match cx.core.saving.has_failed {
                    true => fail(cx, session, &Cause::Storage),
                    false => complete(cx, session),
                }
            }
            _ if is_stopping => roll_back(cx, session),
            _ if !cx.core.is_online => {}
            Phase::Resolving if session.address.is_some() => {
                let hold_off = cx.setting(session, security::HOLD_OFF).unwrap_or(0);
                session.enter(Phase::HoldingOff, cx.after(millis(hold_off)));
                advance(cx, sessions);
            }
            _ if session.pending.is_some() || !cx.is_due(session.due) => {}
            Phase::Resolving => fail(cx, session, &Cause::UnknownHost),
            Phase::HoldingOff => {
                session.enter(Phase::Bootstrapping, NEVER);
                ask(cx, session, session.version >= Lwm2mVersion::V1_2);
            }
            _ => fail(cx, session, &Cause::NoFinish),
        }
    } else if let Some((account, _)) = account::find(cx.set(), security::OBJECT, BOOTSTRAP_SERVER) {
        roster::synchronize(cx, sessions);
        let is_wanted = cx.core.bootstrap.stage == BootstrapStage::Wanted;
        let is_lingering = sessions.iter().any(|it| it.phase == Phase::Lingering);
        let may_begin = cx.core.is_online && !is_stopping && (is_wanted || !is_lingering);
        if may_begin
            && (is_wanted || (is_needed(cx, sessions) && cx.is_due(cx.core.bootstrap.not_before)))
        {
            begin(cx, sessions);
        } else if sessions.iter().any(Session::is_account) {
            purge(cx, &account);
        }
    }
}

/// The session that it takes: one that no readings are marked for, if there is any.
fn own(sessions: &mut [Session]) -> Option<&mut Session> {
    sessions.iter_mut().min_by_key(|it| it.marked_for != 0)
}

/// Whether there is no server account, or the registrations have failed as resource 16 says.
#[inline(never)]
fn is_needed(cx: &mut Context<'_>, sessions: &[Session]) -> bool {
    let live = || sessions.iter().filter(|session| session.is_account());
    if live().count() != 0 && live().all(|session| session.phase == Phase::Registered) {
        (cx.core.bootstrap.attempts, cx.core.bootstrap.not_before) = (0, 0);
    }
    let is_hopeless = live().all(|session| session.has_failed || session.phase == Phase::InLine);
    let asks = |session: &Session| {
        cx.setting(session, server::BOOTSTRAP_ON_FAILURE)
            .map_or(is_hopeless, |it| it != 0)
    };
    live().count() == 0 || live().any(|session| session.has_failed && asks(session))
}

/// Deletes the bootstrap server's account once its time is up.
fn purge(cx: &mut Context<'_>, account: &Path) {
    let timeout = account::setting(cx.set(), BOOTSTRAP_SERVER, security::ACCOUNT_TIMEOUT)
        .filter(|&it| it != 0);
    let end = timeout.map_or(NEVER, |seconds| cx.after(millis(seconds)));
    let end = *cx.core.bootstrap.purge_at.get_or_insert(end);
    if cx.is_due(end) {
        cx.core.saving.is_dirty |= cx.engine.set_mut().remove(account);
        cx.core.bootstrap.purge_at = Some(NEVER);
    }
}

#[inline(never)]
fn begin(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let (backup, mut len) = (core::mem::take(&mut cx.buffers.backup), 0);
    state::describe(cx, &mut |entry| {
        entry.write(&mut |part| {
            bytes::copy(backup, len, part);
            len += part.len();
        });
    });
    let fits = len <= backup.len();
    (cx.buffers.backup, cx.core.bootstrap.backup_len) = (backup, len);
    cx.core.bootstrap.attempts = cx.core.bootstrap.attempts.saturating_add(1);
    if !fits {
        back_off(cx);
        return cx.report(Event::Failed {
            server: BOOTSTRAP_SERVER,
            operation: Operation::Bootstrap,
            cause: Cause::NoRoom,
        });
    }
    roster::clear(cx, sessions);
    cx.core.bootstrap.stage = BootstrapStage::Running;
    cx.report(Event::Bootstrapping);
    cx.core.bootstrap.oscore = None;
    if let Some(session) = own(sessions)
        && let Err(cause) = exchange::resolve(cx, session)
    {
        fail(cx, session, &cause);
    }
}

/// Asks for a Pack where that is wanted and possible, or else sends a Bootstrap-Request.
fn ask(cx: &mut Context<'_>, session: &mut Session, wants_pack: bool) {
    let pack = cx.first_format(PACK_FORMATS).filter(|_| wants_pack);
    let names_format = session.version > Lwm2mVersion::V1_0 && session.concessions == 0;
    let preferred = cx
        .first_format(PREFERRED_FORMATS)
        .filter(|_| names_format && pack.is_none());
    let next = Some(session.block).filter(|_| pack.is_some() && session.pack_len != 0);
    let first = Block::first(cx.core.settings.sizes.block);
    let options = |out: &mut Options<'_>, endpoint: &[u8]| {
        out.joined(option::URI_QUERY, b"ep=", endpoint);
        if let Some(format) = preferred {
            out.decimal(option::URI_QUERY, b"pct=", format.into());
        }
        out.number(option::ACCEPT, pack.map(u32::from));
        // A block that is smaller than the default must be asked for.
        out.number(
            option::BLOCK2,
            next.or(pack.and(Some(first)).filter(|it| it.size < 1024))
                .map(Block::to_option),
        );
    };
    let request = match pack {
        Some(_) => (Operation::BootstrapPack, code::GET, &b"bspack"[..]),
        None => (Operation::Bootstrap, code::POST, &b"bs"[..]),
    };
    exchange::rewind(cx, session);
    let request = Request {
        operation: request.0,
        method: request.1,
        path: Some(request.2),
        body: None,
        options: &options,
    };
    if let Err(cause) = exchange::request(cx, session, &request) {
        fail(cx, session, &cause);
    }
}

fn conclude(cx: &mut Context<'_>, session: &mut Session, operation: Operation, answer: Answer<'_>) {
    let answer = exchange::success(answer);
    // Its requests set a time, and show that the Bootstrap-Request has arrived.
    let has_spoken = session.due != NEVER;
    match answer {
        _ if has_spoken => {}
        _ if operation == Operation::BootstrapPack => {
            match answer.and_then(|response| take_pack(cx, session, response)) {
                Ok(true) => {}
                Ok(false) => ask(cx, session, true),
                Err(cause) => give_up_pack(cx, session, &cause),
            }
        }
        Ok(_) => session.due = cx.expiry(),
        // Some servers refuse a preferred format that they lack, or the parameter itself.
        Err(Cause::Code(code::BAD_REQUEST | code::UNSUPPORTED_FORMAT))
            if session.concessions == 0 && session.version > Lwm2mVersion::V1_0 =>
        {
            session.concessions = 1;
            ask(cx, session, false);
        }
        Err(cause) => fail(cx, session, &cause),
    }
}

fn give_up_pack(cx: &mut Context<'_>, session: &mut Session, cause: &Cause) {
    cx.report_failure(session, Operation::BootstrapPack, cause);
    restore_accounts(cx);
    ask(cx, session, false);
}

/// Takes a block of a Pack, and says whether that was all of it.
#[inline(never)]
fn take_pack(
    cx: &mut Context<'_>,
    session: &mut Session,
    response: &Message<'_>,
) -> Result<bool, Cause> {
    let (block, payload) = (response.block(option::BLOCK2), response.payload);
    let format = response
        .content_format()
        .filter(|it| PACK_FORMATS.contains(it))
        .ok_or(Cause::Protocol)?;
    let etag = Token::new(response.values(option::ETAG).next().unwrap_or_default());
    let is_same = cx.core.bootstrap.pack_etag.replace(etag) == Some(etag);
    let Some(mut block) = block.filter(|block| block.has_more || block.offset != 0) else {
        return apply_pack(cx, format, payload).map(|()| true);
    };
    if block.offset != 0 && (!is_same || block.offset != session.pack_len) {
        session.pack_len = 0;
        // It has changed on the way. It may start again a few times.
        session.attempts += 1;
        return if session.attempts <= 3 {
            Ok(false)
        } else {
            Err(Cause::Protocol)
        };
    } else if block.has_more && payload.len() != block.size {
        return Err(Cause::Protocol);
    } else if !bytes::copy(cx.buffers.request, block.offset, payload) {
        return Err(Cause::NoRoom);
    }
    let len = block.offset + payload.len();
    if core::mem::take(&mut block.has_more) {
        session.pack_len = len;
        session.block = Block {
            offset: len,
            ..block
        };
        return Ok(false);
    }
    let buffer = core::mem::take(&mut cx.buffers.request);
    let applied = apply_pack(cx, format, bytes::head(buffer, len));
    cx.buffers.request = buffer;
    applied.map(|()| true)
}

/// A Pack replaces the instances of each object that it holds.
fn apply_pack(cx: &mut Context<'_>, format: u16, pack: &[u8]) -> Result<(), Cause> {
    let mut object = Path::ROOT;
    while let Some(next) = cx.engine.next_object_in(format, pack, object) {
        object = next;
        let delete = HandlerRequest::new(Caller::Bootstrap, Method::Delete, object);
        serve::handle(cx, 0, &delete, None)
            .cause
            .map_or(Ok(()), Err)?;
    }
    let write = HandlerRequest::new(Caller::Bootstrap, Method::Put, Path::ROOT).body(format, pack);
    serve::handle(cx, 0, &write, None)
        .cause
        .map_or(Ok(()), Err)?;
    finish(cx)
}

/// A Write skips a resource that the struct lacks, which must not turn OSCORE into plain CoAP.
fn note_request(cx: &mut Context<'_>, request: &HandlerRequest<'_>) {
    let set = cx.engine.set();
    let lacks_field = |path: &Path| {
        (set.instance(path)).is_some_and(|account| account.find(security::OSCORE).is_none())
    };
    let written = cx
        .engine
        .link_in(request, security::OBJECT, security::OSCORE);
    cx.core.bootstrap.oscore =
        (cx.core.bootstrap.oscore.filter(lacks_field)).or(written.filter(lacks_field));
}

/// Checks the new accounts. They count once they are saved.
fn finish(cx: &mut Context<'_>) -> Result<(), Cause> {
    // Whether an account needs its keys depends on its mode, and is checked with that.
    let is_needed = |path: &Path| {
        !matches!(
            *path.ids(),
            [
                security::OBJECT,
                _,
                security::IDENTITY..=security::SECRET_KEY
            ]
        )
    };
    let checked = cx.engine.lacks(is_needed).map_or(Ok(()), Err);
    let checked = checked.and_then(|()| account::check(cx.set(), cx.core.session_count.into()));
    let checked = checked.and(cx.core.bootstrap.oscore.map_or(Ok(()), Err));
    checked.map_err(Cause::Inconsistent)?;
    if let Some(date) = cx.date().map(Value::Time) {
        let mut path = Path::ROOT;
        while cx
            .set()
            .next_instance(&mut path, &Path::object(server::OBJECT))
            .is_some()
        {
            let field = cx
                .engine
                .set_mut()
                .field_mut(&account::resource_of(&path, server::LAST_BOOTSTRAPPED));
            _ = field.map(|field| field.offer_whole(SINGLE, &date, true));
        }
    }
    if !state::room_for_accounts(cx) {
        return Err(Cause::NoRoom);
    }
    (cx.core.bootstrap.stage, cx.core.saving.is_dirty) = (BootstrapStage::Checking, true);
    Ok(())
}

/// Has the back end check each account's keys. It could not while it lent the message to be read.
fn check_keys(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let (mut path, mut checked) = (Path::ROOT, Ok(()));
    while checked.is_ok()
        && let Some(account) = cx
            .set()
            .next_instance(&mut path, &Path::object(security::OBJECT))
    {
        let is_plain = account::number(account, security::MODE) == Some(security::NO_SECURITY);
        checked = match (account::server_of(account), cx.core.parts.secure) {
            _ if is_plain => Ok(()),
            (Some(server), Some(secure)) => match (secure.check)(cx, server) {
                // The bootstrap's own connection may be all that is in the way.
                Err(DtlsError::NoMemory) => Ok(()),
                checked => checked.map_err(Cause::Dtls),
            },
            _ => Err(Cause::NoDtls),
        };
    }
    let (Err(cause), Some(session)) = (checked, own(sessions)) else {
        cx.engine.forget_unfinished();
        cx.core.bootstrap.stage = BootstrapStage::Finishing;
        cx.core.saving.digest = None;
        return;
    };
    cx.core.bootstrap.stage = BootstrapStage::Running;
    if cx.core.bootstrap.pack_etag.is_some() {
        return give_up_pack(cx, session, &cause);
    }
    let code = code::NOT_ACCEPTABLE;
    cx.responder.settle(Some(code), cx.buffers.reply);
    session.await_repair(cx.now(), &cx.core.settings);
    cx.report(Event::Refused {
        server: BOOTSTRAP_SERVER,
        code,
        cause,
    });
}

fn complete(cx: &mut Context<'_>, session: &mut Session) {
    back_off(cx);
    (cx.core.bootstrap.purge_at, cx.core.has_old_accounts) = (None, false);
    // The answer to the Finish may be lost, and its copies need the connection (RFC 7252, 4.5).
    match session.link == Link::Up && cx.core.bootstrap.pack_etag.is_none() {
        true => session.enter(Phase::Lingering, cx.after(cx.core.settings.transmit_span())),
        false => roster::reassign(cx, session, 0, Phase::Free),
    }
    cx.report(Event::Bootstrapped);
}

fn fail(cx: &mut Context<'_>, session: &mut Session, cause: &Cause) {
    cx.report_failure(session, Operation::Bootstrap, cause);
    roll_back(cx, session);
}

fn roll_back(cx: &mut Context<'_>, session: &mut Session) {
    back_off(cx);
    // After a factory reset, the old accounts must not come back.
    if !cx.core.wants_clean_slate {
        restore_accounts(cx);
    }
    roster::reassign(cx, session, 0, Phase::Free);
}

fn restore_accounts(cx: &mut Context<'_>) {
    cx.core.bootstrap.oscore = None;
    let backup = core::mem::take(&mut cx.buffers.backup);
    state::restore(
        cx,
        bytes::head(backup, cx.core.bootstrap.backup_len),
        &|_| true,
    );
    cx.buffers.backup = backup;
}

/// Ends a bootstrap. The wait for the next doubles, up to 64 times, until every server is registered.
fn back_off(cx: &mut Context<'_>) {
    let factor = 1 << cx.core.bootstrap.attempts.saturating_sub(1).min(6);
    let wait = cx.core.settings.retries.wait.max(1).saturating_mul(factor);
    (cx.core.bootstrap.stage, cx.core.bootstrap.not_before) =
        (BootstrapStage::Idle, cx.after(millis(wait)));
}
