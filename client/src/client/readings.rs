//! Gathering readings for a Send.

use lwm2m_runtime::__private::FieldType;
use lwm2m_runtime::typed::{Resource, operations::Readable};
use lwm2m_runtime::{ErrorKind, Lwm2mObject, ObjectSet, Path, ResourceValue};

use super::Client;
use crate::error::Error;
use crate::journal::MaybeJournal;
use crate::server::{self, Batch, Readings, Servers};
use crate::time::Instant;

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
    /// Adds a reading of the resource or resource instance at `path` to the batch. It was taken `at`
    /// that time. The objects stay as they are. It replaces a reading of that path and time which no
    /// server has been given.
    ///
    /// # Errors
    /// If the path is not readable, the value is not of its type or not finite, or there is no room.
    pub fn record(
        &mut self,
        objects: &S,
        path: Path,
        value: impl ResourceValue,
        at: u64,
    ) -> Result<(), Error> {
        self.add(objects, &|each| each(&path, &value.to_value()), at)
    }

    /// The same, by a resource's handle: `Temperature::RESOURCES.sensor_value`. The wrong type, a
    /// resource that is not readable and an object that the set lacks do not compile.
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

    /// The same, for every value that the objects now hold at or below `path`. It adds all or none.
    ///
    /// # Errors
    /// As for [`record`](Self::record), and if there is no such value.
    pub fn sample(&mut self, objects: &S, path: Path, at: u64) -> Result<(), Error> {
        let readings: Readings<'_> = &|each| server::readings_at(objects, path, each);
        let mut is_empty = true;
        readings(&mut |_, _| is_empty = false);
        match is_empty {
            true => Err(Error::InvalidReading(path, ErrorKind::NotFound)),
            false => self.add(objects, readings, at),
        }
    }

    /// Makes one Send of the readings that a server has not been given. It goes out once the client
    /// is registered. A reading stays until each server that it was given to has acknowledged it.
    ///
    /// # Errors
    /// If the server has muted Send, or has no account as of the last poll.
    pub fn send(&mut self, objects: &S, server: u16) -> Result<(), Error> {
        self.setup.parts.send.ok_or(Error::NoBatch)?;
        server::check_unmuted(objects, server)?;
        let servers: &mut Servers = &mut self.servers;
        servers
            .named(server)
            .ok_or(Error::UnknownServer(server))?
            .sends
            .insist();
        let batch: &mut Batch = &mut self.batch;
        batch.give(self.setup.sizes.batch_in(self.memory.as_mut()), server);
        Ok(())
    }

    /// How many readings the batch holds.
    pub fn batch_len(&mut self) -> usize {
        let batch: &Batch = &self.batch;
        batch.count()
    }

    /// Drops every reading.
    pub fn clear_batch(&mut self) {
        let batch: &mut Batch = &mut self.batch;
        batch.clear(self.setup.sizes.batch_in(self.memory.as_mut()));
    }

    fn add(&mut self, objects: &S, readings: Readings<'_>, at: u64) -> Result<(), Error> {
        self.setup.parts.send.ok_or(Error::NoBatch)?;
        let (batch, buffer): (&mut Batch, _) = (
            &mut self.batch,
            self.setup.sizes.batch_in(self.memory.as_mut()),
        );
        batch.add(
            buffer,
            objects,
            readings,
            Instant::from_millis(at),
            &mut self.state.events,
        )
    }
}
