//! Routing for notifications: each that is due is sent, stored, or held back.

use lwm2m_runtime::__private::{Due, Purpose};
use lwm2m_runtime::Path;

use super::{HistoryPart, Machine};
use crate::coap::Token;
use crate::event::{Cause, Operation};
use crate::party::Party;
use crate::server::{self, History, Whereabouts};

pub(super) const HISTORY: &HistoryPart = &HistoryPart {
    step: send_stored,
    store,
    deliver: History::deliver,
    forget: History::forget,
};

impl Machine<'_, '_> {
    /// Looks at the observations until one has gone out or has woken its server, and says whether one has.
    pub(super) fn notify(&mut self) -> bool {
        let is_absent = |place| {
            let server = self.servers.at(place).filter(|_| self.setup.is_online);
            u8::from(!server.is_some_and(|it| it.registration.is_listening())) << place
        };
        let absent = (0..self.channels.len()).map(is_absent).sum();
        self.engine.pace_hooks(self.env.settings.patience, absent);
        let mut seen = 0;
        while let Some(due) = self.engine.next_due(&mut seen) {
            let is_stored = self
                .setup
                .parts
                .history
                .is_some_and(|it| (it.store)(self, &due));
            if !is_stored && self.setup.is_online && self.send_notification(&due).is_some() {
                return true;
            }
        }
        false
    }

    fn send_notification(&mut self, due: &Due) -> Option<()> {
        let place = usize::from(due.channel());
        let (server, mut channel) = (self.servers.at_mut(place)?, self.channels.at(place)?);
        let is_asleep = server.registration.is_asleep();
        match is_asleep {
            true => self.env.settings.wakes_to_notify && channel.has_spare_ids(),
            false => server.registration.is_listening() && channel.is_ready(Operation::Notify),
        }
        .then_some(())?;
        let due = &self.engine.freshen(due, Purpose::Sending)?;
        if is_asleep {
            // A sample that cannot be encoded is no reason to wake.
            _ = self.engine.observed(due, 0, &mut [])?;
            server.registration.request_update();
            return Some(());
        }
        let block2 = (&mut self.state.block2, &mut *self.buffers.response);
        if server::notify(
            &self.env,
            self.engine,
            &mut channel,
            due,
            server.notification_size(self.env.settings),
            block2,
        )? && due.target == Path::ROOT
        {
            let expires = self.env.now + self.env.settings.coap.exchange_lifetime();
            self.block1.notified(
                self.buffers.request,
                place,
                &channel.peer()?,
                Token::new(due.token()),
                expires,
            );
        }
        Some(())
    }

    /// Takes the Acknowledgement of a notification, its Reset, or silence.
    pub(super) fn conclude_notification(
        &mut self,
        place: usize,
        token: &Token,
        failure: Option<Cause>,
    ) {
        // Nothing depends on the fate of a separate response.
        if (self.setup.parts.slow).is_some_and(|it| (it.conclude)(self, place, token)) {
            return;
        }
        let (Some(server), Some(mut channel)) =
            (self.servers.at_mut(place), self.channels.at(place))
        else {
            return;
        };
        let registration = &mut server.registration;
        match failure {
            None => {
                registration.confirm_notification();
                if let Some(history) = self.setup.parts.history {
                    (history.deliver)(&mut self.state.history, self.buffers.history, place, token);
                }
            }
            // The server cannot know that the observation has ended, unless the client registers again.
            Some(cause) if cause.is_silence() && registration.is_registered() => {
                self.state.events.fail(
                    Party::Server(registration.server()),
                    Operation::Notify,
                    &cause,
                );
                registration.lose(
                    &self.env,
                    &mut channel,
                    Operation::Notify,
                    &cause.into(),
                    &self.state.events,
                );
            }
            Some(_) => self.forget_observations(place, Some(token)),
        }
    }

    /// Ends the observation that has this token, or else all, of the server in this place.
    pub(super) fn forget_observations(&mut self, place: usize, token: Option<&Token>) {
        self.engine.cancel(place as u8, token.map(Token::bytes));
        self.forget_notifications(place, token);
    }

    /// Drops what is stored or on its way for them.
    pub(super) fn forget_notifications(&mut self, place: usize, token: Option<&Token>) {
        if let Some(slow) = self.setup.parts.slow {
            (slow.forget)(self, place, token);
        }
        if let Some(channel) = self.channels.get_mut(place) {
            channel.abandon(Operation::Notify, token);
        }
        if let Some(history) = self.setup.parts.history {
            (history.forget)(
                &mut self.state.history,
                self.buffers.history,
                place,
                token,
                &mut self.state.events,
            );
        }
    }
}

fn store(machine: &mut Machine<'_, '_>, due: &Due) -> bool {
    let Machine {
        env,
        engine,
        servers,
        channels,
        responder,
        buffers,
        state,
        setup,
        ..
    } = machine;
    let place = usize::from(due.channel());
    let both = servers.at(place).zip(channels.get(place));
    let to = both.and_then(|(server, channel)| {
        Whereabouts::of(env, &server.registration, channel, setup.is_online)
    });
    to.is_some_and(|to| {
        state.history.store(
            env,
            engine,
            buffers.history,
            (responder, buffers.reply),
            due,
            &to,
            &mut state.events,
        )
    })
}

fn send_stored(machine: &mut Machine<'_, '_>) -> bool {
    let Machine {
        env,
        engine,
        servers,
        channels,
        buffers,
        state,
        ..
    } = machine;
    (0..channels.len()).any(|place| {
        let (Some(server), Some(mut channel)) = (servers.at(place), channels.at(place)) else {
            return false;
        };
        let block_size = server.notification_size(env.settings);
        server.registration.is_listening()
            && channel.is_ready(Operation::Notify)
            && state.history.send(
                env,
                engine,
                buffers.history,
                &mut channel,
                place,
                block_size,
                &mut state.events,
            )
    })
}
