//! What a rig runs.

use lwm2m_client::journal::MaybeJournal;
use lwm2m_client::rand_core::Rng;
use lwm2m_client::{Client, Config, Connections, Event, Format, MaybeFirmware, Output, Suspension};
use lwm2m_runtime::ObjectSet;
use lwm2m_runtime::handler::Serves;

use crate::error::Error;
use crate::link::Link;
use crate::stand_ins::{MemoryStorage, Random};

/// Room for any saved state or suspension.
const BUFFER: usize = 64 * 1024;
/// More outputs at one instant than any working client has.
const MOST_OUTPUTS: usize = 100_000;

/// A device under test.
pub trait Device {
    /// Does all that is due at [`Link::now`], and says when it next has work of its own.
    ///
    /// It is called at that time, for each datagram, and whenever the test may have changed it. A
    /// datagram that it does not [receive](Link::receive) in this call is lost, as on a radio that is off.
    fn run(&mut self, link: &Link) -> Option<u64>;
}

/// A client for one server, with its memory on the heap and repeatable random numbers.
///
/// # Errors
/// As for [`Client::new`].
pub fn client<S: ObjectSet>(
    config: &Config<'_>,
    formats: &[Format<S>],
) -> Result<Client<S, Random, Vec<u8>>, lwm2m_client::Error> {
    Client::new(
        config,
        formats,
        Random::default(),
        vec![0; config.memory(1)],
    )
}

/// A device that is a [`Client`] with its objects, and no loop of its own.
///
/// Its first run sets the date. In queue mode it hears nothing while it sleeps.
#[derive(Debug)]
pub struct ClientDevice<C, S, A = ()> {
    /// The client.
    pub client: C,
    /// Its objects.
    pub objects: S,
    /// What implements the objects' actions and hooks.
    pub app: A,
    /// Each event that the client has given.
    pub events: Vec<Event>,
    storage: Option<MemoryStorage>,
    suspension: Option<MemoryStorage>,
    has_started: bool,
    is_asleep: bool,
}

impl<C, S, A> ClientDevice<C, S, A> {
    /// One that saves nothing. With no actions or hooks, `app` is `()`.
    pub fn new(client: C, objects: S, app: A) -> Self {
        Self {
            client,
            objects,
            app,
            events: Vec::new(),
            storage: None,
            suspension: None,
            has_started: false,
            is_asleep: false,
        }
    }

    /// Has it load its state from here when it starts, and save it here.
    #[must_use]
    pub fn with_storage(mut self, storage: &MemoryStorage) -> Self {
        self.storage = Some(storage.clone());
        self
    }

    /// Has it resume from here when it starts, and [`suspend`](Self::suspend) to here.
    #[must_use]
    pub fn with_suspension(mut self, storage: &MemoryStorage) -> Self {
        self.suspension = Some(storage.clone());
        self
    }

    fn suspension(&self) -> Option<Suspension<MemoryStorage>> {
        Some(Suspension::new(self.suspension.clone()?, "test"))
    }
}

impl<S, A, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize>
    ClientDevice<Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>, S, A>
where
    S: ObjectSet + Serves<A>,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    J: MaybeJournal,
{
    /// Suspends the client at the time `now`. To turn its RAM off, then put a new device in the rig.
    ///
    /// # Errors
    /// If it was made without [`with_suspension`](Self::with_suspension), or is not asleep.
    pub fn suspend(&mut self, now: u64) -> Result<(), Error> {
        let lacks_place = || Error::new("the device was made without `with_suspension`");
        let place = &mut self.suspension().ok_or_else(lacks_place)?;
        let (objects, app, buffer) = (&mut self.objects, &mut self.app, &mut vec![0; BUFFER]);
        (self.client.suspend(objects, app, place, buffer, now))
            .map_err(|error| Error::new(format!("the client cannot be suspended: {error}")))
    }
}

impl<S, A, R, M, D, F, J, const SERVERS: usize, const PATHS: usize, const MESSAGES: usize> Device
    for ClientDevice<Client<S, R, M, SERVERS, PATHS, MESSAGES, D, F, J>, S, A>
where
    S: ObjectSet + Serves<A>,
    R: Rng,
    M: AsMut<[u8]>,
    D: Connections,
    F: MaybeFirmware,
    J: MaybeJournal,
{
    fn run(&mut self, link: &Link) -> Option<u64> {
        let mut suspension = self.suspension();
        let (client, objects, app) = (&mut self.client, &mut self.objects, &mut self.app);
        let now = link.now();
        if !std::mem::replace(&mut self.has_started, true) {
            client.set_date(link.date(), now);
            if let Some(storage) = &mut self.storage
                && let Err(error) = client.load(objects, app, storage, &mut vec![0; BUFFER])
            {
                panic!("the device cannot load its state: {error:?}");
            }
            if let Some(suspension) = &mut suspension {
                client.resume(objects, app, suspension, &mut vec![0; BUFFER], now);
            }
        }
        if let Some((from, datagram)) = link.receive().filter(|_| !self.is_asleep) {
            client.handle_datagram(objects, app, from, &datagram, now);
        }
        for _ in 0..MOST_OUTPUTS {
            match client.poll(objects, app, now) {
                Output::Transmit { to, datagram, .. } => link.transmit(to, datagram),
                Output::Resolve {
                    host, port, lookup, ..
                } => {
                    let address = link.resolve(host, port);
                    client.handle_resolved(lookup, Some(address));
                }
                Output::Save => {
                    let storage = self.storage.get_or_insert_default();
                    if let Err(error) = client.save(objects, app, storage, &mut vec![0; BUFFER]) {
                        panic!("the device cannot save its state: {error:?}");
                    }
                }
                Output::SpendSuspension => {
                    if let Some(suspension) = &mut suspension {
                        client.spend_suspension(suspension);
                    }
                }
                Output::Event(event) => {
                    match event {
                        Event::Sleep { .. } => self.is_asleep = true,
                        Event::Wake => self.is_asleep = false,
                        _ => {}
                    }
                    self.events.push(event);
                }
                Output::Idle { until, .. } => return until,
                other => {
                    panic!("a `ClientDevice` cannot do {other:?}: implement `Device` for yours")
                }
            }
        }
        panic!(
            "the client never comes to rest, after {:?}",
            self.events.last()
        );
    }
}
