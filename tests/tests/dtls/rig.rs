//! A device on a real socket, whose clock stands still until the test moves it. So nothing times
//! out on a slow machine, and an hour takes no time.

use std::collections::{BTreeMap, VecDeque};
use std::convert::Infallible;
use std::mem;
use std::net::{SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::thread;
use std::time::{Duration, Instant};

use getrandom::SysRng;
use lwm2m_client::rand_core::UnwrapErr;
use lwm2m_client::{Client, Config, Event, Format, Output, Storage, Suspension};
use lwm2m_runtime::{Lwm2mObject, ObjectSet};

use crate::device::Security;
use crate::peers::dtls::MbedtlsServer;
use crate::peers::process::PATIENCE;
use crate::{Connection, connection, program};

pub(crate) const CONFIG: Config<'static> = Config::new("valve");
pub(crate) const SLEEPY: Config<'static> = CONFIG.queue_mode(20);

/// The types of records (RFC 5246, 6.2.1).
pub(crate) const ALERT: u8 = 21;
pub(crate) const HANDSHAKE: u8 = 22;
pub(crate) const APPLICATION_DATA: u8 = 23;

const SERVERS: usize = 2;
const TICK: Duration = Duration::from_millis(1);

#[derive(Lwm2mObject)]
#[lwm2m(id = 1, multiple, execute(id = 4))]
struct Server {
    #[lwm2m(id = 0)]
    id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    lifetime: u32,
    #[lwm2m(id = 5, ops = "RW")]
    disable_timeout: u32,
}

#[derive(Lwm2mObject)]
#[lwm2m(id = 33000)]
struct Meter {
    #[lwm2m(id = 0)]
    total: u32,
}

#[derive(ObjectSet)]
pub(crate) struct Objects {
    security: BTreeMap<u16, Security>,
    server: Server,
    meter: Meter,
}

type RigClient = Client<Objects, UnwrapErr<SysRng>, Vec<u8>, SERVERS, 8, 8, [Connection; SERVERS]>;

/// It hears and answers on a thread of its own, until it is dropped.
pub(crate) struct Rig(Arc<Mutex<State>>);

struct State {
    client: RigClient,
    objects: Objects,
    suspension: Suspension<Retained>,
    now: u64,
    socket: UdpSocket,
    /// They stay open, so that nobody else gets their ports.
    old_sockets: Vec<UdpSocket>,
    events: VecDeque<Event>,
    sent: Vec<Vec<u8>>,
    heard: usize,
    /// How many more datagrams are to be joined, and those so far.
    to_join: usize,
    joined: Vec<u8>,
}

/// RAM that stays on.
struct Retained(Option<Vec<u8>>);

impl Storage for Retained {
    type Error = Infallible;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Infallible> {
        Ok(self.0.as_ref().map(|bytes| {
            buffer[..bytes.len()].copy_from_slice(bytes);
            bytes.len()
        }))
    }

    fn save(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.0 = Some(bytes.into());
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Infallible> {
        self.0 = None;
        Ok(())
    }
}

fn client(config: &Config<'_>) -> RigClient {
    let (formats, memory) = ([Format::TEXT, Format::TLV], vec![0; config.memory(SERVERS)]);
    let client = Client::new(config, &formats, UnwrapErr(SysRng), memory).unwrap();
    client.with_dtls([(); SERVERS].map(|()| connection()))
}

pub(crate) fn account(server: SocketAddr) -> Security {
    Security::pre_shared_key(server, "valve", b"key")
}

/// The server for [`account`], unless it is not installed.
pub(crate) fn mbedtls_server(options: &[&str]) -> Option<MbedtlsServer> {
    let program = program("mbedtls-terminator")?;
    Some(MbedtlsServer::start(&program, "valve", "key", options))
}

fn socket() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

impl Rig {
    /// With a bootstrap server's account among them, it begins with a bootstrap.
    pub(crate) fn start<const N: usize>(config: Config<'_>, accounts: [Security; N]) -> Self {
        let mut client = client(&config);
        if accounts.iter().any(|it| it.is_bootstrap) {
            client.bootstrap();
        }
        let objects = Objects {
            security: (0..).zip(accounts).collect(),
            server: Server {
                id: 1,
                lifetime: 86_400,
                disable_timeout: 600,
            },
            meter: Meter { total: 0 },
        };
        let mut state = State {
            client,
            objects,
            suspension: Suspension::new(Retained(None), "1.0"),
            now: 0,
            socket: socket(),
            old_sockets: Vec::new(),
            events: VecDeque::new(),
            sent: Vec::new(),
            heard: 0,
            to_join: 0,
            joined: Vec::new(),
        };
        state.poll();
        let state = Arc::new(Mutex::new(state));
        let shared = Arc::downgrade(&state);
        thread::spawn(move || {
            while let Some(state) = Weak::upgrade(&shared) {
                state.lock().unwrap().hear();
                thread::sleep(TICK);
            }
        });
        Self(state)
    }

    /// One that has registered as `/rd/first`, with nothing left in [`sent`](Self::sent).
    #[track_caller]
    pub(crate) fn registered(config: Config<'_>, server: &MbedtlsServer) -> Self {
        let rig = Self::start(config, [account(server.address)]);
        rig.registers(server, "first");
        rig.sent();
        rig
    }

    /// What comes next must be a full handshake, and a Register.
    #[track_caller]
    pub(crate) fn registers(&self, server: &MbedtlsServer, handle: &str) {
        assert_eq!(server.report(), "full handshake");
        self.says(Event::Secured { server: 1 });
        server.coap.accept_registration(handle);
        self.says(Event::Registered { server: 1 });
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub(crate) fn order(&self, order: impl FnOnce(&mut RigClient)) {
        let mut state = self.state();
        order(&mut state.client);
        state.poll();
    }

    /// Changes `/33000/0/0`.
    pub(crate) fn count(&self, total: u32) {
        let mut state = self.state();
        state.objects.meter.total = total;
        state.poll();
    }

    /// Moves the clock from deadline to deadline, until the device sends or has an event.
    #[track_caller]
    pub(crate) fn advance(&self) {
        let mut state = self.state();
        let sent = state.sent.len();
        let mut deadline = state.poll();
        while state.sent.len() == sent && state.events.is_empty() {
            state.now = deadline.expect("a deadline");
            deadline = state.poll();
        }
    }

    #[track_caller]
    pub(crate) fn sleeps(&self) {
        self.advance();
        let event = self.event();
        assert!(matches!(event, Event::Sleep { .. }), "{event}");
    }

    #[track_caller]
    pub(crate) fn wakes_to_update(&self) {
        self.order(|client| client.update());
        self.says(Event::Wake);
    }

    /// Waits until the device has taken the datagram that `send` brings about. Its events are dropped.
    #[track_caller]
    pub(crate) fn hears(&self, send: impl FnOnce()) {
        let before = self.state().heard;
        send();
        self.wait_for("datagram", |state| {
            (state.heard > before).then(|| state.events.clear())
        });
    }

    #[track_caller]
    pub(crate) fn event(&self) -> Event {
        self.wait_for("event", |state| state.events.pop_front())
    }

    #[track_caller]
    fn wait_for<T>(&self, what: &str, find: impl Fn(&mut State) -> Option<T>) -> T {
        let since = Instant::now();
        while since.elapsed() < PATIENCE {
            if let Some(found) = find(&mut self.state()) {
                return found;
            }
            thread::sleep(TICK);
        }
        panic!("no {what}");
    }

    #[track_caller]
    pub(crate) fn says(&self, event: Event) {
        assert_eq!(self.event(), event);
    }

    /// The device's datagrams since the last call.
    pub(crate) fn sent(&self) -> Vec<Vec<u8>> {
        mem::take(&mut self.state().sent)
    }

    /// The type of the first record in each of them.
    pub(crate) fn sent_types(&self) -> Vec<u8> {
        self.sent().iter().map(|datagram| datagram[0]).collect()
    }

    /// Has servers see the device at another port, as a NAT does after a while.
    pub(crate) fn rebind(&self) {
        let mut state = self.state();
        let old = mem::replace(&mut state.socket, socket());
        state.old_sockets.push(old);
    }

    /// Suspends the client, and has a new one resume a minute later, at another port.
    #[track_caller]
    pub(crate) fn loses_its_ram(&self, config: Config<'_>) {
        self.rebind();
        let (state, buffer) = (&mut *self.state(), &mut [0; 1024]);
        let (objects, suspension) = (&mut state.objects, &mut state.suspension);
        (state
            .client
            .suspend(objects, &mut (), suspension, buffer, state.now))
        .unwrap();
        (state.client, state.now) = (client(&config), state.now + 60_000);
        assert!(
            state
                .client
                .resume(objects, &mut (), suspension, buffer, state.now)
        );
        state.poll();
    }

    /// Has the device get the next `count` datagrams as one.
    pub(crate) fn join(&self, count: usize) {
        self.state().to_join = count;
    }
}

impl State {
    fn hear(&mut self) {
        let mut buffer = [0; 4096];
        while let Ok((len, from)) = self.socket.recv_from(&mut buffer) {
            self.heard += 1;
            self.joined.extend(&buffer[..len]);
            self.to_join = self.to_join.saturating_sub(1);
            if self.to_join == 0 {
                let datagram = mem::take(&mut self.joined);
                self.client
                    .handle_datagram(&mut self.objects, &mut (), from, &datagram, self.now);
                self.poll();
            }
        }
    }

    /// Does all that is due, and gives the next deadline.
    fn poll(&mut self) -> Option<u64> {
        for _ in 0..1000 {
            match self.client.poll(&mut self.objects, &mut (), self.now) {
                Output::Transmit { to, datagram, .. } => {
                    let unspent = &self.suspension.storage().0;
                    assert!(unspent.is_none(), "its nonces could be repeated");
                    self.socket.send_to(datagram, to).unwrap();
                    self.sent.push(datagram.into());
                }
                Output::Resolve {
                    host, port, lookup, ..
                } => {
                    let address = SocketAddr::new(host.parse().unwrap(), port);
                    self.client.handle_resolved(lookup, Some(address));
                }
                Output::SpendSuspension => self.client.spend_suspension(&mut self.suspension),
                Output::Event(event) => self.events.push_back(event),
                Output::Idle { until, .. } if until.is_some_and(|it| it <= self.now) => {}
                Output::Idle { until, .. } => return until,
                other => panic!("{other:?}"),
            }
        }
        panic!("the client never comes to rest");
    }
}
