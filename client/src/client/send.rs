//! Routing for Send.

use super::{Machine, SendPart};
use crate::coap::Answer;

pub(super) const PART: &SendPart = &SendPart { step, conclude };

fn step(machine: &mut Machine<'_, '_>) -> bool {
    let Machine {
        env,
        engine,
        servers,
        channels,
        batch,
        buffers,
        state,
        ..
    } = machine;
    batch.retain(buffers.batch, &|id| servers.has(id));
    (0..channels.len()).any(|place| {
        let (Some(server), Some(mut channel)) = (servers.at_mut(place), channels.at(place)) else {
            return false;
        };
        server.sends.advance(
            env,
            engine,
            &mut server.registration,
            &mut channel,
            (batch, buffers.batch),
            &mut state.events,
        )
    })
}

fn conclude(machine: &mut Machine<'_, '_>, place: usize, answer: &Answer<'_>) {
    let Machine {
        env,
        servers,
        batch,
        buffers,
        state,
        ..
    } = machine;
    if let Some(server) = servers.at_mut(place) {
        server.sends.conclude(
            env,
            &mut server.registration,
            (batch, buffers.batch),
            answer,
            &mut state.events,
        );
    }
}
