//! A client with storage in memory, and servers that always answer.

use std::net::SocketAddr;

use coap_lite::{CoapOption, Packet};
use lwm2m_client::{Client, Config, Event, Format, Output, StateError, Storage};
use lwm2m_runtime::handler::Serves;
use lwm2m_runtime::{ObjectSet, Path, Timestamp};

use crate::objects::{App, Objects};
use crate::parts::*;

pub(crate) const CONFIG: Config = Config::new("meter").saved_paths(32);
pub(crate) const DATE: i64 = 1_700_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Broken;

#[derive(Clone, Default)]
pub(crate) struct Memory {
    pub(crate) state: Option<Vec<u8>>,
    pub(crate) writes: usize,
    pub(crate) is_broken: bool,
}

impl Memory {
    pub(crate) fn holding(state: &[u8]) -> Self {
        Self {
            state: Some(state.into()),
            ..Self::default()
        }
    }

    fn works(&self) -> Result<(), Broken> {
        if self.is_broken { Err(Broken) } else { Ok(()) }
    }
}

impl Storage for Memory {
    type Error = Broken;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Broken> {
        self.works()?;
        Ok(self.state.as_ref().map(|state| {
            buffer
                .iter_mut()
                .zip(state)
                .for_each(|(to, from)| *to = *from);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Broken> {
        self.works()?;
        (self.state, self.writes) = (Some(state.into()), self.writes + 1);
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Broken> {
        self.works().map(|()| self.state = None)
    }
}

pub(crate) struct Bench<S = Objects> {
    pub(crate) config: Config<'static>,
    pub(crate) client: Client<S, Random, Vec<u8>>,
    pub(crate) objects: S,
    pub(crate) app: App,
    pub(crate) storage: Memory,
    pub(crate) buffer: Vec<u8>,
    pub(crate) now: u64,
    pub(crate) events: Vec<Event>,
    pub(crate) errors: Vec<StateError<Broken>>,
    /// The last request, as it was sent.
    pub(crate) last: Vec<u8>,
    last_id: u16,
}

impl Bench {
    /// A first start.
    pub(crate) fn new() -> Self {
        Self::with(CONFIG)
    }

    pub(crate) fn with(config: Config<'static>) -> Self {
        Self::off(config, Objects::default(), Memory::default()).started()
    }

    /// The same firmware after a power cut.
    pub(crate) fn rebooted(&self) -> Self {
        self.flashed(Objects::default()).started()
    }

    /// Another firmware on the same storage, before it starts.
    pub(crate) fn flashed<S: ObjectSet + Serves<App>>(&self, defaults: S) -> Bench<S> {
        Bench::off(self.config, defaults, self.storage.clone())
    }
}

impl<S: ObjectSet + Serves<App>> Bench<S> {
    pub(crate) fn off(config: Config<'static>, objects: S, storage: Memory) -> Self {
        let (formats, random) = (
            [Format::TEXT, Format::TLV, Format::SENML_JSON],
            Random(fastrand::Rng::with_seed(1)),
        );
        Self {
            config,
            client: Client::new(&config, &formats, random, vec![0; config.memory(1)]).unwrap(),
            objects,
            app: App::default(),
            storage,
            buffer: vec![0; 2048],
            now: 0,
            events: Vec::new(),
            errors: Vec::new(),
            last: Vec::new(),
            last_id: 0,
        }
    }

    /// Says that it is so many seconds after `DATE`.
    pub(crate) fn dated(mut self, seconds: i64) -> Self {
        self.client
            .set_date(Timestamp::unix(DATE + seconds), self.now);
        self
    }

    pub(crate) fn load(&mut self) -> Result<bool, StateError<Broken>> {
        self.client.load(
            &mut self.objects,
            &mut self.app,
            &mut self.storage,
            &mut self.buffer,
        )
    }

    pub(crate) fn started(mut self) -> Self {
        assert_eq!(self.load(), Ok(self.storage.state.is_some()));
        self.settle();
        self
    }

    pub(crate) fn is_registered(&self) -> bool {
        self.client.registrations().eq([1])
    }

    pub(crate) fn not_restored(&self) -> Vec<String> {
        let path = |event: &Event| match event {
            Event::NotRestored { path } => Some(Path::to_string(path)),
            _ => None,
        };
        self.events.iter().filter_map(path).collect()
    }

    /// Polls until the client is idle, and gives its response, if it has made one.
    pub(crate) fn settle(&mut self) -> Option<Packet> {
        let mut answer = None;
        for _ in 0..50 {
            match self.client.poll(&mut self.objects, &mut self.app, self.now) {
                Output::Transmit { to, datagram, .. } => {
                    match Packet::from_bytes(datagram).unwrap() {
                        packet if is_request(&packet) => {
                            self.receive(to, &grant(&packet).to_bytes().unwrap())
                        }
                        packet => answer = Some(packet),
                    }
                }
                Output::Resolve { port, lookup, .. } => {
                    self.client.handle_resolved(lookup, Some(address(port)))
                }
                Output::Save => {
                    let saved = self.client.save(
                        &mut self.objects,
                        &mut self.app,
                        &mut self.storage,
                        &mut self.buffer,
                    );
                    assert!(answer.is_none(), "answered before the save");
                    self.errors.extend(saved.err());
                }
                Output::Event(event) => self.events.push(event),
                _ => return answer,
            }
        }
        panic!("poll does not come to rest");
    }

    pub(crate) fn receive(&mut self, from: SocketAddr, datagram: &[u8]) {
        self.client
            .handle_datagram(&mut self.objects, &mut self.app, from, datagram, self.now);
    }

    pub(crate) fn exchange(&mut self, from: SocketAddr, mut request: Packet) -> Packet {
        self.last_id += 1;
        request.header.message_id = self.last_id;
        self.last = request.to_bytes().unwrap();
        self.receive(from, &self.last.clone());
        self.settle().expect("no response")
    }

    pub(crate) fn ask(&mut self, method: u8, target: &str, body: Option<(u16, &[u8])>) -> u8 {
        code(&self.exchange(SERVER, request(method, target, body)))
    }

    pub(crate) fn try_write(&mut self, target: &str, text: &str) -> u8 {
        self.ask(PUT, target, Some((TEXT, text.as_bytes())))
    }

    #[track_caller]
    pub(crate) fn write(&mut self, target: &str, text: &str) {
        assert_eq!(self.try_write(target, text), CHANGED);
    }

    pub(crate) fn try_create(&mut self, valve: u8, setting: u8) -> u8 {
        self.ask(POST, "/201", Some((TLV, &[0x03, valve, 0xC1, 0, setting])))
    }

    #[track_caller]
    pub(crate) fn create(&mut self, valve: u8, setting: u8) {
        assert_eq!(self.try_create(valve, setting), CREATED);
    }

    #[track_caller]
    pub(crate) fn delete(&mut self, target: &str) {
        assert_eq!(self.ask(DELETE, target, None), DELETED);
    }

    #[track_caller]
    pub(crate) fn set_attributes(&mut self, target: &str) {
        assert_eq!(self.ask(PUT, target, None), CHANGED);
    }

    pub(crate) fn discover(&mut self, target: &str) -> String {
        let mut discover = request(GET, target, None);
        discover.add_option(CoapOption::Accept, vec![40]);
        String::from_utf8(self.exchange(SERVER, discover).payload).unwrap()
    }

    /// Takes a bootstrap that gives server 1 this key up to its Finish.
    pub(crate) fn begin_bootstrap(&mut self, key: u32) {
        self.client.bootstrap();
        self.settle();
        self.provision("/0/1", &security_tlv(key));
        self.provision("/1/0", &server_tlv(77));
    }

    #[track_caller]
    pub(crate) fn provision(&mut self, target: &str, tlv: &[u8]) {
        let answer = self.exchange(BOOTSTRAP_SERVER, request(PUT, target, Some((TLV, tlv))));
        assert_eq!(code(&answer), CHANGED);
    }

    pub(crate) fn finish_bootstrap(&mut self) -> u8 {
        code(&self.exchange(BOOTSTRAP_SERVER, request(POST, "/bs", None)))
    }
}

fn grant(request: &Packet) -> Packet {
    if path(request) != "rd" {
        return response(
            request,
            if code(request) == DELETE {
                DELETED
            } else {
                CHANGED
            },
        );
    }
    let mut created = response(request, CREATED);
    created.add_option(CoapOption::LocationPath, "here".into());
    created
}
