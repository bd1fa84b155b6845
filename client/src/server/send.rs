//! The Send operation, to one server (Core 1.2, "Send Operation").

use lwm2m_runtime::__private::{Engine, Members};
use lwm2m_runtime::Path;
use lwm2m_runtime::link_format::Lwm2mVersion;

use super::payload::Payload;
use super::registration::Registration;
use crate::account::{self, server};
use crate::coap::{Answer, ChannelMut, Content, Failure, Request, Target, Upload, format};
use crate::error::Error;
use crate::event::{Cause, Event, Events, Loss, Operation};
use crate::fields::{Fields, Record};
use crate::journal::Backlog;
use crate::party::Party;
use crate::settings::Env;
use crate::time::{Backoff, Deadline, Instant};

/// The formats that carry times and several objects, the shorter first.
const FORMATS: &[u16] = &[format::SENML_CBOR, format::SENML_JSON];

/// No reading takes fewer bytes in a payload.
const LEAST_RECORD: usize = 3;

/// A server that takes less than this is taken to be at fault, so no reading is dropped for it.
const LEAST_LIMIT: usize = 64;

#[derive(Clone, Copy)]
enum State {
    /// It begins whatever is owed, once this time has come.
    Ready {
        from: Instant,
    },
    Sending(Body),
    /// The server has refused the request itself. Only the application or a Register may change that.
    Refused,
}

/// A payload, and how much of it has gone.
#[derive(Clone, Copy)]
struct Body {
    upload: Upload,
    payload: Payload,
}

pub(crate) struct Sends {
    state: State,
    backoff: Backoff,
    /// The longest payload that this registration's server takes, as far as is known.
    limit: usize,
}

/// A server that has no Server instance has no way to mute Send.
pub(crate) fn check_unmuted(set: &dyn Members, id: u16) -> Result<(), Error> {
    match account::find(set, server::OBJECT, Party::Server(id)) {
        Some((path, settings)) if account::number(settings, server::MUTE_SEND) != Some(0) => {
            Err(Error::Muted(account::resource_of(&path, server::MUTE_SEND)))
        }
        _ => Ok(()),
    }
}

impl Sends {
    const READY: State = State::Ready {
        from: Instant::ZERO,
    };

    pub(super) const IDLE: Self = Self {
        state: Self::READY,
        backoff: Backoff::FRESH,
        limit: usize::MAX,
    };

    /// Tries again what the server has refused.
    pub(crate) fn insist(&mut self) {
        if let State::Refused = self.state {
            self.state = Self::READY;
        }
    }

    /// Starts from the first block, for a new registration. A wait goes on.
    pub(crate) fn begin_registration(&mut self) {
        self.limit = usize::MAX;
        if !matches!(self.state, State::Ready { .. }) {
            self.state = Self::READY;
        }
    }

    /// Has a Send that is under way start again from its first block.
    pub(crate) fn interrupt(&mut self) {
        if let State::Sending(_) = self.state {
            self.state = Self::READY;
        }
    }

    /// A Send that is under way is written down as one that has yet to begin.
    pub(crate) fn suspend(&self, out: &mut Record<'_>) {
        out.optional_time(match self.state {
            State::Ready { from } => Some(from),
            State::Sending(_) => Some(Instant::ZERO),
            State::Refused => None,
        });
        out.backoff(self.backoff);
        out.size(self.limit);
    }

    pub(crate) fn restore(&mut self, from: &mut Fields<'_>) -> Option<()> {
        let (ready, backoff, limit) = (from.optional_time()?, from.backoff()?, from.size()?);
        *self = Self {
            state: ready.map_or(State::Refused, |from| State::Ready { from }),
            backoff,
            limit: limit.max(LEAST_LIMIT),
        };
        Some(())
    }

    /// Whether a Send is due that has not begun. `has_more` learns whether another is under way.
    pub(crate) fn has_another(&self, now: Instant, has_more: impl Fn(bool) -> bool) -> bool {
        match self.state {
            State::Ready { from } => from <= now && has_more(false),
            State::Sending(_) => has_more(true),
            State::Refused => false,
        }
    }

    pub(crate) fn deadline(&self, next: &mut Deadline) {
        if let State::Ready { from } = self.state {
            next.include(from);
        }
    }

    /// Begins the oldest Send that is owed, or sends its next block. It says whether it has moved.
    pub(crate) fn advance(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        registration: &mut Registration,
        channel: &mut ChannelMut<'_>,
        backlog: &mut dyn Backlog,
        events: &mut Events,
    ) -> bool {
        let id = registration.server();
        let is_wanted = match self.state {
            State::Ready { from } => from <= env.now && backlog.owes(id),
            State::Sending(_) => true,
            State::Refused => false,
        };
        if !is_wanted || !registration.is_registered() {
            return false;
        } else if registration.is_asleep() && channel.has_spare_ids() {
            registration.request_update();
            return true;
        } else if !channel.is_ready(Operation::Send) {
            return false;
        }
        let outcome = match &mut self.state {
            State::Sending(_) if backlog.is_torn(id) => {
                self.state = Self::READY;
                Ok(())
            }
            State::Sending(body) => body.send_block(env, engine, channel, backlog, id),
            _ if registration.version() == Lwm2mVersion::V1_0
                || check_unmuted(engine.set(), id).is_err() =>
            {
                Err(Cause::Muted)
            }
            _ => self.begin(env, engine, backlog, id, events),
        };
        if let Err(cause) = outcome {
            self.fail(env, registration, &cause.into(), events);
        }
        true
    }

    /// Takes the answer to its block.
    pub(crate) fn conclude(
        &mut self,
        env: &Env<'_>,
        registration: &mut Registration,
        backlog: &mut dyn Backlog,
        answer: &Answer<'_>,
        events: &mut Events,
    ) {
        let (State::Sending(body), server) = (&mut self.state, registration.server()) else {
            return;
        };
        if body.upload.proceed(answer) {
            return;
        }
        let (count, len) = (body.payload.count(), body.payload.len());
        match (answer.success(), answer.size_limit()) {
            (Ok(_), _) => {
                let readings = backlog.finish(server, events);
                events.push(Event::Sent { server, readings });
                self.backoff = Backoff::FRESH;
            }
            // With no limit named, or one that it has kept to, it finds out by halves.
            (Err(_), Some(limit)) if count > 1 && len > LEAST_LIMIT => {
                self.limit = if (1..len).contains(&limit) {
                    limit
                } else {
                    len / 2
                }
                .max(LEAST_LIMIT)
                .min(len - 1);
            }
            // It would hold up all that come after it for good.
            (Err(_), Some(limit)) if (LEAST_LIMIT..len).contains(&limit) => {
                events.count_loss(Loss::NoRoom, count);
                backlog.finish(server, events);
            }
            (Err(failure), _) => return self.fail(env, registration, &failure, events),
        }
        self.state = Self::READY;
    }

    /// Puts as many readings on their way as the server takes.
    fn begin(
        &mut self,
        env: &Env<'_>,
        engine: &mut Engine<'_>,
        backlog: &mut dyn Backlog,
        id: u16,
        events: &mut Events,
    ) -> Result<(), Cause> {
        let limit = self.limit.min(backlog.longest_send());
        let origin = (env.calendar.origin(env.now)).rounding(env.settings.has_whole_seconds);
        let mut most = limit / LEAST_RECORD;
        loop {
            let may_read = &mut |path: &Path| engine.may_read(id, &path.truncate(2));
            let count = backlog.begin(id, most, may_read, events)?;
            if count == 0 {
                backlog.finish(id, events);
                return Ok(());
            }
            let mut payload = Payload::new(id, origin, format_of(engine), count);
            most = payload.measure(engine, backlog)?.min(count);
            if most < count {
                continue;
            } else if payload.len() <= limit || count == 1 {
                let upload = Upload::new(env.settings.coap.block_size);
                self.state = State::Sending(Body { upload, payload });
                return Ok(());
            }
            most = (limit / payload.len().div_ceil(count).max(1))
                .min(count - 1)
                .max(1);
        }
    }

    fn fail(
        &mut self,
        env: &Env<'_>,
        registration: &mut Registration,
        failure: &Failure,
        events: &mut Events,
    ) {
        let (party, cause) = (Party::Server(registration.server()), &failure.cause);
        events.fail(party, Operation::Send, cause);
        let has_max_age = failure.max_age.millis() != 0;
        // An Update shows whether the server is there, and still knows the client.
        if cause.is_silence() || (matches!(cause, Cause::Reset | Cause::Code(_)) && !has_max_age) {
            registration.request_update();
        }
        let wait = match cause {
            _ if cause.is_silence() => self.backoff.fail_leniently(&env.settings.retries),
            Cause::Code(_) if !cause.blames_request() => self
                .backoff
                .fail(&env.settings.retries)
                .max(failure.max_age),
            Cause::Storage | Cause::Damaged => self.backoff.fail(&env.settings.retries),
            _ => return self.state = State::Refused,
        };
        events.retry(party, Operation::Send, wait);
        self.state = State::Ready {
            from: env.now + wait,
        };
    }
}

impl Body {
    fn send_block(
        &mut self,
        env: &Env<'_>,
        engine: &Engine<'_>,
        channel: &mut ChannelMut<'_>,
        backlog: &mut dyn Backlog,
        id: u16,
    ) -> Result<(), Cause> {
        let uri = env.accounts.uri(engine.set(), Party::Server(id))?;
        let write = &mut |offset: usize, block: &mut [u8]| {
            (self.payload).write_block(engine, backlog, offset, block)?;
            Ok(self.payload.len())
        };
        channel.request(
            &Request::new(Operation::Send, &uri, Target::Below(b"dp"), &|_| ()),
            Some(Content::new(format_of(engine), &mut self.upload, write)),
        )
    }
}

fn format_of(engine: &Engine<'_>) -> u16 {
    format::first_of(engine, FORMATS).unwrap_or(format::SENML_CBOR)
}
