//! Routing for the registrations: keeping one for each account, and what their transitions end.

use super::{Machine, Restart};
use crate::coap::{Answer, Channel};
use crate::party::Party;
use crate::server::Sequel;

impl Machine<'_, '_> {
    /// Carries out a restart that has been asked for, and says whether there was one.
    pub(super) fn restart(&mut self) -> bool {
        let Some(restart) = self.state.restart.take() else {
            return false;
        };
        if restart == Restart::Factory {
            self.replace_servers();
            self.channels.iter_mut().for_each(Channel::close);
            self.engine.clear_attributes();
            self.engine.forget_unfinished();
            self.state.firmware.reset();
            match self.state.store.is_pending() {
                // The application has asked for a save since.
                true => _ = self.state.store.force_save(),
                false => self.take_as_stored(),
            }
        }
        (0..self.channels.len()).for_each(|place| self.part_from(place));
        self.servers.restart();
        true
    }

    /// Drops a server whose account has changed, or adds one, and says whether it has.
    pub(super) fn follow_accounts(&mut self) -> bool {
        if let Some(place) = self.servers.find_stale(&self.env, self.engine.set()) {
            self.remove_server(place);
            return true;
        }
        let is_borrowed = |place| {
            self.channels
                .get(place)
                .is_some_and(|it: &Channel| it.party().is_some())
        };
        let has_moved = self.servers.admit(
            &self.env,
            self.engine.set(),
            &is_borrowed,
            &mut self.state.events,
        );
        self.servers
            .show_lifetime(self.env.settings, self.engine.set_mut());
        has_moved
    }

    /// Drops every server, since the accounts are new.
    pub(super) fn replace_servers(&mut self) {
        (0..self.channels.len()).for_each(|place| self.remove_server(place));
        self.servers.date_accounts(false);
    }

    pub(super) fn remove_server(&mut self, place: usize) {
        if let Some(server) = self.servers.at(place) {
            self.state
                .firmware
                .leave_server(server.registration.server());
        }
        self.part_from(place);
        self.servers.remove(place);
    }

    /// Ends the observations, the transfer and the link of the server in this place.
    pub(super) fn part_from(&mut self, place: usize) {
        self.forget_observations(place, None);
        self.block1.end(self.buffers.request, place);
        if let Some(channel) = self
            .channels
            .get_mut(place)
            .filter(|it| matches!(it.party(), Some(Party::Server(_))))
        {
            channel.close();
        }
    }

    /// Takes a registration's next step. One whose channel is borrowed waits.
    pub(super) fn keep_registered(&mut self) -> bool {
        (0..self.channels.len()).any(|place| {
            let (Some(server), Some(mut channel)) =
                (self.servers.at_mut(place), self.channels.at(place))
            else {
                return false;
            };
            let registration = &mut server.registration;
            if !channel.is_free_for(Party::Server(registration.server())) {
                return false;
            }
            let sequel = registration.advance(
                &self.env,
                self.engine,
                &mut channel,
                self.setup.is_closing,
                &mut self.state.events,
            );
            self.follow(place, sequel);
            sequel != Sequel::Nothing
        })
    }

    pub(super) fn let_servers_idle(&mut self) -> bool {
        self.channels
            .iter_mut()
            .enumerate()
            .any(|(place, channel)| {
                self.servers
                    .at_mut(place)
                    .is_some_and(|it| it.registration.idle(&self.env, channel))
            })
    }

    /// Takes the answer to a Register, an Update or a De-register.
    pub(super) fn conclude_registration(&mut self, place: usize, answer: &Answer<'_>) {
        if let (Some(server), Some(mut channel)) =
            (self.servers.at_mut(place), self.channels.at(place))
        {
            let sequel = server.registration.conclude(
                &self.env,
                self.engine,
                &mut channel,
                answer,
                &mut self.state.events,
            );
            self.follow(place, sequel);
        }
    }

    fn follow(&mut self, place: usize, sequel: Sequel) {
        match sequel {
            Sequel::Nothing | Sequel::Moved => {}
            // Its stored notifications are still offered, and a Reset ends them.
            Sequel::Registered => {
                self.engine.cancel(place as u8, None);
                if let Some(server) = self.servers.at_mut(place) {
                    server.begin_registration();
                }
            }
            Sequel::Forgotten => self.forget_observations(place, None),
            Sequel::DisableChanged => self.state.store.change_timer(),
        }
    }
}
