//! One server's registration: Register, Update, De-register and Disable, and its sleep in queue mode.
//!
//! Every transition is here. A response only changes the state, and `advance` sends what follows.

mod suspension;

use core::mem;

use lwm2m_runtime::__private::{Engine, Members};
use lwm2m_runtime::link_format::Lwm2mVersion;

use super::attempts::{Attempts, Standing, retries_of};
use super::offer::{Dialect, Stated, Terms};
use crate::account::{self, server};
use crate::coap::{
    Answer, Channel, ChannelMut, Content, Failure, Location, Options, Request, Target, Upload,
    format,
};
use crate::event::{Cause, Event, Events, Operation};
use crate::link::Status;
use crate::party::Party;
use crate::settings::{Env, Settings};
use crate::time::{Deadline, Duration, Instant};

enum State {
    /// Servers that come earlier in the order go first.
    InLine,
    /// If the server `has_asked` for the wait, nothing shortens it.
    Waiting {
        retry_at: Instant,
        has_asked: bool,
    },
    /// Its link is being opened, for a Register.
    Connecting,
    Registering {
        offer: Terms,
        update_at: Instant,
        upload: Upload,
    },
    Registered {
        location: Location,
        told: Terms,
        update_at: Instant,
        activity: Activity,
    },
    Deregistering {
        location: Location,
    },
    Disabled {
        until: Instant,
        is_reported: bool,
    },
    /// Only a restart makes it register again.
    Stopped,
    /// It is a caller in open mode.
    Unneeded,
}

#[derive(Clone, Copy)]
enum Activity {
    Listening,
    /// In queue mode. It hears nothing, and whatever it sends next follows an Update.
    Asleep,
    /// It `has_reconnected` if a handshake has been made for this Update.
    Updating {
        stated: Stated,
        upload: Upload,
        has_reconnected: bool,
    },
}

/// What a transition means for the server's other work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sequel {
    /// There was none.
    Nothing,
    Moved,
    /// A Register has succeeded, which ends the observations.
    Registered,
    /// The server has forgotten the registration, and so the observations too.
    Forgotten,
    /// A Disable has begun or ended, which is to be saved.
    DisableChanged,
}

pub(crate) struct Registration {
    server: u16,
    state: State,
    attempts: Attempts,
    dialect: Dialect,
    /// Whether its last offer was for queue mode.
    is_queued: bool,
    /// Whether the server has written its lifetime over the one in the configuration.
    has_own_lifetime: bool,
    wants_update: bool,
    /// Whether a server has created or deleted an instance since the list was last begun.
    has_new_list: bool,
    /// When a Disable that has been asked for would end, until it begins.
    wanted_disable: Option<Instant>,
}

/// How it stands.
impl Registration {
    /// One that waits for its turn, or else one that is not `needed`.
    pub(super) fn new(server: u16, settings: &Settings, is_needed: bool) -> Self {
        Self {
            server,
            state: if is_needed {
                State::InLine
            } else {
                State::Unneeded
            },
            attempts: Attempts::NONE,
            dialect: Dialect::fullest(settings),
            is_queued: settings.awake.is_some(),
            has_own_lifetime: false,
            wants_update: false,
            has_new_list: false,
            wanted_disable: None,
        }
    }

    /// Its Short Server ID.
    pub(crate) fn server(&self) -> u16 {
        self.server
    }

    pub(crate) fn version(&self) -> Lwm2mVersion {
        self.dialect.version()
    }

    /// It has one while it is registered, and while it de-registers.
    pub(crate) fn location(&self) -> Option<&Location> {
        match &self.state {
            State::Registered { location, .. } | State::Deregistering { location } => {
                Some(location)
            }
            _ => None,
        }
    }

    pub(crate) fn is_registered(&self) -> bool {
        matches!(self.state, State::Registered { .. })
    }

    pub(crate) fn is_unneeded(&self) -> bool {
        matches!(self.state, State::Unneeded)
    }

    pub(crate) fn is_asleep(&self) -> bool {
        matches!(
            self.state,
            State::Registered {
                activity: Activity::Asleep,
                ..
            }
        )
    }

    /// Whether the server's requests are answered, and data may be sent to it.
    pub(crate) fn is_listening(&self) -> bool {
        (self.is_registered() && !self.is_asleep()) || self.is_unneeded()
    }

    /// Whether the radio may be off, as far as this server goes.
    pub(crate) fn is_quiet(&self) -> bool {
        let is_resting = matches!(
            self.state,
            State::InLine | State::Waiting { .. } | State::Disabled { .. } | State::Stopped
        );
        is_resting || self.is_asleep()
    }

    pub(crate) fn is_queued(&self) -> bool {
        self.is_queued
    }

    pub(super) fn has_failed(&self) -> bool {
        self.attempts.standing() == Standing::Failed
    }

    pub(super) fn is_in_line(&self) -> bool {
        matches!(self.state, State::InLine)
    }

    /// Whether its lifetime has run out, so that the server has forgotten it.
    pub(super) fn has_lapsed(&self, env: &Env<'_>) -> bool {
        match &self.state {
            State::Registered {
                told, update_at, ..
            } => *update_at + told.margin(env.settings) < env.now,
            _ => false,
        }
    }

    /// Whether it has a request to make, beyond any that is on its way in its channel.
    pub(crate) fn has_more_to_say(
        &self,
        env: &Env<'_>,
        set: &dyn Members,
        channel: &Channel,
    ) -> bool {
        let wants_more = self.wants_update || self.has_new_list || self.wanted_disable.is_some();
        match &self.state {
            State::Connecting => true,
            State::Registering { .. } => !channel.carries(Operation::Register),
            State::Deregistering { .. } => !channel.carries(Operation::Deregister),
            State::Registered {
                activity: Activity::Updating { .. },
                ..
            } => wants_more || !channel.carries(Operation::Update),
            State::Registered {
                told, update_at, ..
            } => wants_more || *update_at <= env.now || *told != self.terms(env, set),
            _ => false,
        }
    }

    /// Whether the servers after it in the order must wait. If its failure `blocks` them, they wait
    /// for its success.
    pub(super) fn holds_back(&self, blocks: bool) -> bool {
        let is_through = self.attempts.standing() != Standing::Untried
            && (self.attempts.has_ever_registered() || !blocks);
        !is_through && !matches!(self.state, State::Disabled { .. })
    }

    /// When its Disable ends, if it has one or has been asked for one.
    pub(super) fn disabled_until(&self) -> Option<Instant> {
        match self.state {
            State::Disabled { until, .. } => Some(until),
            _ => self.wanted_disable,
        }
    }

    /// The configuration's lifetime, unless the server has written another since.
    pub(super) fn configured_lifetime(&self, settings: &Settings) -> Option<u32> {
        settings.lifetime.filter(|_| !self.has_own_lifetime)
    }

    pub(crate) fn deadline(&self, settings: &Settings, channel: &Channel, next: &mut Deadline) {
        match self.state {
            State::Waiting { retry_at: time, .. } | State::Disabled { until: time, .. } => {
                next.include(time)
            }
            State::Registered { update_at, .. } => next.include(update_at),
            _ => {}
        }
        next.include(self.sleep_at(settings, channel));
    }

    /// A server assumes that the client listens for MAX_TRANSMIT_WAIT (Transport 1.2, "Queue Mode Operation").
    fn sleep_at(&self, settings: &Settings, channel: &Channel) -> Instant {
        let is_listening = matches!(
            self.state,
            State::Registered {
                activity: Activity::Listening,
                ..
            }
        );
        match is_listening && self.is_queued && channel.is_idle() {
            true => {
                channel.active_at()
                    + settings
                        .awake
                        .map_or(settings.coap.max_transmit_wait(), Duration::from_seconds)
            }
            false => Instant::NEVER,
        }
    }

    fn party(&self) -> Party {
        Party::Server(self.server)
    }

    fn terms(&self, env: &Env<'_>, set: &dyn Members) -> Terms {
        Terms::of(
            set,
            self.server,
            env.settings,
            self.configured_lifetime(env.settings),
            self.version(),
        )
    }

    fn disable_timeout(&self, set: &dyn Members) -> Duration {
        account::setting(set, self.server, server::DISABLE_TIMEOUT)
            .map_or(Duration::DAY, Duration::from_seconds)
    }
}

/// What the application, the servers and the client's other parts ask of it.
impl Registration {
    /// Has an Update sent, which also wakes it.
    pub(crate) fn request_update(&mut self) {
        self.wants_update = true;
    }

    pub(super) fn note_new_list(&mut self) {
        self.has_new_list = true;
    }

    /// Says whose lifetime counts from now on: the server's own, or else the configuration's.
    pub(super) fn choose_lifetime(&mut self, is_own: bool) {
        self.has_own_lifetime = is_own;
    }

    pub(super) fn request_disable(&mut self, now: Instant, set: &dyn Members) {
        self.wanted_disable = Some(now + self.disable_timeout(set));
    }

    /// Takes up a Disable from before a restart.
    pub(super) fn restore_disable(&mut self, until: Instant) {
        self.state = State::Disabled {
            until,
            is_reported: false,
        };
    }

    /// Its turn has come. The first Register after a bootstrap waits for `initial_delay`.
    pub(super) fn take_turn(&mut self, now: Instant, initial_delay: Duration) {
        let delay = if self.attempts.has_ever_registered() {
            Duration::ZERO
        } else {
            initial_delay
        };
        self.state = State::Waiting {
            retry_at: now + delay,
            has_asked: false,
        };
    }

    /// The network is back, so what has failed for want of it need not wait.
    pub(super) fn come_online(&mut self) {
        self.wants_update = true;
        if let State::Waiting {
            retry_at,
            has_asked: false,
        } = &mut self.state
            && self.attempts.standing() != Standing::Untried
        {
            *retry_at = Instant::ZERO;
        }
    }

    /// Registers anew, as after a reboot. Its channel must be closed.
    pub(super) fn restart(&mut self) {
        if !matches!(self.state, State::Disabled { .. } | State::Unneeded) {
            self.attempts.restart();
            self.state = State::InLine;
        }
    }

    /// Gives up any registration, as for a bootstrap, and keeps any wait. Its channel must be closed.
    pub(crate) fn interrupt(&mut self) {
        if !self.is_quiet() || self.is_asleep() {
            self.state = State::InLine;
        }
    }

    /// Puts its work down for a suspension. What is on its way begins anew at the next wake.
    pub(super) fn put_to_rest(&mut self, channel: &mut Channel) {
        // The server cannot know that it has missed a notification, unless the client registers again.
        let is_whole = channel.party().is_some() && !channel.carries(Operation::Notify);
        let is_resting = self.is_quiet() && !self.is_registered();
        channel.abandon_all();
        match &mut self.state {
            State::Registered { told, activity, .. } if is_whole => {
                if let Activity::Updating { stated, .. } = *activity {
                    told.retract(stated);
                    self.wants_update = true;
                }
                self.wants_update |= !self.is_queued;
                *activity = Activity::Asleep;
            }
            _ if is_resting => {}
            _ => {
                channel.close();
                self.state = State::InLine;
            }
        }
    }

    /// The server has acknowledged a notification.
    pub(crate) fn confirm_notification(&mut self) {
        self.attempts.confirm(Operation::Notify);
    }

    /// The registration is gone, or may be, since this operation has failed.
    pub(crate) fn lose(
        &mut self,
        env: &Env<'_>,
        channel: &mut ChannelMut<'_>,
        operation: Operation,
        failure: &Failure,
        events: &Events,
    ) {
        let retry_at = self.attempts.relapse(operation, &env.settings.retries);
        self.wait(env, channel, retry_at.since(env.now), failure, events);
    }
}

/// What time and its link bring about.
impl Registration {
    /// Takes the next step, if one is due. If the client `is_closing`, that is towards its end.
    pub(crate) fn advance(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        is_closing: bool,
        events: &mut Events,
    ) -> Sequel {
        let must_leave = is_closing || self.wanted_disable.is_some();
        match self.state {
            State::Unneeded => return Sequel::Nothing,
            State::Registered { location, .. } if must_leave => self.deregister(channel, location),
            State::Deregistering { .. } => {
                return self.send(env, engine, channel, Operation::Deregister, events);
            }
            _ if self.wanted_disable.is_some() => return self.leave(env, engine.set(), channel),
            State::Disabled { .. } => return self.serve_disable(env, engine.set(), events),
            State::Stopped => return Sequel::Nothing,
            _ if must_leave => return self.leave(env, engine.set(), channel),
            State::Waiting { retry_at, .. } if retry_at <= env.now => self.connect(channel),
            State::InLine | State::Waiting { .. } => return Sequel::Nothing,
            State::Connecting => return self.await_link(env, engine, channel, events),
            State::Registering { .. } => {
                return self.send(env, engine, channel, Operation::Register, events);
            }
            State::Registered {
                activity: Activity::Updating { .. },
                ..
            } => {
                return self.send(env, engine, channel, Operation::Update, events);
            }
            State::Registered { .. } => return self.keep_up(env, engine.set(), channel, events),
        }
        Sequel::Moved
    }

    /// The steps that wait until all other work has had its turn: an Update right after another,
    /// which could else starve that work, and sleep. It says whether it has taken one.
    pub(crate) fn idle(&mut self, env: &Env<'_>, channel: &mut Channel) -> bool {
        let is_sleepy = self.sleep_at(env.settings, channel) <= env.now;
        match &mut self.state {
            State::Registered {
                update_at,
                activity: Activity::Listening | Activity::Asleep,
                ..
            } if *update_at <= env.now => {
                self.wants_update = true;
            }
            State::Registered { activity, .. } if is_sleepy => {
                *activity = Activity::Asleep;
                channel.link.rest();
            }
            _ => return false,
        }
        true
    }

    /// Goes for a Register. A server that has answered still has its connection, and may ignore a
    /// second handshake. Otherwise the host is looked up again.
    fn connect(&mut self, channel: &mut Channel) {
        match channel.link.is_connected() {
            true => channel.abandon_all(),
            false => channel.close(),
        }
        self.state = State::Connecting;
    }

    fn await_link(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        events: &mut Events,
    ) -> Sequel {
        let party = self.party();
        let outcome = match channel.link.status() {
            Status::Opening => return Sequel::Nothing,
            Status::Closed => (env.accounts.uri(engine.set(), party))
                .and_then(|uri| channel.open(party, &uri, party)),
            Status::Down => {
                channel.link.connect();
                Ok(())
            }
            Status::Open { .. } => {
                self.register(env, engine.set(), channel);
                Ok(())
            }
            Status::Failed => channel.failure().map_or(Ok(()), Err),
        };
        if let Err(cause) = outcome {
            self.retry_later(env, engine.set(), channel, &cause.into(), events);
        }
        Sequel::Moved
    }

    fn register(&mut self, env: &Env<'_>, set: &dyn Members, channel: &mut Channel) {
        let offer = self.terms(env, set);
        channel.abandon_all();
        self.is_queued = offer.is_queued();
        self.wants_update = false;
        self.state = State::Registering {
            offer,
            update_at: offer.renewal(env.now, env.settings),
            upload: Upload::new(env.settings.coap.block_size),
        };
    }

    /// Tells the server what has changed, and that the client is still there.
    fn keep_up(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        channel: &mut ChannelMut<'_>,
        events: &mut Events,
    ) -> Sequel {
        let (terms, version) = (self.terms(env, set), self.version());
        let State::Registered {
            told,
            update_at,
            activity,
            ..
        } = &mut self.state
        else {
            return Sequel::Nothing;
        };
        let is_asleep = matches!(activity, Activity::Asleep);
        let is_due = *update_at <= env.now && (is_asleep || !channel.follows(Operation::Update));
        if let Some(cause) = channel.failure() {
            events.push(Event::Disconnected {
                server: self.server,
                cause,
            });
            channel.link.disconnect();
            if !is_asleep {
                // The server needs a moment to let go of the old connection.
                let max_age = Duration::from_millis(env.settings.coap.ack_timeout.into());
                self.lose(
                    env,
                    channel,
                    Operation::Update,
                    &Failure { cause, max_age },
                    events,
                );
            }
        } else if terms.is_queued() != told.is_queued() && version > Lwm2mVersion::V1_0 {
            // Only a Register has the parameter for it.
            self.connect(channel);
        } else if terms != *told
            || self.has_new_list
            || self.wants_update
            || is_due
            || (!is_asleep && channel.link.status() == Status::Down)
        {
            *activity = Activity::Updating {
                stated: terms.changes_from(told, self.has_new_list),
                upload: Upload::new(env.settings.coap.block_size),
                has_reconnected: false,
            };
            *told = terms;
            *update_at = terms.renewal(env.now, env.settings);
            self.is_queued = terms.is_queued();
            self.wants_update = false;
        } else {
            return Sequel::Nothing;
        }
        Sequel::Moved
    }

    fn deregister(&mut self, channel: &mut Channel, location: Location) {
        channel.abandon_all();
        self.state = State::Deregistering { location };
    }

    /// Stops, or begins the Disable that has been asked for.
    fn leave(&mut self, env: &Env<'_>, set: &dyn Members, channel: &mut Channel) -> Sequel {
        channel.close();
        if self.wanted_disable.take().is_none() {
            self.state = State::Stopped;
            return Sequel::Moved;
        }
        self.restore_disable(env.now + self.disable_timeout(set));
        Sequel::DisableChanged
    }

    /// Reports a Disable, and ends it. A wrong date at the start cannot make it longer than it was.
    fn serve_disable(&mut self, env: &Env<'_>, set: &dyn Members, events: &mut Events) -> Sequel {
        let latest = env.now + self.disable_timeout(set);
        match &mut self.state {
            State::Disabled { until, .. } if *until > latest => *until = latest,
            State::Disabled {
                until,
                is_reported: is_reported @ false,
            } if *until > env.now || *until == latest => {
                *is_reported = true;
                events.push(Event::Disabled {
                    server: self.server,
                    seconds: until.since(env.now).seconds(),
                });
                return Sequel::Moved;
            }
            State::Disabled { until, .. } if *until <= env.now => {
                self.state = State::Waiting {
                    retry_at: env.now,
                    has_asked: false,
                };
            }
            _ => return Sequel::Nothing,
        }
        Sequel::DisableChanged
    }

    /// Sends the request of its state, or its next block, once the link and the outbox allow.
    fn send(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        operation: Operation,
        events: &mut Events,
    ) -> Sequel {
        let status = channel.link.status();
        if let State::Registered {
            activity: Activity::Updating {
                has_reconnected, ..
            },
            ..
        } = &mut self.state
        {
            *has_reconnected |= status == Status::Down;
            // Only a resumed session still has its registration (Transport 1.2, "Registration Interface").
            if *has_reconnected && status == (Status::Open { is_new: true }) {
                self.register(env, engine.set(), channel);
                return Sequel::Moved;
            }
        }
        let outcome = match status {
            Status::Down => {
                channel.link.connect();
                Ok(())
            }
            Status::Failed | Status::Closed => Err(channel.failure().unwrap_or(Cause::Network)),
            _ if channel.is_ready(operation) => self.request(env, engine, channel, operation),
            _ => return Sequel::Nothing,
        };
        match outcome {
            Ok(()) => Sequel::Moved,
            Err(cause) => self.conclude(env, engine, channel, &Answer::none(cause), events),
        }
    }

    fn request(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        operation: Operation,
    ) -> Result<(), Cause> {
        let (uri, dialect) = (env.accounts.uri(engine.set(), self.party())?, self.dialect);
        let (target, terms, stated, upload) = match &mut self.state {
            State::Registering { offer, upload, .. } => {
                (Target::Below(b"rd"), offer, Stated::ALL, upload)
            }
            State::Registered {
                location,
                told,
                activity: Activity::Updating { stated, upload, .. },
                ..
            } => (Target::Location(location), told, *stated, upload),
            State::Deregistering { location } => {
                return channel.request(
                    &Request::new(operation, &uri, Target::Location(location), &|_| ()),
                    None,
                );
            }
            _ => return Err(Cause::Protocol),
        };
        // No list may be put together from the blocks of two.
        if stated.has_objects()
            && (terms.refresh_objects(engine.set()) | mem::take(&mut self.has_new_list))
        {
            upload.restart();
        }
        let register = (operation == Operation::Register)
            .then_some((env.accounts.endpoint, dialect.version()));
        let query = |out: &mut Options<'_>| terms.write_query(out, stated, register);
        let write = &mut |offset, buffer: &mut [u8]| dialect.write_objects(engine, offset, buffer);
        let content = stated
            .has_objects()
            .then(|| Content::new(format::LINKS, upload, write));
        channel.request(&Request::new(operation, &uri, target, &query), content)
    }
}

/// What the server's answers bring about.
impl Registration {
    /// Takes the answer to the request of its state.
    pub(crate) fn conclude(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        answer: &Answer<'_>,
        events: &mut Events,
    ) -> Sequel {
        match &mut self.state {
            State::Registering { upload, .. }
            | State::Registered {
                activity: Activity::Updating { upload, .. },
                ..
            } => {
                if upload.proceed(answer) {
                    Sequel::Moved
                } else if self.is_registered() {
                    self.conclude_update(env, channel, answer, events)
                } else {
                    self.conclude_register(env, engine, channel, answer, events)
                }
            }
            State::Deregistering { .. } => {
                match answer.success() {
                    Ok(_) => events.push(Event::Deregistered {
                        server: self.server,
                    }),
                    Err(failure) => {
                        events.fail(self.party(), Operation::Deregister, &failure.cause)
                    }
                }
                self.leave(env, engine.set(), channel)
            }
            _ => Sequel::Nothing,
        }
    }

    fn conclude_register(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        answer: &Answer<'_>,
        events: &mut Events,
    ) -> Sequel {
        let located = answer
            .success()
            .and_then(|response| Ok(Location::of(response)?));
        match (located, &self.state) {
            (
                Ok(location),
                &State::Registering {
                    offer, update_at, ..
                },
            ) => {
                self.state = State::Registered {
                    location,
                    told: offer,
                    update_at,
                    activity: Activity::Listening,
                };
                self.attempts.succeed(env.now);
                events.push(Event::Registered {
                    server: self.server,
                });
                return Sequel::Registered;
            }
            (Err(failure), _) if self.dialect.fall_back(engine, &failure.cause) => {
                self.register(env, engine.set(), channel)
            }
            (Err(failure), _) => self.retry_later(env, engine.set(), channel, &failure, events),
            (Ok(_), _) => {}
        }
        Sequel::Moved
    }

    fn conclude_update(
        &mut self,
        env: &Env<'_>,
        channel: &mut ChannelMut<'_>,
        answer: &Answer<'_>,
        events: &mut Events,
    ) -> Sequel {
        let State::Registered { activity, .. } = &mut self.state else {
            return Sequel::Nothing;
        };
        match (answer.success(), &mut *activity) {
            (Ok(_), _) => {
                *activity = Activity::Listening;
                self.attempts.confirm(Operation::Update);
                events.push(Event::Updated {
                    server: self.server,
                });
            }
            // A NAT may have changed the port, and a resumed session keeps the observations.
            (
                Err(failure),
                Activity::Updating {
                    upload,
                    has_reconnected: false,
                    ..
                },
            ) if failure.cause == Cause::NoAnswer && channel.link.can_resume() => {
                upload.restart();
                channel.link.disconnect();
            }
            (Err(failure), _) => {
                events.fail(self.party(), Operation::Update, &failure.cause);
                self.lose(env, channel, Operation::Update, &failure, events);
                if !failure.cause.is_silence() {
                    return Sequel::Forgotten;
                }
            }
        }
        Sequel::Moved
    }

    /// Follows the Server object's resources 17 to 20, after a Register has failed.
    fn retry_later(
        &mut self,
        env: &Env<'_>,
        set: &dyn Members,
        channel: &mut ChannelMut<'_>,
        failure: &Failure,
        events: &mut Events,
    ) {
        events.fail(self.party(), Operation::Register, &failure.cause);
        self.dialect = Dialect::fullest(env.settings);
        match self.attempts.fail(
            &failure.cause,
            &retries_of(set, self.server, &env.settings.retries),
        ) {
            Some(wait) => self.wait(env, channel, wait, failure, events),
            None => {
                channel.close();
                self.state = State::Stopped;
            }
        }
    }

    /// Waits for the next Register, at least as long as the server has asked.
    fn wait(
        &mut self,
        env: &Env<'_>,
        channel: &mut Channel,
        wait: Duration,
        failure: &Failure,
        events: &Events,
    ) {
        let wait = wait.max(failure.max_age);
        channel.abandon_all();
        if failure.cause.is_silence() || !channel.link.is_connected() {
            channel.close();
        } else if self.is_queued && wait != Duration::ZERO {
            channel.link.rest();
        }
        events.retry(self.party(), Operation::Register, wait);
        self.state = State::Waiting {
            retry_at: env.now + wait,
            has_asked: failure.max_age != Duration::ZERO,
        };
    }
}
