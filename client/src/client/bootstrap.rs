//! Routing for a bootstrap.

use core::mem;

use lwm2m_runtime::Path;
use lwm2m_runtime::handler::{Caller, Code, Method, Request};

use super::{BootstrapPart, Machine};
use crate::bootstrap::{self, Bootstrap, Turn};
use crate::coap::{Answer, Channel};
use crate::event::{Cause, Event};
use crate::party::Party;
use crate::serve::Asker;
use crate::store::Limits;
use crate::time::Deadline;

pub(super) const PART: &BootstrapPart = &BootstrapPart {
    step,
    conclude: |machine, _, answer| machine.state.bootstrap.conclude(&machine.env, answer),
    finish,
    check_keys,
    note_request: Bootstrap::note_request,
    deadline,
};

fn step(machine: &mut Machine<'_, '_>) -> bool {
    let turn = match machine.state.bootstrap.place() {
        Some(place) => go_on(machine, place),
        None => stand_by(machine),
    };
    match turn {
        Turn::Nothing => return false,
        Turn::Moved => {}
        Turn::Began => {
            (0..machine.channels.len()).for_each(|place| machine.part_from(place));
            machine.channels.iter_mut().for_each(Channel::close);
            machine.servers.interrupt();
        }
        Turn::Succeeded => machine.replace_servers(),
    }
    true
}

fn go_on(machine: &mut Machine<'_, '_>, place: usize) -> Turn {
    let Machine {
        env,
        engine,
        channels,
        buffers,
        state,
        setup,
        ..
    } = machine;
    let Some(mut channel) = channels.at(place) else {
        return Turn::Nothing;
    };
    let is_stopping = setup.is_closing || state.restart.is_some();
    match state.bootstrap.settle(
        env,
        engine,
        &mut channel,
        is_stopping,
        &state.store,
        buffers.backup,
        &mut state.events,
    ) {
        Turn::Nothing if setup.is_online && state.bootstrap.advance(env, engine, &mut channel) => {
            Turn::Moved
        }
        turn => turn,
    }
}

fn stand_by(machine: &mut Machine<'_, '_>) -> Turn {
    let may_begin = may_begin(machine);
    let Machine {
        env,
        engine,
        servers,
        channels,
        buffers,
        state,
        ..
    } = machine;
    let has_server = servers.registrations().next().is_some();
    if has_server && servers.registrations().all(|it| it.is_registered()) {
        state.bootstrap.forget_failures();
    }
    if state
        .bootstrap
        .stop_lingering(env, channels, &|place| servers.at(place).is_some())
    {
        return Turn::Moved;
    }
    if may_begin {
        let is_needed = servers.need_bootstrap(engine.set());
        // The last place is the least likely to be a server's, which would have to wait for it afterwards.
        let place = channels.len().saturating_sub(1);
        let turn = state.bootstrap.begin(
            env,
            engine,
            is_needed,
            place,
            buffers.backup,
            &mut state.events,
        );
        if turn != Turn::Nothing {
            return turn;
        }
    }
    if has_server
        && state
            .bootstrap
            .purge(env.now, engine.set_mut(), &mut state.store)
    {
        return Turn::Moved;
    }
    Turn::Nothing
}

fn may_begin(machine: &Machine<'_, '_>) -> bool {
    machine.setup.is_online && !machine.setup.is_closing && machine.has_bootstrap_account()
}

fn deadline(machine: &Machine<'_, '_>, next: &mut Deadline) {
    let is_needed = may_begin(machine) && machine.servers.need_bootstrap(machine.engine.set());
    machine
        .state
        .bootstrap
        .deadline(&machine.env, is_needed, next);
}

fn finish(machine: &mut Machine<'_, '_>) -> Result<(), Cause> {
    let limits = Limits {
        backup_size: machine
            .has_bootstrap_account()
            .then_some(machine.buffers.backup.len()),
        backup: None,
    };
    let Machine {
        env,
        engine,
        servers,
        buffers,
        state,
        ..
    } = machine;
    state
        .bootstrap
        .finish(env, engine, servers.capacity(), &|engine| {
            state
                .store
                .room(engine, buffers.owned, &limits)
                .is_none_or(|it| it.holds_all())
        })
}

/// Has the back end check each account's keys. It could not while it lent the message to be read.
fn check_keys(machine: &mut Machine<'_, '_>) {
    let Machine {
        env,
        engine,
        connections,
        state,
        setup,
        ..
    } = machine;
    let set = engine.set();
    let verdict = bootstrap::check_keys(set, &mut |party| {
        Some((setup.parts.secure?.check)(
            *connections.as_mut()?,
            env,
            set,
            party,
        ))
    });
    if let Err(cause) = state
        .bootstrap
        .accept(env, engine, verdict, &mut state.store)
    {
        let code = Code::NOT_ACCEPTABLE;
        machine.responder.settle(Some(code), machine.buffers.reply);
        state.events.push(Event::Refused {
            server: Party::Bootstrap.number(),
            code: code.into(),
            cause,
        });
    }
}

/// Takes the answer to a Bootstrap-Pack-Request.
pub(super) fn conclude_pack(machine: &mut Machine<'_, '_>, place: usize, answer: &Answer<'_>) {
    let buffer = mem::take(&mut machine.buffers.request);
    if let Some((format, pack)) = machine.state.bootstrap.conclude_pack(answer, buffer) {
        match write_pack(
            machine,
            place,
            &Request::new(Caller::Bootstrap, Method::Put, Path::ROOT).body(format, pack),
        ) {
            // It drops a Pack that it refuses.
            Ok(()) => _ = finish(machine),
            Err(cause) => machine.state.bootstrap.drop_pack(&cause),
        }
    }
    machine.buffers.request = buffer;
}

/// A Pack replaces the instances of each object that it holds.
fn write_pack(
    machine: &mut Machine<'_, '_>,
    place: usize,
    pack: &Request<'_>,
) -> Result<(), Cause> {
    let (asker, mut outcome) = (
        Asker::new(Party::Bootstrap, place, machine.env.settings.version),
        Ok(()),
    );
    machine.serve(&mut |_, engine, transfers, guard| {
        let mut object = Path::ROOT;
        while let Some(next) =
            bootstrap::replaced_objects(engine, pack, object).filter(|_| outcome.is_ok())
        {
            object = next;
            outcome = transfers.apply(
                engine,
                guard,
                asker,
                &Request::new(Caller::Bootstrap, Method::Delete, object),
            );
        }
        outcome = outcome.and_then(|()| transfers.apply(engine, guard, asker, pack));
    });
    outcome
}
