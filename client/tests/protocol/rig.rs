//! A client, its clock, and what it has sent and said.

use std::collections::VecDeque;
use std::net::SocketAddr;

use coap_lite::{CoapOption, MessageType, Packet};
use lwm2m_client::{
    Cause, Client, Config, Connections, Event, Format, MaybeFirmware, Operation, Output, Storage,
};
use lwm2m_runtime::{ObjectSet, handler::Serves};
pub(crate) use lwm2m_testing::Random;

use crate::message::{Message, address};
use crate::objects::{Board, Objects};

pub(crate) const SECOND: u64 = 1000;
pub(crate) const DAY: u64 = 86_400 * SECOND;

pub(crate) const CONFIG: Config = Config::new("meter").accounts_size(1024).diagnostics();
pub(crate) const REGISTER: &str = "POST /rd?ep=meter&lt=86400&lwm2m=1.1&b=U";
pub(crate) const UPDATE: &str = "POST /rd/5a3f";

pub(crate) const FORMATS: &[Format<Objects>] = &[
    Format::TEXT,
    Format::OPAQUE,
    Format::TLV,
    Format::SENML_CBOR,
    Format::SENML_JSON,
    Format::JSON,
    Format::CBOR,
    Format::LWM2M_CBOR,
];

pub(crate) fn failed(server: u16, operation: Operation, cause: Cause) -> Event {
    Event::Failed {
        server,
        operation,
        cause,
    }
}

/// The second at which each of the chosen messages was first sent.
pub(crate) fn seconds(messages: &[Message], is_chosen: impl Fn(&Message) -> bool) -> Vec<u64> {
    let mut chosen: Vec<_> = messages.iter().filter(|it| is_chosen(it)).collect();
    chosen.dedup_by(|copy, first| copy.packet == first.packet);
    chosen.iter().map(|it| it.at / SECOND).collect()
}

pub(crate) fn gaps(times: &[u64]) -> Vec<u64> {
    times.windows(2).map(|it| it[1] - it[0]).collect()
}

/// Storage that can be made to fail.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    pub(crate) state: Option<Vec<u8>>,
    pub(crate) is_broken: bool,
    pub(crate) saves: usize,
}

impl Storage for Memory {
    type Error = ();

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, ()> {
        let state = self.state.as_ref();
        Ok(state
            .inspect(|it| buffer[..it.len()].copy_from_slice(it))
            .map(Vec::len))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), ()> {
        self.saves += 1;
        (!self.is_broken)
            .then(|| self.state = Some(state.into()))
            .ok_or(())
    }

    fn erase(&mut self) -> Result<(), ()> {
        self.state = None;
        Ok(())
    }
}

/// The client is polled after each step, and otherwise only at the times that it names.
pub(crate) struct Rig<S = Objects, D = (), F = (), const SERVERS: usize = 3> {
    pub(crate) client: Client<S, Random, Vec<u8>, SERVERS, 8, 16, D, F>,
    pub(crate) objects: S,
    pub(crate) board: Board,
    pub(crate) now: u64,
    pub(crate) deadline: Option<u64>,
    /// What the client has sent, and no story has taken yet.
    pub(crate) sent: VecDeque<Message>,
    pub(crate) events: Vec<Event>,
    pub(crate) lookups: u32,
    pub(crate) memory: Memory,
    is_asleep: bool,
    /// How long the radio has been on, in all calls of `run`.
    pub(crate) radio_time: u64,
    last_id: u16,
}

pub(crate) fn client<S: ObjectSet>(
    config: Config<'_>,
    formats: &[Format<S>],
) -> Client<S, Random, Vec<u8>, 3> {
    let (random, memory) = (Random::with_seed(7), vec![0; config.memory(3)]);
    Client::new(&config, formats, random, memory).unwrap()
}

/// Starting.
impl Rig {
    pub(crate) fn new(config: Config<'_>, objects: Objects) -> Self {
        Self::around(client(config, FORMATS), objects)
    }

    /// One that is registered with each of its servers.
    pub(crate) fn registered_with(config: Config<'_>, objects: Objects) -> Self {
        let mut rig = Self::new(config, objects);
        while rig.client.registrations().count() < rig.objects.servers.len() {
            let request = rig.take();
            rig.tell(request.success());
        }
        rig.events.clear();
        rig
    }

    pub(crate) fn registered_as(config: Config<'_>) -> Self {
        Self::registered_with(config, Objects::with_servers(1))
    }

    pub(crate) fn registered() -> Self {
        Self::registered_as(CONFIG)
    }

    /// Has the meter count up to this, and lets ten seconds pass.
    pub(crate) fn count(&mut self, total: u32) {
        self.objects.meter.total = total;
        self.wait(10 * SECOND);
    }
}

/// The clock.
impl<S: ObjectSet + Serves<Board>, D: Connections, F: MaybeFirmware, const SERVERS: usize>
    Rig<S, D, F, SERVERS>
{
    pub(crate) fn around(
        client: Client<S, Random, Vec<u8>, SERVERS, 8, 16, D, F>,
        objects: S,
    ) -> Self {
        Self {
            client,
            objects,
            board: Board::default(),
            now: 0,
            deadline: None,
            sent: VecDeque::new(),
            events: Vec::new(),
            lookups: 0,
            memory: Memory::default(),
            is_asleep: false,
            radio_time: 0,
            last_id: 0,
        }
    }

    /// Turns saving on, from what this storage holds.
    #[track_caller]
    pub(crate) fn load(&mut self, memory: &Memory) {
        self.memory.state = memory.state.clone();
        let loaded = (self.client).load(
            &mut self.objects,
            &mut self.board,
            &mut self.memory,
            &mut [0; 2048],
        );
        assert_eq!(loaded, Ok(memory.state.is_some()));
    }

    pub(crate) fn poll(&mut self) {
        for _ in 0..200 {
            match self
                .client
                .poll(&mut self.objects, &mut self.board, self.now)
            {
                Output::Transmit { to, datagram, .. } => {
                    let packet = Packet::from_bytes(datagram).unwrap();
                    assert_eq!(packet.to_bytes_with_limit(1152).unwrap(), datagram);
                    self.sent.push_back(Message {
                        packet,
                        peer: to,
                        at: self.now,
                    });
                }
                Output::Resolve {
                    host, port, lookup, ..
                } => {
                    let host = host.to_lowercase();
                    let server = host.strip_suffix(".example").and_then(|it| it.parse().ok());
                    let literal = host.parse().ok().map(|it| SocketAddr::new(it, port));
                    self.lookups += 1;
                    self.client
                        .handle_resolved(lookup, server.map(address).or(literal));
                }
                Output::Save => {
                    _ = (self.client).save(
                        &mut self.objects,
                        &mut self.board,
                        &mut self.memory,
                        &mut [0; 2048],
                    );
                }
                Output::Event(event) => {
                    match event {
                        Event::Sleep { .. } => self.is_asleep = true,
                        Event::Wake => self.is_asleep = false,
                        _ => {}
                    }
                    self.events.push(event);
                }
                Output::Idle { until, .. } => {
                    assert!(until.is_none_or(|time| time > self.now));
                    self.deadline = until;
                    return;
                }
                other => panic!("{other:?}"),
            }
        }
        panic!("the client never comes to rest");
    }

    pub(crate) fn wait(&mut self, time: u64) {
        let end = self.now + time;
        self.poll();
        while self.now < end {
            self.now = self.deadline.map_or(end, |time| time.min(end));
            self.poll();
        }
    }

    /// Waits, and the client must send nothing.
    #[track_caller]
    pub(crate) fn silence(&mut self, time: u64) {
        self.wait(time);
        let lines: Vec<_> = self
            .sent
            .iter()
            .map(|it| (it.at, it.line(), it.text()))
            .collect();
        assert_eq!(lines, []);
    }

    /// The client's next message, whenever it comes.
    #[track_caller]
    pub(crate) fn next(&mut self) -> Message {
        self.poll();
        while self.sent.is_empty() {
            self.now = self.deadline.expect("the client has nothing more to do");
            self.poll();
        }
        self.take()
    }

    /// The client's next message, which must come now.
    #[track_caller]
    pub(crate) fn take(&mut self) -> Message {
        self.poll();
        let Some(message) = self.sent.pop_front() else {
            panic!("nothing was sent, after {:?}", self.events)
        };
        message
    }

    /// Leaves a message and its four copies unanswered, until the client gives it up.
    #[track_caller]
    pub(crate) fn ignore(&mut self, first: &Message) {
        for _ in 0..4 {
            assert_eq!(self.next().packet, first.packet);
        }
        self.wait(2 * (self.now - first.at) * 8 / 15);
    }
}

/// The servers.
impl<S: ObjectSet + Serves<Board>, D: Connections, F: MaybeFirmware, const SERVERS: usize>
    Rig<S, D, F, SERVERS>
{
    pub(crate) fn deliver(&mut self, from: SocketAddr, datagram: &[u8]) {
        self.client
            .handle_datagram(&mut self.objects, &mut self.board, from, datagram, self.now);
        self.poll();
    }

    pub(crate) fn tell(&mut self, message: Message) {
        self.deliver(message.peer, &message.packet.to_bytes().unwrap());
    }

    /// Gives a request a new Message ID, and a token if it has none.
    pub(crate) fn numbered(&mut self, request: Message) -> Message {
        self.last_id += 1;
        match request.token() {
            [] => request.with_token(self.last_id.to_be_bytes()),
            _ => request,
        }
        .with_id(self.last_id)
    }

    /// Sends a request, and gives its piggybacked response.
    #[track_caller]
    pub(crate) fn ask(&mut self, request: Message) -> Message {
        let request = self.numbered(request);
        self.tell(request.clone());
        let response = self.take();
        assert_eq!(
            (
                response.kind(),
                response.id(),
                response.token(),
                response.peer
            ),
            (
                MessageType::Acknowledgement,
                request.id(),
                request.token(),
                request.peer
            ),
            "{}",
            response.line()
        );
        response
    }

    #[track_caller]
    pub(crate) fn is_deaf_to(&mut self, request: Message) {
        let request = self.numbered(request);
        self.tell(request);
        self.silence(0);
    }

    /// Takes the request that must come now, and answers it.
    #[track_caller]
    pub(crate) fn answer(&mut self, line: &str, code: &str) -> Message {
        let request = self.take().is(line);
        self.tell(if code == "2.01" {
            request.created()
        } else {
            request.response(code)
        });
        request
    }

    #[track_caller]
    pub(crate) fn observe(&mut self, request: Message, token: &str) -> Message {
        let response = self
            .ask(request.with(CoapOption::Observe, 0).with_token(token))
            .is("2.05");
        assert!(response.number(CoapOption::Observe).is_some());
        response
    }

    /// Waits for a notification, and acknowledges it.
    #[track_caller]
    pub(crate) fn notification(&mut self) -> Message {
        let notification = self.next().is("2.05");
        assert_eq!(notification.kind(), MessageType::Confirmable);
        self.tell(notification.response("EMPTY"));
        notification
    }

    /// Lets time pass, while `peer` deals with each message. It gives them all, copies included.
    #[track_caller]
    pub(crate) fn run(
        &mut self,
        time: u64,
        mut peer: impl FnMut(&mut Self, &Message),
    ) -> Vec<Message> {
        let end = self.now + time;
        let mut all = Vec::new();
        loop {
            self.poll();
            while let Some(message) = self.sent.pop_front() {
                peer(self, &message);
                self.poll();
                all.push(message);
                assert!(
                    all.len() < 2000,
                    "a flood: 2,000 datagrams by {} ms",
                    self.now
                );
            }
            if self.now >= end {
                return all;
            }
            let next = self.deadline.map_or(end, |time| time.min(end));
            if !self.is_asleep {
                self.radio_time += next - self.now;
            }
            self.now = next;
        }
    }

    /// Answers as a server that takes everything.
    pub(crate) fn agree(&mut self, message: &Message) {
        if message.kind() == MessageType::Confirmable {
            self.tell(message.success());
        }
    }

    /// The sum of all that `Dropped` has counted.
    pub(crate) fn dropped(&self) -> usize {
        let count = |event: &Event| match *event {
            Event::Dropped { count, .. } => count,
            _ => 0,
        };
        self.events.iter().map(count).sum()
    }

    pub(crate) fn has_failed(&self, expected: Operation) -> bool {
        let mut events = self.events.iter();
        events.any(|it| matches!(*it, Event::Failed { operation, .. } if operation == expected))
    }

    #[track_caller]
    pub(crate) fn has_said(&self, event: Event) {
        assert!(
            self.events.contains(&event),
            "{event:?} is not in {:?}",
            self.events
        );
    }
}
