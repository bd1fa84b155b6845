//! What the simulation and the tests of saved state share: accounts, random numbers and messages.
#![allow(dead_code)] // Neither uses all of it.

use std::convert::Infallible;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use coap_lite::{CoapOption, MessageType, Packet};
use lwm2m_client::rand_core::TryRng;
use lwm2m_runtime::prelude::*;

/// No socket is opened: a port only tells the servers apart.
pub(crate) const fn address(port: u16) -> SocketAddr {
    SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), port)
}

pub(crate) const SERVER: SocketAddr = address(5683);
pub(crate) const BOOTSTRAP_SERVER: SocketAddr = address(5783);

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 0, multiple)]
pub(crate) struct Security {
    #[lwm2m(id = 0, ops = "")]
    pub(crate) uri: String,
    #[lwm2m(id = 1, ops = "")]
    pub(crate) is_bootstrap: bool,
    #[lwm2m(id = 2, ops = "")]
    pub(crate) mode: u8,
    #[lwm2m(id = 5, ops = "")]
    pub(crate) key: Option<Vec<u8>>,
    #[lwm2m(id = 10, ops = "")]
    pub(crate) server: Option<u16>,
}

impl Security {
    /// The bootstrap server's as instance 0, and perhaps that of server 1 as instance 1.
    pub(crate) fn defaults(is_provisioned: bool) -> BTreeMap<u16, Self> {
        let account = |uri: &str, server: Option<u16>| Self {
            uri: uri.into(),
            is_bootstrap: server.is_none(),
            mode: 3,
            key: server.map(|_| vec![0; 4]),
            server,
        };
        let mut all = BTreeMap::from([(0, account("coap://b:5783", None))]);
        all.extend(is_provisioned.then(|| (1, account("coap://s", Some(1)))));
        all
    }
}

#[derive(Clone, Debug, PartialEq, Lwm2mObject)]
#[lwm2m(id = 1, multiple, execute { id = 4 }, execute { id = 8 }, execute { id = 9 })]
pub(crate) struct Server {
    #[lwm2m(id = 0)]
    pub(crate) id: u16,
    #[lwm2m(id = 1, ops = "RW")]
    pub(crate) lifetime: u32,
    #[lwm2m(id = 5, ops = "RW")]
    pub(crate) disable_timeout: Option<u32>,
    #[lwm2m(id = 23, ops = "RW")]
    pub(crate) is_muted: Option<bool>,
}

impl Server {
    pub(crate) fn defaults(is_provisioned: bool) -> BTreeMap<u16, Self> {
        let settings = Self {
            id: 1,
            lifetime: 300,
            disable_timeout: Some(30),
            is_muted: Some(false),
        };
        is_provisioned
            .then_some((0, settings))
            .into_iter()
            .collect()
    }
}

/// The TLV of server 1's Security instance.
pub(crate) fn security_tlv(key: u32) -> Vec<u8> {
    [
        tlv(0, b"coap://s"),
        tlv(1, &[0]),
        tlv(2, &[3]),
        tlv(5, &key.to_be_bytes()),
        tlv(10, &[1]),
    ]
    .concat()
}

/// The TLV of its Server instance.
pub(crate) fn server_tlv(lifetime: u32) -> Vec<u8> {
    [
        tlv(0, &[1]),
        tlv(1, &lifetime.to_be_bytes()),
        tlv(5, &[30]),
        tlv(23, &[0]),
    ]
    .concat()
}

/// A resource with a value, an 8-bit ID and an 8-bit length.
pub(crate) fn tlv(id: u8, value: &[u8]) -> Vec<u8> {
    [&[0xC8, id, value.len() as u8], value].concat()
}

pub(crate) struct Random(pub(crate) fastrand::Rng);

impl TryRng for Random {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0.u32(..))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.u64(..))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill(bytes);
        Ok(())
    }
}

pub(crate) const GET: u8 = 1;
pub(crate) const POST: u8 = 2;
pub(crate) const PUT: u8 = 3;
pub(crate) const DELETE: u8 = 4;
pub(crate) const CREATED: u8 = 0x41;
pub(crate) const DELETED: u8 = 0x42;
pub(crate) const CHANGED: u8 = 0x44;
pub(crate) const CONTENT: u8 = 0x45;
pub(crate) const NOT_FOUND: u8 = 0x84;
pub(crate) const INTERNAL: u8 = 0xA0;

pub(crate) const TEXT: u16 = 0;
pub(crate) const TLV: u16 = 11542;

pub(crate) fn message(kind: MessageType, code: u8, id: u16, token: &[u8]) -> Packet {
    let mut packet = Packet::new();
    packet.header.set_type(kind);
    (packet.header.code, packet.header.message_id) = (code.into(), id);
    packet.set_token(token.to_vec());
    packet
}

/// A confirmable request for a target such as `/3/0?pmin=1`, with no ID or token yet.
pub(crate) fn request(method: u8, target: &str, body: Option<(u16, &[u8])>) -> Packet {
    let mut packet = message(MessageType::Confirmable, method, 0, &[]);
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    for (option, parts) in [
        (CoapOption::UriPath, path.split('/')),
        (CoapOption::UriQuery, query.split('&')),
    ] {
        for part in parts.filter(|part| !part.is_empty()) {
            packet.add_option(option, part.into());
        }
    }
    if let Some((format, payload)) = body {
        packet.add_option(CoapOption::ContentFormat, format.to_be_bytes().into());
        packet.payload = payload.into();
    }
    packet
}

/// A piggybacked response.
pub(crate) fn response(request: &Packet, code: u8) -> Packet {
    message(
        MessageType::Acknowledgement,
        code,
        request.header.message_id,
        request.get_token(),
    )
}

pub(crate) fn code(packet: &Packet) -> u8 {
    packet.header.code.into()
}

pub(crate) fn is_request(packet: &Packet) -> bool {
    (1..32).contains(&code(packet))
}

pub(crate) fn texts(packet: &Packet, option: CoapOption) -> Vec<String> {
    let values = packet.get_option(option).into_iter().flatten();
    values
        .map(|value| String::from_utf8(value.clone()).unwrap())
        .collect()
}

/// Such as `rd/7`.
pub(crate) fn path(packet: &Packet) -> String {
    texts(packet, CoapOption::UriPath).join("/")
}
