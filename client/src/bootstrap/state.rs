//! A bootstrap's states. Every transition is here.
//!
//! While one runs it borrows a channel, and no server is heard. The old accounts are kept aside until
//! the new ones are whole and saved.

use lwm2m_runtime::__private::{Engine, Members};
use lwm2m_runtime::Path;
use lwm2m_runtime::handler::{Code, Request};

use super::accounts;
use super::ask::Ask;
use crate::account::{self, security};
use crate::coap::{Answer, Channel, ChannelMut, Failure};
use crate::event::{Cause, Event, Events, Operation};
use crate::fields::{Fields, Record};
use crate::link::Status;
use crate::party::Party;
use crate::settings::Env;
use crate::store::{Backup, Note, SaveProgress, SaveTicket, Store, Timer};
use crate::time::{Backoff, Deadline, Duration, Instant};

#[derive(Clone, Copy)]
enum State {
    /// One begins when it is needed, but not before this time.
    Idle { not_before: Instant },
    /// A server or the application has asked for one.
    Wanted,
    Running {
        /// That of its channel.
        place: usize,
        backup: Backup,
        /// Where it has asked for OSCORE, if the struct has no field to keep that in.
        oscore: Option<Path>,
        step: Step,
    },
    /// It has succeeded. The answer to its Finish may be lost, and the copies need its connection
    /// (RFC 7252, 4.5).
    Lingering {
        place: usize,
        since: Instant,
        not_before: Instant,
    },
}

#[derive(Clone, Copy)]
enum Step {
    /// Its host is being looked up.
    Locating,
    /// The bootstrap server may start by itself until then.
    HoldingOff {
        until: Instant,
    },
    Asking(Ask),
    /// The bootstrap server has until then for its next request.
    Provisioning {
        give_up_at: Instant,
    },
    /// Its accounts agree, and the DTLS back end has yet to see their keys.
    Checking(Ending),
    /// Its accounts can work, and count once they are saved.
    Saving(Ending, SaveTicket),
    /// The old accounts are to come back, and a Bootstrap-Request is to follow.
    DroppingPack(Cause),
    /// The old accounts are to come back.
    Failing(Failure),
}

/// What has said that the accounts are complete.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Finish,
    Pack,
}

/// What a transition means for the servers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    /// There was none.
    Nothing,
    Moved,
    /// Their registrations end.
    Began,
    /// Their accounts are new.
    Succeeded,
}

pub(crate) struct Bootstrap {
    state: State,
    /// Counts the bootstraps since every server was last registered.
    backoff: Backoff,
    /// When the bootstrap server's account is purged, once that has begun to count.
    account_end: Option<Instant>,
}

fn setting(set: &dyn Members, resource: u16) -> Option<u32> {
    account::number(
        account::find(set, security::OBJECT, Party::Bootstrap)?.1,
        resource,
    )
}

/// How it stands.
impl Bootstrap {
    pub(crate) const IDLE: Self = Self {
        state: State::Idle {
            not_before: Instant::ZERO,
        },
        backoff: Backoff::FRESH,
        account_end: None,
    };

    /// The place of its channel, while it runs.
    pub(crate) fn place(&self) -> Option<usize> {
        match self.state {
            State::Running { place, .. } => Some(place),
            _ => None,
        }
    }

    pub(crate) fn is_running(&self) -> bool {
        self.place().is_some()
    }

    /// The copy of the old accounts, while it runs.
    pub(crate) fn backup(&self) -> Option<Backup> {
        match self.state {
            State::Running { backup, .. } => Some(backup),
            _ => None,
        }
    }

    /// Whether the accounts are half written, and so must not be saved.
    pub(crate) fn is_halfway(&self) -> bool {
        self.step()
            .is_some_and(|step| !matches!(step, Step::Saving(..)))
    }

    pub(crate) fn takes_requests(&self) -> bool {
        matches!(
            self.step(),
            Some(Step::HoldingOff { .. } | Step::Asking(_) | Step::Provisioning { .. })
        )
    }

    pub(crate) fn awaits_check(&self) -> bool {
        matches!(self.step(), Some(Step::Checking(_)))
    }

    pub(crate) fn notes(&self, each: &mut dyn FnMut(Note)) {
        if let Some(end) = self.account_end.filter(|_| !self.is_running()) {
            each(Note::Ends(Timer::BootstrapAccount, end));
        }
    }

    /// A bootstrap that `is_needed` waits only for its time.
    pub(crate) fn deadline(&self, env: &Env<'_>, is_needed: bool, next: &mut Deadline) {
        match self.state {
            State::Idle { not_before } if is_needed => next.include(not_before),
            State::Running {
                step: Step::HoldingOff { until: time } | Step::Provisioning { give_up_at: time },
                ..
            } => next.include(time),
            State::Lingering { since, .. } => {
                next.include(since + env.settings.coap.two_retransmissions());
                next.include(since + env.settings.coap.max_transmit_span());
            }
            _ => {}
        }
        next.include(self.account_end.unwrap_or(Instant::NEVER));
    }

    fn step(&self) -> Option<&Step> {
        match &self.state {
            State::Running { step, .. } => Some(step),
            _ => None,
        }
    }

    fn enter(&mut self, new: Step) {
        if let State::Running { step, .. } = &mut self.state {
            *step = new;
        }
    }
}

/// Between bootstraps.
impl Bootstrap {
    /// Has one begin at the next chance.
    pub(crate) fn request(&mut self) {
        if !self.is_running() {
            self.state = State::Wanted;
        }
    }

    pub(crate) fn restore(&mut self, note: &Note) {
        if let Note::Ends(Timer::BootstrapAccount, end) = *note {
            self.account_end = Some(end);
        }
    }

    /// Writes down when the next may begin. None may be running.
    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        out.optional_time(match self.state {
            State::Idle { not_before } | State::Lingering { not_before, .. } => Some(not_before),
            State::Wanted | State::Running { .. } => None,
        });
        out.backoff(self.backoff);
        out.optional_time(self.account_end);
    }

    pub(crate) fn resume(&mut self, from: &mut Fields<'_>) -> Option<()> {
        *self = Self {
            state: (from.optional_time()?)
                .map_or(State::Wanted, |not_before| State::Idle { not_before }),
            backoff: from.backoff()?,
            account_end: from.optional_time()?,
        };
        Some(())
    }

    /// Every server is registered, so the next bootstrap is a first.
    pub(crate) fn forget_failures(&mut self) {
        self.backoff = Backoff::FRESH;
        if let State::Idle { not_before } | State::Lingering { not_before, .. } = &mut self.state {
            *not_before = Instant::ZERO;
        }
    }

    /// Begins one on the channel in `place`, if it is wanted, or `is_needed` and its time has come.
    pub(crate) fn begin(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        is_needed: bool,
        place: usize,
        buffer: &mut [u8],
        events: &mut Events,
    ) -> Turn {
        match self.state {
            State::Wanted => {}
            State::Idle { not_before } if is_needed && not_before <= env.now => {}
            _ => return Turn::Nothing,
        }
        let Some(backup) = Backup::take(engine, buffer) else {
            self.fail(env, &Cause::NoRoom.into(), events);
            return Turn::Moved;
        };
        self.state = State::Running {
            place,
            backup,
            oscore: None,
            step: Step::Locating,
        };
        events.push(Event::Bootstrapping);
        Turn::Began
    }

    /// Closes the channel of one that is over, once no copy of its Finish can come. If a server
    /// `is_waiting` for that place, it allows for two copies. It says whether it has closed it.
    pub(crate) fn stop_lingering(
        &mut self,
        env: &Env<'_>,
        channels: &mut [Channel],
        is_waiting: &dyn Fn(usize) -> bool,
    ) -> bool {
        let State::Lingering {
            place,
            since,
            not_before,
        } = self.state
        else {
            // The next has been asked for since.
            return channels
                .iter_mut()
                .find(|it| it.party() == Some(Party::Bootstrap))
                .map(Channel::close)
                .is_some();
        };
        let patience = match is_waiting(place) {
            true => env.settings.coap.two_retransmissions(),
            false => env.settings.coap.max_transmit_span(),
        };
        let is_of_use = |own: &Channel| {
            own.link.is_connected() && channels.iter().filter(|it| it.overlaps(own)).count() == 1
        };
        if env.now < since + patience && channels.get(place).is_some_and(is_of_use) {
            return false;
        }
        channels.get_mut(place).map(Channel::close);
        self.state = State::Idle { not_before };
        true
    }

    /// Deletes the bootstrap server's account once `/0/x/12` is up, and says whether anything has
    /// changed. A wrong date at the start cannot make that time longer.
    pub(crate) fn purge(&mut self, now: Instant, set: &mut dyn Members, store: &mut Store) -> bool {
        let timeout = setting(set, security::ACCOUNT_TIMEOUT).filter(|&seconds| seconds != 0);
        let latest = timeout.map(|seconds| now + Duration::from_seconds(seconds));
        let end = latest.map(|latest| self.account_end.map_or(latest, |end| end.min(latest)));
        if core::mem::replace(&mut self.account_end, end) != end {
            store.change_timer();
            return true;
        }
        let account = account::find(set, security::OBJECT, Party::Bootstrap).map(|(path, _)| path);
        let is_purged =
            end.is_some_and(|end| end <= now) && account.is_some_and(|path| set.remove(&path));
        if is_purged {
            self.account_end = None;
            store.change();
        }
        is_purged
    }

    /// Forgets all, for a device that starts anew. The old accounts must not come back.
    pub(crate) fn reset(&mut self) {
        *self = Self::IDLE;
    }
}

/// What time and its link bring about, while it runs.
impl Bootstrap {
    /// Takes the next step that needs the network, and says whether there was one.
    pub(crate) fn advance(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
    ) -> bool {
        let party = Party::Bootstrap;
        let outcome = match (self.step().copied(), channel.link.status()) {
            (Some(Step::Locating), Status::Closed) => (env.accounts.uri(engine.set(), party))
                .and_then(|uri| channel.open(party, &uri, party)),
            (
                Some(Step::Locating | Step::Asking(_) | Step::Provisioning { .. }),
                Status::Failed,
            ) => channel.failure().map_or(Ok(()), Err),
            (Some(Step::Locating), Status::Down | Status::Open { .. }) => {
                let hold_off =
                    Duration::from_seconds(setting(engine.set(), security::HOLD_OFF).unwrap_or(0));
                self.enter(Step::HoldingOff {
                    until: env.now + hold_off,
                });
                Ok(())
            }
            (Some(Step::HoldingOff { until }), _) if until <= env.now => {
                self.enter(Step::Asking(Ask::first(env, engine)));
                Ok(())
            }
            (Some(Step::Asking(_)), Status::Down) => {
                channel.link.connect();
                Ok(())
            }
            (Some(Step::Asking(ask)), _) if channel.is_ready(Operation::Bootstrap) => {
                ask.send(env, engine, channel)
            }
            (Some(Step::Provisioning { give_up_at }), _) if give_up_at <= env.now => {
                Err(Cause::NoFinish)
            }
            _ => return false,
        };
        if let Err(cause) = outcome {
            self.enter(Step::Failing(cause.into()));
        }
        true
    }

    /// Takes the next step that ends it, or its Pack. If the client `is_stopping`, it ends in silence.
    #[allow(clippy::too_many_arguments)]
    pub(crate) fn settle(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        channel: &mut Channel,
        is_stopping: bool,
        store: &Store,
        buffer: &[u8],
        events: &mut Events,
    ) -> Turn {
        let State::Running {
            place,
            backup,
            step,
            ..
        } = self.state
        else {
            return Turn::Nothing;
        };
        let failure = match step {
            Step::Saving(ending, ticket) => match store.progress(ticket) {
                SaveProgress::Pending => return Turn::Nothing,
                SaveProgress::Saved => return self.succeed(env, channel, place, ending, events),
                SaveProgress::Failed => Some(Cause::Storage.into()),
            },
            Step::Failing(failure) => Some(failure),
            _ if is_stopping => None,
            Step::DroppingPack(cause) => {
                backup.restore(engine, buffer, events);
                events.fail(Party::Bootstrap, Operation::BootstrapPack, &cause);
                self.state = State::Running {
                    place,
                    backup,
                    oscore: None,
                    step: Step::Asking(Ask::request(env)),
                };
                return Turn::Moved;
            }
            _ => return Turn::Nothing,
        };
        backup.restore(engine, buffer, events);
        channel.close();
        match failure {
            Some(failure) => self.fail(env, &failure, events),
            None => {
                self.state = State::Idle {
                    not_before: env.now + self.backoff.fail(&env.settings.retries),
                }
            }
        }
        Turn::Moved
    }

    /// Even a success counts for the wait, since its accounts may be no better than the last.
    fn succeed(
        &mut self,
        env: &Env<'_>,
        channel: &mut Channel,
        place: usize,
        ending: Ending,
        events: &mut Events,
    ) -> Turn {
        let not_before = env.now + self.backoff.fail(&env.settings.retries);
        channel.abandon_all();
        self.account_end = None;
        self.state = State::Lingering {
            place,
            since: env.now,
            not_before,
        };
        if ending == Ending::Pack {
            channel.close();
        }
        events.push(Event::Bootstrapped);
        Turn::Succeeded
    }

    fn fail(&mut self, env: &Env<'_>, failure: &Failure, events: &mut Events) {
        let wait = self
            .backoff
            .fail(&env.settings.retries)
            .max(failure.max_age);
        events.fail(Party::Bootstrap, Operation::Bootstrap, &failure.cause);
        events.retry(Party::Bootstrap, Operation::Bootstrap, wait);
        self.state = State::Idle {
            not_before: env.now + wait,
        };
    }
}

/// What the bootstrap server brings about.
impl Bootstrap {
    /// Takes the answer to its Bootstrap-Request. That no longer matters once the server has spoken.
    pub(crate) fn conclude(&mut self, env: &Env<'_>, answer: &Answer<'_>) {
        let Some(&Step::Asking(Ask::Request { names_format })) = self.step() else {
            return;
        };
        match answer.success() {
            Ok(_) => self.hear(env),
            // Some servers refuse a preferred format that they lack, or the parameter itself.
            Err(failure)
                if names_format
                    && matches!(
                        failure.cause.code(),
                        Some(Code::BAD_REQUEST | Code::UNSUPPORTED_FORMAT)
                    ) =>
            {
                self.enter(Step::Asking(Ask::Request {
                    names_format: false,
                }));
            }
            Err(failure) => self.enter(Step::Failing(failure)),
        }
    }

    /// Takes the answer to its Bootstrap-Pack-Request. Once the Pack is whole it gives its format and
    /// its bytes, which are then to be written.
    pub(crate) fn conclude_pack<'b>(
        &mut self,
        answer: &Answer<'b>,
        buffer: &'b mut [u8],
    ) -> Option<(u16, &'b [u8])> {
        let State::Running {
            step: Step::Asking(Ask::Pack(download)),
            ..
        } = &mut self.state
        else {
            return None;
        };
        let taken = match answer.success() {
            Err(failure) if failure.max_age != Duration::ZERO => {
                self.enter(Step::Failing(failure));
                return None;
            }
            response => response
                .map_err(|it| it.cause)
                .and_then(|it| download.take(it, buffer)),
        };
        taken.inspect_err(|cause| self.drop_pack(cause)).ok()?
    }

    /// Falls back to a Bootstrap-Request.
    pub(crate) fn drop_pack(&mut self, cause: &Cause) {
        self.enter(Step::DroppingPack(*cause));
    }

    /// Notes that the server has sent a request, or has agreed to.
    pub(crate) fn hear(&mut self, env: &Env<'_>) {
        self.enter(Step::Provisioning {
            give_up_at: env.now + env.settings.coap.exchange_lifetime(),
        });
    }

    /// Notes a request of the server's that has been applied.
    pub(crate) fn note_request(&mut self, engine: &Engine<'_>, request: &Request<'_>) {
        if let State::Running { oscore, .. } = &mut self.state {
            *oscore = accounts::unkept_oscore(engine, request, *oscore);
        }
    }

    /// Takes a Bootstrap-Finish, or a Pack that has been written. The accounts must agree, be for at
    /// most so many `servers`, and `fit` where they are to be kept.
    pub(crate) fn finish(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        servers: usize,
        fit: &dyn Fn(&Engine<'_>) -> bool,
    ) -> Result<(), Cause> {
        let State::Running { oscore, step, .. } = self.state else {
            return Err(Cause::Protocol);
        };
        if let Some(date) = env.date() {
            accounts::date(engine.set_mut(), date);
        }
        let checked = accounts::check(engine, servers)
            .and(oscore.map_or(Ok(()), Err))
            .map_err(Cause::Inconsistent);
        let checked = checked.and_then(|()| fit(engine).then_some(()).ok_or(Cause::NoRoom));
        let ending = if matches!(step, Step::Asking(_)) {
            Ending::Pack
        } else {
            Ending::Finish
        };
        match checked {
            Ok(()) => self.enter(Step::Checking(ending)),
            Err(cause) => self.refuse(env, ending, &cause),
        }
        checked
    }

    /// Takes the back end's verdict on the keys. The error is why a Bootstrap-Finish is refused.
    pub(crate) fn accept(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        verdict: Result<(), Cause>,
        store: &mut Store,
    ) -> Result<(), Cause> {
        let Some(&Step::Checking(ending)) = self.step() else {
            return Ok(());
        };
        let Err(cause) = verdict else {
            engine.forget_unfinished();
            self.enter(Step::Saving(ending, store.force_save()));
            return Ok(());
        };
        self.refuse(env, ending, &cause);
        if ending == Ending::Finish {
            Err(cause)
        } else {
            Ok(())
        }
    }

    /// After a Finish that is refused, the server has a little time to start a repair.
    fn refuse(&mut self, env: &Env<'_>, ending: Ending, cause: &Cause) {
        match ending {
            Ending::Pack => self.drop_pack(cause),
            Ending::Finish => self.enter(Step::Provisioning {
                give_up_at: env.now + env.settings.coap.two_retransmissions(),
            }),
        }
    }
}
