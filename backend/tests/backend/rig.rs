//! Our own client, which is sent the backend's requests as CoAP datagrams.

use std::collections::{BTreeMap, VecDeque};

use coap_lite::{CoapOption, Packet};
use lwm2m_backend::{Device, Request, Store};
use lwm2m_client::{Client, Config, Format, Lwm2mVersion, Output};
use lwm2m_runtime::{Call, Lwm2mObject, ObjectSet, Refusal};
use lwm2m_testing::__private::{Message, address, message};
use lwm2m_testing::Random;

pub(crate) const CONFIG: Config = Config::new("meter")
    .version(Lwm2mVersion::V1_2)
    .accounts_size(1024)
    .diagnostics();

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 0, version = "1.1", multiple)]
pub(crate) struct Security {
    #[lwm2m(id = 0, ops = "")]
    pub(crate) uri: String,
    #[lwm2m(id = 1, ops = "")]
    is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    mode: u8,
    #[lwm2m(id = 3, ops = "")]
    identity: Vec<u8>,
    #[lwm2m(id = 4, ops = "")]
    server_key: Vec<u8>,
    #[lwm2m(id = 5, ops = "")]
    pub(crate) key: Vec<u8>,
    #[lwm2m(id = 10, ops = "")]
    server: Option<u16>,
}

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 1, version = "1.1", multiple, execute(id = 8, mandatory))]
pub(crate) struct Server {
    #[lwm2m(id = 0)]
    id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    lifetime: i64,
    #[lwm2m(id = 2, ops = "RW")]
    pub(crate) pmin: Option<u32>,
    #[lwm2m(id = 6, ops = "RW")]
    stores: bool,
    #[lwm2m(id = 7, ops = "RW")]
    binding: String,
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 3, version = "1.1", actions = MeterActions, execute(id = 4, method = reboot, mandatory))]
pub(crate) struct Meter {
    #[lwm2m(id = 9)]
    pub(crate) battery: u8,
    #[lwm2m(id = 16)]
    bindings: String,
}

pub(crate) trait MeterActions {
    const SUPPORTED: &'static [u16] = &[];

    fn reboot(&mut self, meter: &mut Meter, call: &Call<'_>) -> Result<(), Refusal>;
}

#[derive(Clone, Debug, Default, PartialEq, Lwm2mObject)]
#[lwm2m(id = 19, multiple)]
pub(crate) struct Container {
    #[lwm2m(id = 0, ops = "RW")]
    pub(crate) data: BTreeMap<u16, Vec<u8>>,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) priority: Option<u8>,
}

#[derive(Clone, Debug, PartialEq, ObjectSet)]
#[lwm2m(app = Board)]
pub(crate) struct Objects {
    pub(crate) security: BTreeMap<u16, Security>,
    pub(crate) servers: BTreeMap<u16, Server>,
    #[lwm2m(actions)]
    pub(crate) meter: Meter,
    pub(crate) containers: BTreeMap<u16, Container>,
}

/// It keeps the arguments of each reboot.
#[derive(Default)]
pub(crate) struct Board(pub(crate) Vec<Vec<(u8, Option<String>)>>);

#[lwm2m_runtime::actions]
impl MeterActions for Board {
    fn reboot(&mut self, _: &mut Meter, call: &Call<'_>) -> Result<(), Refusal> {
        let arguments = call
            .arguments()
            .map(|it| (it.id(), it.value().map(Into::into)));
        self.0.push(arguments.collect());
        Ok(())
    }
}

pub(crate) struct Rig {
    client: Client<Objects, Random, Vec<u8>>,
    pub(crate) objects: Objects,
    pub(crate) board: Board,
    sent: VecDeque<Message>,
    now: u64,
    last_id: u16,
    /// Who sends the requests. 0 is the bootstrap server.
    server: u8,
}

impl Rig {
    /// One with only the account of this server, which is at `coap://N.example`.
    pub(crate) fn new(config: Config<'_>, server: u8) -> Self {
        let formats = [
            Format::TEXT,
            Format::OPAQUE,
            Format::TLV,
            Format::SENML_CBOR,
            Format::SENML_JSON,
            Format::JSON,
            Format::CBOR,
            Format::LWM2M_CBOR,
        ];
        let id = Some(server.into()).filter(|&id| id != 0);
        let security = Security {
            uri: format!("coap://{server}.example"),
            is_bootstrap: id.is_none(),
            mode: 3,
            server: id,
            ..Security::default()
        };
        let settings = |id| Server {
            id,
            lifetime: 86_400,
            pmin: None,
            stores: true,
            binding: "U".into(),
        };
        let container = Container {
            data: [(0, b"a".into()), (1, b"b".into())].into(),
            priority: Some(1),
        };
        Self {
            client: lwm2m_testing::client(&config, &formats).unwrap(),
            objects: Objects {
                security: [(0, security)].into(),
                servers: id.map(|id| (0, settings(id))).into_iter().collect(),
                meter: Meter {
                    battery: 80,
                    bindings: "U".into(),
                },
                containers: [(0, container)].into(),
            },
            board: Board::default(),
            sent: VecDeque::new(),
            now: 0,
            last_id: 0,
            server,
        }
    }

    /// One that speaks LwM2M 1.2, and the backend's device from its Register.
    pub(crate) fn registered(config: Config<'_>) -> (Self, Device) {
        let mut rig = Self::new(config, 1);
        let register = rig.answer();
        (rig, Store::new().register("1.2", register.payload()))
    }

    fn poll(&mut self) {
        loop {
            match self
                .client
                .poll(&mut self.objects, &mut self.board, self.now)
            {
                Output::Transmit { to, datagram, .. } => self.sent.push_back(Message {
                    packet: Packet::from_bytes(datagram).unwrap(),
                    peer: to,
                    at: self.now,
                }),
                Output::Resolve { host, lookup, .. } => {
                    let server = host.trim_end_matches(".example").parse().ok();
                    self.client.handle_resolved(lookup, server.map(address));
                }
                Output::Event(_) => {}
                Output::Idle { .. } => return,
                other => panic!("{other:?}"),
            }
        }
    }

    /// What the client sends within the next few seconds.
    pub(crate) fn next(&mut self) -> Option<Message> {
        for _ in 0..10 {
            self.poll();
            if !self.sent.is_empty() {
                break;
            }
            self.now += 1000;
        }
        self.sent.pop_front()
    }

    /// Takes the client's next request or notification, and agrees to it.
    #[track_caller]
    pub(crate) fn answer(&mut self) -> Message {
        let message = self.next().expect("a message");
        self.tell(&message.success());
        message
    }

    pub(crate) fn tell(&mut self, message: &Message) {
        let datagram = message.packet.to_bytes().unwrap();
        self.client.handle_datagram(
            &mut self.objects,
            &mut self.board,
            message.peer,
            &datagram,
            self.now,
        );
    }

    /// Sends a request, whose response must have this code. All have one token.
    #[track_caller]
    pub(crate) fn ask(&mut self, request: &Request, code: &str) -> Message {
        self.last_id += 1;
        let mut sent = message("GET /")
            .by(self.server)
            .with_id(self.last_id)
            .with_token("t");
        sent.packet.header.code = request.method().code().into();
        sent.packet.payload = request.payload().into();
        for (option, texts) in [
            (CoapOption::UriPath, request.segments()),
            (CoapOption::UriQuery, request.query()),
        ] {
            sent = texts
                .iter()
                .fold(sent, |sent, text| sent.with_text(option, text));
        }
        for (option, number) in [
            (
                CoapOption::ContentFormat,
                request.content_format().map(u32::from),
            ),
            (CoapOption::Accept, request.accept().map(u32::from)),
            (CoapOption::Observe, request.observe()),
        ] {
            sent = number
                .into_iter()
                .fold(sent, |sent, number| sent.with(option, number));
        }
        self.tell(&sent);
        self.next().expect("a response").is(code)
    }
}
