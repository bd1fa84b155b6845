//! Routing for a read whose value is not there yet: an empty Acknowledgement now, and a separate
//! response later (RFC 7252, 5.2.2).

use core::mem;

use lwm2m_runtime::handler::Code;

use super::{Machine, SlowPart};
use crate::bytes;
use crate::coap::{Body, Incoming, Kind, Promise, Reply, Token, busy, option};
use crate::event::Operation;
use crate::link::Status;
use crate::party::Party;
use crate::serve::{self, Asked};
use crate::time::{Deadline, Duration};

pub(super) const PART: &SlowPart = &SlowPart {
    promise,
    tend,
    step,
    conclude,
    forget,
    is_owed,
    deadline,
};

impl Machine<'_, '_> {
    /// Whether a separate response is still to be made.
    pub(super) fn owes_response(&self) -> bool {
        self.setup.parts.slow.is_some_and(|it| (it.is_owed)(self))
    }
}

/// Keeps a read for later, and makes its reply empty. The bootstrap server's keeps its 5.03.
fn promise(machine: &mut Machine<'_, '_>, incoming: &Incoming<'_>, reply: &mut Reply) {
    let (place, message) = (incoming.place, incoming.message);
    if !is_in_touch(machine, place) {
        return;
    }
    forget(machine, place, Some(&message.header.token));
    if message.number(option::OBSERVE) == Some(0) {
        // A notification of the observation that it replaces would be taken for the response.
        (machine.engine).cancel(place as u8, Some(message.header.token.bytes()));
    }
    let block = message.block(option::BLOCK1);
    let gathered = block
        .filter(|it| it.offset != 0)
        .and_then(|_| machine.block1.body(machine.buffers.request, incoming));
    let body = &gathered.unwrap_or(Body {
        format: message.content_format(),
        bytes: message.payload,
        serial: None,
    });
    let give_up_at = machine.env.now + Duration::from_seconds(machine.env.settings.patience);
    let (promises, buffer) = (&mut machine.state.promises, &mut *machine.buffers.promises);
    *reply = match promises.add(buffer, place, (message, body), give_up_at) {
        Some(()) => Reply::bare(Code::EMPTY),
        None => busy(),
    };
}

/// Whether the server in this place is registered, on a link that is open.
fn is_in_touch(machine: &Machine<'_, '_>, place: usize) -> bool {
    let both = machine.servers.at(place).zip(machine.channels.get(place));
    both.is_some_and(|(server, channel)| {
        server.registration.is_listening()
            && matches!(channel.party(), Some(Party::Server(_)))
            && matches!(channel.link.status(), Status::Open { .. })
    })
}

/// Drops the requests whose registration or link has ended, before a step can begin the next. The
/// servers of the others stay awake.
fn tend(machine: &mut Machine<'_, '_>) {
    let (now, buffer) = (machine.env.now, mem::take(&mut machine.buffers.promises));
    for mut promise in machine.state.promises.iter(buffer) {
        // An outage or a busy channel may hold a response up, but not for ever.
        let drop_at = promise.give_up_at + machine.env.settings.coap.exchange_lifetime();
        let is_wanted = now < drop_at && is_in_touch(machine, promise.place);
        let Some(mut channel) = machine.channels.at(promise.place) else {
            continue;
        };
        if !promise.is_waiting() {
            if channel.is_ready(Operation::Notify) {
                promise.end();
            }
        } else if is_wanted {
            // The time awake counts from the end of an exchange, and this one has not ended.
            channel.hear(drop_at);
        } else {
            channel.hear(now);
            promise.end();
        }
    }
    machine.buffers.promises = buffer;
}

/// Sends a response whose value is there or whose time is up, and says whether it has.
fn step(machine: &mut Machine<'_, '_>) -> bool {
    let buffer = mem::take(&mut machine.buffers.promises);
    let has_sent = (machine.state.promises.iter(buffer))
        .any(|mut it| it.is_waiting() && keep(machine, &mut it).is_some());
    machine.buffers.promises = buffer;
    has_sent
}

fn keep(machine: &mut Machine<'_, '_>, promise: &mut Promise<'_>) -> Option<()> {
    let (place, message, now) = (promise.place, &promise.request, machine.env.now);
    let channel = machine.channels.at(place)?;
    channel.is_ready(Operation::Notify).then_some(())?;
    let (peer, party) = (channel.peer()?, channel.party()?);
    let asked = Asked::of(message, machine.asker(place)?, machine.buffers.root);
    let asked = &asked.ok()?.resumed();
    let mut reply = serve::probe(machine.engine, asked, message);
    (!reply.is_pending || promise.give_up_at <= now).then_some(())?;
    machine.responder.vacate_buffer();
    if reply.is_success() {
        let incoming = &Incoming {
            place,
            peer,
            path: asked.path,
            message,
            expires: now + machine.env.settings.coap.exchange_lifetime(),
        };
        reply = machine.serve_request(asked, incoming, false);
        reply.block1 = message.block(option::BLOCK1).filter(|_| reply.is_success());
        machine.note_observe(incoming, &reply);
    }
    machine.report_refusal(party, &mut reply);
    let mut channel = machine.channels.at(place)?;
    let payload = (machine.buffers.reply).get(machine.setup.sizes.reply_head()..)?;
    bytes::copy(channel.payload(), 0, bytes::head(payload, reply.len));
    // A request that is not confirmable gets such a response (RFC 7252, 5.2.3).
    let is_confirmable = message.header.kind == Kind::Confirmable;
    channel.notify(message.header.token, is_confirmable, &reply);
    // The first response of an observation fares like its notifications.
    match is_confirmable && reply.observe.is_none() {
        true => promise.note_answered(),
        false => promise.end(),
    }
    Some(())
}

/// Says whether the exchange that has ended was that of a separate response.
fn conclude(machine: &mut Machine<'_, '_>, place: usize, token: &Token) -> bool {
    let mut all = machine.state.promises.iter(machine.buffers.promises);
    all.find(|it| it.is_for(place, Some(token)) && !it.is_waiting())
        .map(|mut it| it.end())
        .is_some()
}

/// Drops the request that has this token, or else all, of the server in this place.
fn forget(machine: &mut Machine<'_, '_>, place: usize, token: Option<&Token>) {
    let all = machine.state.promises.iter(machine.buffers.promises);
    for mut promise in all.filter(|it| it.is_for(place, token)) {
        promise.end();
        if let Some(channel) = machine.channels.get_mut(place) {
            channel.hear(machine.env.now);
        }
    }
}

fn is_owed(machine: &Machine<'_, '_>) -> bool {
    machine.state.promises.has_waiting(machine.buffers.promises)
}

fn deadline(machine: &mut Machine<'_, '_>, next: &mut Deadline) {
    for promise in machine.state.promises.iter(machine.buffers.promises) {
        if promise.is_waiting() {
            next.include(promise.give_up_at);
        }
    }
}
