//! DTLS between the sessions and the driver.
//!
//! A session that needs DTLS sends nothing until its handshake is done, and hears only what its
//! connection has decrypted. A handshake starts when the session has something to send.

use core::net::SocketAddr;

use lwm2m_runtime::Value;

use crate::account::{self, SINGLE, security, server};
use crate::bytes;
use crate::context::{Context, Next, SecurePart, outbox};
use crate::dtls::{Connections, Credentials, Dtls, DtlsError, Progress, SecurityMode};
use crate::event::{Cause, Event};
use crate::peer::Route;
use crate::session::{Link, Phase, Session};
use crate::settings::Accounts;
use crate::uri::Uri;
use crate::{receive, registration};

pub(crate) const PART: &SecurePart = &SecurePart {
    receive,
    output,
    check,
};

/// RFC 6698's DANE-EE: the account has the server's very certificate.
const DOMAIN_ISSUED: u32 = 3;

/// Takes a datagram, if it is for a connection.
fn receive(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    from: &SocketAddr,
    datagram: &[u8],
) -> bool {
    let is_meant =
        |it: &&mut Session| it.is_at(from) && matches!(it.link, Link::Handshaking | Link::Up);
    let Some(session) = sessions.iter_mut().find(is_meant) else {
        return false;
    };
    let connections = cx.connections.take();
    if let Some(all) = connections {
        session.has_heard |= matches!(datagram, [20..=22, 0xFE, ..]);
        match all
            .connection(session.index)
            .map(|it| it.receive(datagram, cx.now()))
        {
            Some(Ok(Some(message))) => {
                let route = Route {
                    address: *from,
                    connection: Some(session.index),
                };
                receive::receive(cx, sessions, &route, message);
            }
            Some(Err(error)) => fail(cx, session, error),
            _ => {}
        }
        cx.connections = Some(all);
    }
    true
}

/// Encrypts what a secure session is about to send, and moves each connection on.
fn output(cx: &mut Context<'_>, sessions: &mut [Session], plain: Option<Next>) -> Option<Next> {
    let all = cx.connections.take()?;
    let next = match plain {
        Some(next) if seal(cx, sessions, all, &next).is_none() => Some(next),
        _ => {
            // Every connection that is over ends before another begins, perhaps on the same ports.
            let next = sessions
                .iter_mut()
                .find_map(|session| end(cx, session, all.connection(session.index)?));
            let next = next.or_else(|| {
                sessions
                    .iter_mut()
                    .find_map(|session| drive(cx, session, all.connection(session.index)?))
            });
            let next = next.or(plain.map(|_| Next::Again));
            next.or_else(|| receive_further(cx, sessions, all))
        }
    };
    cx.connections = Some(all);
    next
}

/// Takes one more message of a datagram that had several, now that the last has its answer.
fn receive_further(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    all: &mut dyn Connections,
) -> Option<Next> {
    for index in 0..sessions.len() {
        let session = &sessions[index];
        if let (Link::Up, Some(address)) = (session.link, session.address)
            && let Some(message) = all.connection(session.index)?.next_message()
        {
            let connection = Some(session.index);
            receive::receive(
                cx,
                sessions,
                &Route {
                    address,
                    connection,
                },
                message,
            );
            return Some(Next::Again);
        }
    }
    None
}

/// Hands an output to its connection, unless it is plain.
fn seal(
    cx: &mut Context<'_>,
    sessions: &mut [Session],
    all: &mut dyn Connections,
    next: &Next,
) -> Option<()> {
    let (index, message) = match next {
        Next::Answer(answer, route) => (
            route.connection?,
            cx.responder.bytes(*answer, cx.buffers.reply),
        ),
        Next::Session(index) => {
            let session = sessions
                .get(*index)
                .filter(|it| it.link != Link::Plain && it.address.is_some())?;
            (
                session.index,
                bytes::head(
                    outbox(cx.buffers.outboxes, &cx.core.settings.sizes, session),
                    session.len,
                ),
            )
        }
        _ => return None,
    };
    let session = sessions
        .get_mut(usize::from(index))
        .filter(|it| it.link == Link::Up);
    if let Some((session, dtls)) = session.zip(all.connection(index))
        && let Err(error) = dtls.send(message, cx.engine.now)
    {
        fail(cx, session, error);
    }
    Some(())
}

/// Closes a connection that its session no longer needs.
fn end(cx: &mut Context<'_>, session: &mut Session, dtls: &mut dyn Dtls) -> Option<Next> {
    let is_queued = cx.core.settings.is_queued || session.told.is_queued;
    let is_resting = is_queued && session.phase == Phase::Waiting && session.due > cx.now();
    let is_dormant =
        session.link == Link::Up && (session.is_asleep || is_resting) && dtls.resumes_after_sleep();
    if session.link != Link::Plain && (session.address.is_none() || is_dormant) {
        session.link = Link::Down;
    }
    let bit = 1 << session.index;
    if matches!(session.link, Link::Plain | Link::Down) && cx.core.open_links & bit != 0 {
        // A server that is not told may ignore the next handshake from this port (RFC 5246, 7.2.1).
        let is_reachable = cx.core.is_online && !cx.core.is_radio_asleep;
        if let Some(to) = session.connected_to.take().filter(|_| is_reachable) {
            dtls.send_close_notify(cx.now());
            if dtls.poll(cx.now()) == Ok(Progress::Transmit) {
                return Some(Next::Record(session.index, to));
            }
        }
        cx.core.open_links &= !bit;
        dtls.close();
    }
    None
}

fn drive(cx: &mut Context<'_>, session: &mut Session, dtls: &mut dyn Dtls) -> Option<Next> {
    let to = session.address.filter(|_| cx.core.is_online)?;
    let progress = match session.link {
        Link::Down if session.has_output => {
            cx.core.open_links |= 1 << session.index;
            (session.link, session.has_heard) = (Link::Handshaking, false);
            session.handshake_ends = cx.after(cx.core.settings.transmit_wait() / 2);
            credentials(cx, session.keys_of, !session.is_account())
                .and_then(|it| dtls.connect(&it, cx.now()))
                .and_then(|()| dtls.poll(cx.now()))
        }
        Link::Plain | Link::Down => return None,
        Link::Handshaking if cx.is_due(session.handshake_ends) => Err(if session.has_heard {
            DtlsError::Unfinished
        } else {
            DtlsError::NoAnswer
        }),
        _ => dtls.poll(cx.now()),
    };
    match progress {
        Ok(Progress::Transmit) => return Some(Next::Record(session.index, to)),
        Ok(Progress::Connected) if session.link == Link::Handshaking => {
            session.link = Link::Up;
            session.connected_to = Some(to);
            session.can_resume = dtls.can_resume();
            if let Some(pending) = &mut session.pending {
                // Its first transmission is only now.
                pending.timeout >>= core::mem::take(&mut pending.retransmissions);
                (pending.sent_at, pending.due) = (cx.now(), cx.after(pending.timeout.into()));
            }
            cx.report(Event::Secured {
                server: session.server,
            });
            // Transport 1.2, "Registration Interface": only a resumed session still has its registration.
            if session.phase == Phase::Registered && !dtls.is_resumed() {
                registration::register(cx, session);
            }
        }
        Ok(Progress::Waiting(until)) => {
            cx.is_due(until.max(cx.after(1)).min(session.handshake_ends));
            return None;
        }
        Ok(_) => return None,
        Err(error) => fail(cx, session, error),
    }
    Some(Next::Again)
}

fn check(cx: &mut Context<'_>, server: u16) -> Result<(), DtlsError> {
    let all = cx.connections.take().ok_or(DtlsError::UnsupportedMode)?;
    let checked = credentials(cx, server, false).and_then(|it| {
        all.connection(0)
            .map_or(Ok(()), |dtls| dtls.check_credentials(&it))
    });
    cx.connections = Some(all);
    checked
}

/// Those of a server's account, for that server or else for the host of a firmware image.
fn credentials<'a>(
    cx: &'a Context<'_>,
    server: u16,
    is_for_image: bool,
) -> Result<Credentials<'a>, DtlsError> {
    let sizes = &cx.core.settings.sizes;
    let mut in_code = &*cx.buffers.uri;
    let (mut uri, identity) = (
        in_code.split_off(..sizes.uri).unwrap_or_default(),
        in_code.split_off(..sizes.identity),
    );
    let mut credentials = Credentials {
        mode: SecurityMode::PreSharedKey,
        identity: identity.unwrap_or_default(),
        server_key: &[],
        secret_key: in_code,
        server_name: "",
        certificate_usage: DOMAIN_ISSUED as u8,
        date: cx.date(),
        first_timeout: cx.core.settings.ack_timeout,
    };
    let mut name = &[][..];
    if cx.core.settings.accounts == Accounts::Objects {
        let (_, account) =
            account::find(cx.set(), security::OBJECT, server).ok_or(DtlsError::InvalidKeys)?;
        credentials.mode = match account::number(account, security::MODE) {
            Some(0) => SecurityMode::PreSharedKey,
            Some(1) => SecurityMode::RawPublicKey,
            Some(2) => SecurityMode::Certificate,
            _ => return Err(DtlsError::UnsupportedMode),
        };
        let ids = [
            security::URI,
            security::IDENTITY,
            security::SERVER_KEY,
            security::SECRET_KEY,
            security::SERVER_NAME,
        ];
        [
            uri,
            credentials.identity,
            credentials.server_key,
            credentials.secret_key,
            name,
        ] = ids.map(|id| account::bytes(account, id));
        let usage = account::number(account, security::CERTIFICATE_USAGE).unwrap_or(DOMAIN_ISSUED);
        credentials.certificate_usage = usage.try_into().map_err(|_| DtlsError::UnsupportedMode)?;
    }
    if is_for_image {
        (uri, name) = (account::package_uri(cx.set()), &[]);
    }
    if name.is_empty() {
        name = Uri::with_path(uri).map_or(&[], |(uri, _)| uri.host);
    }
    credentials.server_name = str::from_utf8(name).unwrap_or_default();
    match credentials.identity.is_empty() || credentials.secret_key.is_empty() {
        true => Err(DtlsError::InvalidKeys),
        false => Ok(credentials),
    }
}

fn fail(cx: &mut Context<'_>, session: &mut Session, error: DtlsError) {
    (session.link, session.has_output) = (Link::Down, false);
    session.connected_to = None;
    if let (DtlsError::Alert(code), Some((path, _))) = (
        error,
        account::find(cx.set(), server::OBJECT, session.server),
    ) {
        let field = cx
            .engine
            .set_mut()
            .field_mut(&account::resource_of(&path, server::ALERT_CODE));
        _ = field.map(|field| field.offer_whole(SINGLE, &Value::Unsigned(code.into()), true));
    }
    if let Some(pending) = session.pending.take() {
        return receive::conclude(cx, session, &pending, Err(Cause::Dtls(error)));
    }
    if session.phase == Phase::Lingering {
        return;
    }
    cx.report(Event::Disconnected {
        server: session.server,
        cause: Cause::Dtls(error),
    });
    // Before LwM2M 1.2.1, a new session needs a new registration.
    if session.phase == Phase::Registered && !session.is_asleep {
        session.enter(
            Phase::Waiting,
            cx.after(cx.core.settings.ack_timeout.into()),
        );
    }
}
