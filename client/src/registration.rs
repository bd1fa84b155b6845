//! Register, Update and De-register, and what follows when one fails.

use lwm2m_runtime::__private::is_hidden;
use lwm2m_runtime::Path;
use lwm2m_runtime::link_format::Lwm2mVersion;

use crate::account::{self, server};
use crate::bytes::{self, Digest};
use crate::coap::{Message, Options, code, format, option};
use crate::context::{Answer, Context, outbox_payload};
use crate::event::{Cause, Event, Operation};
use crate::exchange::{self, Request};
use crate::session::{Link, Phase, Session, Terms};
use crate::settings::{NEVER, millis};

/// The default of the lifetime, and of the Disable Timeout.
const DAY: u32 = 86_400;

/// Does what a session's phase has come to.
pub(crate) fn advance(cx: &mut Context<'_>, session: &mut Session) {
    let must_leave = cx.core.is_closing || session.wants_disable;
    match session.phase {
        _ if !session.is_account() => {}
        Phase::Open | Phase::Deregistering => {}
        Phase::Registered if must_leave => {
            session.enter(Phase::Deregistering, NEVER);
            begin(cx, session, Operation::Deregister);
        }
        _ if must_leave => rest(cx, session),
        Phase::Waiting if session.is_connected() && cx.is_due(session.due) => register(cx, session),
        Phase::Waiting | Phase::Disabled if cx.is_due(session.due) => {
            if let Err(cause) = exchange::resolve(cx, session) {
                retry_later(cx, session, &cause);
            }
        }
        Phase::Resolving if session.address.is_some() => register(cx, session),
        Phase::Resolving if cx.is_due(session.due) => retry_later(cx, session, &Cause::UnknownHost),
        Phase::Registered if session.pending.is_none() && !session.has_output => {
            keep_up(cx, session)
        }
        _ => {}
    }
}

pub(crate) fn register(cx: &mut Context<'_>, session: &mut Session) {
    session.enter(Phase::Registering, NEVER);
    (session.told, session.tells) = (terms(cx, session), [true; 3]);
    begin(cx, session, Operation::Register);
}

/// Tells the server what has changed, and that the client is still there.
fn keep_up(cx: &mut Context<'_>, session: &mut Session) {
    let (told, terms) = (session.told, terms(cx, session));
    if terms.is_queued != told.is_queued && session.version > Lwm2mVersion::V1_0 {
        // Only a Register has the parameter for it.
        return register(cx, session);
    } else if terms != told || session.wants_update || cx.is_due(session.due) {
        session.tells = [
            terms.lifetime != told.lifetime,
            terms.binding != told.binding,
            terms.objects != told.objects,
        ];
        (session.told, session.is_asleep) = (terms, false);
        session.has_reconnected = session.link != Link::Up;
        return begin(cx, session, Operation::Update);
    }
    let settings = &cx.core.settings;
    let awake = settings.awake.map_or(settings.transmit_wait(), millis);
    if told.is_queued && !session.is_asleep {
        session.is_asleep = cx.is_due(session.active_at.saturating_add(awake));
    }
}

/// A server's binding as its version spells it, and whether it is in queue mode.
fn binding<'b>(cx: &Context<'_>, session: &Session, letters: &'b mut [u8; 8]) -> (&'b [u8], bool) {
    let settings = account::find(cx.set(), server::OBJECT, session.server);
    let written = settings.map_or(&[][..], |(_, it)| account::bytes(it, server::BINDING));
    let is_queued = cx.core.settings.is_queued || written.contains(&b'Q');
    let written = if written.iter().all(|&letter| letter == b'Q') {
        b"U"
    } else {
        written
    };
    let mut len = 0;
    for &letter in written.iter().filter(|&&letter| letter != b'Q') {
        let has_q = letter == b'U' && is_queued && session.version == Lwm2mVersion::V1_0;
        bytes::copy(letters, len, &[letter, b'Q']);
        len += 1 + usize::from(has_q);
    }
    (bytes::head(letters, len), is_queued)
}

fn terms(cx: &Context<'_>, session: &Session) -> Terms {
    let mut objects = Digest::new();
    for (path, instance) in account::instances(cx.set(), Path::ROOT) {
        if !is_hidden(instance.lwm2m_info().id) {
            objects.add_path(&path);
        }
    }
    let mut letters = [0; 8];
    let (written, is_queued) = binding(cx, session, &mut letters);
    let mut binding = [0; 8];
    bytes::copy(&mut binding, 0, written);
    Terms {
        lifetime: (cx
            .core
            .settings
            .lifetime
            .or(cx.setting(session, server::LIFETIME)))
        .unwrap_or(DAY),
        binding,
        objects: [objects.finish(), cx.core.instance_changes],
        is_queued,
    }
}

fn begin(cx: &mut Context<'_>, session: &mut Session, operation: Operation) {
    // The lifetime counts from now, and the next Update has time for its retransmissions.
    let lifetime = millis(session.told.lifetime);
    session.due = match lifetime {
        0 => NEVER,
        _ => cx.after(lifetime - cx.core.settings.transmit_wait().min(lifetime / 2)),
    };
    session.wants_update = false;
    exchange::rewind(cx, session);
    send_block(cx, session, operation);
}

fn send_block(cx: &mut Context<'_>, session: &mut Session, operation: Operation) {
    if let Err(cause) = try_send_block(cx, session, operation) {
        conclude(cx, session, operation, Err(cause));
    }
}

fn try_send_block(
    cx: &mut Context<'_>,
    session: &mut Session,
    operation: Operation,
) -> Result<(), Cause> {
    let is_register = operation == Operation::Register;
    let [has_lifetime, has_binding, has_objects] = match operation {
        Operation::Deregister => [false; 3],
        _ => session.tells,
    };
    let mut body = None;
    if has_objects {
        // No list may be put together from the blocks of two.
        let objects = terms(cx, session).objects;
        if core::mem::replace(&mut session.told.objects, objects) != objects {
            session.block.offset = 0;
        }
        let mut numbers = [0; 8];
        let formats = optional_formats(cx, session, &mut numbers);
        let payload = outbox_payload(cx.buffers.outboxes, &cx.core.settings.sizes, session);
        let listed =
            (cx.engine).object_list(session.version, formats, session.block.offset, payload);
        body = Some((format::LINKS, listed.map_err(Cause::Data)?));
    }
    let (mut letters, told, version) = ([0; 8], session.told, session.version);
    let (binding, _) = binding(cx, session, &mut letters);
    let query = |out: &mut Options<'_>, endpoint: &[u8]| {
        if is_register {
            out.joined(option::URI_QUERY, b"ep=", endpoint);
        }
        if has_lifetime {
            out.decimal(option::URI_QUERY, b"lt=", told.lifetime);
        }
        if is_register {
            out.joined(option::URI_QUERY, b"lwm2m=", version.as_str().as_bytes());
        }
        if has_binding {
            out.joined(option::URI_QUERY, b"b=", binding);
        }
        if is_register && told.is_queued && version > Lwm2mVersion::V1_0 {
            out.bytes(option::URI_QUERY, b"Q");
        }
    };
    let request = Request {
        operation,
        method: if operation == Operation::Deregister {
            code::DELETE
        } else {
            code::POST
        },
        path: is_register.then_some(&b"rd"[..]),
        body,
        options: &query,
    };
    exchange::request(cx, session, &request)
}

/// The formats for the root link's `ct`. Some servers refuse a list, so after a 4.00 it names one
/// SenML format, and after another none.
fn optional_formats<'b>(
    cx: &Context<'_>,
    session: &Session,
    numbers: &'b mut [u16; 8],
) -> &'b [u16] {
    let senml = cx.first_format(&[format::SENML_CBOR, format::SENML_JSON]);
    let is_named = |&number: &u16| match (session.concessions, session.version) {
        (0, Lwm2mVersion::V1_0) => number == format::JSON,
        (0, _) => !matches!(number, format::TEXT | format::OPAQUE),
        (1, version) => Some(number) == senml && version > Lwm2mVersion::V1_0,
        _ => false,
    };
    let named = cx
        .engine
        .formats()
        .map(|format| format.number())
        .filter(is_named);
    let len = numbers
        .iter_mut()
        .zip(named)
        .map(|(slot, number)| *slot = number)
        .count();
    numbers.get(..len).unwrap_or_default()
}

/// Takes the answer to one of its requests.
pub(crate) fn conclude(
    cx: &mut Context<'_>,
    session: &mut Session,
    operation: Operation,
    answer: Answer<'_>,
) {
    if exchange::next_block(session, answer) {
        return send_block(cx, session, operation);
    }
    let (server, answer) = (session.server, exchange::success(answer));
    match (operation, answer) {
        (Operation::Register, _) => match answer
            .and_then(|response| keep_location(session, response))
        {
            Ok(()) => {
                // What is stored still goes out, since a server may have kept its tokens.
                cx.engine.cancel(session.caller(), None);
                (session.observed_block, session.has_tried) = (u16::MAX, true);
                (session.phase, session.attempts, session.sequences) = (Phase::Registered, 0, 0);
                (
                    session.has_registered,
                    session.has_failed,
                    session.is_send_paused,
                ) = (true, false, false);
                cx.report(Event::Registered { server });
            }
            Err(cause) if concede(cx, session, &cause) => register(cx, session),
            Err(cause) => retry_later(cx, session, &cause),
        },
        (Operation::Update, Ok(_)) => cx.report(Event::Updated { server }),
        // A NAT may have changed the port, and a resumed session keeps the observations.
        (Operation::Update, Err(Cause::NoAnswer))
            if session.is_connected() && session.can_resume && !session.has_reconnected =>
        {
            session.link = Link::Down;
            session.has_reconnected = true;
            begin(cx, session, operation);
        }
        (Operation::Update, Err(cause)) => {
            cx.report_failure(session, operation, &cause);
            match cause.is_silence() {
                true => session.address = None,
                false => cx.forget_observations(session, None),
            }
            session.enter(Phase::Waiting, 0);
        }
        (_, answer) => {
            match answer {
                Ok(_) => cx.report(Event::Deregistered { server }),
                Err(cause) => cx.report_failure(session, operation, &cause),
            }
            rest(cx, session);
        }
    }
}

fn keep_location(session: &mut Session, response: &Message<'_>) -> Result<(), Cause> {
    let mut len = 0;
    for segment in response.values(option::LOCATION_PATH) {
        bytes::copy(&mut session.location, len, &[segment.len() as u8]);
        len += 1 + segment.len();
        bytes::copy(&mut session.location, len - segment.len(), segment);
    }
    session.location_len = len as u8;
    match len {
        0 => Err(Cause::Protocol),
        _ if len > session.location.len() => Err(Cause::NoRoom),
        _ => Ok(()),
    }
}

/// Asks for less after a refusal, if there is less to ask for.
fn concede(cx: &Context<'_>, session: &mut Session, cause: &Cause) -> bool {
    match (*cause, session.version) {
        (Cause::Code(code::PRECONDITION_FAILED), Lwm2mVersion::V1_2) => {
            session.version = Lwm2mVersion::V1_1
        }
        (Cause::Code(code::PRECONDITION_FAILED), Lwm2mVersion::V1_1) => {
            session.version = Lwm2mVersion::V1_0
        }
        (Cause::Code(code::BAD_REQUEST), _) => {
            let count = optional_formats(cx, session, &mut [0; 8]).len();
            session.concessions = if count > 1 { 1 } else { 2 };
            return count != 0;
        }
        _ => return false,
    }
    true
}

/// Follows the Server object's resources 17 to 20, after a Register has failed.
fn retry_later(cx: &mut Context<'_>, session: &mut Session, cause: &Cause) {
    cx.report_failure(session, Operation::Register, cause);
    let defaults = cx.core.settings.retries;
    let setting =
        |session: &Session, resource, default| cx.setting(session, resource).unwrap_or(default);
    // The next attempt starts from all that the client can do.
    (session.version, session.concessions) = (cx.core.settings.version, 0);
    session.has_tried = true;
    // A server that has answered still has the connection, and may ignore a second handshake.
    if cause.is_silence() || !session.is_connected() {
        session.address = None;
    }
    session.has_failed |= matches!(*cause, Cause::Code(code) if code::class(code) == 4);
    session.has_failed |=
        matches!(*cause, Cause::Dtls(error) if error.is_final()) || *cause == Cause::NoDtls;
    session.attempts += 1;
    let wait = if session.attempts < setting(session, server::RETRY_COUNT, defaults.attempts) {
        let factor = 1 << (session.attempts - 1).min(31);
        setting(session, server::RETRY_TIMER, defaults.wait).saturating_mul(factor)
    } else {
        let pause = setting(session, server::SEQUENCE_DELAY, defaults.pause);
        (session.attempts, session.sequences) = (0, session.sequences.saturating_add(1));
        session.has_failed |= pause == u32::MAX
            || session.sequences >= setting(session, server::SEQUENCE_COUNT, defaults.sequences);
        if pause == u32::MAX {
            return session.enter(Phase::Stopped, NEVER);
        }
        pause
    };
    // Timers of zero must not make a flood.
    session.enter(Phase::Waiting, cx.after(millis(wait.max(1))));
}

/// Ends a session that is closed, or disables it.
fn rest(cx: &mut Context<'_>, session: &mut Session) {
    session.address = None;
    if core::mem::take(&mut session.wants_disable) {
        let (server, seconds) = (session.server, disable_timeout(cx, session));
        session.enter(Phase::Disabled, cx.after(millis(seconds)));
        cx.core.saving.is_dirty = true;
        cx.report(Event::Disabled { server, seconds });
    } else if session.phase != Phase::Disabled {
        session.enter(Phase::Stopped, NEVER);
    }
}

fn disable_timeout(cx: &Context<'_>, session: &Session) -> u32 {
    cx.setting(session, server::DISABLE_TIMEOUT).unwrap_or(DAY)
}
