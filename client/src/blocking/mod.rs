//! A driver that blocks on a UDP socket of `std`.

mod clock;
mod hosts;
mod journal;
mod socket;
mod suspension;
#[cfg(test)]
mod tests;

use core::ops::{Deref, DerefMut};
use std::boxed::Box;
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, SystemTime};
use std::vec::Vec;
use std::{fmt, vec};

use getrandom::SysRng;
use lwm2m_runtime::__private::FieldType;
use lwm2m_runtime::handler::{Format, Serves};
use lwm2m_runtime::typed::{Resource, operations::Readable};
use lwm2m_runtime::{Lwm2mObject, ObjectSet, Path, ResourceValue, Timestamp};
use rand_core::UnwrapErr;

use self::clock::Clock;
use self::hosts::Hosts;
use crate::client::{Client, Config, Output};
use crate::dtls::{Dtls, DtlsError};
use crate::error::{Error, StateError};
use crate::event::{self, Cause, Event, Operation};
use crate::image::Firmware;
use crate::storage::Storage;
use crate::suspension::Suspension;

const SERVERS: usize = 7;
const MAX_STATE: usize = 1 << 20;

/// The client inside a [`Driver`]: 7 servers, 64 observed paths and the last 1,024 messages.
pub type Inner<S> = Client<
    S,
    UnwrapErr<SysRng>,
    Vec<u8>,
    SERVERS,
    64,
    1024,
    Vec<Box<dyn Dtls + Send + Sync>>,
    Option<Box<dyn Firmware + Send + Sync>>,
>;

/// A [`Client`] with a socket, the system's clocks and its resolver. It has that client's methods too.
///
/// A host with several addresses keeps one until a request after a look-up gets nothing back from it.
/// Then the next attempt takes the next address.
pub struct Driver<S> {
    client: Box<Inner<S>>,
    socket: UdpSocket,
    clock: Clock,
    hosts: Hosts,
    storage: Option<Box<dyn Storage<Error = io::Error> + Send + Sync>>,
    suspension: Option<Box<Suspension<dyn Storage<Error = io::Error> + Send + Sync>>>,
    /// Holds a state or any datagram, so that none is cut short unnoticed.
    buffer: Vec<u8>,
}

impl<S: ObjectSet> Driver<S> {
    /// A client on this socket. One that is bound to `[::]:0` reaches IPv6 servers, and on most
    /// systems IPv4 ones too.
    ///
    /// # Errors
    /// If a setting is invalid, or the set lacks a resource that accounts need.
    pub fn new(
        socket: UdpSocket,
        config: &Config<'_>,
        formats: &[Format<S>],
    ) -> Result<Self, Error> {
        config.check()?;
        let client = Client::new(
            config,
            formats,
            UnwrapErr(SysRng),
            vec![0; config.memory(SERVERS)],
        )?;
        let mut driver = Self {
            client: Box::new(client.with_parts(|(), (), journal| (Vec::new(), None, journal))),
            socket,
            clock: Clock::start(clock::uptime),
            hosts: Hosts::new(hosts::system_resolver),
            storage: None,
            suspension: None,
            buffer: vec![0; MAX_STATE],
        };
        driver.read_date();
        Ok(driver)
    }

    /// Gives it DTLS, for `coaps://` accounts and firmware images. `connection` makes each connection,
    /// as `Dimpl::new` does.
    #[must_use]
    pub fn with_dtls<D: Dtls + Send + Sync + 'static>(
        mut self,
        mut connection: impl FnMut() -> D,
    ) -> Self {
        *self.client.parts_mut(true).0 =
            (0..SERVERS).map(|_| Box::new(connection()) as _).collect();
        self
    }

    /// Has it carry out the Firmware Update object, `/5/0`. [`Firmware`] describes the steps.
    ///
    /// # Errors
    /// If the set lacks the Firmware Update object's State or Update Result.
    pub fn with_firmware(
        mut self,
        firmware: impl Firmware + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        *self.client.parts_mut(false).1 = Some(Box::new(firmware));
        self.client.enable_firmware().map(|()| self)
    }

    /// The time that the client counts in. It runs on while the computer is suspended, and setting
    /// the date does not move it.
    pub fn now(&self) -> u64 {
        self.clock.elapsed().as_millis() as u64
    }

    /// Sends what is due, waits at most `patience` for a datagram, and answers it. It returns what
    /// has happened, and does not wait if something already has.
    ///
    /// It returns as soon as a bootstrap ends. So instances that the bootstrap server has deleted
    /// can be put back before the next turn registers.
    ///
    /// # Errors
    /// If the socket cannot be read.
    pub fn turn<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        patience: Duration,
    ) -> io::Result<Vec<Event>>
    where
        S: Serves<A>,
    {
        let mut events = Vec::new();
        self.read_date();
        let Some(until) = self.drain(objects, app, &mut events) else {
            return Ok(events);
        };
        let deadline = if events.is_empty() {
            let end_of_patience = self.clock.elapsed().saturating_add(patience);
            end_of_patience.min(Duration::from_millis(until))
        } else {
            Duration::ZERO
        };
        let received = socket::receive(&self.socket, &mut self.buffer, &self.clock, deadline)?;
        if let Some((len, from)) = received {
            self.hosts.note_heard(from);
            let now = self.now();
            (self.client).handle_datagram(objects, app, from, &self.buffer[..len], now);
            self.drain(objects, app, &mut events);
        }
        Ok(events)
    }

    /// De-registers, and waits at most `patience` for the servers to agree.
    ///
    /// # Errors
    /// If the socket cannot be read.
    pub fn close<A>(
        mut self,
        objects: &mut S,
        app: &mut A,
        patience: Duration,
    ) -> io::Result<Vec<Event>>
    where
        S: Serves<A>,
    {
        let deadline = self.clock.elapsed().saturating_add(patience);
        let mut events = Vec::new();
        self.client.deregister();
        self.drain(objects, app, &mut events);
        while self.client.registrations().next().is_some()
            && let Some(left) = deadline.checked_sub(self.clock.elapsed())
        {
            events.extend(self.turn(objects, app, left)?);
        }
        for server in self.client.registrations() {
            report(
                &mut events,
                Event::Failed {
                    server,
                    operation: Operation::Deregister,
                    cause: Cause::NoAnswer,
                },
            );
        }
        Ok(events)
    }

    /// Restores the saved state with [`Client::load`], and says whether there was one.
    /// The driver keeps the storage, and saves each change there, up to 1 MiB.
    ///
    /// # Errors
    /// If the state cannot be read, or is damaged. The objects then keep their defaults.
    pub fn load<A>(
        &mut self,
        objects: &mut S,
        app: &mut A,
        storage: impl Storage<Error = io::Error> + Send + Sync + 'static,
    ) -> Result<bool, StateError<io::Error>>
    where
        S: Serves<A>,
    {
        let storage = self.storage.insert(Box::new(storage));
        self.client
            .load(objects, app, &mut **storage, &mut self.buffer)
    }

    /// Erases the saved state and the suspension, makes `defaults` the objects, and starts again as a
    /// new device.
    ///
    /// # Errors
    /// If the storage cannot be erased.
    pub fn factory_reset(&mut self, objects: &mut S, defaults: S) -> io::Result<()> {
        if let Some(suspension) = &mut self.suspension {
            suspension.storage().erase()?;
        }
        let storage = self.storage.get_or_insert_with(|| Box::new(NoStorage));
        self.client.factory_reset(objects, defaults, &mut **storage)
    }

    /// Adds a reading of the resource at `path`, taken now, to the batch or the journal. See
    /// [`Client::record`].
    ///
    /// # Errors
    /// If the path is not readable, the value is not of its type or not finite, there is no room, or
    /// the journal cannot be written.
    pub fn record(
        &mut self,
        objects: &S,
        path: Path,
        value: impl ResourceValue,
    ) -> Result<(), Error> {
        let now = self.now();
        self.client.record(objects, path, value, now)
    }

    /// Records a reading, taken now, by its resource's handle. See [`Client::record_resource`].
    ///
    /// # Errors
    /// If the value is not finite, there is no room, or the journal cannot be written.
    pub fn record_resource<O: Lwm2mObject, T: FieldType<Present: ResourceValue>>(
        &mut self,
        objects: &S,
        resource: Resource<O, T, impl Readable>,
        value: T::Present,
    ) -> Result<(), Error> {
        let now = self.now();
        self.client.record_resource(objects, resource, value, now)
    }

    /// Records every value that the objects now hold at or below `path`. It adds all or none.
    ///
    /// # Errors
    /// If there is no readable value at or below `path`, a value is not finite, there is no room, or
    /// the journal cannot be written.
    pub fn sample(&mut self, objects: &S, path: Path) -> Result<(), Error> {
        let now = self.now();
        self.client.sample(objects, path, now)
    }

    fn read_date(&mut self) {
        if let Ok(since) = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH) {
            let (date, now) = (
                Timestamp::unix_micros(since.as_millis() as i64 * 1000),
                self.now(),
            );
            self.client.set_date(date, now);
        }
    }

    /// Does all that the client asks for, and gives its next deadline. At the end of a bootstrap it
    /// stops short, and gives none.
    fn drain<A>(&mut self, objects: &mut S, app: &mut A, events: &mut Vec<Event>) -> Option<u64>
    where
        S: Serves<A>,
    {
        let mut now = self.now();
        loop {
            match self.client.poll(objects, app, now) {
                Output::Idle { until } => return Some(until.unwrap_or(u64::MAX)),
                Output::Event(event) => {
                    events.push(event);
                    if tells_of_silence(&event) {
                        self.hosts.note_silence();
                    }
                    if ends_bootstrap(&event) {
                        return None;
                    }
                }
                Output::SpendSuspension => self.spend_suspension(),
                // Its client has DTLS connections, and so cannot be given a modem.
                Output::Connect { .. } | Output::Message { .. } | Output::Disconnect { .. } => {}
                Output::Transmit { to, datagram, .. } => {
                    if let Err(error) = self.socket.send_to(datagram, to) {
                        report(events, unsent(to, &error));
                    }
                }
                Output::Resolve { host, port, lookup } => {
                    let own = self.socket.local_addr().ok();
                    let address = own.and_then(|own| self.hosts.look_up(own.ip(), host, port));
                    self.client.handle_resolved(lookup, address);
                    now = self.now();
                }
                Output::Save => {
                    if let Err(cause) = self.save_state(objects, app) {
                        let failure = Event::Failed {
                            server: 0,
                            operation: Operation::Save,
                            cause,
                        };
                        report(events, failure);
                    }
                }
            }
        }
    }

    fn save_state<A>(&mut self, objects: &mut S, app: &mut A) -> Result<(), Cause>
    where
        S: Serves<A>,
    {
        let storage = self.storage.get_or_insert_with(|| Box::new(NoStorage));
        let saved = (self.client).save(objects, app, &mut **storage, &mut self.buffer);
        saved.map_err(|error| match error {
            StateError::Storage(error) => {
                error.raw_os_error().map_or(Cause::Storage, Cause::System)
            }
            _ => Cause::NoRoom,
        })
    }
}

fn ends_bootstrap(event: &Event) -> bool {
    match event {
        Event::Failed { operation, .. } => *operation == Operation::Bootstrap,
        _ => *event == Event::Bootstrapped,
    }
}

fn tells_of_silence(event: &Event) -> bool {
    match event {
        Event::Failed { cause, .. } => {
            matches!(cause, Cause::NoAnswer | Cause::Dtls(DtlsError::NoAnswer))
        }
        _ => false,
    }
}

fn unsent(to: SocketAddr, error: &io::Error) -> Event {
    let cause = error.raw_os_error().map_or(Cause::Network, Cause::System);
    Event::Unsent { to, cause }
}

fn report(events: &mut Vec<Event>, event: Event) {
    event::log(&event);
    events.push(event);
}

/// What a driver has that was given no storage.
struct NoStorage;

impl Storage for NoStorage {
    type Error = io::Error;

    fn load(&mut self, _: &mut [u8]) -> io::Result<Option<usize>> {
        Ok(None)
    }

    fn save(&mut self, _: &[u8]) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    fn erase(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<S> Deref for Driver<S> {
    type Target = Inner<S>;

    fn deref(&self) -> &Inner<S> {
        &self.client
    }
}

impl<S> DerefMut for Driver<S> {
    fn deref_mut(&mut self) -> &mut Inner<S> {
        &mut self.client
    }
}

impl<S> fmt::Debug for Driver<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Driver")
            .field("socket", &self.socket)
            .finish_non_exhaustive()
    }
}
