//! What a datagram is, whose it is, and where it goes.

use core::net::SocketAddr;

use lwm2m_runtime::handler::Code;

use super::Machine;
use crate::coap::{Kind, Message, Outcome, Reply};
use crate::event::Operation;
use crate::link::{Peer, Route, Sender};
use crate::party::{ONLY_SERVER, Party};

impl Machine<'_, '_> {
    pub(super) fn receive_datagram(&mut self, from: &SocketAddr, datagram: &[u8]) {
        // One that is dropped comes again, but an event that finds no room would be lost.
        if !self.state.events.has_room() {
            return;
        }
        if !self
            .setup
            .parts
            .secure
            .is_some_and(|it| (it.receive)(self, from, datagram))
        {
            self.receive(
                &Route {
                    address: *from,
                    connection: None,
                },
                datagram,
            );
        }
    }

    /// Takes a message, which may have come through a connection.
    pub(super) fn receive(&mut self, route: &Route, datagram: &[u8]) {
        // A connection may still learn of its end then, but no message is answered.
        if self.state.is_radio_asleep || !self.setup.is_online {
            return;
        }
        let account = route
            .connection
            .and_then(|place| self.channels.get(usize::from(place))?.party());
        let from = &Sender {
            peer: Peer::new(&route.address, account),
            route: *route,
        };
        let parsed = Message::parse(datagram);
        let place = self.place_of(route, parsed.as_ref().ok());
        // A copy may come after its channel has closed, as that of a Bootstrap-Finish does.
        if let Ok(message) = &parsed
            && matches!(
                message.header.kind,
                Kind::Confirmable | Kind::NonConfirmable
            )
            && self.answer_copy(place, from, message)
        {
            return;
        }
        let Some(place) = place.filter(|&it| {
            !self
                .servers
                .at(it)
                .is_some_and(|it| it.registration.is_asleep())
        }) else {
            return;
        };
        match &parsed {
            Err(None) => {}
            Err(Some(id)) => self.responder.send_empty(route, Kind::Reset, *id),
            Ok(message) if message.is_request() => self.answer(place, from, message),
            Ok(message) => self.take_response(place, from, message),
        }
    }

    /// Two accounts may have one address. A response then goes by its token or ID, and a request to the first.
    fn place_of(&mut self, route: &Route, message: Option<&Message<'_>>) -> Option<usize> {
        let mut first = None;
        for (place, channel) in self
            .channels
            .iter()
            .enumerate()
            .filter(|(place, it)| it.has_carried(route, *place))
        {
            if message.is_some_and(|it| {
                if it.is_request() {
                    self.asker(place).is_some()
                } else {
                    channel.awaits(it)
                }
            }) {
                return Some(place);
            }
            first = first.or(Some(place));
        }
        first.or_else(|| (self.setup.parts.admit_caller?)(self, route))
    }

    /// Takes a response, an Acknowledgement or a Reset.
    fn take_response(&mut self, place: usize, from: &Sender, message: &Message<'_>) {
        let (is_awaited, outcome) = self
            .channels
            .at(place)
            .map_or((false, None), |mut it| it.take(message));
        if let Some(outcome) = outcome {
            self.conclude(place, &outcome);
        }
        let header = &message.header;
        if header.kind == Kind::Confirmable {
            let kind = if is_awaited {
                Kind::Acknowledgement
            } else {
                Kind::Reset
            };
            self.responder.send_empty(&from.route, kind, header.id);
            if is_awaited {
                self.remember(from, header, &Reply::bare(Code::EMPTY));
            }
        }
    }

    /// Hands the end of an exchange to its owner.
    pub(super) fn conclude(&mut self, place: usize, outcome: &Outcome<'_>) {
        let parts = &self.setup.parts;
        let (operation, answer) = match outcome {
            Outcome::Notification(token, failure) => {
                return self.conclude_notification(place, token, *failure);
            }
            Outcome::Request(operation, answer) => (operation, answer),
        };
        let conclude = match operation {
            Operation::Bootstrap => parts.bootstrap.map(|it| it.conclude),
            Operation::BootstrapPack => parts.pack,
            Operation::Send => parts.send.map(|it| it.conclude),
            Operation::Download => parts.firmware.map(|it| it.conclude),
            _ => return self.conclude_registration(place, answer),
        };
        if let Some(conclude) = conclude {
            conclude(self, place, answer);
        }
    }
}

/// In open mode, a new caller takes the place of the one that has been quiet longest, and an observer's last.
pub(super) fn admit_caller(machine: &mut Machine<'_, '_>, route: &Route) -> Option<usize> {
    if route.connection.is_some() || !route.address.ip().to_canonical().is_loopback() {
        return None;
    }
    let (place, _) = machine
        .channels
        .iter()
        .enumerate()
        .min_by_key(|(place, channel)| {
            let is_observer = machine.engine.observation(*place as u8, None).is_some();
            (
                channel.party().is_some(),
                channel.party() == Some(Party::FileHost),
                is_observer,
                channel.active_at(),
            )
        })?;
    machine.remove_server(place);
    machine.servers.admit_caller(place, machine.env.settings);
    let channel = machine.channels.get_mut(place)?;
    channel.accept(Party::Server(ONLY_SERVER), route);
    channel.hear(machine.env.now);
    Some(place)
}
