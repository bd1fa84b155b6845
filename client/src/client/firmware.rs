//! Routing for a firmware update.

use super::{Client, FirmwarePart, Machine, Restart};
use crate::coap::Answer;
use crate::event::Operation;
use crate::firmware::{Advance, FirmwareUpdate};
use crate::party::Party;

pub(super) const PART: &FirmwarePart = &FirmwarePart {
    show,
    step,
    pull,
    conclude,
    take_event: FirmwareUpdate::take_event,
};

/// Downloading firmware.
impl<S, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Holds up the download of firmware, now or when one begins, until
    /// [`continue_download`](Self::continue_download).
    ///
    /// A pull stops asking, so that in queue mode the radio can sleep, and it is saved how far it has
    /// come. State stays Downloading. The blocks of a push get 5.03. The pause outlasts a suspension,
    /// but not a restart: the pull then goes on, unless this is called again before the first poll.
    pub fn pause_download(&mut self) {
        self.state.firmware.pause(&mut self.state.store);
    }

    /// Lets a download go on after [`pause_download`](Self::pause_download).
    pub fn continue_download(&mut self) {
        self.state.firmware.go_on();
    }

    /// How many bytes of the image have come, while a download is under way or paused.
    pub fn download_progress(&self) -> Option<usize> {
        self.state.firmware.downloaded()
    }
}

/// Lets the object show what has changed, and gives up what a pull that is over has on its way.
fn show(machine: &mut Machine<'_, '_>) {
    let update = &mut machine.state.firmware;
    for channel in machine
        .channels
        .iter_mut()
        .filter(|_| !update.uses_channel())
    {
        channel.abandon(Operation::Download, None);
        if channel.party() == Some(Party::FileHost) {
            channel.close();
        }
    }
    update.show(
        &machine.env,
        machine.engine.set_mut(),
        &mut machine.state.events,
    );
}

fn step(machine: &mut Machine<'_, '_>) -> bool {
    let (Some(slot), state) = (&mut machine.slot, &mut *machine.state) else {
        return false;
    };
    let step = state
        .firmware
        .advance(&machine.env, machine.engine.set(), *slot, &mut state.store);
    if step == Advance::Installed {
        state.restart.get_or_insert(Restart::Registrations);
    }
    step != Advance::Nothing
}

fn pull(machine: &mut Machine<'_, '_>) -> bool {
    let Machine {
        env,
        engine,
        servers,
        channels,
        state,
        setup,
        ..
    } = machine;
    let has_moved = !setup.is_closing
        && state.firmware.advance_pull(
            env,
            engine.set(),
            channels,
            servers,
            &mut state.store,
            &mut state.events,
        );
    // A caller in open mode has given way.
    let is_caller = |&place: &usize| {
        servers
            .at(place)
            .is_some_and(|it| it.registration.is_unneeded())
    };
    if let Some(place) = channels.place_of(Party::FileHost).filter(is_caller) {
        machine.remove_server(place);
    }
    has_moved
}

fn conclude(machine: &mut Machine<'_, '_>, place: usize, answer: &Answer<'_>) {
    let Machine {
        env,
        servers,
        channels,
        state,
        slot,
        ..
    } = machine;
    if let (Some(party), Some(slot)) = (channels.get(place).and_then(|it| it.party()), slot) {
        state.firmware.conclude_pull(
            env,
            party,
            answer,
            *slot,
            &mut state.store,
            &mut state.events,
        );
    }
    // An Update shows whether a server that has carried the pull is still there.
    if let Some(server) = servers
        .at_mut(place)
        .filter(|_| answer.message().is_err_and(|it| it.is_silence()))
    {
        server.registration.request_update();
    }
}
