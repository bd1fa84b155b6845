//! Gathering readings for a Send.

use lwm2m_runtime::__private::{Extension, FieldType};
use lwm2m_runtime::typed::{Resource, operations::Readable};
use lwm2m_runtime::{ErrorKind, Lwm2mObject, ObjectSet, Path, ResourceValue, Timestamp, Value};

use super::{Client, send};
use crate::error::Error;
use crate::journal::{Journal, JournalSlot, MaybeJournal, Moment, Pages, Readings};
use crate::server::{self, Batch, Servers};
use crate::time::{Calendar, Instant};

/// The journal.
impl<S: ObjectSet, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Keeps readings in this journal, in place of the batch, so no `Config::batch` is needed. The
    /// formats must include SenML CBOR or SenML JSON.
    ///
    /// A reading is then in flash memory when the call that records it returns. What
    /// [`send`](Self::send) has given to a server goes again after a restart, until it is acknowledged.
    #[inline]
    #[must_use]
    pub fn with_journal<P: Pages>(
        self,
        journal: Journal<P>,
    ) -> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, Journal<P>> {
        let mut client = self.with_parts(|connections, firmware, _| {
            (connections, firmware, JournalSlot::new(journal))
        });
        client.enable_journal();
        client
    }

    #[inline]
    pub(crate) fn enable_journal(&mut self) {
        self.setup.parts.send = Some(send::JOURNAL_PART);
        let [.., timed_json] = &mut self.setup.parts.extensions;
        *timed_json = Some(Extension::TIMED_JSON);
    }
}

/// Send.
impl<
    S: ObjectSet,
    R,
    M: AsMut<[u8]>,
    D,
    F,
    J: MaybeJournal,
    const SERVERS: usize,
    const PATHS: usize,
    const MESSAGES: usize,
> Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>
{
    /// Adds a reading of the resource or resource instance at `path` to the batch or the journal.
    /// It was taken `at` that time. The objects stay as they are. In the batch, it replaces a reading
    /// of that path and time which no server has been given.
    ///
    /// # Errors
    /// If the path is not readable, the value is not of its type or not finite, there is no room, or
    /// the journal cannot be written.
    pub fn record(
        &mut self,
        objects: &S,
        path: Path,
        value: impl ResourceValue,
        at: u64,
    ) -> Result<(), Error> {
        self.record_all(objects, &[(path, value.to_value())], at)
    }

    /// Records a reading by its resource's handle: `Temperature::RESOURCES.sensor_value`. The wrong
    /// type, a resource that is not readable and an object that the set lacks do not compile.
    ///
    /// # Errors
    /// If the value is not finite, or there is no room.
    pub fn record_resource<O: Lwm2mObject, T: FieldType<Present: ResourceValue>>(
        &mut self,
        objects: &S,
        resource: Resource<O, T, impl Readable>,
        value: T::Present,
        at: u64,
    ) -> Result<(), Error> {
        const {
            assert!(
                S::INFO.holds::<O>(),
                "the handle's object is not in the client's set"
            )
        };
        self.record(objects, resource.path(), value, at)
    }

    /// Records several readings that were all taken `at` that time. It adds all or none. In a journal
    /// they share one entry, which takes far less flash memory than one each.
    ///
    /// # Errors
    /// If a path is not readable, a value is not of its type or not finite, there is no room, or the
    /// journal cannot be written.
    pub fn record_all(
        &mut self,
        objects: &S,
        readings: &[(Path, Value<'_>)],
        at: u64,
    ) -> Result<(), Error> {
        self.add_all(objects, readings, Moment::Clock(Instant::from_millis(at)))
    }

    /// Records readings that were all taken at `date`, which may be from before this boot. They keep
    /// it to the millisecond, whatever [`set_date`](Self::set_date) says. It adds all or none.
    ///
    /// # Errors
    /// If a path is not readable, a value is not of its type or not finite, there is no room, or the
    /// journal cannot be written. It also fails if `date` is relative, or not between July 1978
    /// and 2242.
    pub fn record_dated(
        &mut self,
        objects: &S,
        readings: &[(Path, Value<'_>)],
        date: Timestamp,
    ) -> Result<(), Error> {
        let path = readings.first().map_or(Path::ROOT, |(path, _)| *path);
        let millis = Calendar::millis_of(date)
            .ok_or(Error::InvalidReading(path, ErrorKind::TimeOutOfRange))?;
        self.add_all(objects, readings, Moment::Date(millis))
    }

    /// Records every value that the objects now hold at or below `path`. It adds all or none.
    ///
    /// # Errors
    /// If there is no readable value at or below `path`, a value is not finite, there is no room, or
    /// the journal cannot be written.
    pub fn sample(&mut self, objects: &S, path: Path, at: u64) -> Result<(), Error> {
        let readings: Readings<'_> = &|each| server::readings_at(objects, path, each);
        let mut is_empty = true;
        readings(&mut |_, _| is_empty = false);
        match is_empty {
            true => Err(Error::InvalidReading(path, ErrorKind::NotFound)),
            false => self.add(objects, readings, Moment::Clock(Instant::from_millis(at))),
        }
    }

    /// Makes one Send of the readings that a server has not been given. It goes out once the client
    /// is registered. A reading stays until each server that it was given to has acknowledged it.
    /// A journal joins all that a server is owed, and cuts it into Sends of up to 4,096 bytes.
    ///
    /// The readings of a Send are grouped by path, so that each path is named once.
    ///
    /// If the server answers 4.13, the client splits the Send into Sends that fit the server's Size1,
    /// or else into halves, and keeps that limit until the next Register. A Send that went in one
    /// datagram is first tried in blocks.
    ///
    /// A bootstrap keeps what is owed to each Short Server ID that still has an account, and drops
    /// what is then owed to nobody.
    ///
    /// # Errors
    /// If the server has muted Send, or has no account as of the last poll. If the journal cannot be
    /// written, or has no room to note it, the Send still goes out, but not after a restart.
    pub fn send(&mut self, objects: &S, server: u16) -> Result<(), Error> {
        self.setup.parts.send.ok_or(Error::NoBatch)?;
        server::check_unmuted(objects, server)?;
        let servers: &mut Servers = &mut self.servers;
        servers
            .named(server)
            .ok_or(Error::UnknownServer(server))?
            .sends
            .insist();
        if let Some(journal) = self.journal.journal() {
            return journal.give(server);
        }
        let batch: &mut Batch = &mut self.batch;
        batch.give(self.setup.sizes.batch_in(self.memory.as_mut()), server);
        Ok(())
    }

    /// How many readings the batch or the journal holds.
    pub fn batch_len(&mut self) -> usize {
        if let Some(journal) = self.journal.journal() {
            return journal.count();
        }
        let batch: &Batch = &self.batch;
        batch.count()
    }

    /// Drops every reading. A journal gives its readings up, but does not erase them.
    pub fn clear_batch(&mut self) {
        if let Some(journal) = self.journal.journal() {
            return journal.clear(&mut self.state.events);
        }
        let batch: &mut Batch = &mut self.batch;
        batch.clear(self.setup.sizes.batch_in(self.memory.as_mut()));
    }

    fn add_all(
        &mut self,
        objects: &S,
        all: &[(Path, Value<'_>)],
        moment: Moment,
    ) -> Result<(), Error> {
        if all.is_empty() {
            return Ok(());
        }
        self.add(
            objects,
            &|each| all.iter().for_each(|(path, value)| each(path, value)),
            moment,
        )
    }

    fn add(&mut self, objects: &S, given: Readings<'_>, moment: Moment) -> Result<(), Error> {
        self.setup.parts.send.ok_or(Error::NoBatch)?;
        let mut checked = Ok(());
        given(&mut |path, value| {
            if let Err(kind) = server::check(objects, path, *value) {
                checked = checked.and(Err(Error::InvalidReading(*path, kind)));
            }
        });
        checked?;
        let readings: Readings<'_> = &|each| {
            given(&mut |path, value| {
                _ = server::check(objects, path, *value).map(|it| each(path, &it))
            });
        };
        if let Some(journal) = self.journal.journal() {
            let calendar = self.setup.calendar;
            let moment = moment.dated(calendar, self.setup.settings.has_whole_seconds);
            return journal.add(readings, moment, calendar);
        }
        let batch: &mut Batch = &mut self.batch;
        let buffer = self.setup.sizes.batch_in(self.memory.as_mut());
        batch.add(buffer, readings, moment, &mut self.state.events)
    }
}
