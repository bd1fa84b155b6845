//! Working out what follows a datagram, for release assistance.

use super::{Machine, Next, send};
use crate::coap::{Message, option};
use crate::link::ReleaseHint;

/// The hint for the datagram that carries `plain`. With none, it is one that DTLS makes by itself.
pub(super) fn hint(machine: &mut Machine<'_, '_>, plain: Option<&Next>) -> ReleaseHint {
    let mut is_amid_blocks = false;
    match plain {
        Some(&Next::Answer(answer, _)) => {
            is_amid_blocks =
                has_more_blocks(machine.responder.bytes(answer, machine.buffers.reply));
        }
        Some(&Next::Message { place, len, .. }) => {
            if let Some(mut channel) = machine.channels.at(place) {
                channel.with_message(len, |_, message| is_amid_blocks = has_more_blocks(message));
            }
        }
        // It is a close_notify, and no part of a handshake.
        None if machine.is_quiet() => return ReleaseHint::Last,
        _ => return ReleaseHint::Ongoing,
    }
    match machine.channels.iter().filter(|it| !it.is_idle()).count() {
        _ if is_amid_blocks || has_more_work(machine) => ReleaseHint::Ongoing,
        0 => ReleaseHint::Last,
        1 => ReleaseHint::OneResponse,
        _ => ReleaseHint::Ongoing,
    }
}

/// A 2.31 repeats its request's Block1, so it counts too (RFC 7959, 2.3).
fn has_more_blocks(datagram: &[u8]) -> bool {
    Message::parse(datagram).is_ok_and(|message| {
        [option::BLOCK1, option::BLOCK2]
            .iter()
            .any(|&number| message.block(number).is_some_and(|it| it.has_more))
    })
}

/// Whether the client has a message to make, beyond those on their way.
fn has_more_work(machine: &mut Machine<'_, '_>) -> bool {
    machine.state.bootstrap.is_running()
        || machine.owes_response()
        || machine.state.firmware.uses_channel()
        || (0..machine.channels.len()).any(|place| has_more_for_server(machine, place))
        || machine.engine.next_due(&mut 0).is_some()
}

fn has_more_for_server(machine: &mut Machine<'_, '_>, place: usize) -> bool {
    let Some((server, channel)) = machine.servers.at(place).zip(machine.channels.get(place)) else {
        return false;
    };
    let registration = &server.registration;
    let may_carry_data = !registration.is_quiet() || registration.is_asleep();
    registration.has_more_to_say(&machine.env, machine.engine.set(), channel)
        || (may_carry_data
            && (machine
                .state
                .history
                .has_more_for(machine.buffers.history, place)
                || send::has_more_to_send(machine, place)))
}
