//! Doing what is due, one step at a time, and the one place where the deadlines meet.

use super::{Machine, Next, Restart};
use crate::account::Kind;
use crate::event::Event;
use crate::party::Party;
use crate::time::{Deadline, Instant};

impl Machine<'_, '_> {
    /// All that a step has made goes out before the next step.
    pub(super) fn poll(&mut self) -> Next {
        loop {
            let plain = self.take_output();
            if let Some(hint) = self.setup.parts.release {
                self.state.release = Some(hint(self, plain.as_ref()));
            }
            match self
                .setup
                .parts
                .secure
                .map_or(plain, |it| (it.output)(self, plain))
            {
                Some(Next::Again) => {}
                Some(next) => return next,
                None if self.step() => {}
                None => break,
            }
        }
        let until = self.deadline();
        if !self.state.is_radio_asleep && self.is_queued() && self.is_quiet() {
            self.state.is_radio_asleep = true;
            self.state.events.push(Event::Sleep { until });
        }
        self.state
            .events
            .pop()
            .map_or(Next::Idle(until), Next::Event)
    }

    /// A response waits for the save of what its request has changed.
    fn take_output(&mut self) -> Option<Next> {
        if let Some(part) = self
            .setup
            .parts
            .bootstrap
            .filter(|_| self.state.bootstrap.awaits_check())
        {
            (part.check_keys)(self);
        }
        if let Some(firmware) = self.setup.parts.firmware {
            (firmware.show)(self);
        }
        let is_online = self.setup.is_online;
        if self.state.is_radio_asleep && is_online && !self.is_quiet() {
            self.state.is_radio_asleep = false;
            self.state.events.push(Event::Wake);
        }
        if let Some(event) = self.state.events.pop() {
            return Some(Next::Event(event));
        }
        let is_halfway =
            self.state.bootstrap.is_halfway() || self.state.restart == Some(Restart::Factory);
        if self.state.store.is_pending() && !is_halfway {
            let mut needs_save = false;
            self.with_store(&mut |store, engine, owned, notes, calendar| {
                needs_save = store.needs_save(engine, owned, notes, calendar);
            });
            if needs_save {
                return Some(Next::Save);
            }
            self.responder.settle(None, self.buffers.reply);
        }
        if let Some((answer, route)) = self.responder.take_answer() {
            return Some(Next::Answer(answer, route));
        }
        self.channels
            .iter_mut()
            .enumerate()
            .filter(|_| is_online)
            .find_map(|(place, channel)| match channel.take_lookup() {
                Some((len, port, number)) => Some(Next::Lookup {
                    place,
                    len,
                    port,
                    number,
                }),
                None => channel
                    .take_message(place)
                    .map(|(len, route)| Next::Message { place, len, route }),
            })
    }

    /// Takes the most urgent step that is due, and says whether there was one.
    fn step(&mut self) -> bool {
        let (parts, is_online) = (&self.setup.parts, self.setup.is_online);
        if let Some(slow) = parts.slow {
            (slow.tend)(self);
        }
        // Until a bootstrap ends, the accounts are half written and nothing can be saved.
        let has_accounts = !self.state.bootstrap.is_running();
        parts.send.is_some_and(|it| (it.tend)(self))
            || (has_accounts && self.step_locally())
            || (is_online && self.retransmit())
            || parts.bootstrap.is_some_and(|it| (it.step)(self))
            || (has_accounts && self.step_with_servers())
            || self.state.store.retry(&self.env)
    }

    fn step_locally(&mut self) -> bool {
        self.restart()
            || self.follow_accounts()
            || self.setup.parts.firmware.is_some_and(|it| (it.step)(self))
    }

    /// With no network, notifications can still be stored.
    fn step_with_servers(&mut self) -> bool {
        let parts = &self.setup.parts;
        if self.servers.start_next(self.env.now, self.engine.set()) {
            return true;
        } else if !self.setup.is_online {
            return self.notify();
        }
        self.keep_registered()
            || parts.slow.is_some_and(|it| (it.step)(self))
            || parts.history.is_some_and(|it| (it.step)(self))
            || parts.send.is_some_and(|it| (it.step)(self))
            || self.notify()
            || parts.firmware.is_some_and(|it| (it.pull)(self))
            || self.let_servers_idle()
    }

    /// Sends a message again, or gives it up.
    fn retransmit(&mut self) -> bool {
        (0..self.channels.len()).any(|place| {
            let Some(mut channel) = self.channels.at(place) else {
                return false;
            };
            channel.retransmit()
                || channel
                    .give_up()
                    .map(|outcome| self.conclude(place, &outcome))
                    .is_some()
        })
    }

    /// The first time that any owner waits for. It ends this round of looks at the observed values.
    fn deadline(&mut self) -> Option<u64> {
        let next = &mut Deadline::after(self.env.now);
        next.include(Instant::from_millis(self.engine.end_round()));
        self.state.store.deadline(next);
        self.state.firmware.deadline(next);
        if let Some(bootstrap) = self.setup.parts.bootstrap {
            (bootstrap.deadline)(self, next);
        }
        if self.setup.is_online {
            self.channels.deadline(next);
            if let Some(slow) = self.setup.parts.slow {
                (slow.deadline)(self, next);
            }
            for (place, channel) in self.channels.iter().enumerate() {
                if let Some(server) = self
                    .servers
                    .at(place)
                    .filter(|_| !self.state.bootstrap.is_running())
                {
                    server
                        .registration
                        .deadline(self.env.settings, channel, next);
                    server.sends.deadline(next);
                }
            }
        }
        next.millis()
    }

    fn is_queued(&self) -> bool {
        let is_asked_for = self.env.settings.awake.is_some()
            || self.servers.registrations().any(|it| it.is_queued());
        is_asked_for && !self.env.accounts.are(Kind::Open)
    }

    /// Whether no peer may speak, so that the radio may be off.
    pub(super) fn is_quiet(&self) -> bool {
        self.servers.registrations().all(|it| it.is_quiet())
            && !self.state.bootstrap.is_running()
            && self
                .channels
                .iter()
                .all(|it| matches!(it.party(), None | Some(Party::Server(_))))
    }
}
