//! The Send operation, to one server (Core 1.2, "Send Operation").

use core::cell::Cell;

use lwm2m_runtime::__private::{Engine, Members, Pack, Samples};
use lwm2m_runtime::link_format::Lwm2mVersion;
use lwm2m_runtime::{Path, Timestamp};

use super::batch::Batch;
use super::registration::Registration;
use crate::account::{self, server};
use crate::coap::{Answer, ChannelMut, Content, Failure, Request, Target, Upload, format};
use crate::error::Error;
use crate::event::{Cause, Event, Events, Loss, Operation};
use crate::party::Party;
use crate::settings::Env;
use crate::time::{Backoff, Deadline, Instant, Origin};

/// The formats that carry times and several objects, the shorter first.
const FORMATS: &[u16] = &[format::SENML_CBOR, format::SENML_JSON];

/// No reading takes fewer bytes in a payload, and no payload's end takes more.
const LEAST_RECORD: usize = 4;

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

/// A payload that is made from the batch, block by block.
#[derive(Clone, Copy)]
struct Body {
    upload: Upload,
    /// It is fixed, so that all blocks state the same ages.
    origin: Origin,
    count: usize,
    len: usize,
    /// Where the last block stopped, so that the next need not encode all before it.
    bookmark: Bookmark,
}

/// Where a reading starts: among those of its Send in the batch, and in the payload.
#[derive(Clone, Copy, Default)]
struct Bookmark {
    in_batch: usize,
    in_payload: usize,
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
        (batch, buffer): (&mut Batch, &mut [u8]),
        events: &mut Events,
    ) -> bool {
        let id = registration.server();
        let is_wanted = match self.state {
            State::Ready { from } => from <= env.now && batch.owes(id),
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
            State::Sending(_) if batch.is_torn(id) => {
                self.state = Self::READY;
                Ok(())
            }
            State::Sending(body) => body.send_block(env, engine, channel, batch, buffer, id),
            _ if registration.version() == Lwm2mVersion::V1_0
                || check_unmuted(engine.set(), id).is_err() =>
            {
                Err(Cause::Muted)
            }
            _ => self.begin(env, engine, batch, buffer, id, events),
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
        (batch, buffer): (&mut Batch, &mut [u8]),
        answer: &Answer<'_>,
        events: &mut Events,
    ) {
        let (State::Sending(body), server) = (&mut self.state, registration.server()) else {
            return;
        };
        if body.upload.proceed(answer) {
            return;
        }
        match (answer.success(), answer.size_limit()) {
            (Ok(_), _) => {
                events.push(Event::Sent {
                    server,
                    readings: batch.finish(buffer, server),
                });
                self.backoff = Backoff::FRESH;
            }
            // With no limit named, or one that it has kept to, it finds out by halves.
            (Err(_), Some(limit)) if body.count > 1 && body.len > LEAST_LIMIT => {
                self.limit = if (1..body.len).contains(&limit) {
                    limit
                } else {
                    body.len / 2
                }
                .max(LEAST_LIMIT)
                .min(body.len - 1);
            }
            // It would hold up all that come after it for good.
            (Err(_), Some(limit)) if (LEAST_LIMIT..body.len).contains(&limit) => {
                events.count_loss(Loss::NoRoom, batch.finish(buffer, server));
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
        batch: &mut Batch,
        buffer: &mut [u8],
        id: u16,
        events: &mut Events,
    ) -> Result<(), Cause> {
        let mut most = self.limit / LEAST_RECORD;
        loop {
            let count = batch.begin(
                buffer,
                id,
                most,
                &mut |path| engine.may_read(id, &path.truncate(2)),
                events,
            );
            if count == 0 {
                batch.finish(buffer, id);
                return Ok(());
            }
            let mut body = Body {
                upload: Upload::new(env.settings.coap.block_size),
                origin: env.calendar.origin(env.now),
                count,
                len: 0,
                bookmark: Bookmark::default(),
            };
            let fitting = Cell::new(0);
            body.len = body.encode(engine, batch, buffer, id, (0, &mut []), &|_, end| {
                fitting.set(fitting.get() + usize::from(end + LEAST_RECORD <= self.limit));
                true
            })?;
            if body.len <= self.limit || count == 1 {
                self.state = State::Sending(body);
                return Ok(());
            }
            most = fitting.get().max(1);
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
        batch: &Batch,
        buffer: &[u8],
        id: u16,
    ) -> Result<(), Cause> {
        let uri = env.accounts.uri(engine.set(), Party::Server(id))?;
        if self.upload.is_at_start() {
            self.bookmark = Bookmark::default();
        }
        let (body, bookmark) = (*self, Cell::new(self.bookmark));
        let write = &mut |offset: usize, block: &mut [u8]| {
            let block_end = offset + block.len();
            body.encode(engine, batch, buffer, id, (offset, block), &|start, end| {
                bookmark.set(start);
                end <= block_end
            })?;
            Ok(body.len)
        };
        let content = Content::new(format_of(engine), &mut self.upload, write);
        let sent = channel.request(
            &Request::new(Operation::Send, &uri, Target::Below(b"dp"), &|_| ()),
            Some(content),
        );
        self.bookmark = bookmark.get();
        sent
    }

    /// Writes the payload from an offset on, starting at its bookmark. `goes_on` learns where each
    /// reading starts, and where it ends in the payload. It gives the length as far as it has come.
    fn encode(
        &self,
        engine: &Engine<'_>,
        batch: &Batch,
        buffer: &[u8],
        id: u16,
        (offset, block): (usize, &mut [u8]),
        goes_on: &dyn Fn(Bookmark, usize) -> bool,
    ) -> Result<usize, Cause> {
        let time = |stamp| self.origin.timestamp(Instant::from_millis(stamp));
        let first: Option<Timestamp> = batch
            .sending(buffer, id, 0)
            .next()
            .map(|(_, it)| time(it.stamp));
        let Bookmark {
            in_batch,
            in_payload,
        } = self.bookmark;
        let pack = Pack {
            format: format_of(engine),
            target: Path::ROOT,
            count: self.count,
            resumed: first
                .filter(|_| in_payload != 0)
                .map(|first| (in_payload, first)),
        };
        let samples: Samples<'_> = &|each| {
            let mut in_payload = in_payload;
            for (in_batch, entry) in batch.sending(buffer, id, in_batch) {
                let end = each(entry.path, time(entry.stamp), &entry.value)?;
                if !goes_on(
                    Bookmark {
                        in_batch,
                        in_payload,
                    },
                    end,
                ) {
                    break;
                }
                in_payload = end;
            }
            Ok(())
        };
        engine
            .timed_values(&pack, samples, offset, block)
            .map_err(Cause::Data)
    }
}

fn format_of(engine: &Engine<'_>) -> u16 {
    format::first_of(engine, FORMATS).unwrap_or(format::SENML_CBOR)
}
