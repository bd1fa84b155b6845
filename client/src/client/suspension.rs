//! Suspending a client before its RAM goes off, and resuming it.

use lwm2m_runtime::handler::Serves;
use lwm2m_runtime::{ObjectSet, Timestamp};
use rand_core::Rng;

use super::{Client, Machine, secure};
use crate::account::Kind;
use crate::bytes::{self, Digest};
use crate::coap::Channel;
use crate::dtls::{Connections, DtlsError};
use crate::event::{Cause, Event};
use crate::fields::{Fields, Record};
use crate::image::MaybeFirmware;
use crate::journal::MaybeJournal;
use crate::party::Party;
use crate::server::Servers;
use crate::storage::Storage;
use crate::suspension::{self, Header, SuspendError, Suspension};
use crate::time::{Calendar, Instant};

/// What the client knows of the suspension in the storage.
pub(super) struct Standing {
    /// Whether one may be stored that a later start would resume. Nothing is sent meanwhile.
    is_unspent: bool,
    /// Whether the radio has been off since the start, and no `Event::Sleep` has said that it may stay so.
    owes_sleep: bool,
}

impl Standing {
    pub(super) const NONE: Self = Self {
        is_unspent: false,
        owes_sleep: false,
    };

    pub(super) fn is_unspent(&self) -> bool {
        self.is_unspent
    }

    /// Whether to give `Event::Sleep`, now that the client is idle.
    pub(super) fn take_owed_sleep(&mut self) -> bool {
        core::mem::take(&mut self.owes_sleep)
    }

    /// Notes that the radio is on, and says whether the suspension must be spent now.
    pub(super) fn note_radio(&mut self) -> bool {
        self.owes_sleep = false;
        self.is_unspent
    }
}

/// Sleeping with the RAM off. `buffer` must hold a whole suspension, and is free again after each call.
impl<
    S: ObjectSet,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    J: MaybeJournal,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Goes on from where [`suspend`](Self::suspend) left off, and says whether it could. Call it at
    /// every start: after [`load`](Self::load), and before the first poll or reading.
    ///
    /// The clock that gives `now` must have run on while the RAM was off. The radio counts as off,
    /// so the polls give either [`Event::Sleep`], or [`Event::Wake`] before anything is sent.
    ///
    /// With no suspension the client just registers. So it does with one that is damaged, stale or
    /// from other firmware, for which it gives [`Event::NotResumed`].
    pub fn resume<A, T: Storage + ?Sized>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        suspension: &mut Suspension<T>,
        buffer: &mut [u8],
        now: u64,
    ) -> bool
    where
        S: Serves<A>,
    {
        // A caller in open mode may come at any time.
        if self.setup.source.is(Kind::Open) {
            return false;
        }
        self.state.is_radio_asleep = true;
        self.state.suspension.owes_sleep = true;
        // So that `send` knows the servers before the first poll, with or without a suspension.
        self.work(objects, app, now, &mut |machine| {
            _ = machine.follow_accounts()
        });
        let stored = match suspension.storage().load(buffer) {
            Ok(None) => return false,
            Ok(Some(len)) => buffer.get(..len).ok_or(Cause::NoRoom),
            Err(_) => Err(Cause::Storage),
        };
        let (firmware, mut outcome) = (suspension.firmware(), Err(Cause::Damaged));
        self.work(objects, app, now, &mut |machine| {
            outcome = stored.and_then(|stored| machine.restore(stored, firmware));
        });
        // Even one that is of no use today might be taken at the next start.
        self.state.suspension.is_unspent = true;
        let event = match outcome {
            Ok((header, has_stale_server)) => {
                if !self.setup.calendar.is_known() {
                    let date = Timestamp::unix_micros(header.date);
                    self.setup.calendar = Calendar::new(date, header.written_at);
                }
                match has_stale_server {
                    true => Event::NotResumed {
                        cause: Cause::Stale,
                    },
                    false => Event::Resumed,
                }
            }
            Err(cause) => Event::NotResumed { cause },
        };
        self.state.events.push(event);
        event == Event::Resumed
    }

    /// Writes down all that the servers assume of the client, so that its RAM may go off: its
    /// registrations, observations, waits, batch, stored notifications and DTLS connections.
    ///
    /// Call it after [`Event::Sleep`], or once a client that is [offline](Self::set_online) is idle.
    /// Whatever is still on its way then begins anew at the next wake. If nothing has been sent or
    /// has changed since [`resume`](Self::resume), the storage is not written.
    ///
    /// If the RAM stays on after all, the client can be polled as before. It then needs a handshake.
    ///
    /// An Update or a Send that was on its way is made again. A notification that was never
    /// acknowledged leads to a Register, since the server cannot otherwise know that it has missed one.
    ///
    /// # Errors
    /// If the client is busy, or the suspension cannot be stored. If the RAM then goes off all the
    /// same, the device may have to register at its next start.
    pub fn suspend<A, T: Storage + ?Sized>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        suspension: &mut Suspension<T>,
        buffer: &mut [u8],
        now: u64,
    ) -> Result<(), SuspendError<T::Error>>
    where
        S: Serves<A>,
    {
        let (firmware, storage) = (suspension.firmware(), suspension.storage());
        let room = buffer.len().min(storage.capacity());
        let buffer = buffer.get_mut(..room).unwrap_or_default();
        let is_unspent = self.state.suspension.is_unspent;
        let stored = is_unspent.then(|| storage.load(buffer).ok()?).flatten();
        let mut outcome = Err(SuspendError::Busy);
        self.work(objects, app, now, &mut |machine| {
            if machine.put_to_rest() {
                outcome =
                    (machine.write_down(buffer, stored, firmware)).ok_or(SuspendError::NoRoom);
            }
        });
        let Some(len) = outcome? else {
            return Ok(());
        };
        self.state.suspension.is_unspent = true;
        (storage.save(bytes::head(buffer, len))).map_err(SuspendError::Storage)
    }

    /// Marks the suspension as used, for an [`Output::SpendSuspension`](crate::Output::SpendSuspension).
    ///
    /// If the storage fails, a later start might resume it again. So the client gives up the
    /// connections and the registrations that it had from there, with [`Event::NotResumed`].
    pub fn spend_suspension<T: Storage + ?Sized>(&mut self, suspension: &mut Suspension<T>) {
        if core::mem::take(&mut self.state.suspension.is_unspent)
            && suspension.storage().erase().is_err()
        {
            for channel in &mut self.channels {
                channel.link.disown_connection();
                channel.close();
            }
            let servers: &mut Servers = &mut self.servers;
            servers.interrupt();
            self.state.events.push(Event::NotResumed {
                cause: Cause::Storage,
            });
        }
    }
}

/// Suspending.
impl Machine<'_, '_> {
    /// Has every owner put its work down, and says whether all could.
    fn put_to_rest(&mut self) -> bool {
        let state = &*self.state;
        let is_busy = self.has_radio()
            || self.env.accounts.are(Kind::Open)
            || state.restart.is_some()
            || state.bootstrap.is_running()
            || !state.firmware.may_suspend()
            || state.store.is_behind()
            || !state.events.is_empty();
        if is_busy {
            return false;
        }
        for place in 0..self.channels.len() {
            // A read that waits for its value cannot be answered with no network.
            if let Some(slow) = self.setup.parts.slow {
                (slow.forget)(self, place, None);
            }
            let Some(channel) = self.channels.get_mut(place) else {
                continue;
            };
            let is_borrowed = !matches!(channel.party(), Some(Party::Server(_)));
            if is_borrowed || channel.link.route(0).is_none() {
                channel.close();
            }
            if let Some(server) = self.servers.at_mut(place) {
                server.put_to_rest(channel);
            }
        }
        self.state.is_radio_asleep = true;
        true
    }

    /// Makes the suspension in `buffer`, and gives its length, unless that holds so many `stored`
    /// bytes which say the same. It gives `None` if there is no room.
    fn write_down(
        &mut self,
        buffer: &mut [u8],
        stored: Option<usize>,
        firmware: u32,
    ) -> Option<Option<usize>> {
        let (writer, now) = (self.writer(firmware), self.env.now);
        let date = self.env.calendar.micros_at(now).unwrap_or(0);
        let old = stored.and_then(|len| suspension::open(buffer.get(..len)?, writer).ok());
        let old = old
            .map(|(header, _)| header)
            .filter(|it| it.written_at <= now);
        let fields = buffer.get_mut(Header::LEN..)?;
        let mut out = Record::over(fields);
        self.write_owners(old.map_or(now, |it| it.written_at), &mut out);
        let mut len = out.len();
        // Nothing has gone through the connections since, so what is stored of them holds too.
        let is_same = !out.has_changed() && old.is_some_and(|it| it.agrees_with(date, now));
        fields.get(..len)?;
        for place in 0..self.channels.len() {
            len += self.write_connection(place, fields.get_mut(len..)?)?;
        }
        let header = Header {
            writer,
            written_at: now,
            date,
        };
        let whole = suspension::seal(&header, buffer, len)?;
        Some((!is_same).then_some(whole.len()))
    }

    /// Copies of the messages that have come `since` then must still be known.
    fn write_owners(&self, since: Instant, out: &mut Record<'_>) {
        for (place, channel) in self.channels.iter().enumerate() {
            if self.servers.suspend(place, out) {
                channel.suspend(out);
            }
        }
        self.channels.suspend_ids(out);
        self.responder.suspend(since, out);
        self.state.bootstrap.suspend(out);
        self.state.firmware.suspend(out);
        self.state.history.suspend(self.buffers.history, out);
        self.batch.suspend(self.buffers.batch, out);
        self.journal.iter().for_each(|it| it.suspend(out));
        let undated = self.journal.as_ref().and_then(|it| it.undated_from());
        out.number(undated.map_or(0, |it| it + 1));
        out.bytes_from(&|room| self.engine.suspend_observations(room));
    }

    /// Writes a length of two bytes, and then what the back end has. It gives the length of both.
    fn write_connection(&mut self, place: usize, buffer: &mut [u8]) -> Option<usize> {
        let (prefix, room) = buffer.split_first_chunk_mut()?;
        let link = &mut self.channels.get_mut(place)?.link;
        let all = self.connections.as_mut()?;
        let is_servers = self.servers.at(place).is_some();
        let len = match all.connection(place as u8).filter(|_| is_servers) {
            Some(dtls) => match link.suspend_connection(dtls, room) {
                Err(DtlsError::NoMemory) => return None,
                // That only costs a handshake.
                written => written.unwrap_or(0),
            },
            None => {
                link.disown_connection();
                0
            }
        };
        *prefix = u16::try_from(len).ok()?.to_be_bytes();
        Some(prefix.len() + len)
    }

    /// A digest of who writes, and of what the servers have been told that no Update can change.
    fn writer(&self, firmware: u32) -> u32 {
        let mut digest = Digest::new();
        digest
            .add_number(firmware)
            .add_number(self.channels.len() as u32)
            .add_part(self.env.settings.version.as_str().as_bytes())
            .add_part(self.buffers.root);
        self.env.accounts.add_names(&mut digest);
        digest.finish()
    }
}

/// Resuming.
impl Machine<'_, '_> {
    /// Gives the header, and whether any server must be registered with anew.
    fn restore(&mut self, stored: &[u8], firmware: u32) -> Result<(Header, bool), Cause> {
        let (header, fields) = suspension::open(stored, self.writer(firmware))?;
        if header.written_at > self.env.now {
            return Err(Cause::Stale);
        }
        let from = &mut Fields::of(fields);
        let stale = self.restore_owners(from);
        let mut connections = from.rest();
        for place in 0..self.channels.len() {
            let suspended = connections.split_first_chunk().and_then(|(len, rest)| {
                connections = rest;
                connections.split_off(..u16::from_be_bytes(*len).into())
            });
            if stale.is_none_or(|it| it & 1 << place != 0) {
                self.part_from(place);
                if let Some(server) = self.servers.at_mut(place) {
                    server.registration.interrupt();
                }
            }
            if let (Some(_), Some(suspended @ [_, ..])) = (stale, suspended) {
                self.restore_connection(place, suspended);
            }
        }
        Ok((header, stale.ok_or(Cause::Damaged)? != 0))
    }

    /// Gives a bit for each place whose account has changed, or whose registration has lapsed.
    fn restore_owners(&mut self, from: &mut Fields<'_>) -> Option<u8> {
        let mut stale = 0;
        for place in 0..self.channels.len() {
            let Some((id, is_current)) = self.servers.resume(place, &self.env, from)? else {
                continue;
            };
            *self.channels.get_mut(place)? = Channel::restore(Party::Server(id), from)?;
            stale |= u8::from(!is_current) << place;
        }
        self.channels.restore_ids(from)?;
        self.responder.restore(from)?;
        self.state.bootstrap.resume(from)?;
        self.state.firmware.resume(from)?;
        self.state.history.restore(self.buffers.history, from)?;
        self.batch.restore(self.buffers.batch, from)?;
        self.journal.iter_mut().try_for_each(|it| it.resume(from))?;
        if let (Some(undated), Some(journal)) =
            (from.number::<u64>()?.checked_sub(1), &mut self.journal)
        {
            journal.share_clock_from(undated);
        }
        self.engine.resume_observations(from.bytes()?)?;
        Some(stale)
    }

    /// A back end that cannot use what it has written needs a full handshake, and so a Register.
    fn restore_connection(&mut self, place: usize, suspended: &[u8]) -> Option<()> {
        let party = Party::Server(self.servers.at(place)?.registration.server());
        let credentials = secure::credentials(&self.env, self.engine.set(), party, party).ok()?;
        let dtls = self.connections.as_mut()?.connection(place as u8)?;
        let link = &mut self.channels.get_mut(place)?.link;
        (link.restore_connection(dtls, &credentials, suspended, self.env.now)).ok()
    }
}
