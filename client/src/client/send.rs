//! Routing for Send.

use lwm2m_runtime::__private::Engine;

use super::{Machine, SendPart};
use crate::coap::{Answer, Channels};
use crate::event::Events;
use crate::journal::Backlog;
use crate::server::Servers;
use crate::settings::Env;

/// For readings in the batch.
pub(super) const PART: &SendPart = &SendPart {
    tend: |_| false,
    step: step_with_batch,
    conclude: |machine, place, answer| {
        let backlog = &mut machine.batch.backlog(machine.buffers.batch);
        let events = &mut machine.state.events;
        conclude(
            &machine.env,
            machine.servers,
            backlog,
            place,
            answer,
            events,
        );
    },
};

/// For readings in a journal.
pub(super) const JOURNAL_PART: &SendPart = &SendPart {
    tend: tend_journal,
    step: step_with_journal,
    conclude: |machine, place, answer| {
        if let Some(journal) = &mut machine.journal {
            let (backlog, events) = (&mut journal.backlog(), &mut machine.state.events);
            conclude(
                &machine.env,
                machine.servers,
                backlog,
                place,
                answer,
                events,
            );
        }
    },
};

/// Whether the server in this place is owed a Send that is due, and has not begun.
pub(super) fn has_more_to_send(machine: &Machine<'_, '_>, place: usize) -> bool {
    machine.servers.at(place).is_some_and(|server| {
        let id = server.registration.server();
        server
            .sends
            .has_another(machine.env.now, |is_sending| match &machine.journal {
                Some(journal) => journal.has_more(id, is_sending),
                None => machine.batch.has_more(id, is_sending),
            })
    })
}

/// Has the journal report a loss or write a note, and says whether it has. That needs no network.
fn tend_journal(machine: &mut Machine<'_, '_>) -> bool {
    let journal = machine.journal.as_mut();
    journal.is_some_and(|it| it.tend(machine.env.calendar, &mut machine.state.events))
}

fn step_with_batch(machine: &mut Machine<'_, '_>) -> bool {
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
    let backlog = &mut batch.backlog(buffers.batch);
    advance(env, engine, servers, channels, backlog, &mut state.events)
}

fn step_with_journal(machine: &mut Machine<'_, '_>) -> bool {
    let Machine {
        env,
        engine,
        servers,
        channels,
        journal: Some(journal),
        state,
        ..
    } = machine
    else {
        return false;
    };
    journal.retain(&|id| servers.has(id));
    let events = &mut state.events;
    journal.tend(env.calendar, events)
        || advance(
            env,
            engine,
            servers,
            channels,
            &mut journal.backlog(),
            events,
        )
}

fn advance(
    env: &Env<'_>,
    engine: &mut Engine<'_>,
    servers: &mut Servers,
    channels: &mut Channels<'_>,
    backlog: &mut dyn Backlog,
    events: &mut Events,
) -> bool {
    (0..channels.len()).any(|place| {
        let (Some(server), Some(mut channel)) = (servers.at_mut(place), channels.at(place)) else {
            return false;
        };
        let registration = &mut server.registration;
        (server.sends).advance(env, engine, registration, &mut channel, backlog, events)
    })
}

fn conclude(
    env: &Env<'_>,
    servers: &mut Servers,
    backlog: &mut dyn Backlog,
    place: usize,
    answer: &Answer<'_>,
    events: &mut Events,
) {
    if let Some(server) = servers.at_mut(place) {
        (server.sends).conclude(env, &mut server.registration, backlog, answer, events);
    }
}
