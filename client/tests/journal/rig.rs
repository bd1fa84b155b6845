//! One boot of a device, and servers that take its Sends.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use coap_lite::{CoapOption, Packet};
use lwm2m_client::journal::{Journal, MaybeJournal, Pages};
use lwm2m_client::{Cause, Client, Config, Error, Event, Format, Output, WhenFull};
use lwm2m_runtime::{Timestamp, Value};
use lwm2m_testing::__private::{Message, address};
use lwm2m_testing::Random;

use crate::flash::Flash;
use crate::objects::{Objects, probe};
use crate::senml::{self, Row};

pub(crate) const DATE: i64 = 1_700_000_000;
pub(crate) const MINUTE: u64 = 60_000;
pub(crate) const CONFIG: Config = Config::without_bootstrap("tracker").whole_seconds();
pub(crate) const CBOR: &[Format<Objects>] = &[Format::SENML_CBOR];

type Device<J> = Client<Objects, Random, Vec<u8>, 7, 8, 16, (), (), J>;

pub(crate) fn client(config: Config<'_>, formats: &[Format<Objects>]) -> Device<()> {
    let random = Random::with_seed(7);
    Client::new(&config, formats, random, vec![0; config.memory(7)]).unwrap()
}

pub(crate) struct Rig<J = Journal<Flash>> {
    pub(crate) client: Device<J>,
    pub(crate) objects: Objects,
    pub(crate) now: u64,
    pub(crate) events: Vec<Event>,
    /// The servers that do not answer a Send.
    pub(crate) deaf: BTreeSet<u8>,
    /// The longest payload that the servers take.
    pub(crate) limit: usize,
    /// Each server's Sends.
    pub(crate) sends: BTreeMap<u8, Vec<Vec<u8>>>,
    /// Once this has no power, the device does nothing.
    pub(crate) supply: Option<Flash>,
    unanswered: Vec<Message>,
    bodies: BTreeMap<u8, Vec<u8>>,
}

impl Rig {
    pub(crate) fn boot(flash: &Flash, when_full: WhenFull) -> Self {
        Self::boot_with(flash.clone(), when_full, CONFIG, 1)
    }
}

impl<P: Pages> Rig<Journal<P>> {
    pub(crate) fn boot_with(
        pages: P,
        when_full: WhenFull,
        config: Config<'_>,
        servers: u16,
    ) -> Self {
        let journal = Journal::open(pages, when_full).unwrap();
        Self::around(client(config, CBOR).with_journal(journal), servers)
    }
}

impl<J: MaybeJournal> Rig<J> {
    pub(crate) fn around(client: Device<J>, servers: u16) -> Self {
        Self {
            client,
            objects: Objects::with_servers(servers),
            now: 0,
            events: Vec::new(),
            deaf: BTreeSet::new(),
            limit: usize::MAX,
            sends: BTreeMap::new(),
            supply: None,
            unanswered: Vec::new(),
            bodies: BTreeMap::new(),
        }
    }

    /// Records the three probes of this minute after `DATE`.
    pub(crate) fn record(&mut self, minute: u32) -> Result<(), Error> {
        let date = Timestamp::unix(DATE + i64::from(minute) * 60);
        (self.client).record_dated(&self.objects, &probes(minute), date)
    }

    pub(crate) fn record_all(&mut self, minutes: Range<u32>) {
        minutes.for_each(|minute| self.record(minute).unwrap());
    }

    /// Gives a server all readings, and runs.
    pub(crate) fn send(&mut self, server: u16) {
        self.run();
        self.client.send(&self.objects, server).unwrap();
        self.run();
    }

    /// Goes on until nothing more happens at this time.
    pub(crate) fn run(&mut self) {
        while self.exchange() {}
    }

    /// Answers what was sent before, and polls. It says whether anything has been sent since.
    pub(crate) fn exchange(&mut self) -> bool {
        for request in std::mem::take(&mut self.unanswered) {
            if let Some(answer) = self.answer(&request) {
                let datagram = answer.packet.to_bytes().unwrap();
                (self.client).handle_datagram(
                    &mut self.objects,
                    &mut (),
                    answer.peer,
                    &datagram,
                    self.now,
                );
                self.poll();
            }
        }
        self.poll();
        !self.unanswered.is_empty()
    }

    fn poll(&mut self) {
        for _ in 0..1000 {
            let output = self.client.poll(&mut self.objects, &mut (), self.now);
            match output {
                _ if self.supply.as_ref().is_some_and(|it| !it.has_power()) => return,
                Output::Transmit { to, datagram, .. } => self.unanswered.push(Message {
                    packet: Packet::from_bytes(datagram).unwrap(),
                    peer: to,
                    at: self.now,
                }),
                Output::Resolve { host, lookup, .. } => {
                    let server = address(host[..1].parse().unwrap());
                    self.client.handle_resolved(lookup, Some(server));
                }
                Output::Event(event) => self.events.push(event),
                Output::Idle { .. } => return,
                other => panic!("{other:?}"),
            }
        }
        panic!("the client never comes to rest");
    }

    fn answer(&mut self, request: &Message) -> Option<Message> {
        let server = (1..=7).find(|&it| address(it) == request.peer).unwrap();
        if !request.is_send() {
            return Some(request.success());
        } else if self.deaf.contains(&server) {
            return None;
        }
        let (number, has_more, size) = request.block(CoapOption::Block1).unwrap_or((0, false, 0));
        let body = self.bodies.entry(server).or_default();
        if number == 0 {
            body.clear();
        }
        assert_eq!(body.len(), number * size);
        body.extend(request.payload());
        if body.len() > self.limit {
            return Some((request.response("4.13")).with(CoapOption::Size1, self.limit as u32));
        } else if !has_more {
            self.sends.entry(server).or_default().push(body.clone());
        }
        Some(request.success())
    }

    /// All that a server has had, as it came.
    pub(crate) fn rows(&self, server: u8) -> Vec<Row> {
        let sends = self.sends.get(&server).into_iter().flatten();
        sends.flat_map(|it| senml::rows(it)).collect()
    }

    /// The readings of `record` that a server has had, in order, each by its minute times 3 plus its
    /// probe. Each must have its own path, date and value.
    #[track_caller]
    pub(crate) fn numbers(&self, server: u8) -> Vec<u32> {
        let number = |(name, time, value): Row| {
            let number = (value.as_f64().unwrap() - 0.25) as u32;
            assert_eq!(value, f64::from(number) + 0.25);
            assert_eq!(name, format!("/3303/{}/5700", number % 3));
            assert_eq!(time, (DATE + i64::from(number / 3) * 60) as f64);
            number
        };
        let mut numbers: Vec<_> = self.rows(server).into_iter().map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    pub(crate) fn dropped(&self, expected: Cause) -> usize {
        let count = |event: &Event| match *event {
            Event::Dropped { count, cause } if cause == expected => count,
            _ => 0,
        };
        self.events.iter().map(count).sum()
    }
}

pub(crate) fn probes(minute: u32) -> [(lwm2m_runtime::Path, Value<'static>); 3] {
    [0, 1, 2].map(|it| {
        (
            probe(it),
            Value::Float32((minute * 3 + u32::from(it)) as f32 + 0.25),
        )
    })
}

/// What `Rig::numbers` gives for all readings of these minutes.
pub(crate) fn of_minutes(minutes: Range<u32>) -> Vec<u32> {
    (minutes.start * 3..minutes.end * 3).collect()
}
