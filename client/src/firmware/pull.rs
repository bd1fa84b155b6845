//! Fetching an image from its URI, block by block.
//!
//! A spare session looks the host up. If one of the servers is at that address, the pull goes on in
//! its session, since two DTLS connections cannot have one pair of ports.

use crate::account::{self, BOOTSTRAP_SERVER, security};
use crate::bytes::{self, Digest};
use crate::coap::{Block, Message, Options, Token, code, option};
use crate::context::{Answer, Context};
use crate::dtls::DtlsError;
use crate::event::{Cause, Operation};
use crate::exchange::{self, Request};
use crate::image::{FirmwareError, result, state};
use crate::session::{FILE_SERVER, Link, Phase, Session};
use crate::settings::{NEVER, millis};
use crate::uri::{self, Uri};
use crate::{registration, roster};

/// Package URI's longest.
const URI_LEN: usize = 255;

pub(super) fn advance(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let is_wanted = cx.core.updating.is_pulling() && !cx.core.is_closing;
    if core::mem::take(&mut cx.core.updating.has_new_uri) || !is_wanted {
        for session in sessions.iter_mut() {
            if session
                .pending
                .take_if(|it| it.operation == Operation::Download)
                .is_some()
            {
                session.has_output = false;
            }
            if session.server == FILE_SERVER {
                roster::reassign(cx, session, 0, Phase::Free);
            }
        }
    }
    if !is_wanted
        || !cx.core.is_online
        || cx.core.is_bootstrapping()
        || !cx.is_due(cx.core.updating.due)
    {
        return;
    }
    let carrier = cx.core.updating.carrier;
    if let Some(session) = sessions
        .iter_mut()
        .find(|it| it.is_account() && Some(it.server) == carrier)
    {
        if session.is_asleep {
            session.wants_update = true;
            registration::advance(cx, session);
        } else if session.is_idle() {
            request(cx, session);
        }
        return;
    }
    let Some(spare) = sessions.iter().position(|it| it.server == FILE_SERVER) else {
        return start(cx, sessions);
    };
    let (address, is_plain) = (sessions[spare].address, sessions[spare].link == Link::Plain);
    let is_same = |it: &&Session| {
        it.is_account()
            && it.phase != Phase::Open
            && address.is_some_and(|own| it.is_at(&own))
            && (it.link == Link::Plain) == is_plain
    };
    cx.core.updating.carrier = sessions.iter().find(is_same).map(|it| it.server);
    let session = &mut sessions[spare];
    match session.phase {
        _ if cx.core.updating.carrier.is_some() => {
            roster::reassign(cx, session, 0, Phase::Free);
            advance(cx, sessions);
        }
        _ if session.pending.is_some() || session.has_output => {}
        _ if address.is_some() => {
            session.enter(Phase::Downloading, NEVER);
            request(cx, session);
        }
        _ if cx.is_due(session.due) => conclude(cx, session, Err(Cause::UnknownHost)),
        _ => {}
    }
}

/// Takes a spare session, and has the host looked up.
fn start(cx: &mut Context<'_>, sessions: &mut [Session]) {
    let mut text = [0; URI_LEN];
    let text = copy_uri(cx, &mut text);
    let spare = sessions
        .iter_mut()
        .filter(|it| matches!(it.phase, Phase::Free | Phase::Open));
    let result = match (
        Uri::with_path(text),
        spare.min_by_key(|it| (it.is_live(), it.active_at)),
    ) {
        (None, _) if uri::has_other_scheme(text) => result::UNSUPPORTED_PROTOCOL,
        (None, _) => result::INVALID_URI,
        (_, None) => FirmwareError::NoRam as u8,
        (Some((uri, _)), Some(session)) => {
            roster::reassign(cx, session, FILE_SERVER, Phase::Resolving);
            session.keys_of = keys_for(cx, &uri);
            if let Err(cause) = exchange::look_up(cx, session, &uri) {
                conclude(cx, session, Err(cause));
            }
            return;
        }
    };
    cx.core.updating.enter(state::IDLE, result);
}

fn copy_uri<'b>(cx: &Context<'_>, buffer: &'b mut [u8; URI_LEN]) -> &'b [u8] {
    let text = account::package_uri(cx.set());
    bytes::copy(buffer, 0, text);
    buffer.get(..text.len()).unwrap_or_default()
}

/// The account for that host and port, or else that host, or else the first server's that has keys.
fn keys_for(cx: &Context<'_>, wanted: &Uri<'_>) -> u16 {
    let accounts = account::instances(cx.set(), lwm2m_runtime::Path::object(security::OBJECT));
    let ranked = accounts.filter_map(|(_, account)| {
        let uri = Uri::parse(account::bytes(account, security::URI)).filter(|it| it.is_secure)?;
        let server = account::server_of(account).filter(|_| !account::asks_for_oscore(account))?;
        let is_elsewhere = uri.host != wanted.host;
        let rank = (
            is_elsewhere,
            is_elsewhere || uri.port != wanted.port,
            server == BOOTSTRAP_SERVER,
        );
        Some((rank, server))
    });
    ranked.min().map_or(FILE_SERVER, |(_, server)| server)
}

fn request(cx: &mut Context<'_>, session: &mut Session) {
    let mut text = [0; URI_LEN];
    let rest = Uri::with_path(copy_uri(cx, &mut text)).map_or(&[][..], |(_, rest)| rest);
    let size = cx
        .core
        .updating
        .block_size
        .min(cx.core.settings.sizes.block);
    let block = Block {
        offset: cx.core.updating.offset,
        ..Block::first(size)
    };
    let options = |out: &mut Options<'_>, _: &[u8]| {
        uri::for_each_part(rest, &mut |is_query, part| {
            out.bytes(
                if is_query {
                    option::URI_QUERY
                } else {
                    option::URI_PATH
                },
                part,
            );
        });
        out.number(option::BLOCK2, Some(block.to_option()));
    };
    exchange::rewind(cx, session);
    let request = Request {
        operation: Operation::Download,
        method: code::GET,
        path: Some(&[]),
        body: None,
        options: &options,
    };
    if let Err(cause) = exchange::request(cx, session, &request) {
        conclude(cx, session, Err(cause));
    }
}

pub(super) fn conclude(cx: &mut Context<'_>, session: &mut Session, answer: Answer<'_>) {
    let updating = cx.core.updating;
    if !updating.is_pulling() || updating.has_new_uri {
        return;
    }
    let Err(cause) = exchange::success(answer).and_then(|response| take_block(cx, response)) else {
        return;
    };
    cx.report_failure(session, Operation::Download, &cause);
    match session.server {
        FILE_SERVER => roster::reassign(cx, session, 0, Phase::Free),
        _ => session.wants_update |= cause.is_silence(),
    }
    let (retries, failures) = (cx.core.settings.retries, updating.failures + 1);
    let result = match cause {
        // A shorter image may have taken the place of the one that was begun.
        Cause::Code(code::BAD_REQUEST | code::BAD_OPTION)
            if updating.offset != 0 && failures < retries.attempts =>
        {
            (
                cx.core.updating.failures,
                cx.core.updating.offset,
                cx.core.updating.is_dirty,
            ) = (failures, 0, true);
            return;
        }
        Cause::Code(code) if code::class(code) == 4 => result::INVALID_URI,
        Cause::NoRoom => result::INVALID_URI,
        Cause::Dtls(DtlsError::NoMemory) => FirmwareError::NoRam as u8,
        Cause::NoDtls
        | Cause::Dtls(
            DtlsError::UnsupportedMode | DtlsError::UnsupportedAlgorithm | DtlsError::InvalidKeys,
        ) => result::UNSUPPORTED_PROTOCOL,
        _ if failures < retries.attempts => {
            let wait = retries
                .wait
                .max(1)
                .saturating_mul(1 << updating.failures.min(31));
            (cx.core.updating.failures, cx.core.updating.due) = (failures, cx.after(millis(wait)));
            return;
        }
        Cause::UnknownHost if updating.offset == 0 => result::INVALID_URI,
        _ => result::CONNECTION_LOST,
    };
    cx.core.updating.enter(state::IDLE, result);
}

fn take_block(cx: &mut Context<'_>, response: &Message<'_>) -> Result<(), Cause> {
    let (updating, payload) = (&mut cx.core.updating, response.payload);
    let whole = Block::first(updating.block_size);
    let block = match response.number(option::BLOCK2) {
        Some(value) => Block::from_option(value).ok_or(Cause::Protocol)?,
        None => whole,
    };
    let etag = Token::new(response.values(option::ETAG).next().unwrap_or_default());
    let digest = Digest::of(etag.bytes());
    if block.offset == 0 {
        // The saved state must say so before the old image's start is overwritten.
        if core::mem::take(&mut updating.offset) != 0 {
            updating.is_dirty = true;
            return if block.has_more {
                Err(Cause::Protocol)
            } else {
                Ok(())
            };
        } else if cx.core.saving.claims_image {
            updating.is_dirty = true;
            return Err(Cause::Storage);
        }
        updating.etag_digest = digest;
    } else if digest != updating.etag_digest || updating.etag.is_some_and(|it| it != etag) {
        (updating.offset, updating.is_dirty) = (0, true);
        return Err(Cause::Changed);
    }
    if block.offset != updating.offset || (block.has_more && payload.len() != block.size) {
        return Err(Cause::Protocol);
    }
    // An image that keeps changing must not be tried for ever.
    if block.offset != 0 {
        updating.failures = 0;
    }
    updating.etag = Some(etag);
    updating.block_size = block.size;
    _ = cx
        .firmware
        .as_mut()
        .map(|firmware| updating.take(*firmware, payload, !block.has_more));
    Ok(())
}
