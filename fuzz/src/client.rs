//! A whole client, with a server that answers just enough to have it registered.

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr};

use crc::{CRC_32_ISO_HDLC, Crc};
use lwm2m_client::journal::{Journal, MaybeJournal, Pages};
use lwm2m_client::rand_core::TryRng;
use lwm2m_client::{
    Client, Config, Format, Lwm2mVersion, Output, Retries, StateError, Storage, Suspension,
    WhenFull,
};
use lwm2m_runtime::prelude::*;
use lwm2m_runtime::{ObjectSet, Timestamp};

use crate::objects::{Fixed, Small};

/// The checksum of all that the client stores.
pub const CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

pub const SERVER_PORT: u16 = 5683;
pub const BOOTSTRAP_PORT: u16 = 5783;

#[derive(Clone, Debug, Lwm2mObject)]
#[lwm2m(id = 0, multiple)]
pub struct Security {
    #[lwm2m(id = 0, ops = "")]
    uri: FixedString<24>,
    #[lwm2m(id = 1, ops = "")]
    is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    mode: u8,
    #[lwm2m(id = 5, ops = "")]
    key: Option<FixedBytes<8>>,
    #[lwm2m(id = 10, ops = "")]
    server: Option<u16>,
    #[lwm2m(id = 11, ops = "")]
    hold_off: Option<i64>,
    #[lwm2m(id = 12, ops = "")]
    timeout: Option<i64>,
}

#[derive(Clone, Debug, Default, Lwm2mObject)]
#[lwm2m(id = 1, multiple, execute { id = 4 }, execute { id = 8 }, execute { id = 9 })]
pub struct Server {
    #[lwm2m(id = 0)]
    id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    lifetime: i64,
    #[lwm2m(id = 2, ops = "RW")]
    pmin: Option<i64>,
    #[lwm2m(id = 3, ops = "RW")]
    pmax: Option<i64>,
    #[lwm2m(id = 5, ops = "RW")]
    disable_timeout: Option<i64>,
    #[lwm2m(id = 7, ops = "RW")]
    binding: Option<FixedString<12>>,
    #[lwm2m(id = 17, ops = "RW")]
    retry_count: Option<u64>,
    #[lwm2m(id = 18, ops = "RW")]
    retry_timer: Option<u64>,
    #[lwm2m(id = 23, ops = "RW")]
    is_muted: Option<bool>,
}

#[derive(Clone, Debug, ObjectSet)]
pub struct Objects {
    security: FixedMap<Security, 3>,
    servers: FixedMap<Server, 2>,
    many: FixedMap<Fixed, 3>,
    one: Option<Small>,
}

impl Objects {
    pub fn new(is_provisioned: bool) -> Self {
        let account = |uri, server: Option<u16>| Security {
            uri: FixedString::literal(uri),
            is_bootstrap: server.is_none(),
            mode: 3,
            key: None,
            server,
            hold_off: None,
            timeout: None,
        };
        let (bootstrap, own) = (account("coap://b:5783", None), account("coap://s", Some(1)));
        let server = Server {
            id: 1,
            lifetime: 300,
            is_muted: Some(false),
            ..Server::default()
        };
        let first = Fixed {
            integer: Some(1),
            float: Some(0.5),
            numbers: Some([(0, 1)].into()),
            ..Fixed::default()
        };
        let (security, servers) = match is_provisioned {
            true => ([(0, bootstrap), (1, own)].into(), [(0, server)].into()),
            false => ([(0, bootstrap)].into(), FixedMap::default()),
        };
        Self {
            security,
            servers,
            many: [(0, first)].into(),
            one: None,
        }
    }
}

/// Every token is zeros, which the fuzzer can guess.
pub struct Zeros;

impl TryRng for Zeros {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(0)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill(0);
        Ok(())
    }
}

#[derive(Clone, Default)]
pub struct Memory(pub Option<Vec<u8>>);

impl Storage for Memory {
    type Error = Infallible;

    fn load(&mut self, buffer: &mut [u8]) -> Result<Option<usize>, Infallible> {
        Ok(self.0.as_ref().map(|state| {
            let len = state.len().min(buffer.len());
            buffer[..len].copy_from_slice(&state[..len]);
            state.len()
        }))
    }

    fn save(&mut self, state: &[u8]) -> Result<(), Infallible> {
        self.0 = Some(state.into());
        Ok(())
    }

    fn erase(&mut self) -> Result<(), Infallible> {
        self.0 = None;
        Ok(())
    }
}

/// No socket is opened: a port only tells the senders apart.
pub fn address(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

pub struct Rig<J = ()> {
    pub client: Client<Objects, Zeros, Vec<u8>, 2, 4, 4, (), (), J>,
    pub objects: Objects,
    pub storage: Memory,
    pub suspension: Suspension<Memory>,
    pub now: u64,
    pub deadline: Option<u64>,
    /// The last confirmable message that the client has sent.
    pub awaiting: Vec<u8>,
}

impl Rig {
    /// The bits of `options` choose the accounts, the version, queue mode and the block size.
    pub fn new(options: u8, storage: Memory) -> Self {
        let versions = [
            Lwm2mVersion::V1_1,
            Lwm2mVersion::V1_2,
            Lwm2mVersion::V1_0,
            Lwm2mVersion::V1_2,
        ];
        let mut config = Config::new("fuzz")
            .version(versions[usize::from(options >> 1 & 3)])
            .block_size(if options & 8 == 0 { 256 } else { 16 })
            .request_size(256)
            .retries(Retries::EAGER)
            .batch(96, WhenFull::DropOldest)
            .history(128)
            .diagnostics();
        if options & 16 != 0 {
            config = config.queue_mode(20);
        }
        if options & 32 != 0 {
            config = config.alternate_path("/a");
        }
        let formats = [
            Format::TEXT,
            Format::OPAQUE,
            Format::TLV,
            Format::SENML_CBOR,
            Format::SENML_JSON,
            Format::LWM2M_CBOR,
        ];
        let mut client = Client::new(&config, &formats, Zeros, vec![0; config.memory(2)]).unwrap();
        if options & 64 == 0 {
            client.set_date(Timestamp::unix(1_700_000_000), 0);
        }
        Self {
            client,
            objects: Objects::new(options & 1 == 0),
            storage,
            suspension: Suspension::new(Memory::default(), "fuzz"),
            now: 0,
            deadline: None,
            awaiting: Vec::new(),
        }
    }

    pub fn with_journal<P: Pages>(self, journal: Journal<P>) -> Rig<Journal<P>> {
        Rig {
            client: self.client.with_journal(journal),
            objects: self.objects,
            storage: self.storage,
            suspension: self.suspension,
            now: self.now,
            deadline: self.deadline,
            awaiting: self.awaiting,
        }
    }
}

impl<J: MaybeJournal> Rig<J> {
    pub fn load(&mut self) -> Result<bool, StateError<Infallible>> {
        self.client.load(
            &mut self.objects,
            &mut (),
            &mut self.storage,
            &mut [0; 4096],
        )
    }

    pub fn save(&mut self) {
        let saved = self.client.save(
            &mut self.objects,
            &mut (),
            &mut self.storage,
            &mut [0; 4096],
        );
        assert!(matches!(saved, Ok(()) | Err(StateError::TooManyPaths)));
    }

    /// Polls until the client is idle, and says whether it has sent anything.
    pub fn settle(&mut self) -> bool {
        let mut has_sent = false;
        for _ in 0..64 {
            match self.client.poll(&mut self.objects, &mut (), self.now) {
                Output::Transmit { datagram, .. } => {
                    coap_lite::Packet::from_bytes(datagram).expect("a datagram must be CoAP");
                    has_sent = true;
                    if datagram[0] & 0x30 == 0 {
                        self.awaiting = datagram.into();
                    }
                }
                Output::Resolve { port, lookup, .. } => {
                    let is_known = [SERVER_PORT, BOOTSTRAP_PORT].contains(&port);
                    self.client
                        .handle_resolved(lookup, is_known.then(|| address(port)));
                }
                Output::Save => self.save(),
                Output::SpendSuspension => self.client.spend_suspension(&mut self.suspension),
                Output::Idle { until, .. } => {
                    assert!(
                        until.is_none_or(|time| time > self.now),
                        "a deadline has passed"
                    );
                    self.deadline = until;
                    return has_sent;
                }
                _ => {}
            }
        }
        panic!("poll does not come to rest");
    }

    pub fn receive(&mut self, port: u16, datagram: &[u8]) -> bool {
        self.client.handle_datagram(
            &mut self.objects,
            &mut (),
            address(port),
            datagram,
            self.now,
        );
        self.settle()
    }

    /// Acknowledges the last confirmable message. `rest` is a code, and then options and a payload.
    pub fn answer(&mut self, port: u16, rest: &[u8]) {
        if let ([first, _, tail @ ..], [code, rest @ ..]) = (&self.awaiting[..], rest) {
            let len = if *code == 0 { 0 } else { first & 15 };
            let answer = [&[0x60 | len, *code], &tail[..2 + usize::from(len)], rest].concat();
            self.receive(port, &answer);
        }
    }

    /// Takes every block of a Register, if the client has an account.
    pub fn register(&mut self) {
        self.settle();
        for _ in 0..16 {
            let Ok(request) = coap_lite::Packet::from_bytes(&self.awaiting) else {
                return;
            };
            match request
                .get_first_option(coap_lite::CoapOption::Block1)
                .map(Vec::as_slice)
            {
                Some(&[block]) if block & 8 != 0 => {
                    self.answer(SERVER_PORT, &[0x5F, 0xD1, 14, block])
                }
                _ => return self.answer(SERVER_PORT, b"\x41\x82rd\x011"),
            }
        }
    }
}
